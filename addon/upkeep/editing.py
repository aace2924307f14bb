"""Upkeep while the control points are in Edit Mode."""

from dataclasses import replace

import numpy as np

from ...core.editing.handles import aligned_rows
from ...core.editing.polygons import ControlPolygons, unlike
from ...core.editing.structure import Segments
from ..blender.caches import Cache
from ..blender.datablocks import CurveData, curve_data
from ..stored.access import settings_of
from ..stored.layout import stored_polygons
from ..stored.polygons import polygon_splines, set_point_rows
from ..stored.settings import active_index, read_sliders

_selections: Cache[bytes] = Cache()


def follow_selection(data: CurveData, segments: Segments, polygons: ControlPolygons) -> None:
    """Make the segment with the most selected points active, when the selection changes."""
    stored = settings_of(data)
    if _selections.get(data.session_uid) != (selection := polygons.selected.tobytes()):
        _selections[data.session_uid] = selection
        counts = segments.structure(polygons).count_in(polygons.selected)
        if counts.max() > counts[active_index(data)]:
            stored.active_segment = int(np.argmax(counts))


def align_handles(data: CurveData, segments: Segments, polygons: ControlPolygons, only_points: bool) -> ControlPolygons:
    """Move the points that smooth joints move, so that the polygon being edited is the curve's own."""
    stored = settings_of(data)
    rows = aligned_rows(read_sliders(stored), segments, polygons, stored_polygons(data), only_points)
    if np.array_equal(rows, polygons.rows):
        return polygons
    points = curve_data(stored.control_object)
    splines = polygon_splines(points)
    for path in np.unique(np.searchsorted(polygons.offsets, np.flatnonzero(unlike(rows, polygons.rows)), "right")):
        set_point_rows(splines[int(path) - 1], rows[polygons.offsets[path - 1] : polygons.offsets[path]])
    points.update_tag()
    return replace(polygons, rows=rows)
