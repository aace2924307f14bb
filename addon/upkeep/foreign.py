"""What to do when something else has changed the generated points.

Apply Transform and Set Origin map all of them alike, and the control points follow. Ctrl+J appends
splines, which become segments. Any other edit is the user's, and stays until they decide.
"""

from collections.abc import Sequence
from dataclasses import replace

import bpy
import numpy as np
from bpy.types import Depsgraph, Object
from mathutils import Matrix

from ...core import CurveError
from ...core.arrays import Array
from ...core.editing import edits
from ...core.editing.drawing import Drawing, Line
from ...core.editing.model import ModelPath
from ...core.editing.polygons import mapped, pack, unpack
from ...core.editing.sheet import draw
from ...core.editing.transforms import affine_map
from ..blender.datablocks import CurveData, curve_data, is_local
from ..control.motion import transform_points
from ..editing.read import read_model
from ..editing.write import write_model
from ..incoming.native_splines import read_paths
from ..outgoing import bake
from ..regeneration.changes import Change
from ..regeneration.inputs import assume_points, last_points, read_inputs
from ..stored import layout
from ..stored.access import holder_of, is_generalized, settings_of
from ..stored.generated import (
    CHECKSUM,
    checksum,
    discard_edits,
    foreign_checksum,
    is_edited,
    last_written,
    note_edits,
    read_lines,
)
from ..stored.layout import stored_polygons
from ..stored.status import status_of

# The curve's matrix at the last update, and whether it was 2D. They are on the control object for undo to restore.
_PLACE, _FLAT = "_gbezier_place", "_gbezier_flat"


def note_place(control: Object) -> None:
    if (holder := holder_of(control)) and is_local(control):
        control[_PLACE] = np.ravel(np.array(holder.matrix_world)).tolist()
        control[_FLAT] = getattr(holder.data, "dimensions", "") == "2D"


def review(data: CurveData, depsgraph: Depsgraph) -> bool:
    """Returns whether the control points were rewritten, which the depsgraph then does not know yet."""
    stored = settings_of(data)
    if data.dimensions == "2D" and not stored.control_object.get(_FLAT, True) and not is_edited(data):
        # The switch to 2D has flattened the points.
        data[CHECKSUM] = checksum(lines := read_lines(data))
        if stored.bake.signature:
            stored.bake.points = pack(_table(lines))
    is_new = note_edits(data, None if data.is_editmode else foreign_checksum(data))
    try:
        return is_new and is_local(data) and (_take_over_joined(data, depsgraph) or _follow_transform(data))
    except CurveError as error:
        status_of(data).notice = str(error)
        return False


def _follow_transform(data: CurveData) -> bool:
    actual = read_lines(data)
    if tuple(cyclic for _, cyclic in actual) != stored_polygons(data).cyclic:
        return False
    baked = settings_of(data).bake.signature
    control = settings_of(data).control_object
    # Applying a transform leaves the points where they were in the world.
    now = holder_of(control).matrix_world
    hint = now.inverted_safe() @ Matrix(np.reshape(control.get(_PLACE, now), (4, 4)).tolist())
    before = unpack(settings_of(data).bake.points).reshape(-1, 6).astype(float) if baked else _expected_points(data)
    if before is not None:
        found = affine_map(before, _table(actual), np.array(hint))
    else:
        # A curve that shows its last good shape has nothing to compare with.
        found = None if np.allclose(np.array(hint), np.eye(4), atol=1e-6) else (np.array(hint), hint.median_scale)
    if found is None or curve_data(control).is_editmode:
        return False
    rest = layout.sync(data)
    assume_points(data, mapped(last_points(data) or rest, *found))
    transform_points(control, rest, *found)
    if baked:
        settings_of(data).bake.points, data[CHECKSUM] = pack(_table(actual)), checksum(actual)
        note_edits(data, None)
    else:
        discard_edits(data)
    return True


def _expected_points(data: CurveData) -> Array | None:
    # A script may have moved a slider since.
    if written := last_written(data):
        return _table(written.lines()) * ((np.arange(6) != 2) | (data.dimensions != "2D"))
    drawing = Drawing(read_inputs(Change(data, data, rest=layout.sync(data)), None))
    draw([drawing])
    return None if drawing.error else _table(drawing.lines())


def _shapes(lines: Sequence[Line]) -> list[tuple[int, bool]]:
    return [(len(rows), cyclic) for rows, cyclic in lines]


def _table(lines: Sequence[Line]) -> Array:
    return np.vstack([rows for rows, _ in lines]).astype(float)


def _take_over_joined(data: CurveData, depsgraph: Depsgraph) -> bool:
    lines = read_lines(data)
    count = len(layout.sync(data).counts)
    if len(lines) <= count or checksum(lines[:count]) != data[CHECKSUM]:
        return False
    model = read_model(data, depsgraph)
    paths, errors = list(model.paths), [0.0]
    while count < len(lines):
        found, matrix = _source_of(lines[count:], data, depsgraph)
        splines = data.splines[count : count + max(len(found), 1)]
        for path, spline in zip(found or read_paths(splines), splines, strict=False):
            path, error = edits.adopted(path, model.sliders, matrix)
            paths.append(replace(path, look=(spline.material_index, spline.use_smooth)))
            errors.append(error)
        count += len(splines)
    written = data.pop(CHECKSUM)
    note_edits(data, None)
    try:
        write_model(data, replace(model, paths=tuple(paths)), depsgraph, settle=False)
    except CurveError:
        data[CHECKSUM] = written
        note_edits(data, foreign_checksum(data))
        raise
    notes = []
    if settings_of(data).bake.signature:
        bake.free_later(holder_of(settings_of(data).control_object))
        notes.append("Joining has freed the bake")
    if max(errors):
        notes.append(f"A joined curve was fitted to this family and moved by up to {max(errors):.3g}")
    status_of(data).notice = ". ".join(notes)
    return True


def _source_of(lines: Sequence[Line], data: CurveData, depsgraph: Depsgraph) -> tuple[Sequence[ModelPath], Array]:
    """The generalized curve whose splines `lines` starts with, and where they were moved to."""
    # The joined curve has just lost its user, unless another object shares it.
    for other in sorted(bpy.data.curves, key=lambda other: other.users):
        if is_generalized(other) and settings_of(other).control_object and other.splines:
            # An Alt+D copy has this very datablock, which now ends with the joined splines.
            own = read_lines(other)[: len(stored_polygons(other).counts)]
            if _shapes(own) == _shapes(lines[: len(own)]) and (
                found := affine_map(_table(own), _table(lines[: len(own)]))
            ):
                paths = read_model(other, depsgraph).paths
                scale = np.array([found[1], 1])
                return [
                    replace(path, segments=tuple(replace(s, profile=s.profile * scale) for s in path.segments))
                    for path in paths
                ], found[0]
    return [], np.eye(4)
