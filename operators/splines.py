"""Into splines and out of them, and corners at their points."""

from collections.abc import Iterable
from functools import partial

import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty
from bpy.types import Context, Event, Object

from ..addon.blender.datablocks import curve_data
from ..addon.editing.write import make_generalized, new_object, write_segments
from ..addon.incoming.native_splines import convertible_paths
from ..addon.incoming.strokes import edge_chains
from ..addon.stored import layout
from ..addon.stored.access import settings_of
from ..core import CurveError, Spline
from ..core.editing import edits
from ..core.editing.corners import with_corners, with_smooth_points
from ..core.editing.model import Model
from ..core.editing.segment_settings import LEAST_LOOP_POINTS, SegmentSettings, resized
from ..core.editing.sliders import Sliders
from ..core.editing.splines import CENTRIPETAL, as_splines, spline_path, spline_sliders
from ..core.errors import MAX_SPLINE_DEGREE
from ..core.shapes.spline import DEFAULT_SPLINE_DEGREE
from .base import CurveOperator, ModelOperator, Outcome, propose
from .objects import (
    active_curve,
    place_like,
    select_only,
    selected_curves,
    to_object_mode,
)


class GBEZIER_OT_set_point_type(CurveOperator):
    """Make the selected control points corners, or smooth"""

    bl_idname = "gbezier.set_point_type"
    bl_label = "Set Point Type"

    kind: EnumProperty(
        name="Type",
        items=[
            ("CORNER", "Corner", "The curve goes through the point and may turn sharply there", "HANDLE_VECTOR", 0),
            ("SMOOTH", "Smooth", "The curve passes the point smoothly, at every slider value", "HANDLE_AUTO", 1),
        ],
    )

    def run(self, context: Context) -> list[str]:
        curves = [curve_data(obj) for obj in selected_curves(context) if not self.obstacle(context, obj)]
        chosen = [data for data in curves if layout.sync(data).selected.any()]
        if not chosen:
            raise CurveError("No control point is selected")
        changed = False
        for data in chosen:
            corners = partial(with_corners, keep_degree=settings_of(data).keep_degree)
            changed |= write_segments(data, corners if self.kind == "CORNER" else with_smooth_points)
        already = "corners or ends" if self.kind == "CORNER" else "smooth or ends"
        return [] if changed else [f"The selected points are {already} already"]


class GBEZIER_OT_make_segments(ModelOperator):
    """Turn the curve's splines into segments of the same shape, which can be cut and elevated exactly"""

    bl_idname = "gbezier.make_segments"
    bl_label = "Make Segments"

    tolerance: FloatProperty(
        name="Tolerance",
        description="For a Gelfond spline, since others are exact. At 0 it is 0.01% of its size",
        min=0,
        soft_max=0.1,
        precision=5,
        unit="LENGTH",
    )

    def edit(self, _context: Context, model: Model, _active: int) -> Model:
        if not any(isinstance(segment.shape, Spline) for segment in model.segments):
            raise CurveError("This curve has no spline")
        changed, error = edits.in_segments(model, self.tolerance)
        self.note_error(error)
        return changed


class GBEZIER_OT_make_spline(ModelOperator):
    """Make splines whose control points are those of a curve's paths, or of a mesh's chains of edges"""

    bl_idname = "gbezier.make_spline"
    bl_label = "Make Spline"

    degree: IntProperty(
        name="Degree",
        description="How far each control point reaches. Higher is smoother and looser",
        default=DEFAULT_SPLINE_DEGREE,
        min=1,
        max=MAX_SPLINE_DEGREE,
        soft_min=2,
        soft_max=8,
    )
    keep_corners: BoolProperty(
        name="Keep Corners",
        description="Where segments meet at an angle, start a new spline",
        options={"SKIP_SAVE"},
    )
    keep_shape: BoolProperty(
        name="Keep Shape",
        description="Move the control points so that the spline follows the old curve",
        options={"SKIP_SAVE"},
    )

    @classmethod
    def poll(cls, context: Context) -> bool:
        if active_curve(context):
            return super().poll(context)
        cls.poll_message_set("The active object is neither a curve nor a mesh")
        return context.object is not None and context.object.type in ("CURVE", "MESH")

    def invoke(self, context: Context, _event: Event) -> Outcome:
        if obj := active_curve(context):
            is_curved = any(segment.degree > 1 for segment in settings_of(obj.data).segments)
        else:
            splines = curve_data(context.object).splines if context.object.type == "CURVE" else ()
            is_curved = any(spline.type != "POLY" for spline in splines)
        # The points of a poly line are no corners: they are what a spline is made from.
        propose(self, keep_corners=is_curved, keep_shape=is_curved)
        return self.execute(context)

    def run(self, context: Context) -> Iterable[str]:
        if active_curve(context):
            return super().run(context)
        self.notes = []
        source = context.object
        sliders, settings = spline_sliders("H_BEZIER")
        if source.type == "MESH":
            self._from_mesh(context, source, sliders, resized(settings, self.degree))
        else:
            to_object_mode(context)
            paths = convertible_paths(source, context.evaluated_depsgraph_get(), self.notes)
            make_generalized(source, self.edit(context, Model(sliders, tuple(paths)), 0))
        return self.notes

    def _from_mesh(self, context: Context, source: Object, sliders: Sliders, settings: SegmentSettings) -> None:
        """The mesh stays, since it may have more than these edges."""
        paths = []
        for chain in edge_chains(source):
            closed = len(chain) > LEAST_LOOP_POINTS and np.array_equal(chain[0], chain[-1])
            paths.append(spline_path(sliders, settings, chain[:-1] if closed else chain, closed))
        if not paths:
            raise CurveError(f"{source.name} has no {'selected ' * (source.mode == 'EDIT')}edge to make a spline of")
        to_object_mode(context)
        obj = new_object(Model(sliders, tuple(paths)), f"{source.name} Spline", context.collection)
        place_like(obj, source)
        select_only(context, [obj])

    def edit(self, _context: Context, model: Model, _active: int) -> Model:
        sliders = model.sliders._replace(keep_degree=True)
        if not any(isinstance(segment.shape, Spline) for segment in model.segments):
            sliders = sliders._replace(spacing=sliders.spacing or CENTRIPETAL)
        pairs = [as_splines(path, sliders, self.degree, self.keep_corners, self.keep_shape) for path in model.paths]
        self.note_error(max(error for _, error in pairs))
        return Model(sliders, tuple(path for path, _ in pairs))


classes = (GBEZIER_OT_set_point_type, GBEZIER_OT_make_segments, GBEZIER_OT_make_spline)
