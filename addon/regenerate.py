"""Bringing the generated splines up to date."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from ..core import CurveError
from . import state
from .control import can_move, has_animated_sliders
from .drawing import Drawing, Inputs, draw
from .families import KINDS
from .layout import synced_cage
from .model import moved_cage
from .output import CHECKSUM, foreign_checksum, write_lines
from .properties import is_local
from .records import read_records, read_sliders

EDITED = "The generated points were edited, so the curve no longer follows its control points"
IN_EDIT_MODE = "These are generated points. The curve is shaped by its control points"


class Request(NamedTuple):
    """`values` is the datablock to read the sliders from: during a render only the evaluated one is right."""

    data: Any
    values: Any
    points_changed: bool = True
    # Whether the depsgraph knows the control points as they are.
    evaluated: bool = True


def read_inputs(request: Request, depsgraph: Any) -> Inputs:
    """Without a depsgraph, moving control points are taken where they last were."""
    data, values, points_changed, evaluated = request
    known = state.of(data)
    if points_changed or known.rest is None:
        # Should the points be unusable, the next frame must not carry on with the old ones.
        known.rest = None
        known.rest = synced_cage(data)
        known.moving = can_move(data.gbezier.control_object)
        if known.looks is not None:
            # The segments have just changed, and the evaluated copy does not know yet.
            values = data
    if not known.moving:
        known.cage = known.rest
    elif depsgraph is not None and evaluated:
        known.cage = moved_cage(data, known.rest, depsgraph)
    elif known.cage is None or known.cage.structure != known.rest.structure:
        known.cage = known.rest
    settings = values.gbezier
    sliders = read_sliders(settings)
    records = read_records(settings, sliders.family)
    if sum(record.degree for record in records) != len(known.cage.rows) - known.cage.cyclic.count(False):
        raise CurveError("The list of segments no longer matches the control points; undo the change to it")
    flat = data.dimensions == "2D"
    return Inputs(sliders, records, known.cage.flattened() if flat else known.cage, settings.resolution, flat)


def regenerate(requests: Iterable[Request], depsgraph: Any) -> None:
    """A curve that cannot be drawn keeps its last shape, and its state says why."""
    jobs = []
    for request in requests:
        data, known = request.data, state.of(request.data)
        try:
            if data.is_editmode or known.edited is not None:
                raise CurveError(IN_EDIT_MODE if data.is_editmode else EDITED)
            if known.cage is None and not (depsgraph and request.evaluated) and _waits_for_evaluation(data):
                continue
            inputs = read_inputs(request, depsgraph)
        except CurveError as error:
            known.error, known.inputs = str(error), None
            continue
        if not inputs.same_as(known.inputs):
            jobs.append((data, known, Drawing(inputs, known.lines)))
        elif depsgraph and data.evaluated_get(depsgraph).get(CHECKSUM) != data.get(CHECKSUM):
            # The points were drawn ahead for another depsgraph.
            data.update_tag()
    draw([drawing for _, _, drawing in jobs])
    for data, known, drawing in jobs:
        known.error, known.joint_problems, known.inputs = (
            drawing.error,
            drawing.joint_problems,
            drawing.inputs,
        )
        known.version += 1
        known.writable = is_local(data) and not data.shape_keys
        if drawing.error and has_animated_sliders(data):
            drawing = _off_the_pole(drawing)
        if drawing.error:
            continue
        known.lines = drawing.pieces
        if data.shape_keys and data.gbezier.bake.signature:
            continue
        known.edited = foreign_checksum(data)
        if known.edited is None:
            write_lines(data, drawing.lines())
        else:
            known.error, known.inputs = EDITED, None


def _waits_for_evaluation(data: Any) -> bool:
    """Moving points that have never been evaluated would be drawn at rest; the present shape is better."""
    control = data.gbezier.control_object
    return control is not None and control.type == "CURVE" and can_move(control)


def refresh(data: Any, depsgraph: Any = None) -> None:
    regenerate([Request(data, data)], depsgraph)


def _off_the_pole(failed: Drawing) -> Drawing:
    """For animation the last good shape will not do: it depends on which frame came before."""
    sliders = failed.inputs.sliders
    master = KINDS[sliders.family].master
    for ease in (0.99, 0.97, 0.9, 0.5, 0.1) if master else ():
        eased = sliders.with_master(getattr(sliders, master) * ease)
        drawing = Drawing(failed.inputs._replace(sliders=eased), failed.known)
        draw([drawing])
        if not drawing.error:
            return drawing
    return failed
