"""Warnings about poles: the frames at which an animated slider passes one, and wild swings."""

from collections.abc import Iterable, Sequence
from typing import Any

from ..core import CurveError
from ..core.arrays import extent
from ..core.families.family import pole_side
from . import channels, state
from .cage import POSITION
from .control import CLOCK
from .families import KINDS, Record, Sliders
from .frames import Job, restoring_frame
from .layout import SEGMENT_PATH
from .output import read_lines
from .records import read_records, read_sliders

# Which side of the poles each segment is on; None at a pole.
Sides = tuple[int, ...] | None

# Past so many segments times frames the panel leaves the search to Find Poles.
_QUICK_SEARCH = 5000

# The curve's size over its control polygon's.
_WILD_SWING = 20


def sides(sliders: Sliders, records: Sequence[Record]) -> Sides:
    try:
        return tuple(pole_side(KINDS[sliders.family].build(sliders, record), record.degree) for record in records)
    except CurveError:
        return None


def present_sides(data: Any) -> Sides:
    return sides(read_sliders(data.gbezier), read_records(data.gbezier, data.gbezier.family))


def warning(frames: Iterable[tuple[int, Sides]]) -> str:
    places, before = [], None
    for frame, now in frames:
        if now is None:
            places.append(f"at frame {frame}")
        elif before is not None and now != before:
            places.append(f"between frames {frame - 1} and {frame}")
        before = now
    if not places:
        return ""
    more = f" and {len(places) - 6} more times" if len(places) > 6 else ""
    return f"A slider passes a pole {', '.join(places[:6])}{more}. The curve runs to infinity there"


def keyed_warning(data: Any) -> str:
    """The warning for the keyframes of the active action, found without changing the frame.

    Where a slider has a driver, only `search` can tell.
    """
    fcurves = [
        f for number, f in channels.fcurves(data, "gbezier.") if number == 0 and f.keyframe_points and not f.mute
    ]
    drivers = data.animation_data.drivers if fcurves else ()
    if not fcurves or any(driver.data_path.startswith("gbezier.") and driver.data_path != CLOCK for driver in drivers):
        return ""
    first, last = int(min(f.range()[0] for f in fcurves)), int(max(f.range()[1] for f in fcurves)) + 1
    if (last - first) * len(data.gbezier.segments) > _QUICK_SEARCH:
        return ""

    def at(frame: int) -> tuple[Sliders, list[Record]]:
        sliders, records = read_sliders(data.gbezier), read_records(data.gbezier)
        for fcurve in fcurves:
            name, value = fcurve.data_path.removeprefix("gbezier."), fcurve.evaluate(frame)
            if name in Sliders._fields:
                sliders = sliders._replace(**{name: value})
            elif (found := SEGMENT_PATH.match(fcurve.data_path)) and int(found[1]) < len(records):
                record = records[int(found[1])]
                if found[3] is not None:
                    value = tuple(
                        value if j == int(found[3]) else old for j, old in enumerate(getattr(record, found[2]))
                    )
                records[int(found[1])] = record._replace(**{found[2]: value})
        return sliders, records

    key = at(first), [channels.key_shapes(fcurve).tobytes() for fcurve in fcurves]
    frames = range(first, last + 1)
    return state.derive(data, "poles", key, lambda: warning((frame, sides(*at(frame))) for frame in frames))


def swing_warning(data: Any) -> str:
    """For a curve that is right but useless: near a pole, or with much Pull at a high degree."""
    known = state.of(data)
    if known.inputs is None or known.error:
        return ""

    def swings() -> bool:
        drawn = max((extent(rows[:, POSITION]) for rows, _ in read_lines(data) if len(rows)), default=0)
        return drawn > _WILD_SWING * extent(known.inputs.cage.rows[:, POSITION]) > 0

    wild = state.derive(data, "swing", known.version, swings)
    return "The curve swings far beyond its control points. Ease the slider, or use a lower degree" * wild


class Watch:
    """Collects the warnings of curves while something steps through their frames."""

    def __init__(self, objects: Sequence[Any]) -> None:
        self._seen: dict[Any, list[tuple[int, Sides]]] = {obj: [] for obj in objects}

    def look(self, frame: int) -> None:
        """Raises `CurveError` for a curve that is stuck for another reason than a pole."""
        for obj, seen in self._seen.items():
            seen.append((frame, present_sides(obj.data)))
            if obj.data.gbezier.error and seen[-1][1] is not None:
                raise CurveError(f"{obj.name} at frame {frame}: {obj.data.gbezier.error}")

    def warnings(self) -> list[str]:
        return [f"{obj.name}: {text}" for obj, seen in self._seen.items() if (text := warning(seen))]


def search(objects: Sequence[Any], scene: Any, frames: range) -> Job:
    """Play the animation, so that drivers and NLA strips count too."""
    watch = Watch(objects)
    with restoring_frame(scene):
        for done, frame in enumerate(frames):
            yield done / len(frames)
            scene.frame_set(frame)
            watch.look(frame)
    return watch.warnings()
