"""Drawing curves with a keyed master slider before Blender evaluates the frame.

Writing points after the evaluation makes Blender evaluate each curve a second time. A keyed curve is
evaluated anyway, so here its points come first. This is only a head start: the usual update checks every guess.
"""

from collections.abc import Set
from dataclasses import dataclass

import bpy
from bpy.types import Depsgraph, Scene

from ...core import CurveError
from ...core.editing.drawing import Drawing, Inputs
from ...core.editing.sheet import Sheet
from ..blender import channels
from ..blender.caches import Cache
from ..blender.datablocks import CurveData, evaluated, is_local
from ..blender.depsgraphs import is_rewired, is_viewports
from ..stored.access import settings_of
from ..stored.generated import foreign_checksum, is_due, move_points, write_drawing
from ..stored.status import status_of
from .changes import Change
from .inputs import points_can_move
from .regenerate import good_drawing, note_drawn


@dataclass(slots=True)
class _Keyed:
    """A curve in which nothing but the master slider moves."""

    data: CurveData
    master: str
    # The slider's next values by frame, since finding its F-curve costs more than evaluating it many times.
    coming: dict[float, float]
    guess: float = 0.0


_FRAMES_AT_ONCE = 24

# For each scene the view layer and the curves of its last frame change, until anything else happens.
_playing: Cache[tuple[str, dict[int, CurveData]]] = Cache(of_curves=False)
_sheets: Cache[Sheet] = Cache(of_curves=False)
_keyed: Cache[_Keyed] = Cache()
# Those that are drawn for their guess.
_ahead: Cache[_Keyed] = Cache()


def drawn_ahead() -> Set[int]:
    return _ahead.keys()


def draw_ahead(scene: Scene) -> None:
    _ahead.clear()
    name, curves = _playing.get(scene.session_uid, ("", {}))
    if not curves or name not in scene.view_layers or bpy.app.is_job_running("RENDER"):
        return
    depsgraph, frame = scene.view_layers[name].depsgraph, scene.frame_current_final
    moving: dict[int, Drawing] = {}
    for uid, data in curves.items():
        try:
            before = good_drawing(data)
        except ReferenceError:
            # A script has removed the curve.
            continue
        if before and (keyed := _guess(uid, data, before.inputs, frame)):
            if keyed.guess == getattr(before.inputs.sliders, keyed.master):
                _ahead[uid] = keyed
            else:
                moving[uid] = before
    if not moving or (sheet := _sheet(scene, moving)) is None:
        return
    for uid, drawing, positions in zip(moving, sheet.drawings, sheet.positions(), strict=True):
        if not drawing.error and _write(curves[uid], depsgraph, drawing, positions):
            note_drawn(curves[uid], drawing)
            _ahead[uid] = _keyed[uid]


def _guess(uid: int, data: CurveData, inputs: Inputs, frame: float) -> _Keyed | None:
    keyed = _keyed.get(uid)
    if keyed is None or frame not in keyed.coming:
        master = inputs.sliders.row.master
        keyed = _keyed[uid] = _Keyed(data, master, _coming_values(data, master, frame))
    if frame not in keyed.coming or inputs.flat != (data.dimensions == "2D"):
        return None
    keyed.guess = keyed.coming[frame]
    return keyed


def _coming_values(data: CurveData, master: str, frame: float) -> dict[float, float]:
    if status_of(data).error or points_can_move(data) or data.shape_keys or not is_local(data) or is_due(data):
        return {}
    keyed = channels.only_keyed(data, "gbezier.")
    if keyed is None or keyed[0] != f"gbezier.{master}":
        return {}
    # With Time Stretching the next frames cannot be told.
    frames = [frame + step for step in range(_FRAMES_AT_ONCE if frame.is_integer() else 1)]
    return dict(zip(frames, map(keyed[1].evaluate, frames), strict=True))


def _sheet(scene: Scene, moving: dict[int, Drawing]) -> Sheet | None:
    """With a drawing for each guess. That of the last frame will do if it has the same curves."""
    sheet, guesses = _sheets.pop(scene.session_uid, None), [_keyed[uid].guess for uid in moving]
    if sheet is None or sheet.drawings != list(moving.values()):
        pairs = zip(moving.values(), guesses, strict=True)
        sheet = Sheet([Drawing(before.inputs.with_master(guess)) for before, guess in pairs])
    else:
        try:
            sheet.slide(guesses)
        except CurveError:
            return None
    return _sheets.setdefault(scene.session_uid, sheet) if len(sheet.drawings) == len(moving) else None


def _write(data: CurveData, depsgraph: Depsgraph, drawing: Drawing, positions: bytes) -> bool:
    if drawing.inputs.polygons.has_even_profile:
        return move_points(data, depsgraph, drawing, positions)
    if untouched := foreign_checksum(data) is None:
        write_drawing(data, drawing)
    return untouched


def confirm(changes: dict[int, Change], depsgraph: Depsgraph, new_frame: bool) -> dict[int, Change]:
    """The changes that are left after the right guesses, with the wrong ones among them."""
    left, scene = dict(changes), depsgraph.scene.session_uid
    name = _playing.pop(scene, ("",))[0]
    in_viewport = is_viewports(depsgraph)
    own = in_viewport and depsgraph.view_layer.name == name and not is_rewired(depsgraph)
    for uid, keyed in _ahead.items():
        change = left.pop(uid, None) or Change(keyed.data, evaluated(keyed.data, depsgraph))
        if not own or change.points_changed or getattr(settings_of(change.values), keyed.master) != keyed.guess:
            left[uid] = change
            keyed.data.update_tag()
    _ahead.clear()
    for uid in left:
        _keyed.pop(uid, None)
    if new_frame and changes and in_viewport:
        _playing[scene] = depsgraph.view_layer.name, {uid: change.data for uid, change in changes.items()}
    return left
