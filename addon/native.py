"""Blender's own Bézier, NURBS and poly splines: from them exactly, and back to them."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import bpy
import numpy as np

from ..core import Bernstein, Curve, CurveError
from ..core.arrays import Array
from ..core.shapes.bspline import bezier_segments
from ..core.shapes.cubics import cubics_with_ramps
from . import channels, control, state
from .cage import POSITION, PROFILE, WEIGHT, column, point_rows, set_column, set_point_rows
from .model import Model, Segment, Strand
from .output import CHECKSUM

_MAX_NURBS_DEGREE = 63

# For the radius a share of its largest value, for the tilt radians.
_PROFILE_TOLERANCE = 0.01


def read_strands(splines: Any) -> list[Strand]:
    """The splines that draw something. Weights count only in NURBS, as in Blender."""
    strands = []
    for spline in splines:
        curves = {"BEZIER": _bezier_curves, "NURBS": _nurbs_curves, "POLY": _poly_curves}[spline.type](spline)
        segments = [Segment.new(Curve(c.points[:, :3], c.family, c.weights), c.points[:, 3:]) for c in curves]
        if segments:
            strands.append(Strand(tuple(segments), spline.use_cyclic_u, (spline.material_index, spline.use_smooth)))
    return strands


def _with_profile(rows: Array) -> Array:
    return np.hstack([rows[:, POSITION], rows[:, PROFILE]]).astype(float)


def _pairs(spline: Any, count: int) -> list[tuple[int, int]]:
    return list(pairwise([*range(count), *[0] * spline.use_cyclic_u])) if count > 1 else []


def _poly_curves(spline: Any) -> list[Curve]:
    rows = _with_profile(point_rows(spline))
    return [Curve(rows[[a, b]], Bernstein()) for a, b in _pairs(spline, len(rows))]


def _bezier_curves(spline: Any) -> list[Curve]:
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


def _nurbs_curves(spline: Any) -> list[Curve]:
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


def to_bezier_splines(model: Model, tolerance: float) -> list[Strand]:
    """Strands of cubic segments within `tolerance`."""
    return [
        replace(strand, segments=tuple(cubic for segment in strand.segments for cubic in _cubics(segment, tolerance)))
        for strand in model.strands
    ]


def _cubics(segment: Segment, tolerance: float) -> list[Segment]:
    """Blender takes radius and tilt linearly from one Bézier point to the next."""
    largest_radius = abs(segment.profile[:, 0]).max() or 1
    strictness = segment.strictness(_PROFILE_TOLERANCE * largest_radius, _PROFILE_TOLERANCE)
    return [segment.unloaded(cubic) for cubic in cubics_with_ramps(segment.loaded(), tolerance, strictness)]


def to_nurbs_splines(model: Model) -> list[Strand]:
    """Strands of ordinary Bézier segments of one degree each."""
    strands = []
    for strand in model.strands:
        plain = [segment.loaded().to_bezier() for segment in strand.segments]
        degree = max(curve.degree for curve in plain)
        if degree > _MAX_NURBS_DEGREE:
            raise CurveError(
                f"Blender's NURBS end at degree {_MAX_NURBS_DEGREE}, and this needs {degree}; choose Bézier"
            )
        raised = (
            s.unloaded(curve.elevate(degree - curve.degree)) for s, curve in zip(strand.segments, plain, strict=True)
        )
        strands.append(replace(strand, segments=tuple(raised)))
    return strands


def write_bezier(data: Any, strand: Strand) -> Any:
    points = np.array([segment.curve.points for segment in strand.segments])
    profiles = np.array([segment.profile for segment in strand.segments])
    middle, right, left = points[:, 0], points[:, 1], np.roll(points[:, 2], 1, axis=0)
    profile = profiles[:, 0]
    if not strand.closed:
        end = points[-1, 3]
        middle, profile = np.vstack([middle, end]), np.vstack([profile, profiles[-1, 3]])
        left, right = (
            np.vstack([2 * middle[0] - right[0], points[:, 2]]),
            np.vstack([right, 2 * end - points[-1, 2]]),
        )
    spline = data.splines.new("BEZIER")
    spline.bezier_points.add(len(middle) - 1)
    columns = {
        "co": middle,
        "handle_left": left,
        "handle_right": right,
        "radius": profile[:, 0],
        "tilt": profile[:, 1],
    }
    for name, values in columns.items():
        set_column(spline.bezier_points, name, values)
    spline.use_cyclic_u = strand.closed
    return spline


def write_nurbs(data: Any, strand: Strand) -> Any:
    rows, cyclic = strand.table()
    spline = data.splines.new("NURBS")
    spline.points.add(len(rows) - 1)
    set_point_rows(spline, rows)
    degree = strand.segments[0].curve.degree
    if cyclic and len(rows) == degree:
        # A cyclic spline needs more points than its degree, so a single loop stays open.
        spline.points.add(1)
        set_point_rows(spline, np.vstack([rows, rows[:1]]))
        cyclic = False
    spline.use_cyclic_u, spline.use_endpoint_u, spline.use_bezier_u = cyclic, True, len(strand.segments) > 1
    spline.order_u = degree + 1
    if bpy.app.version >= (5, 0):
        # Blender 5 draws so many steps for each knot span, where earlier ones did for each point.
        spline.resolution_u = min(12 * degree, 1024)
    return spline


def release(data: Any) -> None:
    """Make a generalized curve an ordinary one, with the splines that it has."""
    held = data.gbezier.control_object
    with state.paused():
        channels.rewrite(data, "gbezier.", [])
        data.gbezier.control_object = None
        data.property_unset("gbezier")
        data.pop(CHECKSUM, None)
        if held is not None and held.library is None:
            control.remove(held)
    state.curves.pop(data.session_uid, None)
    data.update_tag()
