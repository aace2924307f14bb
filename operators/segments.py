"""Changing the active segment, or all segments' family."""

from collections.abc import Sequence

import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty
from bpy.types import Context, Event

from ..addon.blender.datablocks import CurveData, curve_data
from ..addon.editing.read import current_model
from ..addon.editing.write import new_object, write_values
from ..addon.stored.access import settings_of
from ..addon.stored.layout import stored_polygons
from ..addon.stored.settings import active_index, read_values
from ..core import Bernstein, CurveError, Spline, elevate_along, intermediary_curves
from ..core.editing import edits
from ..core.editing.model import Model, ModelPath, Segment, build_model, model_of
from ..core.editing.sliders import FAMILY_ITEMS, FAMILY_TABLE
from ..core.editing.splines import regraded
from ..core.errors import MAX_DEGREE, check_segment_count
from ..core.shapes.even import from_even
from .base import CurveOperator, ModelOperator, NewJoints, Outcome, joint_property, propose
from .objects import active_curve, active_segment, place_like, select_only

_RULES = {"LINEAR": lambda j: j, "DOUBLE": lambda j: 2 * j, "SQUARE": lambda j: j * j}


def _fallback_notes(before: Segment, after: Sequence[Segment]) -> list[str]:
    if before.shape.family != Bernstein() and any(segment.shape.family == Bernstein() for segment in after):
        return ["With these sliders the new points could not be stored exactly, so the result is ordinary Bézier"]
    return []


def _has_exponents(context: Context) -> bool:
    obj = active_curve(context)
    return obj is not None and "exponents" in FAMILY_TABLE[settings_of(obj.data).family].fields


def _is_spline(context: Context) -> bool:
    obj = active_curve(context)
    return obj is not None and active_segment(obj).spline_edges > 0


class GBEZIER_OT_subdivide(NewJoints, ModelOperator):
    """Cut the active segment in two or more without changing its shape. A spline is refitted"""

    bl_idname = "gbezier.subdivide"
    bl_label = "Subdivide Segment"
    edits_one_segment = True

    t: FloatProperty(
        name="Place",
        description="How far along the segment to cut it in two (t)",
        default=0.5,
        min=0,
        max=1,
        soft_min=0.01,
        soft_max=0.99,
        precision=3,
        subtype="FACTOR",
    )
    parts: IntProperty(
        name="Parts",
        description="More than two parts are cut evenly",
        default=2,
        min=2,
        max=1000,
        soft_max=16,
        options={"SKIP_SAVE"},
    )
    segment: IntProperty(
        name="Segment",
        description="The segment to cut; -1 is the active one",
        default=-1,
        min=-1,
        options={"HIDDEN", "SKIP_SAVE"},
    )
    joint: joint_property("CORNER")

    def draw(self, _context: Context) -> None:
        self.layout.use_property_split = True
        self.layout.prop(self, "parts")
        row = self.layout.row()
        row.active = self.parts == 2
        row.prop(self, "t")
        self.layout.prop(self, "joint")

    def chosen_segment(self, data: CurveData) -> int:
        check_segment_count(len(settings_of(data).segments) + self.parts - 1)
        return active_index(data) if self.segment < 0 else self.segment

    def edit(self, _context: Context, model: Model, active: int) -> Model:
        segment = model.segment(active)
        places = (
            [self.t] if self.parts == 2 else from_even(segment.shape, np.arange(1, self.parts) / self.parts).tolist()
        )
        if segment.is_loop and places[0] > 0:
            # A loop needs one cut more.
            places = [0.0, *places]
        parts, error = edits.cut(segment, model.sliders, places, self.joint)
        self.note_error(error)
        self.notes += _fallback_notes(segment, parts)
        return model.with_segments(active, parts)


class GBEZIER_OT_elevate(ModelOperator):
    """Give the active segment more control points without changing its shape. A spline is refitted"""

    bl_idname = "gbezier.elevate"
    bl_label = "More Points (Elevate Degree)"
    edits_one_segment = True

    times: IntProperty(
        name="Times",
        description="How many control points to add",
        default=1,
        min=1,
        max=MAX_DEGREE,
        soft_max=10,
    )
    keep: EnumProperty(
        name="Keep",
        items=[
            ("SLIDERS", "Sliders", "The sliders keep their values, and the control polygon adapts"),
            ("POLYGON", "Polygon", "The polygon is elevated as an ordinary Bézier curve's, and the parameters adapt"),
        ],
        options={"SKIP_SAVE"},
    )
    exponent: FloatProperty(
        name="Exponent",
        description="The new exponent of a Gelfond curve. At 0 it is the largest one plus 1",
        min=0,
        soft_max=200,
        options={"SKIP_SAVE"},
    )
    rule: EnumProperty(
        name="New Exponents",
        items=[
            ("CHOSEN", "Chosen", "The exponent below"),
            ("LINEAR", "j", "The j-th exponent is j. The polygon closes in on the curve"),
            ("DOUBLE", "2j", "The j-th exponent is 2j. The polygon closes in on the curve more slowly"),
            ("SQUARE", "j²", "The j-th exponent is j². The polygon stops short of the curve"),
        ],
        options={"SKIP_SAVE"},
    )

    def draw(self, context: Context) -> None:
        self.layout.use_property_split = True
        self.layout.prop(self, "times")
        if _is_spline(context):
            return
        self.layout.prop(self, "rule" if _has_exponents(context) else "keep")
        if _has_exponents(context) and self.rule == "CHOSEN":
            self.layout.prop(self, "exponent")

    def edit(self, _context: Context, model: Model, active: int) -> Model:
        segment = model.segment(active)
        # The user picks exponents as the panel will show them, before Tension.
        curve, tension = segment.loaded(), model.sliders.tension
        if isinstance(curve, Spline):
            raised, error = regraded(segment, model.sliders, self.times)
            self.note_error(error)
            return model.with_segments(active, [raised])
        if self.rule == "CHOSEN":
            curve = curve.elevate(self.times, self.exponent**tension or None, self.keep.lower())
        else:
            curve = elevate_along(curve, lambda j: _RULES[self.rule](j) ** tension, self.times)
        raised = segment.unloaded(curve)
        self.notes += _fallback_notes(segment, [raised])
        return model.with_segments(active, [raised])


class GBEZIER_OT_reduce(ModelOperator):
    """Take control points from the active segment, keeping its ends and as much of its shape as possible"""

    bl_idname = "gbezier.reduce"
    bl_label = "Fewer Points (Reduce Degree)"
    edits_one_segment = True

    times: IntProperty(
        name="Times",
        description="How many control points to take away",
        default=1,
        min=1,
        max=MAX_DEGREE,
        soft_max=10,
    )

    def edit(self, _context: Context, model: Model, active: int) -> Model:
        lowered, error = edits.reduced(model.segment(active), model.sliders, self.times)
        self.note_error(error)
        return model.with_segments(active, [lowered])


class GBEZIER_OT_change_family(ModelOperator):
    """Give the curve another family's slider, moving its control points so that its shape stays"""

    bl_idname = "gbezier.change_family"
    bl_label = "Change Family"
    needs_object_mode = True

    family: EnumProperty(name="Family", items=FAMILY_ITEMS)
    keep_shape: BoolProperty(
        name="Keep Shape",
        description="Move the control points so that the curve stays: exactly where it can, else as a best fit",
        default=True,
    )

    def run(self, context: Context) -> list[str]:
        data = curve_data(active_curve(context))
        if self.keep_shape:
            return self.change(context, data)
        sliders, segment_settings = read_values(data)
        sliders = sliders._replace(family=self.family)
        build_model(sliders, segment_settings, stored_polygons(data))
        write_values(data, sliders, segment_settings)
        return []

    def edit(self, _context: Context, model: Model, _active: int) -> Model:
        if self.family == model.sliders.family:
            return model
        changed, error = edits.in_family(model, model.sliders._replace(family=self.family))
        self.note_error(error)
        return changed


class GBEZIER_OT_extract_construction(CurveOperator):
    """Make a fan of curves inside the active segment's polygon, as for an ornament (its intermediary curves)"""

    bl_idname = "gbezier.extract_construction"
    bl_label = "Extract Construction"
    needs_local = needs_unbaked = False
    needs_object_mode = True

    level: IntProperty(
        name="Level",
        description="The degree of the intermediary curves",
        default=2,
        min=1,
        max=MAX_DEGREE,
        soft_max=12,
    )
    closed: BoolProperty(
        name="Around Closed Polygon", description="Go all the way round the control polygon, for an ornament"
    )

    def invoke(self, context: Context, _event: Event) -> Outcome:
        obj = active_curve(context)
        segment = active_segment(obj)
        propose(self, closed=stored_polygons(curve_data(obj)).counts[segment.spline] == segment.degree)
        self.level = min(self.level, segment.degree)
        return self.execute(context)

    def run(self, context: Context) -> None:
        source = active_curve(context)
        segment = current_model(curve_data(source)).segment(active_index(curve_data(source)))
        loaded = segment.loaded()
        if isinstance(loaded, Spline):
            raise CurveError("A spline has no single construction; use Make Segments first")
        parts = [segment.unloaded(curve) for curve in intermediary_curves(loaded, self.level, self.closed)]
        paths = [ModelPath((Segment.new(part.shape, part.profile),)) for part in parts]
        obj = new_object(model_of(paths), f"{source.name} Level {self.level}", context.collection)
        place_like(obj, source)
        curve_data(obj).bevel_depth = curve_data(source).bevel_depth
        select_only(context, [obj])


classes = (
    GBEZIER_OT_subdivide,
    GBEZIER_OT_elevate,
    GBEZIER_OT_reduce,
    GBEZIER_OT_change_family,
    GBEZIER_OT_extract_construction,
)
