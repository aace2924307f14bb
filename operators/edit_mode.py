"""Getting to the control points and back."""

import bpy
from bpy.types import Context, Event, Object

from ..addon.blender.datablocks import curve_data, is_local
from ..addon.control import edit_mode
from ..addon.regeneration.regenerate import refresh
from ..addon.stored.access import is_control
from ..addon.stored.generated import discard_edits, is_edited
from .base import CurveOperator, Outcome
from .objects import active_curve, selected_curves


def _enter(context: Context) -> None:
    active = active_curve(context)
    others = [obj for obj in selected_curves(context) if obj != active and is_local(obj.data)]
    edit_mode.enter([active, *others], context.view_layer, context.space_data)


def _tab_toggles(context: Context) -> bool:
    """In other keymaps Tab searches or opens a pie menu."""
    return any(
        item.active and item.type == "TAB" and not (item.ctrl or item.shift or item.alt or item.oskey)
        for keymap in context.window_manager.keyconfigs.user.keymaps
        if keymap.name == "Object Non-modal"
        for item in keymap.keymap_items
        if item.idname in ("object.mode_set", "object.editmode_toggle") and item.value == "PRESS"
    )


class GBEZIER_OT_toggle_edit(CurveOperator):
    """Edit the control points with Blender's own tools, or go back to the curve"""

    bl_idname = "gbezier.toggle_edit"
    bl_label = "Toggle Control Points"
    bl_options = {"UNDO"}
    needs_unbaked = False

    @classmethod
    def obstacle(cls, context: Context, obj: Object) -> str:
        # Where this fails, Tab falls through to Blender's own operator.
        if curve_data(obj).is_editmode:
            return "The generated points are being edited"
        if context.mode == "OBJECT" and not (obj.visible_get() or context.object.visible_get()):
            return "The curve is hidden"
        return super().obstacle(context, obj)

    def invoke(self, context: Context, event: Event) -> Outcome:
        return {"PASS_THROUGH"} if event.type == "TAB" and not _tab_toggles(context) else self.execute(context)

    def run(self, context: Context) -> list[str]:
        if context.mode != "OBJECT":
            edit_mode.leave(context.view_layer)
            return []
        edited = is_edited(curve_data(active_curve(context)))
        _enter(context)
        return ["The curve keeps its edited points until you choose Edit Control Points in its panel"] * edited


class GBEZIER_OT_edit_control_points(CurveOperator):
    """Edit the control points. Any edits to the generated points are discarded"""

    bl_idname = "gbezier.edit_control_points"
    bl_label = "Edit Control Points"
    bl_options = {"UNDO"}
    needs_unbaked = False

    def run(self, context: Context) -> None:
        data = curve_data(active_curve(context))
        if data.is_editmode:
            bpy.ops.object.mode_set(mode="OBJECT")
        discard_edits(data)
        refresh(data, context.evaluated_depsgraph_get())
        if not (context.mode == "EDIT_CURVE" and is_control(context.object)):
            _enter(context)


classes = (GBEZIER_OT_toggle_edit, GBEZIER_OT_edit_control_points)
