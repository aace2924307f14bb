"""Getting to the control points and back."""

from typing import Any

import bpy

from ..addon import editmode, state
from ..addon.output import discard_edits
from ..addon.properties import is_control, is_local
from ..addon.regenerate import refresh
from .base import CurveOperator, active_curve, selected_curves


def _enter(context: Any) -> None:
    active = active_curve(context)
    others = [obj for obj in selected_curves(context) if obj != active and is_local(obj.data)]
    editmode.enter([active, *others], context.view_layer, context.space_data)


class GBEZIER_OT_toggle_edit(CurveOperator, bpy.types.Operator):
    """Edit the control points with Blender's own tools, or go back to the curve"""

    bl_idname = "gbezier.toggle_edit"
    bl_label = "Toggle Control Points"
    bl_options = {"UNDO"}
    needs_unbaked = False

    @classmethod
    def obstacle(cls, context: Any, obj: Any) -> str:
        # Where this fails, Tab falls through to Blender's own operator.
        if obj.data.is_editmode:
            return "The generated points are being edited"
        if context.mode == "OBJECT" and not (obj.visible_get() or context.object.visible_get()):
            return "The curve is hidden"
        return super().obstacle(context, obj)

    def run(self, context: Any) -> list[str]:
        if context.mode != "OBJECT":
            editmode.leave(context.view_layer)
            return []
        edited = state.of(active_curve(context).data).edited is not None
        _enter(context)
        return ["The curve keeps its edited points until you choose Edit Control Points in its panel"] * edited


class GBEZIER_OT_edit_control_points(CurveOperator, bpy.types.Operator):
    """Edit the control points. Any edits to the generated points are discarded"""

    bl_idname = "gbezier.edit_control_points"
    bl_label = "Edit Control Points"
    bl_options = {"UNDO"}
    needs_unbaked = False

    def run(self, context: Any) -> None:
        data = active_curve(context).data
        if data.is_editmode:
            bpy.ops.object.mode_set(mode="OBJECT")
        discard_edits(data)
        refresh(data, context.evaluated_depsgraph_get())
        if not (context.mode == "EDIT_CURVE" and is_control(context.object)):
            _enter(context)


classes = (GBEZIER_OT_toggle_edit, GBEZIER_OT_edit_control_points)
