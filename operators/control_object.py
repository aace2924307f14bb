"""Reaching the control object, and the ways out of what Blender does not allow."""

import bpy
from bpy.types import Context, Object

from ..addon.blender.datablocks import curve_data, local_copy
from ..addon.blender.shape_keys import remove_shape_keys
from ..addon.control import control_object
from ..addon.stored.access import control_of
from .base import CurveOperator
from .objects import active_curve, free_stray_controls, select_only


class GBEZIER_OT_select_control_object(CurveOperator):
    """Show the object of the control points, with its modifiers and keyframes, until you select another"""

    bl_idname = "gbezier.select_control_object"
    bl_label = "Select Control Object"
    needs_unbaked = False
    needs_object_mode = True

    def run(self, context: Context) -> None:
        context.view_layer.update()
        control = control_of(active_curve(context).data)
        control.hide_viewport = control.hide_select = False
        control_object.place(control, [context.scene])
        # Once active, it is no longer hidden again.
        context.view_layer.objects.active = control
        control.hide_set(False)
        select_only(context, [control])


class GBEZIER_OT_assign_material(CurveOperator):
    """Give the active material slot to the paths that have a selected control point"""

    bl_idname = "gbezier.assign_material"
    bl_label = "Assign to Selected Paths"
    needs_unbaked = False

    @classmethod
    def obstacle(cls, context: Context, obj: Object) -> str:
        control = control_of(obj.data)
        return super().obstacle(context, obj) if control and control.mode == "EDIT" else "Edit the control points first"

    def run(self, context: Context) -> None:
        obj = active_curve(context)
        context.view_layer.update()
        for spline in curve_data(control_of(obj.data)).splines:
            if any(point.select for point in spline.points):
                spline.material_index = obj.active_material_index


class GBEZIER_OT_remove_own_shape_keys(CurveOperator):
    """Remove the shape keys of the generated points, so that the curve follows its control points again"""

    bl_idname = "gbezier.remove_own_shape_keys"
    bl_label = "Remove Its Shape Keys"
    needs_object_mode = True

    @classmethod
    def obstacle(cls, context: Context, obj: Object) -> str:
        return super().obstacle(context, obj) if curve_data(obj).shape_keys else "The curve has no shape keys"

    def run(self, context: Context) -> None:
        remove_shape_keys(active_curve(context))


class GBEZIER_OT_make_local(CurveOperator):
    """Make the linked curve local, with its data and its control points"""

    bl_idname = "gbezier.make_local"
    bl_label = "Make Local"
    needs_local = needs_unbaked = False
    needs_object_mode = True

    @classmethod
    def obstacle(cls, context: Context, obj: Object) -> str:
        if not obj.library:
            return "The curve is not linked"
        if all(collection.library for collection in obj.users_collection):
            return "The curve is in a linked collection; make that local first"
        if any(other.override_library and other.override_library.reference == obj for other in bpy.data.objects):
            return "An override depends on the linked curve"
        return super().obstacle(context, obj)

    def run(self, context: Context) -> None:
        obj = active_curve(context).make_local()
        obj.data = local_copy(curve_data(obj))
        select_only(context, [obj])
        free_stray_controls(context)


classes = (
    GBEZIER_OT_select_control_object,
    GBEZIER_OT_assign_material,
    GBEZIER_OT_remove_own_shape_keys,
    GBEZIER_OT_make_local,
)
