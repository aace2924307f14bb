"""Adding a curve."""

from typing import Any

import bpy
import numpy as np
from bpy.props import EnumProperty, FloatProperty, IntProperty
from bpy_extras.object_utils import AddObjectHelper, add_object_align_init

from ..addon.families import FAMILY_ITEMS, KINDS, Sliders, default_record
from ..addon.model import Model, Segment, Strand
from ..addon.store import new_object
from ..core import Curve
from ..core.arrays import Array
from ..core.errors import MAX_DEGREE
from .base import Reporting, select_only, to_object_mode


def wave_polygon(degree: int) -> Array:
    """A zigzag 2 wide that the curve clearly leaves, so that sliders have something to pull on."""
    u = np.linspace(0, 1, degree + 1)
    half_waves = 1 if degree < 3 else max(2, round(degree**0.5))
    heights = np.sin(np.pi * half_waves * u) * min(1, 3 / half_waves)
    return np.column_stack([2 * u - 1, heights, np.zeros_like(u)]).round(6)


class GBEZIER_OT_add(Reporting, AddObjectHelper, bpy.types.Operator):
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
    def description(cls, _context: Any, properties: Any) -> str:
        return KINDS[properties.family].description

    def run(self, context: Any) -> None:
        kind = KINDS[self.family]
        sliders, record = kind.showcase(Sliders(self.family), default_record(self.degree))
        segment = Segment.new(Curve(wave_polygon(self.degree) * self.size / 2, kind.build(sliders, record)))
        to_object_mode(context)
        obj = new_object(Model(sliders, (Strand((segment,)),)), kind.label, context.collection)
        obj.matrix_world = add_object_align_init(context, self)
        select_only(context, [obj])
        if getattr(context.space_data, "local_view", None):
            obj.local_view_set(context.space_data, True)


classes = (GBEZIER_OT_add,)
