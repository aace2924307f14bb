"""From Blender's curves to generalized ones, and back."""

from dataclasses import replace

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty
from bpy.types import Context, Event, Object

from ..addon.blender import channels
from ..addon.blender.datablocks import curve_data
from ..addon.blender.pause import paused
from ..addon.editing.read import current_model
from ..addon.editing.write import make_generalized
from ..addon.incoming.fills import filled_area, keep_fill
from ..addon.incoming.native_splines import convertible_paths
from ..addon.outgoing.ordinary_curves import release, write_bezier, write_nurbs
from ..addon.stored.access import is_baked, is_control, is_generalized, settings_of
from ..addon.stored.generated import is_edited
from ..core import CurveError
from ..core.editing.edits import at_rest
from ..core.editing.model import Model, ModelPath
from ..core.editing.ordinary import to_bezier_splines, to_nurbs_splines
from ..core.editing.sliders import FAMILY_ITEMS
from ..core.editing.splines import CENTRIPETAL, with_smooth_joints
from ..core.shapes.sampling import DEFAULT_RESOLUTION
from .base import CurveOperator, Outcome, Reporting, propose
from .objects import active_curve, select_only, to_object_mode


def _is_convertible(obj: Object) -> bool:
    return obj is not None and obj.type in ("CURVE", "FONT") and not is_generalized(obj.data) and not is_control(obj)


class GBEZIER_OT_convert(Reporting):
    """Make the selected Bézier, NURBS and poly curves or text generalized curves of exactly the same shape"""

    bl_idname = "gbezier.convert"
    bl_label = "Convert to Generalized Bézier"

    family: EnumProperty(name="Family", description="Its slider starts where it changes nothing", items=FAMILY_ITEMS)
    smooth: BoolProperty(name="Keep Smooth", description="Smooth points stay smooth under the sliders")
    keep_degree: BoolProperty(name="Keep Degree", description="A segment that gains control points becomes a spline")

    def invoke(self, context: Context, _event: Event) -> Outcome:
        propose(self, family="H_BEZIER", smooth=True, keep_degree=True)
        return self.execute(context)

    def _model(self, paths: list[ModelPath]) -> Model:
        model = at_rest(self.family, [with_smooth_joints(path) for path in paths] if self.smooth else paths)
        sliders = model.sliders._replace(keep_degree=self.keep_degree, spacing=CENTRIPETAL * self.keep_degree)
        return replace(model, sliders=sliders)

    @classmethod
    def poll(cls, context: Context) -> bool:
        if not any(map(_is_convertible, [context.view_layer.objects.active, *context.view_layer.objects.selected])):
            cls.poll_message_set("Select an ordinary curve or text")
            return False
        return True

    def run(self, context: Context) -> list[str]:
        layer = context.view_layer
        active, selected = layer.objects.active, list(layer.objects.selected)
        objects = list({curve_data(obj): obj for obj in [*selected, active] if _is_convertible(obj)}.values())
        to_object_mode(context)
        depsgraph = context.evaluated_depsgraph_get()
        self.notes: list[str] = []
        models = [self._model(convertible_paths(obj, depsgraph, self.notes)) for obj in objects]
        if texts := [obj for obj in objects if obj.type == "FONT"]:
            select_only(context, texts)
            bpy.ops.object.convert(target="CURVE")
            select_only(context, [active or texts[0], *selected])
        for obj, model in zip(objects, models, strict=True):
            area = filled_area(obj)
            # Blender's Resolution means about the same as ours.
            resolutions = [spline.resolution_u for spline in curve_data(obj).splines if spline.type != "POLY"]
            with paused():
                settings_of(obj.data).resolution = max(resolutions, default=DEFAULT_RESOLUTION)
            make_generalized(obj, model)
            self.notes += keep_fill(obj, area)
        return self.notes


class GBEZIER_OT_make_ordinary(CurveOperator):
    """Make the curve an ordinary Blender curve, without sliders or control object"""

    bl_idname = "gbezier.make_ordinary"
    bl_label = "Make Ordinary Curve"
    needs_unbaked = False

    spline_type: EnumProperty(
        name="As",
        items=[
            ("BEZIER", "Bézier", "Cubic Bézier splines within the tolerance"),
            ("NURBS", "NURBS", "Exact NURBS, for curves that are polynomial"),
            ("POLY", "Points as Shown", "The generated points, with any edits and any bake"),
        ],
    )
    tolerance: FloatProperty(
        name="Tolerance",
        description="How far the Bézier splines may stray",
        default=0.001,
        min=1e-7,
        soft_max=0.1,
        precision=5,
        unit="LENGTH",
    )

    def draw(self, _context: Context) -> None:
        self.layout.use_property_split = True
        self.layout.prop(self, "spline_type")
        if self.spline_type == "BEZIER":
            self.layout.prop(self, "tolerance")

    def run(self, context: Context) -> list[str]:
        obj = active_curve(context)
        data = curve_data(obj)
        if data.is_editmode or is_edited(data):
            # The user's own points must not be lost.
            self.spline_type = "POLY"
        notes = ["Its animation is gone; bake it first to keep that"] * (
            channels.is_animated(data, "gbezier.") and not is_baked(data)
        )
        if self.spline_type == "POLY":
            if not data.is_editmode:
                to_object_mode(context)
            release(data)
            return notes
        if data.shape_keys:
            raise CurveError("Its bake or shape keys fit only the points as shown; choose those, or free the bake")
        model = current_model(data)
        cubic = self.spline_type == "BEZIER"
        paths = to_bezier_splines(model, self.tolerance) if cubic else to_nurbs_splines(model)
        to_object_mode(context)
        release(data)
        data.splines.clear()
        for path in paths:
            spline = (write_bezier if cubic else write_nurbs)(data, path)
            spline.material_index, spline.use_smooth = path.look
        return notes


classes = (GBEZIER_OT_convert, GBEZIER_OT_make_ordinary)
