"""Drawing splines with the mouse, or from a list of points."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import cast

import bpy
import numpy as np
from bpy.props import BoolProperty, CollectionProperty, EnumProperty, FloatProperty, FloatVectorProperty
from bpy.types import Context, Event, Object
from mathutils import Euler, Matrix

from ..addon.blender.datablocks import CurveData, curve_data
from ..addon.control.motion import is_rigged
from ..addon.editing.read import current_model
from ..addon.editing.write import new_object
from ..addon.incoming.added_paths import append_path
from ..addon.stored.access import settings_of
from ..core import CurveError, polyline
from ..core.arrays import Array, extent, lengths, transformed
from ..core.editing.model import Model
from ..core.editing.sketch import Stroke, open_ends, with_sketch
from ..core.editing.sliders import FAMILY_ITEMS
from ..core.editing.splines import spline_sliders
from .base import ModelOperator, Outcome
from .canvas import Canvas
from .objects import active_curve, select_only, to_object_mode
from .pen import Pen
from .pointer import Hover, Preview, View, end_gesture, navigates, previews, redraw_viewports, viewport_under

_KEYS = (
    "Click: point    Ctrl Click: corner    Drag: freehand    Click first point: close    Backspace: take back    "
    "S: surfaces ({})    Enter, right click, double click: finish    Esc: cancel"
)


def edited_curve(context: Context) -> Object | None:
    """The curve that a drawing goes into. Without one it makes a new object."""
    return active_curve(context) if context.mode == "EDIT_CURVE" else None


def _is_rigged(obj: Object | None) -> bool:
    """Edit Mode can undo a new path on such a curve, but no change to the others."""
    return obj is not None and is_rigged(settings_of(obj.data).control_object)


class GBezierDrawnPoint(bpy.types.PropertyGroup):
    location: FloatVectorProperty(name="Location", description="In the world", subtype="TRANSLATION")
    kind: EnumProperty(
        name="Kind",
        items=[
            ("SMOOTH", "Smooth", "A control point"),
            ("CORNER", "Corner", "A control point at which the curve may turn sharply"),
            ("FREEHAND", "Freehand", "The next place of a stroke that began at the last point of another kind"),
        ],
    )


class GBEZIER_OT_draw(ModelOperator):
    """Draw a spline: click to place points, or drag for freehand. In Edit Mode, start at an end to carry it on"""

    bl_idname = "gbezier.draw"
    bl_label = "Draw Spline"

    points: CollectionProperty(type=GBezierDrawnPoint, name="Points", options={"HIDDEN", "SKIP_SAVE"})
    family: EnumProperty(name="Family", description="The family of a new curve", items=FAMILY_ITEMS, default="H_BEZIER")
    closed: BoolProperty(name="Closed", description="Go back to the first point", options={"SKIP_SAVE"})
    tolerance: FloatProperty(
        name="Tolerance",
        description="How far the spline may stray from a freehand stroke. At 0 it is 0.5% of the stroke's size",
        min=0,
        soft_max=1,
        step=0.1,
        precision=4,
        unit="LENGTH",
        options={"SKIP_SAVE"},
    )
    depth: EnumProperty(
        name="Depth",
        items=[
            ("VIEW", "View", "Draw on a plane that faces you, through the 3D cursor or the last point"),
            ("SURFACE", "Surface", "Draw on the objects under the mouse"),
        ],
    )
    offset: FloatProperty(
        name="Offset", description="How far above a surface the points lie", soft_min=0, soft_max=1, unit="LENGTH"
    )
    location: FloatVectorProperty(name="Location", subtype="TRANSLATION", options={"HIDDEN", "SKIP_SAVE"})
    rotation: FloatVectorProperty(name="Rotation", subtype="EULER", options={"HIDDEN", "SKIP_SAVE"})
    wait_for_input: BoolProperty(name="Wait for Input", default=True, options={"HIDDEN", "SKIP_SAVE"})

    @classmethod
    def poll(cls, context: Context) -> bool:
        return edited_curve(context) is None or super().poll(context)

    def draw(self, context: Context) -> None:
        self.layout.use_property_split = True
        if edited_curve(context) is None:
            self.layout.prop(self, "family")
        self.layout.prop(self, "closed")
        if any(point.kind == "FREEHAND" for point in self.points):
            self.layout.prop(self, "tolerance")

    def run(self, context: Context) -> Iterable[str]:
        if obj := edited_curve(context):
            return [] if _is_rigged(obj) and self._append(context, curve_data(obj)) else super().run(context)
        model = self.edit(context, self._empty_model(), 0)
        to_object_mode(context)
        obj = new_object(model, "Loop" if self.closed else "Spline", context.collection)
        obj.location, obj.rotation_euler = self.location, self.rotation
        # A straight edge has no shaping point to show.
        settings_of(obj.data).active_segment = int(np.argmax([segment.edges for segment in model.segments]))
        select_only(context, [obj])
        return []

    def _append(self, context: Context, data: CurveData) -> bool:
        """Returns whether the drawing is a path of its own."""
        model = current_model(data)
        drawn = self.edit(context, model, 0)
        if is_new := len(drawn.paths) > len(model.paths):
            append_path(data, drawn.sliders, drawn.paths[-1])
        return is_new

    def edit(self, context: Context, model: Model, _active: int) -> Model:
        places = np.array([point.location for point in self.points], float).reshape(-1, 3)
        starts = [at for at, point in enumerate(self.points) if point.kind != "FREEHAND" or not at]
        parts = zip(np.split(places, starts[1:]), starts, strict=False)
        strokes = [Stroke(own, self.points[at].kind == "CORNER") for own, at in parts]
        return self._with(context, model, strokes, self.closed)

    def _empty_model(self) -> Model:
        return Model(spline_sliders(self.family)[0], ())

    def _matrix(self, context: Context) -> Matrix:
        obj = edited_curve(context)
        return obj.matrix_world if obj else Matrix.LocRotScale(self.location, Euler(self.rotation), None)

    def _with(self, context: Context, model: Model, strokes: list[Stroke], closed: bool) -> Model:
        """For strokes in the world."""
        inverse = self._matrix(context).inverted_safe()
        local = [replace(stroke, places=transformed(stroke.places, inverse)) for stroke in strokes]
        # Places that differ by no more than float32 does in the world are one.
        blur = 2e-6 * max([abs(stroke.places).max() for stroke in strokes], default=0) * inverse.median_scale
        return with_sketch(model, local, closed, self.tolerance * inverse.median_scale, blur)

    def invoke(self, context: Context, event: Event) -> Outcome:
        if self.points:
            return self.execute(context)
        if not any(area.type == "VIEW_3D" for area in context.screen.areas):
            return self.fail(CurveError("Drawing needs a 3D viewport"))
        obj = edited_curve(context)
        try:
            self._model = current_model(curve_data(obj)) if obj else self._empty_model()
        except CurveError as error:
            return self.fail(error)
        ends = np.zeros((0, 3)) if _is_rigged(obj) else open_ends(self._model)
        self._pen = Pen(transformed(ends, self._matrix(context)))
        self._hover = Hover(on_viewport=not self.wait_for_input)
        context.window.cursor_modal_set("CROSSHAIR")
        context.window_manager.modal_handler_add(self)
        self._follow(context, event, pressed=not self.wait_for_input)
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> Outcome:
        pressed = event.type if event.value == "PRESS" else ""
        if not self._pen.held and navigates(context, event):
            return {"PASS_THROUGH"}
        if pressed == "ESC":
            self.cancel(context)
            return {"CANCELLED"}
        elsewhere = pressed == "LEFTMOUSE" and viewport_under(context, event, self._hover.on_viewport) is None
        if pressed in ("RET", "NUMPAD_ENTER", "SPACE", "RIGHTMOUSE") or elsewhere:
            self._pen.lift()
            return self._finish(context)
        if pressed in ("BACK_SPACE", "DEL") or (pressed == "Z" and (event.ctrl or event.oskey)):
            self._pen.take_back()
        elif pressed == "S":
            self.depth = "SURFACE" if self.depth == "VIEW" else "VIEW"
        elif not (event.type in ("LEFTMOUSE", "MOUSEMOVE") or (self._pen.held and event.type == "INBETWEEN_MOUSEMOVE")):
            return {"RUNNING_MODAL"}
        if self._follow(context, event, pressed == "LEFTMOUSE"):
            return self._finish(context)
        return {"PASS_THROUGH"} if event.type == "MOUSEMOVE" and not self._pen.held else {"RUNNING_MODAL"}

    def _follow(self, context: Context, event: Event, pressed: bool) -> bool:
        """Take in where the mouse is and what its button does. Returns whether that completes the drawing."""
        pen = self._pen
        released = event.type == "LEFTMOUSE" and event.value == "RELEASE" and bool(pen.held)
        if not pen.held:
            self._viewport = viewport_under(context, event, self._hover.on_viewport)
        if self._viewport is None:
            self._show(context, None, False)
            return False
        view = View(self._viewport[1], self._viewport[1].data, Matrix())
        pixel, scale = view.mouse(event), context.preferences.system.ui_scale

        def distances(points: Array) -> Array:
            return lengths(view.pixels(points.reshape(-1, 3)) - pixel) / scale

        place = pen.snapped(self._place(context, view, pixel), distances)
        if pressed:
            if not pen.strokes:
                self._facing = view.view.view_matrix.to_quaternion().inverted()
            pen.press(place, event.ctrl, scale * view.pixel_sizes(place[None])[0])
            self.tolerance = pen.tolerance
        else:
            pen.move(place, distances)
        closing = pen.closing_place(distances)
        if released:
            if closing is not None:
                self.closed = True
                pen.close(closing)
                return True
            if pen.clicks_twice(distances):
                pen.held = []
                return pen.count > 1
            pen.lift()
            if len(pen.strokes[-1].places) > 1 and not self._holds(context):
                pen.take_back()
        if event.type != "INBETWEEN_MOUSEMOVE":
            closes = closing is not None
            self._show(context, Stroke(np.array([closing if closes else place]), event.ctrl), closes)
        return False

    def _place(self, context: Context, view: View, pixel: Array) -> Array:
        near = np.array(context.scene.cursor.location) if self._pen.last_place is None else self._pen.last_place
        canvas = Canvas(edited_curve(context), self.depth == "SURFACE", self.offset)
        return canvas.place(context, cast(bpy.types.SpaceView3D, self._viewport[0].spaces[0]), view, pixel, near)

    def _show(self, context: Context, ahead: Stroke | None, closes: bool) -> None:
        """The curve as it would be after a click."""
        pen = self._pen
        if pen.held and not pen.dragging:
            ahead = Stroke(pen.held[0][None], pen.corner)
        strokes = pen.strokes + ([] if ahead is None or pen.dragging else [ahead])
        lines, polygons, matrix = [], [], self._matrix(context)
        # A drawing that is no curve yet shows as its points, and finishing it says why.
        with suppress(CurveError):
            known = {segment.shape for segment in self._model.segments}
            for segment in self._with(context, self._model, strokes, closes and not pen.dragging).segments:
                if (shape := segment.shape) not in known:
                    lines.append(transformed(polyline(shape, 6), matrix))
                    polygons.append(transformed(np.vstack([shape.points, shape.points[: segment.is_loop]]), matrix))
        if pen.dragging:
            lines.append(np.array([*[stroke.places[-1] for stroke in pen.strokes[-1:]], *pen.held]))
        snaps = ahead is not None and (closes or (pen.ends == ahead.places).all(axis=1).any())
        previews[context.window_manager.session_uid] = Preview(
            lines, polygons or [stroke.places[:1] for stroke in strokes], ahead.places if snaps else None
        )
        context.workspace.status_text_set(_KEYS.format("on" if self.depth == "SURFACE" else "off"))
        redraw_viewports(context)

    def _holds(self, context: Context) -> bool:
        """Whether the strokes make a curve. If not, the user hears why and can draw on."""
        try:
            self._with(context, self._model, self._pen.strokes, self.closed)
        except CurveError as error:
            self.warn([str(error)])
            return False
        return True

    def _finish(self, context: Context) -> Outcome:
        if self._pen.count > 1 and not self._holds(context):
            self.closed = False
            return {"RUNNING_MODAL"}
        self.cancel(context)
        if self._pen.count < 2:
            return {"CANCELLED"}
        for stroke in self._pen.strokes:
            for at, place in enumerate(stroke.places):
                point = self.points.add()
                point.location, point.kind = place, "FREEHAND" if at else "CORNER" if stroke.corner else "SMOOTH"
        # A flat drawing lies in its object's XY plane, so that 2D and Fill keep its shape.
        places, cursor = np.vstack([stroke.places for stroke in self._pen.strokes]), context.scene.cursor.location
        heights = (places - np.array(cursor)) @ np.array(self._facing.to_matrix())[:, 2]
        if abs(heights).max() < 1e-4 * extent(places):
            self.location, self.rotation = cursor, self._facing.to_euler()
        else:
            self.location = places[0]
        return self.execute(context)

    def cancel(self, context: Context) -> None:
        self._hover.end()
        end_gesture(context)


classes = (GBezierDrawnPoint, GBEZIER_OT_draw)
