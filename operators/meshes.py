"""Making mesh objects of curves."""

from contextlib import ExitStack
from functools import partial

import bpy
from bpy.props import BoolProperty, FloatProperty
from bpy.types import Context, Event, Mesh, Object

from ..addon.blender.datablocks import curve_data, is_local, mesh_data
from ..addon.blender.jobs import run
from ..addon.nodes.loft import is_lofted
from ..addon.outgoing.lean import within
from ..addon.outgoing.takes import Take, record
from ..addon.outgoing.tolerance import proposed_tolerance
from ..addon.stored.access import curve_object
from ..core import CurveError
from .base import CurveOperator, Outcome
from .objects import (
    free_stray_controls,
    place_like,
    select_only,
    selected_curves,
    selected_objects,
    to_object_mode,
)


class Tolerant(CurveOperator):
    """A script that names no tolerance gets the curves as shown. Buttons and dialogs propose one."""

    any_selected = True

    tolerance: FloatProperty(
        name="Tolerance",
        description="How far the result may stray. A larger one needs fewer vertices and shape keys. 0 is as shown",
        min=0,
        max=1e30,
        soft_max=0.1,
        step=0.01,
        precision=5,
        unit="LENGTH",
        options={"SKIP_SAVE"},
    )

    def propose_tolerance(self, context: Context) -> None:
        if not self.properties.is_property_set("tolerance"):
            context.view_layer.update()
            self.tolerance = proposed_tolerance(self.selection(context))


class MeshMaker(Tolerant):
    """Also for Blender's own curves, if they are lofted."""

    needs_local = needs_unbaked = False

    @classmethod
    def selection(cls, context: Context) -> list[Object]:
        chosen = selected_objects(context)
        lofts = [obj for obj in chosen if obj.type == "CURVE" and is_lofted(obj) and curve_object(obj) is None]
        curves = selected_curves(context) if not lofts or any(map(curve_object, chosen)) else []
        return sorted(curves + lofts, key=lambda obj: obj != context.view_layer.objects.active)


class GBEZIER_OT_to_mesh(MeshMaker):
    """Make mesh objects of the selected curves, with their caps joined to the tubes"""

    bl_idname = "gbezier.to_mesh"
    bl_label = "Make Mesh"

    keep_original: BoolProperty(name="Keep Original", description="Leave the curves in the scene", default=True)

    def invoke(self, context: Context, _event: Event) -> Outcome:
        self.propose_tolerance(context)
        return self.execute(context)

    def run(self, context: Context) -> list[str]:
        curves = self.selection(context)
        if not self.keep_original and not all(map(is_local, curves)):
            raise CurveError("A linked curve cannot be replaced; keep the original")
        to_object_mode(context)
        with ExitStack() as stack:
            takes = [Take(obj, context.view_layer, 1, stack) for obj in curves]
            notes = run(record(takes, None, partial(within, tolerance=self.tolerance)))
            (self._beside if self.keep_original else self._in_place)(context, curves, [take.mesh for take in takes])
        return notes

    def _beside(self, context: Context, curves: list[Object], meshes: list[Mesh]) -> None:
        made = [bpy.data.objects.new(f"{obj.name} Mesh", mesh) for obj, mesh in zip(curves, meshes, strict=True)]
        for obj, new in zip(curves, made, strict=True):
            context.collection.objects.link(new)
            place_like(new, obj)
        select_only(context, made)

    def _in_place(self, context: Context, curves: list[Object], meshes: list[Mesh]) -> None:
        """Blender's own conversion keeps each object, with its children and its animation."""
        select_only(context, curves)
        for obj in curves:
            if curve_data(obj).users > 1:
                obj.data = curve_data(obj).copy()
        bpy.ops.object.convert(target="MESH")
        for obj, mesh in zip(curves, meshes, strict=True):
            unwelded, obj.data = mesh_data(obj), mesh
            bpy.data.meshes.remove(unwelded)
        free_stray_controls(context)


classes = (GBEZIER_OT_to_mesh,)
