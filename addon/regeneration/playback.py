"""Drawing curves with a keyed master slider before Blender evaluates the frame.

Writing points after the evaluation makes Blender evaluate each curve a second time. A keyed curve is
evaluated anyway, so here its points come first. This is only a head start: the usual update checks every guess.
"""

from collections.abc import Set
from dataclasses import dataclass

import bpy
from bpy.types import Depsgraph, Scene

from ...core.editing.drawing import Drawing, Inputs
from ...core.editing.reel import Frame, Reel, Still, developed
from ..blender import channels
from ..blender.caches import Cache
from ..blender.datablocks import CurveData, evaluated, is_local
from ..blender.depsgraphs import is_rewired, is_viewports
from ..stored.access import settings_of
from ..stored.generated import (
    foreign_checksum,
    has_written_positions,
    is_due,
    move_points,
    surely_untouched,
    write_drawing,
)
from ..stored.properties import MASTER_LIMITS
from ..stored.status import status_of
from .changes import Change, Expected
from .inputs import points_can_move
from .regenerate import good_drawing, is_last_drawn, note_shape


@dataclass(eq=False, slots=True)
class _Keyed:
    """A curve in which nothing but the master slider moves. It is `drawn` for the slider's `value`."""

    uid: int
    data: CurveData
    inputs: Inputs
    even_profile: bool
    master: str
    value: float
    drawn: Drawing | Still
    # The slider's next values by frame, since finding its F-curve costs more than evaluating it many times.
    coming: dict[float, float]
    # Whether its points are known to be as they were written, without reading them.
    trusted: bool = False


_FRAMES_AT_ONCE = 24

# For each scene the view layer and the curves of its last frame change, until anything else happens.
_playing: Cache[tuple[str, dict[int, CurveData]]] = Cache(of_curves=False)
_reels: Cache[tuple[list[_Keyed], Reel]] = Cache(of_curves=False)
_keyed: Cache[_Keyed] = Cache()
# Those that are drawn for the coming frame.
_ahead: Cache[_Keyed] = Cache()


def drawn_ahead() -> Set[int]:
    return _ahead.keys()


def draw_ahead(scene: Scene, watched: bool) -> None:
    """A frame is `watched` if no other handler follows, whose change to a curve would pass unnoticed."""
    _ahead.clear()
    name, curves = _playing.get(scene.session_uid, ("", {}))
    if not curves or name not in scene.view_layers or bpy.app.is_job_running("RENDER"):
        return
    depsgraph, frame = scene.view_layers[name].depsgraph, scene.frame_current_final
    untouched = surely_untouched(depsgraph)
    cast = [keyed for uid, data in curves.items() if (keyed := _keyed_at(uid, data, frame, untouched))]
    guesses = {}
    for number, keyed in enumerate(cast):
        if (guess := keyed.coming[frame]) != keyed.value:
            guesses[number] = guess
        else:
            developed(keyed.drawn)
            _ahead[keyed.uid] = keyed
    if guesses:
        _draw(cast, _reel(scene, cast), guesses, depsgraph)
    for keyed in () if watched else cast:
        keyed.trusted = False


def _draw(cast: list[_Keyed], reel: Reel, guesses: dict[int, float], depsgraph: Depsgraph) -> None:
    frame = Frame(reel, guesses)
    positions = frame.positions()
    for number, value in frame.values.items():
        keyed, spans, still = cast[number], reel.spans[number], Still(frame, number)
        data = keyed.data
        if keyed.even_profile:
            is_ours = keyed.trusted or has_written_positions(data, spans)
            is_written = is_ours and move_points(data, depsgraph, positions, spans, still)
        elif is_written := (keyed.trusted and len(data.splines) == len(spans)) or foreign_checksum(data) is None:
            write_drawing(data, still.drawing())
        if is_written:
            if number in reel.jointed:
                status_of(data).joint_problems = frame.joint_problems.get(number, {})
            note_shape(keyed.uid, still)
            keyed.value, keyed.drawn, keyed.trusted, _ahead[keyed.uid] = value, still, True, keyed


def _keyed_at(uid: int, data: CurveData, frame: float, untouched: bool) -> _Keyed | None:
    keyed = _keyed.get(uid)
    try:
        if keyed is None or not is_last_drawn(uid, keyed.drawn):
            keyed = _first_look(uid, data)
        if keyed is None or not (untouched or keyed.inputs.flat == (data.dimensions == "2D")):
            return None
        if frame not in keyed.coming:
            keyed.coming = _coming_values(data, keyed.master, frame)
    except ReferenceError:
        # A script has removed the curve.
        return None
    keyed.trusted &= untouched
    return keyed if keyed.coming else None


def _first_look(uid: int, data: CurveData) -> _Keyed | None:
    drawing = good_drawing(data)
    if drawing is None or not (master := drawing.inputs.sliders.row.master):
        return None
    note_shape(uid, drawing)
    inputs, value = drawing.inputs, getattr(drawing.inputs.sliders, master)
    _keyed[uid] = _Keyed(uid, data, inputs, inputs.polygons.has_even_profile, master, value, drawing, {})
    return _keyed[uid]


def _coming_values(data: CurveData, master: str, frame: float) -> dict[float, float]:
    if points_can_move(data) or data.shape_keys or not is_local(data) or is_due(data):
        return {}
    keyed = channels.only_keyed(data, "gbezier.")
    if keyed is None or keyed[0] != f"gbezier.{master}":
        return {}
    # With Time Stretching the next frames cannot be told.
    frames = [frame + step for step in range(_FRAMES_AT_ONCE if frame.is_integer() else 1)]
    low, high = MASTER_LIMITS[master]
    return {own: min(max(keyed[1].evaluate(own), low), high) for own in frames}


def _reel(scene: Scene, cast: list[_Keyed]) -> Reel:
    """That of the last frame will do if it has the same curves."""
    if _reels.get(scene.session_uid, (None,))[0] != cast:
        _reels[scene.session_uid] = cast, Reel([keyed.inputs for keyed in cast])
    return _reels[scene.session_uid][1]


def confirm(found: Expected, changes: dict[int, Change], depsgraph: Depsgraph, new_frame: bool) -> None:
    """Add the wrong guesses to the `changes`. `found` has the evaluated copies of the curves drawn ahead."""
    scene, in_viewport = depsgraph.scene.session_uid, is_viewports(depsgraph)
    name = _playing.pop(scene, ("",))[0]
    if new_frame and in_viewport and (found or changes):
        curves = {uid: _ahead[uid].data for uid in found} | {uid: change.data for uid, change in changes.items()}
        _playing[scene] = depsgraph.view_layer.name, curves
    own = in_viewport and depsgraph.view_layer.name == name and not is_rewired(depsgraph)
    for uid, keyed in _ahead.items():
        values = found.get(uid)
        if not own or values is None or uid in changes or getattr(settings_of(values), keyed.master) != keyed.value:
            changes.setdefault(uid, Change(keyed.data, evaluated(keyed.data, depsgraph), values is None))
            keyed.data.update_tag()
    _ahead.clear()
    for uid in changes:
        _keyed.pop(uid, None)
