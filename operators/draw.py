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

from ..addon.blender.datablocks import curve_data
from ..addon.control.motion import is_rigged
from ..addon.editing.read import current_model
from ..addon.editing.write import new_object
from ..addon.stored.access import settings_of
from ..core import CurveError, polyline
from ..core.arrays import Array, extent, lengths
from ..core.editing.model import Model
from ..core.editing.segment_settings import LEAST_LOOP_POINTS
from ..core.editing.sketch import Stroke, open_ends, with_sketch
from ..core.editing.sliders import FAMILY_ITEMS
from ..core.editing.splines import spline_sliders
from .base import ModelOperator, Outcome
from .canvas import Canvas
from .objects import active_curve, select_only, to_object_mode
from .pointer import Hover, Preview, View, end_gesture, navigates, previews, redraw_viewports, viewport_under

# In pixels at an interface scale of 1: how near a click must be to a point, how far the mouse must go before
# a click is a drag, and how closely a spline follows a stroke.
_REACH, _DRAG, _FIDELITY = 10, 12, 4

_KEYS = (
    "Click: point    Ctrl Click: corner    Drag: freehand    Click first point: close    Backspace: take back    "
    "S: surfaces ({})    Enter, right click, double click: finish    Esc: cancel"
)


def edited_curve(context: Context) -> Object | None:
    """The curve that a drawing goes into. Without one it makes a new object."""
    return active_curve(context) if context.mode == "EDIT_CURVE" else None


def _mapped(matrix: Matrix, points: Array) -> Array:
    rows = np.array(matrix)
    return points @ rows[:3, :3].T + rows[:3, 3]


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
        if edited_curve(context):
            return super().run(context)
        model = self.edit(context, self._empty_model(), 0)
        to_object_mode(context)
        obj = new_object(model, "Loop" if self.closed else "Spline", context.collection)
        obj.location, obj.rotation_euler = self.location, self.rotation
        # A straight edge has no shaping point to show.
        settings_of(obj.data).active_segment = int(np.argmax([segment.edges for segment in model.segments]))
        select_only(context, [obj])
        return []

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
        local = [replace(stroke, places=_mapped(inverse, stroke.places)) for stroke in strokes]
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
            if obj and is_rigged(settings_of(obj.data).control_object):
                # Said now, so that no drawing is lost.
                raise CurveError("Edit Mode cannot undo this for hooks or shape keys; draw in Object Mode, and join")
            self._model = current_model(curve_data(obj)) if obj else self._empty_model()
        except CurveError as error:
            return self.fail(error)
        self._ends = _mapped(self._matrix(context), open_ends(self._model))
        self._strokes: list[Stroke] = []
        # The places since the button went down, and whether they have become a stroke.
        self._held: list[Array] = []
        self._dragging = self._corner = False
        self._hover = Hover(on_viewport=not self.wait_for_input)
        context.window.cursor_modal_set("CROSSHAIR")
        context.window_manager.modal_handler_add(self)
        self._follow(context, event, pressed=not self.wait_for_input)
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> Outcome:
        pressed = event.type if event.value == "PRESS" else ""
        if not self._held and navigates(context, event):
            return {"PASS_THROUGH"}
        if pressed == "ESC":
            self.cancel(context)
            return {"CANCELLED"}
        elsewhere = pressed == "LEFTMOUSE" and viewport_under(context, event, self._hover.on_viewport) is None
        if pressed in ("RET", "NUMPAD_ENTER", "SPACE", "RIGHTMOUSE") or elsewhere:
            self._lift()
            return self._finish(context)
        if pressed in ("BACK_SPACE", "DEL") or (pressed == "Z" and (event.ctrl or event.oskey)):
            self._lift()
            del self._strokes[-1:]
        elif pressed == "S":
            self.depth = "SURFACE" if self.depth == "VIEW" else "VIEW"
        elif not (event.type in ("LEFTMOUSE", "MOUSEMOVE") or (self._held and event.type == "INBETWEEN_MOUSEMOVE")):
            return {"RUNNING_MODAL"}
        if self._follow(context, event, pressed == "LEFTMOUSE"):
            return self._finish(context)
        return {"PASS_THROUGH"} if event.type == "MOUSEMOVE" and not self._held else {"RUNNING_MODAL"}

    def _follow(self, context: Context, event: Event, pressed: bool) -> bool:
        """Take in where the mouse is and what its button does. Returns whether that completes the drawing."""
        released = event.type == "LEFTMOUSE" and event.value == "RELEASE" and bool(self._held)
        if not self._held:
            self._viewport = viewport_under(context, event, self._hover.on_viewport)
        if self._viewport is None:
            self._show(context, None, False)
            return False
        view = View(self._viewport[1], self._viewport[1].data, Matrix())
        pixel, scale = view.mouse(event), context.preferences.system.ui_scale

        def distances(points: Array) -> Array:
            return lengths(view.pixels(points.reshape(-1, 3)) - pixel) / scale

        place = self._place(context, view, pixel)
        if not self._strokes and not self._held and (distances(self._ends) < _REACH).any():
            place = self._ends[distances(self._ends).argmin()]
        if pressed:
            self._start(context, view, place, event.ctrl)
        elif self._held and distances(self._held[-1])[0] >= 1.5:
            self._held.append(place)
            self._dragging |= bool(distances(self._held[0])[0] > _DRAG)
        closing = self._closing_place()
        closes = closing is not None and distances(closing)[0] < _REACH
        if released:
            if closes:
                self._close(closing)
                return True
            if self._strokes and not self._dragging and distances(self._strokes[-1].places[-1])[0] < _REACH / 2:
                # The second click of a double click.
                self._held = []
                return self._count() > 1
            self._lift()
            if len(self._strokes[-1].places) > 1 and not self._holds(context):
                del self._strokes[-1]
        if event.type != "INBETWEEN_MOUSEMOVE":
            self._show(context, Stroke(np.array([closing if closes else place]), event.ctrl), closes)
        return False

    def _place(self, context: Context, view: View, pixel: Array) -> Array:
        last = self._strokes[-1].places[-1] if self._strokes else np.array(context.scene.cursor.location)
        canvas = Canvas(edited_curve(context), self.depth == "SURFACE", self.offset)
        space = cast(bpy.types.SpaceView3D, self._viewport[0].spaces[0])
        return canvas.place(context, space, view, pixel, self._held[-1] if self._held else last)

    def _start(self, context: Context, view: View, place: Array, corner: bool) -> None:
        self._held, self._dragging, self._corner = [place], False, corner
        if not self._strokes:
            self._facing = view.view.view_matrix.to_quaternion().inverted()
        if self._count() == len(self._strokes):
            # The first stroke decides, so that zooming between two does not refit the earlier.
            self.tolerance = _FIDELITY * context.preferences.system.ui_scale * view.pixel_sizes(place[None])[0]

    def _count(self) -> int:
        return sum(len(stroke.places) for stroke in self._strokes)

    def _lift(self) -> None:
        if self._held:
            self._strokes.append(Stroke(np.array(self._held if self._dragging else self._held[:1]), self._corner))
        self._held, self._dragging = [], False

    def _closing_place(self) -> Array | None:
        """The first point, or the far end of the path that is carried on; None while there is too little to close."""
        if not self._strokes and not self._dragging:
            return None
        first = self._strokes[0].places[0] if self._strokes else self._held[0]
        if len(ends := np.flatnonzero((self._ends == first).all(axis=1))):
            return self._ends[ends[0] ^ 1]
        # A stroke that has only just left its start is not coming back to it.
        travelled = self._dragging and extent(np.array(self._held)) > 2 * _REACH / _FIDELITY * self.tolerance
        return first if travelled or self._count() >= LEAST_LOOP_POINTS else None

    def _close(self, closing: Array) -> None:
        self.closed = True
        if self._dragging:
            self._held[-1] = closing
            self._lift()
        elif self._corner:
            self._strokes.append(Stroke(closing[None], True))

    def _show(self, context: Context, ahead: Stroke | None, closes: bool) -> None:
        """The curve as it would be after a click."""
        if self._held and not self._dragging:
            ahead = Stroke(self._held[0][None], self._corner)
        strokes = self._strokes + ([] if ahead is None or self._dragging else [ahead])
        lines, polygons, matrix = [], [], self._matrix(context)
        # A drawing that is no curve yet shows as its points, and finishing it says why.
        with suppress(CurveError):
            known = {segment.shape for segment in self._model.segments}
            for segment in self._with(context, self._model, strokes, closes and not self._dragging).segments:
                if (shape := segment.shape) not in known:
                    lines.append(_mapped(matrix, polyline(shape, 6)))
                    polygons.append(_mapped(matrix, np.vstack([shape.points, shape.points[: segment.is_loop]])))
        if self._dragging:
            lines.append(np.array([*[stroke.places[-1] for stroke in self._strokes[-1:]], *self._held]))
        snaps = ahead is not None and (closes or (self._ends == ahead.places).all(axis=1).any())
        previews[context.window_manager.session_uid] = Preview(
            lines, polygons or [stroke.places[:1] for stroke in strokes], ahead.places if snaps else None
        )
        context.workspace.status_text_set(_KEYS.format("on" if self.depth == "SURFACE" else "off"))
        redraw_viewports(context)

    def _holds(self, context: Context) -> bool:
        """Whether the strokes make a curve. If not, the user hears why and can draw on."""
        try:
            self._with(context, self._model, self._strokes, self.closed)
        except CurveError as error:
            self.warn([str(error)])
            return False
        return True

    def _finish(self, context: Context) -> Outcome:
        if self._count() > 1 and not self._holds(context):
            self.closed, self._held = False, []
            return {"RUNNING_MODAL"}
        self.cancel(context)
        if self._count() < 2:
            return {"CANCELLED"}
        for stroke in self._strokes:
            for at, place in enumerate(stroke.places):
                point = self.points.add()
                point.location, point.kind = place, "FREEHAND" if at else "CORNER" if stroke.corner else "SMOOTH"
        # A flat drawing lies in its object's XY plane, so that 2D and Fill keep its shape.
        places, cursor = np.vstack([stroke.places for stroke in self._strokes]), context.scene.cursor.location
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
