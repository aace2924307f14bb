"""Adding a curve."""

import bpy
import numpy as np
from bpy.props import EnumProperty, FloatProperty, IntProperty
from bpy.types import Context
from bpy_extras.object_utils import AddObjectHelper, add_object_align_init

from ..addon.blender.datablocks import show_in_local_view
from ..addon.editing.write import new_object
from ..core import Curve
from ..core.arrays import Array
from ..core.editing.model import Model, ModelPath, Segment
from ..core.editing.segment_settings import default_settings
from ..core.editing.sliders import FAMILY_ITEMS, FAMILY_TABLE, Sliders
from ..core.errors import MAX_DEGREE
from .base import Reporting, select_only, to_object_mode


def wave_polygon(degree: int) -> Array:
    """A zigzag 2 wide that the curve clearly leaves, so that sliders have something to pull on."""
    u = np.linspace(0, 1, degree + 1)
    half_waves = 1 if degree < 3 else max(2, round(degree**0.5))
    heights = np.sin(np.pi * half_waves * u) * min(1, 3 / half_waves)
    return np.column_stack([2 * u - 1, heights, np.zeros_like(u)]).round(6)


class GBEZIER_OT_add(Reporting, AddObjectHelper):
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
    size: FloatProperty(
        name="Size", description="The width of the curve", default=2, min=1e-6, soft_min=0.01, unit="LENGTH"
    )

    @classmethod
    def description(cls, _context: Context, properties: bpy.types.OperatorProperties) -> str:
        return FAMILY_TABLE[properties.family].description

    def run(self, context: Context) -> None:
        row = FAMILY_TABLE[self.family]
        sliders, settings = row.showcase(Sliders(self.family), default_settings(self.degree))
        segment = Segment.new(Curve(wave_polygon(self.degree) * self.size / 2, row.build(sliders, settings)))
        to_object_mode(context)
        obj = new_object(Model(sliders, (ModelPath((segment,)),)), row.label, context.collection)
        obj.matrix_world = add_object_align_init(context, self)
        select_only(context, [obj])
        show_in_local_view(obj, context.space_data)


classes = (GBEZIER_OT_add,)
