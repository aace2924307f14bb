"""The generated splines, and the checksum that tells whether anyone else has changed them."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, pairwise

import bpy
import numpy as np
from bpy.types import Depsgraph

from ...core.arrays import Array
from ...core.editing.drawing import Drawing, Line
from ...core.editing.model import DEFAULT_LOOK, Look
from ...core.editing.reel import Still, developed
from ...core.editing.schedule import ROW, WHOLE_ROW
from ..blender.caches import Cache
from ..blender.columns import column, integers, joined_column
from ..blender.datablocks import CurveData, evaluated, is_local
from .polygons import make_splines, native_splines, point_rows, set_point_rows, spline_looks, table_of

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
    """`start` is the part of the checksum that does not depend on the positions."""

    checksum: int
    start: int
    drawing: Drawing | Still


_written: Cache[_Written] = Cache()

# From 4.3 on, `foreach_set` has the depsgraph copy the curve anew.
_WRITING_TAGS = bpy.app.version >= (4, 3)


def read_lines(data: CurveData) -> list[Line]:
    splines = list(data.splines)
    rows, counts = table_of(splines)
    parts = zip(pairwise([0, *accumulate(counts)]), splines, strict=True)
    return [(rows[first:last], spline.use_cyclic_u) for (first, last), spline in parts]


def checksum(lines: Sequence[Line]) -> int:
    table = np.concatenate([rows for rows, _ in lines] or [np.zeros((0, 6), np.float32)])
    counts, cyclic = tuple(len(rows) for rows, _ in lines), tuple(closed for _, closed in lines)
    return _checksum(table.view(ROW)[:, 0], counts, cyclic)[0]


def _checksum(rows: Array, counts: tuple[int, ...], cyclic: tuple[bool, ...]) -> tuple[int, int]:
    """Of all lines end to end, and the part of it that does not depend on their positions."""
    start = _all_but_positions(rows["profile"].copy().tobytes(), counts, cyclic)
    return zlib.crc32(rows["position"].copy().data, start) & _INT_RANGE, start


@lru_cache(maxsize=4)
def _all_but_positions(profiles: bytes, counts: tuple[int, ...], cyclic: tuple[bool, ...]) -> int:
    size, value, end = ROW["profile"].itemsize, 0, 0
    for count, closed in zip(counts, cyclic, strict=True):
        own = profiles[end : (end := end + size * count)]
        value = zlib.crc32(own, zlib.crc32(b"closed" if closed else b"open", value))
    return value


def written_checksum(data: CurveData) -> int | None:
    return data.get(CHECKSUM)


def foreign_checksum(data: CurveData) -> int | None:
    """The checksum of the generated points if they are not as they were written."""
    written = written_checksum(data)
    if written is None or not is_local(data):
        return None
    found = checksum(read_lines(data))
    if native_splines(data):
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


def last_written(data: CurveData) -> Drawing | None:
    """The drawing that the checksum belongs to, if it is still known."""
    last = _written.get(data.session_uid)
    return developed(last.drawing) if last and last.checksum == written_checksum(data) else None


def discard_edits(data: CurveData) -> None:
    """Let the next regeneration overwrite the generated points."""
    data.pop(CHECKSUM, None)
    note_edits(data, None)
    make_due(data, looks_of(data))


def looks_of(data: CurveData) -> list[Look]:
    return _due.get(data.session_uid) or spline_looks(data)


def make_due(data: CurveData, looks: Sequence[Look]) -> None:
    """Have the next regeneration make the splines anew."""
    _due[data.session_uid] = list(looks)


def is_due(data: CurveData) -> bool:
    return data.session_uid in _due


def write_drawing(data: CurveData, drawing: Drawing) -> None:
    schedule, cyclic, local = drawing.schedule, drawing.inputs.polygons.cyclic, is_local(data)
    shown = drawing.table.view(WHOLE_ROW)[schedule.shown, 0].view(ROW)
    written = _Written(*_checksum(shown, schedule.counts, cyclic), drawing)
    if is_due(data) or not local or written.checksum != written_checksum(data):
        before = last_written(data) if _make_room(data, schedule.counts, cyclic) and local else None
        splines = data.splines[:]
        for path in drawing.paths_unlike(before):
            _set_rows(splines[path], drawing.table[slice(*schedule.spans[path])], local)
        # Linked data keeps it too, for the day when it is made local.
        data[CHECKSUM] = written.checksum if local else checksum(read_lines(data))
        data.update_tag()
    _written[data.session_uid] = written


def _make_room(data: CurveData, counts: tuple[int, ...], cyclic: tuple[bool, ...]) -> bool:
    """Bring the splines to these sizes and closedness. Returns whether they have kept their points."""
    if not is_due(data) and tuple(column(data.splines, "use_cyclic_u", dtype=bool).ravel().tolist()) == cyclic:
        missing = counts - integers(data.splines, "point_count_u")
        if missing.min() >= 0:
            for path in np.flatnonzero(missing).tolist():
                data.splines[path].points.add(int(missing[path]))
            return True
    looks = [*looks_of(data), *[DEFAULT_LOOK] * len(counts)]
    make_splines(data, counts, cyclic)
    _due.pop(data.session_uid, None)
    for spline, look in zip(data.splines, looks, strict=False):
        spline.material_index, spline.use_smooth = look
    return False


def _set_rows(spline: bpy.types.Spline, rows: Array, local: bool) -> None:
    set_point_rows(spline, rows)
    if not local and not np.array_equal(point_rows(spline), rows):
        # On linked data `foreach_set` silently writes nothing.
        for point, row in zip(spline.points, rows.tolist(), strict=True):
            point.co, point.radius, point.tilt = row[:4], row[4], row[5]


def clear_lines(data: CurveData) -> None:
    if data.splines:
        make_due(data, looks_of(data))
        data.splines.clear()
        data[CHECKSUM] = checksum([])


def surely_untouched(depsgraph: Depsgraph) -> bool:
    """Before an evaluation: whether no curve at all has been changed since the last."""
    return _WRITING_TAGS and not depsgraph.id_type_updated("CURVE")


def has_written_positions(data: CurveData, spans: list[slice]) -> bool:
    """Whether the splines still hold the positions that were last written, as many in each as in its span."""
    last, splines = _written.get(data.session_uid), data.splines[:]
    if last is None or last.checksum != written_checksum(data) or not _fit(splines, spans):
        return False
    points = [spline.points for spline in splines]
    found = joined_column(points, list(map(len, points)), "co", 4)
    return zlib.crc32(found.data, last.start) & _INT_RANGE == last.checksum


def _fit(splines: list[bpy.types.Spline], spans: list[slice]) -> bool:
    return [4 * len(spline.points) for spline in splines] == [span.stop - span.start for span in spans]


def move_points(data: CurveData, depsgraph: Depsgraph, positions: memoryview, spans: list[slice], still: Still) -> bool:
    """Give each spline its span of `positions`, for a depsgraph that is about to evaluate `data` anyway.

    Does nothing, and says so, if there is another number of splines: Blender does not count a new one as a change.
    """
    # Looking a spline up by its number walks the whole list.
    last, splines = _written.get(data.session_uid), data.splines[:]
    if last is None or len(splines) != len(spans):
        return False
    if not _WRITING_TAGS:
        if not _fit(copies := evaluated(data, depsgraph).splines[:], spans):
            return False
        for copy, span in zip(copies, spans, strict=False):
            copy.points.foreach_set("co", positions[span])
    value = last.start
    for number, span in enumerate(spans):
        splines[number].points.foreach_set("co", own := positions[span])
        value = zlib.crc32(own, value)
    data[CHECKSUM] = last.checksum = value & _INT_RANGE
    last.drawing = still
    return True
