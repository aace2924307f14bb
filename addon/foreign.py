"""What to do when something else has changed the generated points.

Apply Transform and Set Origin map all of them alike, and the control points follow. Ctrl+J appends
splines, which become segments. Any other edit is the user's, and stays until they decide.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import bpy
import numpy as np

from ..core import CurveError
from ..core.arrays import Array, extent, lengths
from . import bake, edits, native, state
from .cage import POSITION, RADIUS, TILT, pack, unpack
from .control import attach
from .drawing import Drawing, draw
from .layout import stored_cage, synced_cage
from .model import Strand, read_model
from .motion import mapped, transform_points
from .output import CHECKSUM, Line, checksum, discard_edits, foreign_checksum, read_lines
from .properties import is_generalized, is_local
from .regenerate import Request, read_inputs
from .store import store


def review(data: Any, depsgraph: Any) -> bool:
    """Returns whether the control points were rewritten, which the depsgraph then does not know yet."""
    known = state.of(data)
    found = None if data.is_editmode else foreign_checksum(data)
    is_new, known.edited = found not in (None, known.edited), None
    try:
        if is_new and is_local(data) and (_take_over_joined(data, depsgraph) or _follow_transform(data)):
            return True
    except CurveError as error:
        known.notice = str(error)
    known.edited = found
    return False


def _follow_transform(data: Any) -> bool:
    actual = read_lines(data)
    if tuple(cyclic for _, cyclic in actual) != stored_cage(data).cyclic:
        return False
    baked = data.gbezier.bake.signature
    control = data.gbezier.control_object
    # Blender keeps children in place when it applies a transform, which leaves the matrix with them.
    hint = control.matrix_parent_inverse @ control.matrix_basis
    before = unpack(data.gbezier.bake.points).reshape(-1, 6) if baked else _expected_points(data)
    if before is not None:
        found = _affine_map(before, _table(actual), np.array(hint))
    else:
        # A curve that shows its last good shape has nothing to compare with.
        found = None if hint.is_identity or data.use_path else (np.array(hint), hint.median_scale)
    if found is None or control.data.is_editmode:
        return False
    rest = synced_cage(data)
    state.of(data).cage = mapped(state.of(data).cage or rest, *found)
    transform_points(control, rest, *found)
    attach(control, control.parent)
    if baked:
        data.gbezier.bake.points, data[CHECKSUM] = pack(_table(actual)), checksum(actual)
    else:
        discard_edits(data)
    return True


def _expected_points(data: Any) -> Array | None:
    drawing = Drawing(read_inputs(Request(data, data), None))
    draw([drawing])
    return None if drawing.error else _table(drawing.lines())


def _shapes(lines: Sequence[Line]) -> list[tuple[int, bool]]:
    return [(len(rows), cyclic) for rows, cyclic in lines]


def _table(lines: Sequence[Line]) -> Array:
    return np.vstack([rows for rows, _ in lines]).astype(float)


def _affine_map(before: Array, after: Array, hint: Array | None = None) -> tuple[Array, float] | None:
    """The 4×4 matrix and the factor on the radii that turn `before` into `after`, if there are any."""
    if before.shape != after.shape or not np.isfinite(after).all():
        return None
    radius_scale = float(after[:, RADIUS].sum() / before[:, RADIUS].sum()) if before[:, RADIUS].any() else 1.0
    if not np.allclose(after[:, [RADIUS, TILT]], before[:, [RADIUS, TILT]] * [radius_scale, 1], rtol=1e-5, atol=1e-7):
        return None
    source, target = before[:, POSITION], after[:, POSITION]
    allowed = 2e-6 * max(abs(target).max(), abs(source).max() * extent(target) / (extent(source) or 1))
    for matrix in ([] if hint is None else [hint]) + [_fitted_map(source, target)]:
        if abs(source @ matrix[:3, :3].T + matrix[:3, 3] - target).max() <= allowed:
            return matrix, radius_scale
    return None


def _fitted_map(source: Array, target: Array) -> Array:
    """Least squares. Off the plane of a flat curve the map is taken to keep right angles."""
    centred = source - source.mean(axis=0)
    _, sizes, axes = np.linalg.svd(centred.T @ centred)
    axes[2] = np.cross(axes[0], axes[1])
    spanned = sizes > 1e-11 * sizes[0]
    images = axes.copy()
    images[spanned] = np.linalg.lstsq(centred @ axes[spanned].T, target - target.mean(axis=0), rcond=None)[0]
    if spanned.sum() == 2:
        normal = np.cross(images[0], images[1])
        images[2] = normal / np.sqrt(max(float(lengths(normal)), 1e-300))
    matrix = np.eye(4)
    matrix[:3, :3] = images.T @ axes
    matrix[:3, 3] = target.mean(axis=0) - matrix[:3, :3] @ source.mean(axis=0)
    return matrix


def _take_over_joined(data: Any, depsgraph: Any) -> bool:
    lines = read_lines(data)
    count = len(synced_cage(data).counts)
    if len(lines) <= count or checksum(lines[:count]) != data[CHECKSUM]:
        return False
    model = read_model(data, depsgraph)
    strands, errors = list(model.strands), [0.0]
    while count < len(lines):
        found, matrix = _source_of(lines[count:], data, depsgraph)
        splines = data.splines[count : count + max(len(found), 1)]
        for strand, spline in zip(found or native.read_strands(splines), splines, strict=False):
            strand, error = edits.adopted(strand, model.sliders, matrix)
            strands.append(replace(strand, look=(spline.material_index, spline.use_smooth)))
            errors.append(error)
        count += len(splines)
    written = data.pop(CHECKSUM)
    try:
        store(data, replace(model, strands=tuple(strands)), depsgraph, settle=False)
    except CurveError:
        data[CHECKSUM] = written
        raise
    notes = []
    if data.gbezier.bake.signature:
        bake.free_later(data.gbezier.control_object.parent)
        notes.append("Joining has freed the bake")
    if max(errors):
        notes.append(f"A joined curve was fitted to this family and moved by up to {max(errors):.3g}")
    state.of(data).notice = ". ".join(notes)
    return True


def _source_of(lines: Sequence[Line], data: Any, depsgraph: Any) -> tuple[Sequence[Strand], Array]:
    """The generalized curve whose splines `lines` starts with, and where they were moved to."""
    # The joined curve has just lost its user, unless another object shares it.
    for other in sorted(bpy.data.curves, key=lambda other: other.users):
        if is_generalized(other) and other.gbezier.control_object and other.splines:
            # An Alt+D copy has this very datablock, which now ends with the joined splines.
            own = read_lines(other)[: len(stored_cage(other).counts)]
            if _shapes(own) == _shapes(lines[: len(own)]) and (
                found := _affine_map(_table(own), _table(lines[: len(own)]))
            ):
                strands = read_model(other, depsgraph).strands
                scale = np.array([found[1], 1])
                return [
                    replace(strand, segments=tuple(replace(s, profile=s.profile * scale) for s in strand.segments))
                    for strand in strands
                ], found[0]
    return [], np.eye(4)
