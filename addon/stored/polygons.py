"""Reading and writing the poly splines that hold the control points."""

from collections.abc import Sequence
from dataclasses import replace

import bpy
import numpy as np
from bpy.types import Depsgraph, Object

from ...core import CurveError
from ...core.arrays import Array
from ...core.editing.model import Look
from ...core.editing.polygons import RADIUS, TILT, ControlPolygons, by_spline
from ..blender.columns import Columns, column, integers, joined_column, set_column
from ..blender.datablocks import CurveData, evaluated

# The number of that spline type.
_POLY = 0


def point_rows(spline: bpy.types.Spline) -> Array:
    return table_of([spline])[0]


def table_of(splines: Sequence[bpy.types.Spline]) -> tuple[Array, tuple[int, ...]]:
    """The rows of all the splines' points, and how many each has."""
    return _table([spline.points for spline in splines])


def _table(points: Sequence[Columns]) -> tuple[Array, tuple[int, ...]]:
    counts = tuple(map(len, points))
    parts = (joined_column(points, counts, name, width) for name, width in (("co", 4), ("radius", 1), ("tilt", 1)))
    return np.hstack(list(parts)), counts


def set_point_rows(spline: bpy.types.Spline, rows: Array) -> None:
    points = spline.points
    set_column(points, "co", rows[:, :4])
    set_column(points, "radius", rows[:, RADIUS])
    set_column(points, "tilt", rows[:, TILT])


class NoPointsError(CurveError):
    """There is no control polygon, so nothing to draw."""


def polygon_numbers(data: CurveData) -> list[int]:
    """The splines that are paths: not a lone point, nor one of Blender's own kinds that upkeep has yet to take up."""
    kinds, counts = integers(data.splines, "type"), integers(data.splines, "point_count_u")
    return np.flatnonzero((kinds == _POLY) & (counts > 1)).tolist()


def polygon_splines(data: CurveData) -> list[bpy.types.Spline]:
    splines = data.splines[:]
    return [splines[number] for number in polygon_numbers(data)]


def spline_looks(data: CurveData) -> list[Look]:
    materials = integers(data.splines, "material_index").tolist()
    return list(zip(materials, column(data.splines, "use_smooth", dtype=bool).ravel().tolist(), strict=True))


def native_splines(data: CurveData) -> list[bpy.types.Spline]:
    return [data.splines[int(own)] for own in np.flatnonzero(integers(data.splines, "type") != _POLY)]


def read_polygons(data: CurveData) -> ControlPolygons:
    """In Edit Mode this is the live state."""
    splines = polygon_splines(data)
    if not splines:
        raise NoPointsError("A curve needs two control points; add some in Edit Mode with Ctrl+right-click")
    return _polygons_of(splines)


def reread(known: ControlPolygons, splines: Sequence[bpy.types.Spline], paths: Sequence[int]) -> ControlPolygons | None:
    """The `known` polygons with these paths as the `polygon_splines` now hold them, unless they have other points."""
    if len(splines) != len(known.counts):
        return None
    rows, selected = known.rows.copy(), np.zeros(len(known.rows), bool)
    for path in paths:
        own, found = slice(*known.offsets[path : path + 2]), _polygons_of([splines[path]])
        if found.cyclic[0] != known.cyclic[path] or not np.array_equal(found.tags, known.tags[own]):
            return None
        rows[own], selected[own] = found.rows, found.selected
    return replace(known, rows=rows, selected=selected)


def _polygons_of(splines: Sequence[bpy.types.Spline]) -> ControlPolygons:
    rows, counts = _table(points := [spline.points for spline in splines])
    return ControlPolygons(
        rows.astype(float),
        joined_column(points, counts, "weight_softbody")[:, 0],
        joined_column(points, counts, "select", dtype=bool)[:, 0],
        counts,
        tuple(spline.use_cyclic_u for spline in splines),
    )


def deformed(control: Object, rest: ControlPolygons, depsgraph: Depsgraph) -> ControlPolygons:
    """The points after keyframes, shape keys, hooks and armatures."""
    copy = evaluated(control, depsgraph)
    try:
        rows, counts = table_of(polygon_splines(copy.to_curve(depsgraph, apply_modifiers=True)))
        return replace(rest, rows=rows.astype(float)) if counts == rest.counts else rest
    finally:
        copy.to_curve_clear()


def make_splines(data: CurveData, counts: tuple[int, ...], cyclic: tuple[bool, ...]) -> None:
    data.splines.clear()
    for count, closed in zip(counts, cyclic, strict=True):
        spline = data.splines.new("POLY")
        spline.points.add(count - 1)
        spline.use_cyclic_u = closed


def new_polygon(data: CurveData, rows: Array, cyclic: bool, look: Look) -> bpy.types.Spline:
    """At the end of the list."""
    spline = data.splines.new("POLY")
    spline.points.add(len(rows) - 1)
    set_point_rows(spline, rows)
    spline.use_cyclic_u, (spline.material_index, spline.use_smooth) = cyclic, look
    return spline


def write_polygons(data: CurveData, polygons: ControlPolygons) -> None:
    make_splines(data, polygons.counts, polygons.cyclic)
    for spline, rows, selected in zip(
        data.splines, by_spline(polygons, polygons.rows), by_spline(polygons, polygons.selected), strict=True
    ):
        set_point_rows(spline, rows)
        set_column(spline.points, "select", selected, bool)
    write_tags(data, polygons)
    data.update_tag()


def write_tags(data: CurveData, polygons: ControlPolygons) -> None:
    for spline, tags in zip(polygon_splines(data), by_spline(polygons, polygons.tags), strict=True):
        set_column(spline.points, "weight_softbody", tags)
