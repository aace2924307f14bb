"""Shaping points: by numbers, and under the mouse."""

import numpy as np
from bpy.props import BoolProperty, FloatProperty, FloatVectorProperty, IntProperty
from bpy.types import Context, Event, Object

from ..addon.blender.datablocks import CurveData, curve_data
from ..addon.editing import shaping_points
from ..addon.editing.read import current_model, read_model
from ..addon.editing.write import write_model, write_values
from ..addon.stored.access import settings_of
from ..addon.stored.settings import active_index, read_values
from ..core import Curve, CurveError, Spline
from ..core.arrays import extent
from ..core.editing import edits
from ..core.reshaping.shaping import furthest_from_polygon, guides, shaping_point_limit
from ..core.shapes.even import from_even
from .base import CurveOperator, Outcome
from .objects import active_curve, active_shape
from .pointer import Gesture, Picker, View, end_gesture, gestures

_FINE = 0.1


class _Shaping(CurveOperator):
    needs_object_mode = True

    def segment(self, context: Context) -> Curve | Spline:
        data = curve_data(active_curve(context))
        return current_model(data).segment(active_index(data)).shape

    def conclude(self, context: Context, places: list[float], apply: bool) -> list[str]:
        data = curve_data(active_curve(context))
        if apply:
            depsgraph = context.evaluated_depsgraph_get()
            model = read_model(data, depsgraph)
            plain, error = edits.in_family(model, model.sliders._replace(family="BEZIER"))
            notes = write_model(data, plain, depsgraph)
            shaping_points.set_places(data, places)
            return notes + [f"The new polygon is a best fit, within {error:.3g}"] * bool(error)
        shaping_points.set_places(data, places)
        if context.scene.tool_settings.use_keyframe_insert_auto:
            for path in shaping_points.slider_paths(data, len(places)):
                data.keyframe_insert(path)
        return []


class GBEZIER_OT_shape(_Shaping):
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

    def run(self, context: Context) -> list[str]:
        data, curve = curve_data(active_curve(context)), self.segment(context)
        held = sorted(shaping_points.places(data, curve), key=lambda t: abs(t - self.t))[1:] if self.hold else []
        before = read_values(data)
        try:
            shaped = shaping_points.drag(data, self.t, self.target[:], held)
            notes = self.conclude(context, list(shaped.t), self.apply)
        except CurveError:
            write_values(data, *before)
            raise
        missed = shaped.distance > 1e-4 * extent(curve.points)
        return notes + [f"The target is out of reach; the curve passes {shaped.distance:.3g} from it"] * missed


class GBEZIER_OT_drag_shaping_point(_Shaping):
    """Drag to change the sliders so that the curve follows. Ctrl slides the point along the curve"""

    bl_idname = "gbezier.drag_shaping_point"
    bl_label = "Drag Shaping Point"
    bl_options = {"UNDO", "BLOCKING", "INTERNAL"}

    index: IntProperty(name="Shaping Point", min=0, options={"SKIP_SAVE"})

    def invoke(self, context: Context, event: Event) -> Outcome:
        obj = active_curve(context)
        try:
            self._curve = self.segment(context)
            self._places = list(shaping_points.places(curve_data(obj), self._curve))
            if self.index >= len(self._places):
                raise CurveError("This segment has no such shaping point")
            marks = from_even(self._curve, np.linspace(0.1, 0.9, 9))
            lines = list(guides(self._curve, [*marks, self._places[self.index]]))
        except CurveError as error:
            return self.fail(error)
        self._before, self._before_places = read_values(curve_data(obj)), list(self._places)
        self._view, self._shaped = View.of(context, obj), False
        self._mouse = self._view.mouse(event)
        self._aim = self._view.pixels(self._curve.evaluate(self._places))[self.index]
        gestures[obj.data.session_uid] = Gesture(ghost=self._curve, guides=lines)
        context.workspace.status_text_set(
            "Drag: shape the curve    Ctrl: slide along it    Shift: fine    Esc, right click: cancel"
        )
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def run(self, _context: Context) -> None:
        raise CurveError("This needs the mouse; scripts can call gbezier.shape")

    def modal(self, context: Context, event: Event) -> Outcome:
        if event.type in ("ESC", "RIGHTMOUSE") or (data := self._data(context)) is None:
            self.cancel(context)
            return {"CANCELLED"}
        try:
            if event.type == "MOUSEMOVE":
                self._follow(context, event)
            elif (event.type, event.value) in (("LEFTMOUSE", "RELEASE"), ("RET", "PRESS")):
                if self._shaped:
                    self.warn(self.conclude(context, self._places, settings_of(data).shaping_result == "APPLY"))
                end_gesture(context)
                return {"FINISHED"}
        except CurveError as error:
            self.cancel(context)
            return self.fail(error)
        return {"RUNNING_MODAL"}

    def _data(self, context: Context) -> CurveData | None:
        obj = active_curve(context) if context.view_layer else None
        return curve_data(obj) if obj and obj.data.session_uid in gestures else None

    def _follow(self, context: Context, event: Event) -> None:
        data, mouse = self._data(context), self._view.mouse(event)
        self._aim, self._mouse = self._aim + (mouse - self._mouse) * (_FINE if event.shift else 1), mouse
        places, index = self._places, self.index
        if event.ctrl:
            places[index] = float(np.clip(Picker([self._curve]).pick(self._view, self._aim)[1], 1e-30, 0.999))
        else:
            target, direction = self._view.ray(self._aim, self._curve.evaluate(places[index]))
            shaped = shaping_points.drag(data, places[index], target, places[:index] + places[index + 1 :], direction)
            moved, *held = shaped.t
            self._places, self._curve, self._shaped = [*held[:index], moved, *held[index:]], shaped.curve, True
        shaping_points.set_places(data, self._places)
        context.area.tag_redraw()

    def cancel(self, context: Context) -> None:
        if (data := self._data(context)) is not None:
            write_values(data, *self._before)
            shaping_points.set_places(data, self._before_places)
        end_gesture(context)


class GBEZIER_OT_add_shaping_point(_Shaping):
    """Add a dot to drag, which holds still while another is dragged (each brings in one more coefficient)"""

    bl_idname = "gbezier.add_shaping_point"
    bl_label = "Add Shaping Point"

    @classmethod
    def obstacle(cls, context: Context, obj: Object) -> str:
        curve = active_shape(obj)
        if curve is not None and len(shaping_points.places(curve_data(obj), curve)) >= shaping_point_limit(curve):
            return "Each shaping point needs a slider of its own; an umbral segment has one less than its degree"
        return super().obstacle(context, obj)

    def run(self, context: Context) -> None:
        data, curve = curve_data(active_curve(context)), self.segment(context)
        places = shaping_points.places(data, curve)
        shaping_points.set_places(data, [*places, furthest_from_polygon(curve, places)])


class GBEZIER_OT_remove_shaping_point(_Shaping):
    """Remove the last shaping point. The only one goes back to where the curve is furthest from its polygon"""

    bl_idname = "gbezier.remove_shaping_point"
    bl_label = "Remove Shaping Point"

    def run(self, context: Context) -> None:
        data = curve_data(active_curve(context))
        shaping_points.set_places(data, shaping_points.places(data, self.segment(context))[:-1])


classes = (
    GBEZIER_OT_shape,
    GBEZIER_OT_drag_shaping_point,
    GBEZIER_OT_add_shaping_point,
    GBEZIER_OT_remove_shaping_point,
)
