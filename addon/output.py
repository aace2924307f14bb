"""The generated splines, and the checksum that tells whether anyone else has changed them."""

import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..core.arrays import Array
from . import state
from .cage import PROFILE, make_splines, point_rows, set_point_rows
from .layout import DEFAULT_LOOK, looks_of

# A custom property, because setting a registered one sends notifiers, which a render thread must not.
CHECKSUM = "_gbezier_checksum"
_INT_RANGE = 0x7FFFFFFF

# The points of one spline, in the columns of a cage as float32, and whether it is cyclic.
Line = tuple[Array, bool]


def read_lines(data: Any) -> list[Line]:
    return [(point_rows(spline), spline.use_cyclic_u) for spline in data.splines]


def checksum(lines: Sequence[Line]) -> int:
    value = _without_positions(lines)
    for rows, _ in lines:
        value = zlib.crc32(rows[:, :4].tobytes(), value)
    return value & _INT_RANGE


def _without_positions(lines: Sequence[Line]) -> int:
    value = 0
    for rows, cyclic in lines:
        value = zlib.crc32(rows[:, PROFILE].tobytes(), zlib.crc32(b"closed" if cyclic else b"open", value))
    return value


def foreign_checksum(data: Any) -> int | None:
    """The checksum of the generated points if they are not as they were written."""
    written = data.get(CHECKSUM)
    if written is None or data.library:
        return None
    found = checksum(read_lines(data))
    if any(spline.type != "POLY" for spline in data.splines):
        return ~found
    return None if found == written else found


def discard_edits(data: Any) -> None:
    """Let the next regeneration overwrite the generated points."""
    data.pop(CHECKSUM, None)
    known = state.of(data)
    known.edited = known.inputs = None
    known.looks = looks_of(data)


def write_lines(data: Any, lines: Sequence[Line]) -> None:
    known = state.of(data)
    written, known.checksum_start = checksum(lines), _without_positions(lines)
    if known.looks is None and not data.library and written == data.get(CHECKSUM):
        return
    splines = list(data.splines)
    shapes = [(len(rows), cyclic) for rows, cyclic in lines]
    if known.looks is not None or shapes != [(len(spline.points), spline.use_cyclic_u) for spline in splines]:
        looks = [*looks_of(data), *[DEFAULT_LOOK] * len(lines)]
        make_splines(data, *zip(*shapes, strict=True))
        splines, known.looks = list(data.splines), None
        for spline, look in zip(splines, looks, strict=False):
            spline.material_index, spline.use_smooth = look
    for spline, (rows, _) in zip(splines, lines, strict=True):
        set_point_rows(spline, rows)
        if (data.library or data.override_library) and not np.array_equal(point_rows(spline), rows):
            # On linked data `foreach_set` silently writes nothing.
            for point, row in zip(spline.points, rows.tolist(), strict=True):
                point.co, point.radius, point.tilt = row[:4], row[4], row[5]
    if not data.library:
        data[CHECKSUM] = checksum(read_lines(data)) if data.override_library else written
    data.update_tag()


def move_points(data: Any, evaluated: Any, lines: Sequence[Line], known: state.CurveState) -> bool:
    """Write only the positions, to `data` and to its evaluated copy, without telling the depsgraph.

    Does nothing, and says so, unless both hold what was last written.
    """
    own, copies = data.splines, evaluated.splines
    if not len(lines) == len(own) == len(copies):
        return False
    moves, before, after = [], known.checksum_start, known.checksum_start
    for index, (rows, _) in enumerate(lines):
        points, copy, new = own[index].points, copies[index].points, rows[:, :4].ravel()
        if not len(rows) == len(points) == len(copy):
            return False
        old = np.empty_like(new)
        points.foreach_get("co", old)
        before, after = zlib.crc32(old.data, before), zlib.crc32(new.data, after)
        moves += [(points, new), (copy, new)]
    if before & _INT_RANGE != data.get(CHECKSUM):
        return False
    for points, new in moves:
        points.foreach_set("co", new)
    data[CHECKSUM] = after & _INT_RANGE
    return True
