"""Blender's own Bézier, NURBS and poly splines, exactly, as paths."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import pairwise

import bpy
import numpy as np
from bpy.types import Depsgraph, Object

from ...core import Bernstein, Curve, CurveError
from ...core.arrays import Array
from ...core.editing.model import ModelPath, Segment
from ...core.editing.polygons import POSITION, PROFILE, WEIGHT
from ...core.errors import check_segment_count
from ...core.shapes.bspline import bezier_segments
from ..blender import channels
from ..blender.columns import column
from ..blender.datablocks import curve_data, evaluated, is_local
from ..stored.polygons import point_rows


def is_moved(obj: Object) -> bool:
    """Whether something moves the curve's points, which it knows by their numbers."""
    hooked = any(modifier.type == "HOOK" for modifier in obj.modifiers)
    return bool(hooked or getattr(obj.data, "shape_keys", None) or channels.is_animated(curve_data(obj), "splines["))


def check_still(obj: Object) -> None:
    if is_moved(obj):
        raise CurveError(f"{obj.name} has hooks, shape keys or keyed points, which would be lost; apply or remove them")


@contextmanager
def splines_of(obj: Object, depsgraph: Depsgraph) -> Iterator[list[bpy.types.Spline]]:
    """A curve's own, or for a moment the outlines of a text."""
    copy = evaluated(obj, depsgraph)
    try:
        yield list(copy.to_curve(depsgraph).splines if obj.type == "FONT" else curve_data(obj).splines)
    finally:
        copy.to_curve_clear()


def read_paths(splines: Iterable[bpy.types.Spline]) -> list[ModelPath]:
    """The splines that draw something. Weights count only in NURBS, as in Blender."""
    paths = []
    for spline in splines:
        curves = {"BEZIER": _bezier_curves, "NURBS": _nurbs_curves, "POLY": _poly_curves}[spline.type](spline)
        segments = [Segment.new(Curve(c.points[:, :3], c.family, c.weights), c.points[:, 3:]) for c in curves]
        if segments:
            paths.append(ModelPath(tuple(segments), spline.use_cyclic_u, (spline.material_index, spline.use_smooth)))
    return paths


def _with_profile(rows: Array) -> Array:
    return np.hstack([rows[:, POSITION], rows[:, PROFILE]]).astype(float)


def _pairs(spline: bpy.types.Spline, count: int) -> list[tuple[int, int]]:
    return list(pairwise([*range(count), *[0] * spline.use_cyclic_u])) if count > 1 else []


def _poly_curves(spline: bpy.types.Spline) -> list[Curve]:
    rows = _with_profile(point_rows(spline))
    return [Curve(rows[[a, b]], Bernstein()) for a, b in _pairs(spline, len(rows))]


def _bezier_curves(spline: bpy.types.Spline) -> list[Curve]:
    points = spline.bezier_points
    middle, left, right = (column(points, name, 3) for name in ("co", "handle_left", "handle_right"))
    profile = np.hstack([column(points, "radius"), column(points, "tilt")])
    eased = np.array([spline.radius_interpolation == "EASE", spline.tilt_interpolation == "EASE"])
    share = np.where(eased, np.array([[0], [0], [1], [1]]), np.linspace(0, 1, 4)[:, None])
    curves = []
    for a, b in _pairs(spline, len(points)):
        rows = np.hstack([[middle[a], right[a], left[b], middle[b]], profile[a] + share * (profile[b] - profile[a])])
        # Blender too draws one step between two Vector handles.
        straight = points[a].handle_right_type == points[b].handle_left_type == "VECTOR"
        curves.append(Curve(rows[[0, 3]] if straight else rows, Bernstein()))
    return curves


def _nurbs_curves(spline: bpy.types.Spline) -> list[Curve]:
    rows, order, cyclic = point_rows(spline), spline.order_u, spline.use_cyclic_u
    count = len(rows)
    if count < max(order, 2) or (spline.use_bezier_u and (count % (order - 1) if cyclic else count <= order)):
        # Blender draws nothing for these either.
        return []
    knots = _knots(count, order, cyclic, spline.use_bezier_u, spline.use_endpoint_u)
    rows = rows[np.arange(count + (order - 1) * cyclic) % count]
    return bezier_segments(_with_profile(rows), rows[:, WEIGHT].astype(float), knots, order - 1)


def _knots(count: int, order: int, cyclic: bool, bezier: bool, endpoint: bool) -> Array:
    """Blender's knots, which Python cannot read: runs of equal knots one apart, then a tail."""
    inner = order - 1 if bezier else 1
    head = order - cyclic if endpoint else min(2, inner)
    tail = 2 * order - 1 if cyclic else order * endpoint
    total = count + order + (order - 1) * cyclic
    lead = [0] * (endpoint and cyclic)
    runs = [len(lead)] * head + [len(lead) + 1 + step // inner for step in range(total)]
    knots = (lead + runs)[: total - tail]
    following = (lead + runs)[total - tail]
    # A cyclic spline repeats its first steps; an open one with Endpoint repeats its last knot.
    for step in range(tail):
        knots.append(following + knots[step] - knots[0])
    return np.array(knots, dtype=float)


def convertible_paths(obj: Object, depsgraph: Depsgraph, notes: list[str]) -> list[ModelPath]:
    """The paths of an ordinary curve or text that is to become ours. Adds to `notes` what is left out."""
    if not is_local(obj.data):
        raise CurveError(f"{obj.name} is linked from another file; make it local first")
    check_still(obj)
    with splines_of(obj, depsgraph) as splines:
        paths = read_paths(splines)
        if len(paths) < len(splines):
            notes.append(f"{obj.name} had splines that draw nothing; they were left out")
    if not paths:
        raise CurveError(f"{obj.name} has no spline that draws anything")
    check_segment_count(sum(len(path.segments) for path in paths))
    return paths
