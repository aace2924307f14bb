"""Shaping points: by numbers, and under the mouse."""

from typing import Any

import bpy
import numpy as np
from bpy.props import BoolProperty, FloatProperty, FloatVectorProperty, IntProperty

from ..addon import edits, shaping, state
from ..addon.model import read_model
from ..addon.store import store
from ..core import Curve, CurveError
from ..core.arrays import extent
from ..core.reshaping.shaping import furthest_from_polygon, guides, shaping_point_limit
from ..core.shapes.even import from_even
from .base import CurveOperator, active_curve
from .pointer import Picker, View

_FINE = 0.1


class _Shaping(CurveOperator):
    needs_object_mode = True

    def segment(self, context: Any) -> Curve:
        data = active_curve(context).data
        return read_model(data, context.evaluated_depsgraph_get()).segment(shaping.active_index(data)).curve

    def conclude(self, context: Any, places: list[float], apply: bool) -> list[str]:
        data = active_curve(context).data
        if apply:
            depsgraph = context.evaluated_depsgraph_get()
            model = read_model(data, depsgraph)
            plain, error = edits.in_family(model, model.sliders._replace(family="BEZIER"))
            notes = store(data, plain, depsgraph)
            shaping.set_places(data, places)
            return notes + [f"The new polygon is a best fit, within {error:.3g}"] * bool(error)
        shaping.set_places(data, places)
        if context.scene.tool_settings.use_keyframe_insert_auto:
            for path in shaping.slider_paths(data, len(places)):
                data.keyframe_insert(path)
        return []


class GBEZIER_OT_shape(_Shaping, bpy.types.Operator):
    """Change the sliders so that the active segment passes through a place, while its control points stay put"""

    bl_idname = "gbezier.shape"
    bl_label = "Shape"

    t: FloatProperty(
        name="Place",
        description="The parameter of the point to move",
        default=0.5,
        min=0,
        max=1,
        subtype="FACTOR",
    )
    target: FloatVectorProperty(
        name="Target", description="Where it should go, in the object's space", subtype="TRANSLATION"
    )
    hold: BoolProperty(
        name="Hold Others",
        description="Keep the curve through its other shaping points, if it has several",
        default=True,
    )
    apply: BoolProperty(
        name="New Polygon", description="Make the result an ordinary Bézier curve with a new control polygon"
    )

    def run(self, context: Any) -> list[str]:
        data, curve = active_curve(context).data, self.segment(context)
        held = sorted(shaping.places(data, curve), key=lambda t: abs(t - self.t))[1:] if self.hold else []
        before = shaping.read_values(data)
        try:
            shaped = shaping.drag(data, self.t, self.target[:], held)
            notes = self.conclude(context, list(shaped.t), self.apply)
        except CurveError:
            shaping.write_values(data, *before)
            raise
        missed = shaped.distance > 1e-4 * extent(curve.points)
        return notes + [f"The target is out of reach; the curve passes {shaped.distance:.3g} from it"] * missed


class GBEZIER_OT_drag_shaping_point(_Shaping, bpy.types.Operator):
    """Drag to change the sliders so that the curve follows. Ctrl slides the point along the curve"""

    bl_idname = "gbezier.drag_shaping_point"
    bl_label = "Drag Shaping Point"
    bl_options = {"UNDO", "BLOCKING", "INTERNAL"}

    index: IntProperty(name="Shaping Point", min=0, options={"SKIP_SAVE"})

    def invoke(self, context: Any, event: Any) -> set[str]:
        obj = active_curve(context)
        try:
            self._curve = self.segment(context)
            self._places = list(shaping.places(obj.data, self._curve))
            if self.index >= len(self._places):
                raise CurveError("This segment has no such shaping point")
            marks = from_even(self._curve, np.linspace(0.1, 0.9, 9))
            lines = list(guides(self._curve, [*marks, self._places[self.index]]))
        except CurveError as error:
            return self.fail(error)
        self._before, self._before_places = shaping.read_values(obj.data), list(self._places)
        self._view, self._shaped = View.of(context, obj), False
        self._mouse = self._view.mouse(event)
        self._aim = self._view.pixels(self._curve.evaluate(self._places))[self.index]
        state.gesture = state.Gesture(obj.data.session_uid, ghost=self._curve, guides=lines)
        context.workspace.status_text_set(
            "Drag: shape the curve    Ctrl: slide along it    Shift: fine    Esc, right click: cancel"
        )
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def run(self, _context: Any) -> None:
        raise CurveError("This needs the mouse; scripts can call gbezier.shape")

    def modal(self, context: Any, event: Any) -> set[str]:
        if event.type in ("ESC", "RIGHTMOUSE") or self._data(context) is None:
            self.cancel(context)
            return {"CANCELLED"}
        try:
            if event.type == "MOUSEMOVE":
                self._follow(context, event)
            elif event.type in ("LEFTMOUSE", "RET") and event.value == (
                "RELEASE" if event.type == "LEFTMOUSE" else "PRESS"
            ):
                if self._shaped:
                    self.warn(
                        self.conclude(context, self._places, self._data(context).gbezier.shaping_result == "APPLY")
                    )
                self._tidy(context)
                return {"FINISHED"}
        except CurveError as error:
            self.cancel(context)
            return self.fail(error)
        return {"RUNNING_MODAL"}

    def _data(self, context: Any) -> Any:
        obj = active_curve(context) if context.view_layer else None
        return obj.data if obj and state.gesture and obj.data.session_uid == state.gesture.uid else None

    def _follow(self, context: Any, event: Any) -> None:
        data, mouse = self._data(context), self._view.mouse(event)
        self._aim, self._mouse = self._aim + (mouse - self._mouse) * (_FINE if event.shift else 1), mouse
        places, index = self._places, self.index
        if event.ctrl:
            places[index] = float(np.clip(Picker([self._curve]).pick(self._view, self._aim)[1], 1e-30, 0.999))
        else:
            target, direction = self._view.ray(self._aim, self._curve.evaluate(places[index]))
            shaped = shaping.drag(data, places[index], target, places[:index] + places[index + 1 :], direction)
            moved, *held = shaped.t
            self._places, self._curve, self._shaped = (
                [*held[:index], moved, *held[index:]],
                shaped.curve,
                True,
            )
        shaping.set_places(data, self._places)
        context.area.tag_redraw()

    def cancel(self, context: Any) -> None:
        if (data := self._data(context)) is not None:
            shaping.write_values(data, *self._before)
            shaping.set_places(data, self._before_places)
        self._tidy(context)

    def _tidy(self, context: Any) -> None:
        state.gesture = None
        if context.workspace:
            context.workspace.status_text_set(None)
        if context.area:
            context.area.tag_redraw()


class GBEZIER_OT_add_shaping_point(_Shaping, bpy.types.Operator):
    """Add a shaping point. Each brings in one more coefficient, and holds still while another is dragged"""

    bl_idname = "gbezier.add_shaping_point"
    bl_label = "Add Shaping Point"

    @classmethod
    def obstacle(cls, context: Any, obj: Any) -> str:
        model = shaping.shown_model(obj.data)
        if model is not None:
            curve = model.segment(shaping.active_index(obj.data)).curve
            if len(shaping.places(obj.data, curve)) >= shaping_point_limit(curve):
                return "Each shaping point needs a slider of its own; an umbral segment has one less than its degree"
        return super().obstacle(context, obj)

    def run(self, context: Any) -> None:
        data, curve = active_curve(context).data, self.segment(context)
        places = shaping.places(data, curve)
        shaping.set_places(data, [*places, furthest_from_polygon(curve, places)])


class GBEZIER_OT_remove_shaping_point(_Shaping, bpy.types.Operator):
    """Remove the last shaping point. The only one goes back to where the curve is furthest from its polygon"""

    bl_idname = "gbezier.remove_shaping_point"
    bl_label = "Remove Shaping Point"

    def run(self, context: Any) -> None:
        data = active_curve(context).data
        shaping.set_places(data, shaping.places(data, self.segment(context))[:-1])


classes = (
    GBEZIER_OT_shape,
    GBEZIER_OT_drag_shaping_point,
    GBEZIER_OT_add_shaping_point,
    GBEZIER_OT_remove_shaping_point,
)
