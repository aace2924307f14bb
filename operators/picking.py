"""Clicking on the curve."""

import bpy
from bpy.props import EnumProperty
from bpy.types import Context, Event, Object

from ..addon.blender.datablocks import curve_data
from ..addon.editing.read import current_model
from ..addon.stored.access import settings_of
from ..core import CurveError
from .base import CurveOperator, Outcome
from .objects import active_curve
from .pointer import Gesture, Picker, View, end_gesture, gestures, navigates

# How near to the curve a click must be, in pixels at an interface scale of 1.
_REACH = 40


class GBEZIER_OT_pick(CurveOperator):
    """Click on the curve"""

    bl_idname = "gbezier.pick"
    bl_label = "Subdivide at Click"
    # Subdivide makes the undo step and the redo panel.
    bl_options = set()

    action: EnumProperty(
        name="Action",
        items=[
            ("SUBDIVIDE", "Subdivide", "Click on the curve to cut it there"),
            ("ACTIVATE", "Pick Segment", "Click on a segment to make it the active one"),
        ],
        options={"SKIP_SAVE"},
    )

    @classmethod
    def description(cls, _context: Context, properties: bpy.types.OperatorProperties) -> str:
        return bpy.types.UILayout.enum_item_description(properties, "action", properties.action)

    @classmethod
    def obstacle(cls, context: Context, obj: Object) -> str:
        in_view = context.area is not None and context.area.type == "VIEW_3D"
        return super().obstacle(context, obj) if in_view else "This needs the 3D viewport"

    def invoke(self, context: Context, _event: Event) -> Outcome:
        try:
            model = current_model(curve_data(active_curve(context)))
        except CurveError as error:
            return self.fail(error)
        self._curves = [segment.shape for segment in model.segments]
        self._picker = Picker(self._curves)
        context.window.cursor_modal_set("KNIFE" if self.action == "SUBDIVIDE" else "EYEDROPPER")
        context.workspace.status_text_set("Click: choose the place on the curve    Esc, right click: cancel")
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def run(self, _context: Context) -> None:
        raise CurveError("This needs the mouse; scripts can call gbezier.subdivide")

    def modal(self, context: Context, event: Event) -> Outcome:
        obj = active_curve(context)
        if navigates(context, event):
            return {"PASS_THROUGH"}
        if event.type in ("ESC", "RIGHTMOUSE") or obj is None:
            self.cancel(context)
            return {"CANCELLED"}
        view = View.of(context, obj)
        index, t, distance = self._picker.pick(view, view.mouse(event))
        near = distance < _REACH * context.preferences.system.ui_scale
        gestures[obj.data.session_uid] = Gesture(marker=self._curves[index].evaluate(t) if near else None)
        context.area.tag_redraw()
        if not (near and event.type == "LEFTMOUSE" and event.value == "PRESS"):
            return {"RUNNING_MODAL"}
        self.cancel(context)
        settings_of(obj.data).active_segment = index
        if self.action == "SUBDIVIDE":
            try:
                bpy.ops.gbezier.subdivide("EXEC_DEFAULT", True, t=t, segment=index, joint="SMOOTH")  # type: ignore[attr-defined]
            except RuntimeError as error:
                return self.fail(CurveError(str(error).removeprefix("Error: ").strip()))
        return {"FINISHED"}

    def cancel(self, context: Context) -> None:
        end_gesture(context)


classes = (GBEZIER_OT_pick,)
