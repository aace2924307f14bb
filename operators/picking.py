"""Clicking on the curve."""

from typing import Any

import bpy
from bpy.props import EnumProperty

from ..addon import state
from ..addon.model import read_model
from ..core import CurveError
from .base import CurveOperator, active_curve
from .pointer import Picker, View

# How near to the curve a click must be, in pixels at an interface scale of 1.
_REACH = 40

_NAVIGATION = {"MIDDLEMOUSE", "WHEELUPMOUSE", "WHEELDOWNMOUSE", "TRACKPADPAN", "TRACKPADZOOM", "NDOF_MOTION"}


class GBEZIER_OT_pick(CurveOperator, bpy.types.Operator):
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
    def description(cls, _context: Any, properties: Any) -> str:
        return properties.bl_rna.properties["action"].enum_items[properties.action].description

    @classmethod
    def obstacle(cls, context: Any, obj: Any) -> str:
        in_view = context.area is not None and context.area.type == "VIEW_3D"
        return super().obstacle(context, obj) if in_view else "This needs the 3D viewport"

    def invoke(self, context: Any, _event: Any) -> set[str]:
        try:
            model = read_model(active_curve(context).data, context.evaluated_depsgraph_get())
        except CurveError as error:
            return self.fail(error)
        self._curves = [segment.curve for segment in model.segments]
        self._picker = Picker(self._curves)
        context.window.cursor_modal_set("KNIFE" if self.action == "SUBDIVIDE" else "EYEDROPPER")
        context.workspace.status_text_set("Click: choose the place on the curve    Esc, right click: cancel")
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def run(self, _context: Any) -> None:
        raise CurveError("This needs the mouse; scripts can call gbezier.subdivide")

    def modal(self, context: Any, event: Any) -> set[str]:
        obj = active_curve(context)
        if event.type in _NAVIGATION:
            return {"PASS_THROUGH"}
        if event.type in ("ESC", "RIGHTMOUSE") or obj is None:
            self.cancel(context)
            return {"CANCELLED"}
        view = View.of(context, obj)
        index, t, distance = self._picker.pick(view, view.mouse(event))
        near = distance < _REACH * context.preferences.system.ui_scale
        state.gesture = state.Gesture(obj.data.session_uid, marker=self._curves[index].evaluate(t) if near else None)
        context.area.tag_redraw()
        if not (near and event.type == "LEFTMOUSE" and event.value == "PRESS"):
            return {"RUNNING_MODAL"}
        self.cancel(context)
        obj.data.gbezier.active_segment = index
        if self.action == "SUBDIVIDE":
            try:
                bpy.ops.gbezier.subdivide("EXEC_DEFAULT", True, t=t, segment=index)
            except RuntimeError as error:
                return self.fail(CurveError(str(error).removeprefix("Error: ").strip()))
        return {"FINISHED"}

    def cancel(self, context: Any) -> None:
        state.gesture = None
        if context.window:
            context.window.cursor_modal_restore()
            context.workspace.status_text_set(None)
        if context.area:
            context.area.tag_redraw()


classes = (GBEZIER_OT_pick,)
