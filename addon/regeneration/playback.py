"""Drawing curves with a keyed master slider before Blender evaluates the frame.

Writing points after the evaluation makes Blender evaluate each curve a second time. A keyed curve is
evaluated anyway, so here its points come first. This is only a head start: the usual update checks every guess.
"""

from collections.abc import Set
from typing import NamedTuple

import bpy
from bpy.types import Depsgraph, Scene

from ...core import CurveError
from ...core.editing.drawing import Drawing
from ...core.editing.sheet import Sheet
from ..blender import channels
from ..blender.caches import Cache
from ..blender.datablocks import CurveData, evaluated, is_local
from ..blender.depsgraphs import is_rewired, is_viewports
from ..stored.access import settings_of
from ..stored.generated import is_due, move_points
from ..stored.status import status_of
from .changes import Change
from .inputs import points_can_move
from .regenerate import good_drawing, note_drawn


class _Guess(NamedTuple):
    data: CurveData
    master: str
    value: float
    before: Drawing


# For each scene the view layer and the curves of its last frame change, until anything else happens.
_playing: Cache[tuple[str, list[CurveData]]] = Cache(of_curves=False)
_ahead: Cache[_Guess] = Cache()
_sheets: Cache[Sheet] = Cache(of_curves=False)

# The master slider's next values by frame, since finding its F-curve costs more than evaluating it many times.
_coming: Cache[dict[float, float]] = Cache()
_FRAMES_AT_ONCE = 24


def drawn_ahead() -> Set[int]:
    return _ahead.keys()


def draw_ahead(scene: Scene) -> None:
    _ahead.clear()
    name, curves = _playing.get(scene.session_uid, ("", []))
    if not curves or name not in scene.view_layers or bpy.app.is_job_running("RENDER"):
        return
    depsgraph, frame = scene.view_layers[name].depsgraph, scene.frame_current_final
    guesses = [found for data in curves if (found := _guess(data, frame))]
    if not guesses or (sheet := _sheet(scene, guesses)) is None:
        return
    for guess, drawing, positions in zip(guesses, sheet.drawings, sheet.positions(), strict=True):
        if not drawing.error and move_points(guess.data, depsgraph, drawing, positions):
            note_drawn(guess.data, drawing)
            _ahead[guess.data.session_uid] = guess


def _sheet(scene: Scene, guesses: list[_Guess]) -> Sheet | None:
    """With a drawing for each guess. That of the last frame will do if it has the same curves."""
    sheet = _sheets.pop(scene.session_uid, None)
    if sheet is None or sheet.drawings != [guess.before for guess in guesses]:
        sheet = Sheet([Drawing(guess.before.inputs.with_master(guess.value)) for guess in guesses])
    else:
        try:
            sheet.slide([guess.value for guess in guesses])
        except CurveError:
            return None
    return _sheets.setdefault(scene.session_uid, sheet) if len(sheet.drawings) == len(guesses) else None


def _guess(data: CurveData, frame: float) -> _Guess | None:
    """For a curve in which nothing but the master slider moves, and that only the positions."""
    try:
        uid = data.session_uid
    except ReferenceError:
        return None
    if (before := good_drawing(data)) is None:
        return None
    inputs = before.inputs
    if not inputs.polygons.has_even_profile or (inputs.flat and data.dimensions != "2D"):
        # A switch to 2D flattens the points, which `move_points` notices; the switch back leaves no trace.
        return None
    master, coming = inputs.sliders.row.master, _coming.get(uid, {})
    if frame not in coming:
        coming = _coming[uid] = _coming_values(data, master, frame)
    value = coming.get(frame)
    return None if value is None or value == getattr(inputs.sliders, master) else _Guess(data, master, value, before)


def _coming_values(data: CurveData, master: str, frame: float) -> dict[float, float]:
    if status_of(data).error or points_can_move(data) or data.shape_keys or not is_local(data) or is_due(data):
        return {}
    keyed = channels.only_keyed(data, "gbezier.")
    if keyed is None or keyed[0] != f"gbezier.{master}":
        return {}
    # With Time Stretching the next frames cannot be told.
    frames = [frame + step for step in range(_FRAMES_AT_ONCE if frame.is_integer() else 1)]
    return dict(zip(frames, map(keyed[1].evaluate, frames), strict=True))


def confirm(changes: dict[int, Change], depsgraph: Depsgraph, new_frame: bool) -> dict[int, Change]:
    """The changes that are left after the right guesses, with the wrong ones among them."""
    left, scene = dict(changes), depsgraph.scene.session_uid
    name = _playing.pop(scene, ("",))[0]
    in_viewport = is_viewports(depsgraph)
    own = in_viewport and depsgraph.view_layer.name == name and not is_rewired(depsgraph)
    for uid, (data, master, value, _) in _ahead.items():
        change = left.pop(uid, None) or Change(data, evaluated(data, depsgraph))
        if not own or change.points_changed or getattr(settings_of(change.values), master) != value:
            left[uid] = change
            data.update_tag()
    _ahead.clear()
    for uid in left:
        _coming.pop(uid, None)
    if new_frame and changes and in_viewport:
        _playing[scene] = depsgraph.view_layer.name, [change.data for change in changes.values()]
    return left
