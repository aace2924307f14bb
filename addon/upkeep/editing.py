"""Upkeep while the control points are in Edit Mode."""

from dataclasses import replace

import numpy as np
from bpy.types import Spline

from ...core.arrays import Array
from ...core.editing.handles import aligned_rows
from ...core.editing.polygons import ControlPolygons, unlike
from ...core.editing.structure import Segments
from ..blender.caches import Cache
from ..blender.datablocks import CurveData, curve_data
from ..regeneration.regenerate import drawn_inputs
from ..stored.access import control_of, settings_of
from ..stored.layout import stored_polygons
from ..stored.polygons import polygon_splines, reread, set_point_rows
from ..stored.settings import active_index, read_sliders

_selections: Cache[bytes] = Cache()
# The paths whose handles have just followed a move.
_following: Cache[tuple[CurveData, list[int]]] = Cache()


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
    _move_handles(data, polygon_splines(curve_data(stored.control_object)), polygons, rows)
    return replace(polygons, rows=rows)


def align_ahead() -> None:
    """Before an update, for a drag that goes on. After it, Blender would have to evaluate the control object again."""
    following = list(_following.values())
    _following.clear()
    for data, paths in following:
        try:
            control, inputs, before = control_of(data), drawn_inputs(data), stored_polygons(data)
        except ReferenceError:
            continue
        if not (control and control.mode == "EDIT" and inputs and inputs.polygons.structure == before.structure):
            continue
        segments, splines = inputs.segment_settings, polygon_splines(curve_data(control))
        # What a one-sided joint asks depends on the sliders, which may be changing too.
        if len(segments.structure(before).following_joints) or not (polygons := reread(before, splines, paths)):
            continue
        rows = aligned_rows(inputs.sliders, segments, polygons, before, only_points=True)
        if not np.array_equal(rows, polygons.rows):
            _move_handles(data, splines, polygons, rows)


def _move_handles(data: CurveData, splines: list[Spline], polygons: ControlPolygons, rows: Array) -> None:
    moved = np.flatnonzero(unlike(rows, polygons.rows))
    paths = (np.unique(np.searchsorted(polygons.offsets, moved, "right")) - 1).tolist()
    for path in paths:
        set_point_rows(splines[path], rows[polygons.offsets[path] : polygons.offsets[path + 1]])
    settings_of(data).control_object.data.update_tag()
    _following[data.session_uid] = data, paths
