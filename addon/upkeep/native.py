"""Taking up the Bézier and NURBS splines that Blender's own tools put among the control polygons."""

import bpy
import numpy as np
from bpy.types import Object, Spline

from ...core import CurveError
from ...core.editing import edits
from ...core.editing.model import Model
from ...core.editing.splines import with_smooth_joints
from ..blender.columns import set_column
from ..blender.datablocks import CurveData, curve_data, is_local
from ..control.control_object import can_move
from ..incoming.added_paths import append_paths
from ..incoming.native_splines import read_paths
from ..stored.access import settings_of
from ..stored.polygons import native_splines, new_polygon
from ..stored.settings import read_sliders
from ..stored.status import status_of

_WAITING = "The new spline joins the curve when you "


def adopt(data: CurveData, control: Object) -> None:
    """Each becomes a path of the same shape. Until then the curve is drawn without it."""
    splines, status = native_splines(curve_data(control)), status_of(data)
    if status.notice.startswith(_WAITING):
        status.notice = ""
    if not splines or not is_local(data):
        return
    if wait := _reason_to_wait(control):
        status.notice = _WAITING + wait
        return
    try:
        _adopt(data, curve_data(control), splines)
    except CurveError as error:
        status.notice = f"The new spline is left out: {error}"


def can_go_on(data: CurveData, control: Object) -> bool:
    """Whether a spline is waiting for no reason. No update tells that the user has changed the tool."""
    return status_of(data).notice.startswith(_WAITING) and not _reason_to_wait(control)


def _reason_to_wait(control: Object) -> str:
    if control.mode != "EDIT":
        # Only Edit Mode keeps hooks, shape keys and keyframes with their points.
        return "edit the control points" * can_move(control)
    for window in (window for manager in bpy.data.window_managers for window in manager.windows):
        tool = window.workspace.tools.from_space_view3d_mode("EDIT_CURVE")
        if tool and tool.idname == "builtin.pen":
            return "put down the Pen, or press Tab"
        # These hold on to the spline's memory.
        if any(operator.bl_idname.startswith(("CURVE_OT", "TRANSFORM_OT")) for operator in window.modal_operators):
            return "let go of it"
    return ""


def _adopt(data: CurveData, points: CurveData, splines: list[Spline]) -> None:
    sliders = read_sliders(settings_of(data))
    for spline in [own for own in splines if own.point_count_u == 1]:
        # The first click into an empty curve makes a Bézier point. The next ones are to be control points too.
        (point,) = spline.bezier_points or spline.points
        row = np.array([[*point.co[:3], 1, point.radius, point.tilt]])
        _replace(points, spline, new_polygon(points, row, False, (spline.material_index, spline.use_smooth)))
    found = [(spline, path) for spline in native_splines(points) for path in read_paths([spline])]
    if not found:
        return
    paths, errors = zip(
        *(edits.adopted(with_smooth_joints(path), sliders, np.eye(4)) for _, path in found), strict=True
    )
    for (old, _), new in zip(found, append_paths(data, Model(sliders, paths)), strict=True):
        _replace(points, old, new)
    if max(errors):
        status_of(data).notice = f"The new spline was fitted to this family and moved by up to {max(errors):.3g}"


def _replace(points: CurveData, old: Spline, new: Spline) -> None:
    """Hand on the selection, and remove the old spline."""
    chosen = [point.select_control_point for point in old.bezier_points] or [point.select for point in old.points]
    selected = np.full(len(new.points), all(chosen))
    selected[0], selected[-1] = chosen[0], chosen[-1]
    set_column(new.points, "select", selected, bool)
    active = new if points.splines.active == old else points.splines.active
    points.splines.remove(old)
    points.splines.active = active
