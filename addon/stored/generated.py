"""The generated splines, and the checksum that tells whether anyone else has changed them."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

import bpy
import numpy as np
from bpy.types import Depsgraph

from ...core.editing.drawing import ROW, Drawing, Line
from ...core.editing.model import DEFAULT_LOOK, Look
from ..blender.caches import Cache
from ..blender.datablocks import CurveData, evaluated, is_local
from .polygons import make_splines, point_rows, set_point_rows, table_of

# A custom property, because setting a registered one sends notifiers, which a render thread must not.
CHECKSUM = "_gbezier_checksum"
_INT_RANGE = 0x7FFFFFFF
_UNREVIEWED = _INT_RANGE + 1

# The checksum of generated points that someone else has changed.
_edited: Cache[int] = Cache()
# The looks for splines that must be made anew, because the segments have changed.
_due: Cache[list[Look]] = Cache()


@dataclass(slots=True)
class _Written:
    """`start` is the part of the checksum that does not depend on the `positions`."""

    checksum: int
    start: int
    drawing: Drawing
    positions: bytes


_written: Cache[_Written] = Cache()

# From 4.3 on, `foreach_set` has the depsgraph copy the curve anew.
_WRITING_TAGS = bpy.app.version >= (4, 3)


def read_lines(data: CurveData) -> list[Line]:
    splines = list(data.splines)
    rows, counts = table_of(splines)
    parts = zip(pairwise([0, *accumulate(counts)]), splines, strict=True)
    return [(rows[first:last], spline.use_cyclic_u) for (first, last), spline in parts]


def checksum(lines: Sequence[Line]) -> int:
    return _with_positions(_positions(lines), _without_positions(lines))


def _positions(lines: Sequence[Line]) -> bytes:
    """Of all points, as `foreach_set` takes them."""
    rows = lines[0][0] if len(lines) == 1 else np.concatenate([rows for rows, _ in lines] or [np.zeros((0, 6), "f")])
    return rows.view(ROW)["position"].tobytes()


def _with_positions(positions: bytes, start: int) -> int:
    return zlib.crc32(positions, start) & _INT_RANGE


def _without_positions(lines: Sequence[Line]) -> int:
    value = 0
    for rows, cyclic in lines:
        value = zlib.crc32(rows.view(ROW)["profile"].tobytes(), zlib.crc32(b"closed" if cyclic else b"open", value))
    return value


def written_checksum(data: CurveData) -> int | None:
    return data.get(CHECKSUM)


def foreign_checksum(data: CurveData) -> int | None:
    """The checksum of the generated points if they are not as they were written."""
    written = written_checksum(data)
    if written is None or not is_local(data):
        return None
    found = checksum(read_lines(data))
    if any(spline.type != "POLY" for spline in data.splines):
        return ~found
    return None if found == written else found


def is_edited(data: CurveData) -> bool:
    """Whether the generated points hold the user's own edits, which stay until the user decides."""
    return data.session_uid in _edited


def note_edits(data: CurveData, found: int | None) -> bool:
    """Remember a result of `foreign_checksum`. Returns whether it is news."""
    before = _edited.pop(data.session_uid, None)
    if found is not None:
        _edited[data.session_uid] = found
    return found not in (None, before)


def note_unreviewed_edits(data: CurveData) -> None:
    """As `note_edits`, but they stay news for upkeep, which may yet find that a transform explains them."""
    note_edits(data, None if foreign_checksum(data) is None else _UNREVIEWED)


def last_written(data: CurveData) -> Sequence[Line]:
    """The lines that the checksum belongs to, if they are still known."""
    last = _written.get(data.session_uid)
    return last.drawing.lines() if last and last.checksum == written_checksum(data) else ()


def discard_edits(data: CurveData) -> None:
    """Let the next regeneration overwrite the generated points."""
    data.pop(CHECKSUM, None)
    note_edits(data, None)
    make_due(data, looks_of(data))


def looks_of(data: CurveData) -> list[Look]:
    return _due.get(data.session_uid) or [(spline.material_index, spline.use_smooth) for spline in data.splines]


def make_due(data: CurveData, looks: Sequence[Look]) -> None:
    """Have the next regeneration make the splines anew."""
    _due[data.session_uid] = list(looks)


def is_due(data: CurveData) -> bool:
    return data.session_uid in _due


def write_drawing(data: CurveData, drawing: Drawing) -> None:
    lines = drawing.lines()
    start, positions = _without_positions(lines), _positions(lines)
    written = _Written(_with_positions(positions, start), start, drawing, positions)
    if not is_due(data) and is_local(data) and written.checksum == written_checksum(data):
        _written[data.session_uid] = written
        return
    splines = list(data.splines)
    shapes = [(len(rows), cyclic) for rows, cyclic in lines]
    before = last_written(data) if is_local(data) else ()
    if is_due(data) or not _grow(splines, shapes):
        before = ()
        looks = [*looks_of(data), *[DEFAULT_LOOK] * len(lines)]
        make_splines(data, *zip(*shapes, strict=True))
        splines = list(data.splines)
        _due.pop(data.session_uid, None)
        for spline, look in zip(splines, looks, strict=False):
            spline.material_index, spline.use_smooth = look
    for number, (spline, (rows, _)) in enumerate(zip(splines, lines, strict=True)):
        if before and rows.tobytes() == before[number][0].tobytes():
            continue
        set_point_rows(spline, rows)
        if not is_local(data) and not np.array_equal(point_rows(spline), rows):
            # On linked data `foreach_set` silently writes nothing.
            for point, row in zip(spline.points, rows.tolist(), strict=True):
                point.co, point.radius, point.tilt = row[:4], row[4], row[5]
    # Linked data keeps it too, for the day when it is made local.
    data[CHECKSUM] = written.checksum if is_local(data) else checksum(read_lines(data))
    _written[data.session_uid] = written
    data.update_tag()


def clear_lines(data: CurveData) -> None:
    if data.splines:
        make_due(data, looks_of(data))
        data.splines.clear()
        data[CHECKSUM] = checksum([])


def _grow(splines: Sequence[bpy.types.Spline], shapes: Sequence[tuple[int, bool]]) -> bool:
    """Bring the splines to these sizes and closedness, if adding points is enough for that."""
    if [spline.use_cyclic_u for spline in splines] != [cyclic for _, cyclic in shapes]:
        return False
    missing = [count - len(spline.points) for spline, (count, _) in zip(splines, shapes, strict=True)]
    if min(missing, default=0) < 0:
        return False
    for spline, count in zip(splines, missing, strict=True):
        if count:
            spline.points.add(count)
    return True


def move_points(data: CurveData, depsgraph: Depsgraph, drawing: Drawing, positions: bytes) -> bool:
    """Write only the drawing's positions, for a depsgraph that is about to evaluate `data` anyway.

    Does nothing, and says so, unless the splines hold what was last written.
    """
    last, counts = _written.get(data.session_uid), drawing.schedule.counts
    if last is None or last.checksum != data.get(CHECKSUM):
        return False
    found = bytearray(len(positions))
    old, new, moves = memoryview(found).cast("f"), memoryview(positions).cast("f"), []
    for block in (data,) if _WRITING_TAGS else (evaluated(data, depsgraph), data):
        # Looking a spline up by its number walks the whole list.
        splines, end = block.splines[:], 0
        if len(splines) != len(counts):
            return False
        for spline, count in zip(splines, counts, strict=True):
            points, own = spline.points, slice(end, end := end + 4 * count)
            if len(points) != count:
                return False
            points.foreach_get("co", old[own])
            moves.append((points, new[own]))
    if found != last.positions:
        return False
    for points, values in moves:
        points.foreach_set("co", values)
    data[CHECKSUM] = last.checksum = _with_positions(positions, last.start)
    last.drawing, last.positions = drawing, positions
    return True
