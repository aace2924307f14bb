"""Bringing the generated points up to date: read the inputs, compute, write."""

from collections.abc import Iterable

from bpy.types import Depsgraph

from ...core import Curve, CurveError, Spline
from ...core.editing.drawing import Drawing, Inputs, Line
from ...core.editing.model import Model, build_model, smoothed
from ...core.editing.reel import Still, developed
from ...core.editing.sheet import draw, off_the_pole
from ..blender.caches import Cache, Memo
from ..blender.datablocks import CurveData, evaluated
from ..control.control_object import has_animated_sliders
from ..stored.access import is_baked
from ..stored.generated import (
    clear_lines,
    is_due,
    is_edited,
    note_unreviewed_edits,
    write_drawing,
    written_checksum,
)
from ..stored.polygons import NoPointsError
from ..stored.status import status_of
from .changes import Change
from .inputs import must_wait, read_inputs

EDITED = "The generated points were edited, so the curve no longer follows its control points"
IN_EDIT_MODE = "These are generated points. The curve is shaped by its control points"

# Each curve's last drawing, which may have failed.
_drawn: Cache[Drawing | Still] = Cache()
_models: Memo[Model] = Memo()


def regenerate(changes: Iterable[Change], depsgraph: Depsgraph | None) -> set[int]:
    """Returns the curves that were drawn. One that cannot be keeps its last shape, and its status says why."""
    emptied: dict[int, CurveData] = {}
    jobs = [(change, drawing) for change in changes if (drawing := _read(change, depsgraph, emptied))]
    draw([drawing for _, drawing in jobs])
    for change, drawing in jobs:
        _write(change, drawing)
    for data in emptied.values():
        clear_lines(data)
    return emptied.keys() | {change.data.session_uid for change, _ in jobs}


def refresh(data: CurveData, depsgraph: Depsgraph | None = None) -> None:
    regenerate([Change(data, data)], depsgraph)


def _read(change: Change, depsgraph: Depsgraph | None, emptied: dict[int, CurveData]) -> Drawing | None:
    """The drawing to make, if the curve needs one. One without control points is noted in `emptied`."""
    data = change.data
    try:
        if data.is_editmode or is_edited(data):
            raise CurveError(IN_EDIT_MODE if data.is_editmode else EDITED)
        if must_wait(change, depsgraph):
            return None
        inputs = read_inputs(change, depsgraph)
    except CurveError as error:
        _fail(data, str(error))
        if isinstance(error, NoPointsError) and not is_baked(data):
            emptied[data.session_uid] = data
        return None
    if is_due(data) or not inputs.same_as(drawn_inputs(data)):
        return Drawing(inputs, good_drawing(data))
    if depsgraph and written_checksum(evaluated(data, depsgraph)) != written_checksum(data):
        # The points were drawn ahead for another depsgraph.
        data.update_tag()
    return None


def _write(change: Change, drawing: Drawing) -> None:
    data = change.data
    status = status_of(data)
    status.error, status.joint_problems = drawing.error, drawing.joint_problems
    note_shape(data.session_uid, drawing)
    if drawing.error and has_animated_sliders(data):
        # The last good shape would depend on which frame came before.
        drawing = off_the_pole(drawing)
    if drawing.error or is_baked(data):
        return
    if change.rest is None:
        # Upkeep has not just looked.
        note_unreviewed_edits(data)
    if is_edited(data):
        _fail(data, EDITED)
    else:
        write_drawing(data, drawing)


def _fail(data: CurveData, error: str) -> None:
    status_of(data).error = error
    _drawn.pop(data.session_uid, None)


def note_shape(uid: int, drawing: Drawing | Still) -> None:
    _drawn[uid] = drawing


def is_last_drawn(uid: int, drawing: Drawing | Still) -> bool:
    return _drawn.get(uid) is drawing


def _last_drawn(data: CurveData) -> Drawing | None:
    drawing = _drawn.get(data.session_uid)
    return None if drawing is None else developed(drawing)


def drawn_inputs(data: CurveData) -> Inputs | None:
    """What the curve was last drawn from: a new object whenever its shape changes."""
    drawing = _last_drawn(data)
    return None if drawing is None else drawing.inputs


def good_drawing(data: CurveData) -> Drawing | None:
    drawing = _last_drawn(data)
    return None if drawing is None or drawing.error else drawing


def shown_segment(data: CurveData, index: int) -> Curve | Spline | None:
    """One segment as last drawn, at a cost that does not depend on the others."""
    drawing = good_drawing(data)
    return drawing.shape(index) if drawing and index < len(drawing.inputs.segment_settings) else None


def shown_lines(data: CurveData) -> list[Line]:
    """The points of the last drawing, whether or not a bake hides them; none after an error."""
    drawing = good_drawing(data)
    return drawing.lines() if drawing else []


def shown_model(data: CurveData) -> Model | None:
    """The curve as last drawn, for code that may not evaluate or change anything."""
    inputs = drawn_inputs(data)
    if inputs is None or status_of(data).error:
        return None
    return _models.get(
        data, inputs, lambda: smoothed(build_model(inputs.sliders, inputs.segment_settings, inputs.polygons))[0]
    )


def live_lines(data: CurveData) -> list[Line]:
    """What the curve would show without a bake."""
    if good_drawing(data) is None:
        raise CurveError(status_of(data).error or "The curve is hidden, so its frames cannot be read")
    return shown_lines(data)
