"""Watching for poles and errors while something steps through the frames."""

from collections.abc import Sequence

from bpy.types import Object, Scene

from ...core import CurveError
from ...core.editing.poles import Sides, pole_sides, pole_warning
from ..blender.datablocks import CurveData, curve_data
from ..blender.jobs import Job, restoring_frame
from ..stored.access import settings_of
from ..stored.settings import read_segment_settings, read_sliders


def present_sides(data: CurveData) -> Sides:
    return pole_sides(
        read_sliders(settings_of(data)), read_segment_settings(settings_of(data), settings_of(data).family)
    )


class Watch:
    """Collects the warnings of curves while something steps through their frames."""

    def __init__(self, objects: Sequence[Object]) -> None:
        self._seen: dict[Object, list[tuple[int, Sides]]] = {obj: [] for obj in objects}

    def look(self, frame: int) -> None:
        """Raises `CurveError` for a curve that is stuck for another reason than a pole."""
        for obj, seen in self._seen.items():
            seen.append((frame, present_sides(curve_data(obj))))
            if settings_of(obj.data).error and seen[-1][1] is not None:
                raise CurveError(f"{obj.name} at frame {frame}: {settings_of(obj.data).error}")

    def warnings(self) -> list[str]:
        return [f"{obj.name}: {text}" for obj, seen in self._seen.items() if (text := pole_warning(seen))]


def search_poles(objects: Sequence[Object], scene: Scene, frames: range) -> Job:
    """Play the animation, so that drivers and NLA strips count too."""
    watch = Watch(objects)
    with restoring_frame(scene):
        for done, frame in enumerate(frames):
            yield done / len(frames)
            scene.frame_set(frame)
            watch.look(frame)
    return watch.warnings()
