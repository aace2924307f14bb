"""Reading and writing the poly splines that hold the control points."""

from dataclasses import replace

import bpy
import numpy as np
from bpy.types import Depsgraph, Object

from ...core import CurveError
from ...core.arrays import Array
from ...core.editing.polygons import RADIUS, TILT, ControlPolygons, by_spline
from ..blender.columns import column, set_column
from ..blender.datablocks import CurveData, evaluated


def point_rows(spline: bpy.types.Spline) -> Array:
    points = spline.points
    return np.concatenate([column(points, "co", 4), column(points, "radius"), column(points, "tilt")], axis=1)


def set_point_rows(spline: bpy.types.Spline, rows: Array) -> None:
    points = spline.points
    set_column(points, "co", rows[:, :4])
    set_column(points, "radius", rows[:, RADIUS])
    set_column(points, "tilt", rows[:, TILT])


def read_polygons(data: CurveData) -> ControlPolygons:
    """In Edit Mode this is the live state."""
    splines = list(data.splines)
    if not splines:
        raise CurveError("There are no control points left; undo, or delete the curve")
    for number, spline in enumerate(splines, 1):
        if spline.type != "POLY":
            raise CurveError(f"Control spline {number} is no longer a poly spline; use Curve > Set Spline Type > Poly")
        if len(spline.points) < 2:
            raise CurveError(f"Control spline {number} has only one point; extrude it or delete it")
    return ControlPolygons(
        np.concatenate([point_rows(spline) for spline in splines]).astype(float),
        np.concatenate([column(spline.points, "weight_softbody")[:, 0] for spline in splines]),
        np.concatenate([column(spline.points, "select", dtype=bool)[:, 0] for spline in splines]),
        tuple(len(spline.points) for spline in splines),
        tuple(spline.use_cyclic_u for spline in splines),
    )


def deformed(control: Object, rest: ControlPolygons, depsgraph: Depsgraph) -> ControlPolygons:
    """The points after keyframes, shape keys, hooks and armatures."""
    copy = evaluated(control, depsgraph)
    try:
        splines = copy.to_curve(depsgraph, apply_modifiers=True).splines
        if tuple(len(spline.points) for spline in splines) != rest.counts:
            return rest
        return replace(rest, rows=np.concatenate([point_rows(spline) for spline in splines]).astype(float))
    finally:
        copy.to_curve_clear()


def make_splines(data: CurveData, counts: tuple[int, ...], cyclic: tuple[bool, ...]) -> None:
    data.splines.clear()
    for count, closed in zip(counts, cyclic, strict=True):
        spline = data.splines.new("POLY")
        spline.points.add(count - 1)
        spline.use_cyclic_u = closed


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
    for spline, tags in zip(data.splines, by_spline(polygons, polygons.tags), strict=True):
        set_column(spline.points, "weight_softbody", tags)
