"""Drawing curves with a keyed master slider before Blender evaluates the frame.

Writing points after the evaluation makes Blender copy each curve and evaluate it a second time, which
costs twice as much as all the rest. A keyed curve is evaluated anyway, so here its points go straight
into the viewport's copy as well. This is only a head start: the usual update checks every guess.
"""

from typing import Any, NamedTuple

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
    draw([guess.drawing for guess in guesses])
    for data, known, master, value, drawing in guesses:
        if not drawing.error and move_points(data, data.evaluated_get(depsgraph), drawing.lines(), known):
            known.inputs, known.lines, known.joint_problems = (
                drawing.inputs,
                drawing.pieces,
                drawing.joint_problems,
            )
            known.version += 1
            state.ahead[data.session_uid] = data, master, value


class _Guess(NamedTuple):
    data: Any
    known: state.CurveState
    master: str
    value: float
    drawing: Drawing


def _guess(data: Any, frame: float) -> _Guess | None:
    """For a curve in which nothing but the master slider moves, and that only the positions."""
    try:
        known = state.of(data)
    except ReferenceError:
        return None
    inputs = known.inputs
    if inputs is None or known.error or known.moving or not inputs.cage.has_even_profile:
        return None
    if data.library or data.override_library or data.shape_keys or inputs.flat != (data.dimensions == "2D"):
        return None
    master, fcurve = KINDS[inputs.sliders.family].master, channels.only_keyed(data, "gbezier.")
    if fcurve is None or fcurve.data_path != f"gbezier.{master}":
        return None
    value = fcurve.evaluate(frame)
    if value == getattr(inputs.sliders, master):
        return None
    return _Guess(
        data, known, master, value, Drawing(Inputs(inputs.sliders._replace(**{master: value}), *inputs[1:]))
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
