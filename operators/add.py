"""Adding a curve."""

import bpy
import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty
from bpy.types import Context, Event
from bpy_extras.object_utils import AddObjectHelper, add_object_align_init

from ..addon.editing.write import new_object
from ..core import Curve
from ..core.arrays import Array
from ..core.editing.model import Model, ModelPath, Segment
from ..core.editing.segment_settings import default_settings
from ..core.editing.sliders import FAMILY_ITEMS, FAMILY_TABLE, Sliders
from ..core.editing.splines import CENTRIPETAL, spline_path, spline_sliders
from ..core.errors import MAX_DEGREE
from .base import Outcome, Reporting, propose
from .objects import select_only, to_object_mode


def _wave_polygon(degree: int) -> Array:
    """A zigzag 2 wide that the curve clearly leaves, so that sliders have something to pull on."""
    u = np.linspace(0, 1, degree + 1)
    half_waves = 1 if degree < 3 else max(2, round(degree**0.5))
    heights = np.sin(np.pi * half_waves * u) * min(1, 3 / half_waves)
    return np.column_stack([2 * u - 1, heights, np.zeros_like(u)]).round(6)


# Each is 2 wide, and turns enough at its points for the sliders to show.
_WAVE = np.array([[-1, 0, 0], [-0.7, 0.5, 0], [-0.35, -0.4, 0], [0, 0.5, 0], [0.35, -0.4, 0], [0.7, 0.5, 0], [1, 0, 0]])
_TURNS = np.arange(10) * np.pi / 5
_LOOP = np.column_stack([np.sin(_TURNS), np.cos(_TURNS), 0 * _TURNS]) * np.tile([1.05, 0.5], 5)[:, None]


def size_property() -> object:
    description = "The width of the curve"
    return FloatProperty(name="Size", description=description, default=2, min=1e-6, soft_min=0.01, unit="LENGTH")


class Adding(Reporting, AddObjectHelper):
    def model(self) -> Model:
        raise NotImplementedError

    def object_name(self, model: Model) -> str:
        return model.sliders.row.label

    def run(self, context: Context) -> None:
        model = self.model()
        to_object_mode(context)
        obj = new_object(model, self.object_name(model), context.collection)
        obj.matrix_world = add_object_align_init(context, self)
        select_only(context, [obj])


class GBEZIER_OT_add(Adding):
    """Add a curve whose shape changes with sliders while its control points stay put"""

    bl_idname = "gbezier.add"
    bl_label = "Add Generalized Bézier"

    family: EnumProperty(name="Family", items=FAMILY_ITEMS, default="H_BEZIER")
    degree: IntProperty(
        name="Degree",
        description="One less than the number of control points",
        default=5,
        min=1,
        max=MAX_DEGREE,
        soft_max=16,
    )
    size: size_property()
    keep_degree: BoolProperty(
        name="Keep Degree", description="Become a spline on gaining control points, rather than rise in degree"
    )

    @classmethod
    def description(cls, _context: Context, properties: bpy.types.OperatorProperties) -> str:
        return FAMILY_TABLE[properties.family].description

    def model(self) -> Model:
        row = FAMILY_TABLE[self.family]
        sliders = Sliders(self.family, spacing=CENTRIPETAL * self.keep_degree, keep_degree=self.keep_degree)
        sliders, settings = row.showcase(sliders, default_settings(self.degree))
        segment = Segment.new(Curve(_wave_polygon(self.degree) * self.size / 2, sliders.family_of(settings)))
        return Model(sliders, (ModelPath((segment,)),))

    def invoke(self, context: Context, _event: Event) -> Outcome:
        propose(self, keep_degree=True)
        return self.execute(context)


class GBEZIER_OT_add_spline(Adding):
    """Add a spline, which stays smooth and tame under its slider however many points it gets"""

    bl_idname = "gbezier.add_spline"
    bl_label = "Add Spline"

    family: EnumProperty(name="Family", items=FAMILY_ITEMS, default="H_BEZIER")
    closed: BoolProperty(name="Closed", description="Add a loop, without a seam")
    size: size_property()

    def object_name(self, _model: Model) -> str:
        return "Loop" if self.closed else "Spline"

    def model(self) -> Model:
        sliders, settings = spline_sliders(self.family)
        points = (_LOOP if self.closed else _WAVE) * self.size / 2
        return Model(sliders, (spline_path(sliders, settings, points, self.closed),))


classes = (GBEZIER_OT_add, GBEZIER_OT_add_spline)
