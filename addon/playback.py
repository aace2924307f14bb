"""Drawing curves with a keyed master slider before Blender evaluates the frame.

Writing points after the evaluation makes Blender copy each curve and evaluate it a second time, which
costs twice as much as all the rest. A keyed curve is evaluated anyway, so here its points go straight
into the viewport's copy as well. This is only a head start: the usual update checks every guess.
"""

from typing import Any

import bpy

from . import channels, state
from .drawing import Drawing, Inputs, draw
from .families import KINDS
from .output import move_points
from .regenerate import Request


def note_frame(curves: list[Any], depsgraph: Any) -> None:
    """Remember which curves the viewport has just moved."""
    scene = depsgraph.scene.session_uid
    state.playing.pop(scene, None)
    if curves and depsgraph.mode == "VIEWPORT":
        state.playing[scene] = depsgraph.view_layer.name, curves


def draw_ahead(scene: Any) -> None:
    state.ahead.clear()
    name, curves = state.playing.get(scene.session_uid, ("", []))
    if not curves or name not in scene.view_layers or bpy.app.is_job_running("RENDER"):
        return
    depsgraph, frame = scene.view_layers[name].depsgraph, scene.frame_current_final
    guesses = [guess for data in curves if (guess := _guess(data, frame))]
    draw([guess[-1] for guess in guesses])
    for uid, data, master, value, drawing in guesses:
        known = state.curves[uid]
        if not drawing.error and move_points(data, data.evaluated_get(depsgraph), drawing.lines(), known):
            known.inputs, known.joint_problems = drawing.inputs, drawing.joint_problems
            known.version += 1
            state.ahead[uid] = data, master, value


def _guess(data: Any, frame: float) -> tuple[int, Any, str, float, Drawing] | None:
    """For a curve in which nothing but the master slider moves, and that only the positions."""
    try:
        uid = data.session_uid
    except ReferenceError:
        return None
    known = state.curves.get(uid)
    if known is None or known.inputs is None or known.error or known.moving or not known.writable:
        return None
    sliders, records, cage, resolution, flat = known.inputs
    # A switch to 2D flattens the points, which `move_points` notices; the switch back leaves no trace.
    if not cage.has_even_profile or (flat and data.dimensions != "2D"):
        return None
    master, keyed = KINDS[sliders.family].master, channels.only_keyed(data, "gbezier.")
    if keyed is None or keyed[0] != f"gbezier.{master}":
        return None
    value = keyed[1].evaluate(frame)
    if value == getattr(sliders, master):
        return None
    return (
        uid,
        data,
        master,
        value,
        Drawing(Inputs(sliders.with_master(value), records, cage, resolution, flat)),
    )


def confirm(requests: dict[int, Request], depsgraph: Any) -> dict[int, Request]:
    """The requests that are left after the right guesses, with the wrong ones among them."""
    left = dict(requests)
    name = state.playing.get(depsgraph.scene.session_uid, ("",))[0]
    own = depsgraph.mode == "VIEWPORT" and depsgraph.view_layer.name == name
    for uid, (data, master, value) in state.ahead.items():
        request = left.pop(uid, None) or Request(data, data.evaluated_get(depsgraph))
        if not own or request.points_changed or getattr(request.values.gbezier, master) != value:
            left[uid] = request
            data.update_tag()
    state.ahead.clear()
    return left
