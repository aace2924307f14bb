"""Making a generalized curve one of Blender's own."""

import bpy
import numpy as np

from ...core.editing.model import ModelPath
from ..blender import caches, channels
from ..blender.columns import set_column
from ..blender.datablocks import CurveData
from ..blender.pause import paused
from ..control import control_object
from ..stored.access import settings_of
from ..stored.generated import CHECKSUM
from ..stored.polygons import set_point_rows


def write_bezier(data: CurveData, path: ModelPath) -> bpy.types.Spline:
    points = np.array([segment.shape.points for segment in path.segments])
    profiles = np.array([segment.profile for segment in path.segments])
    middle, right, left = points[:, 0], points[:, 1], np.roll(points[:, 2], 1, axis=0)
    profile = profiles[:, 0]
    if not path.closed:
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
    spline.use_cyclic_u = path.closed
    return spline


def write_nurbs(data: CurveData, path: ModelPath) -> bpy.types.Spline:
    rows, cyclic = path.table()
    spline = data.splines.new("NURBS")
    spline.points.add(len(rows) - 1)
    set_point_rows(spline, rows)
    degree = path.segments[0].shape.degree
    if cyclic and len(rows) == degree:
        # A cyclic spline needs more points than its degree, so a single loop stays open.
        spline.points.add(1)
        set_point_rows(spline, np.vstack([rows, rows[:1]]))
        cyclic = False
    spline.use_cyclic_u, spline.use_endpoint_u, spline.use_bezier_u = cyclic, True, len(path.segments) > 1
    spline.order_u = degree + 1
    if bpy.app.version >= (5, 0):
        # Blender 5 draws so many steps for each knot span, where earlier ones did for each point.
        spline.resolution_u = min(12 * degree, 1024)
    return spline


def release(data: CurveData) -> None:
    """Make a generalized curve an ordinary one, with the splines that it has."""
    control = settings_of(data).control_object
    with paused():
        channels.rewrite(data, "gbezier.", [])
        settings_of(data).control_object = None
        data.property_unset("gbezier")
        data.pop(CHECKSUM, None)
        if control is not None and control.library is None:
            control_object.remove(control)
    caches.forget(data)
    data.update_tag()
