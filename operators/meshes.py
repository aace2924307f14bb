"""Making mesh objects of curves."""

import bpy
from bpy.props import BoolProperty
from bpy.types import Context, Mesh, Object

from ..addon.blender.datablocks import curve_data, is_local, mesh_data
from ..addon.outgoing.meshes import leak_notes, surface_of
from ..core import CurveError
from .base import CurveOperator, free_stray_controls, place_like, select_only, selected_curves, to_object_mode


class GBEZIER_OT_to_mesh(CurveOperator):
    """Make mesh objects of the selected curves, with their caps joined to the tubes"""

    bl_idname = "gbezier.to_mesh"
    bl_label = "Make Mesh"
    needs_local = needs_unbaked = False
    any_selected = True

    keep_original: BoolProperty(name="Keep Original", description="Leave the curves in the scene", default=True)

    def run(self, context: Context) -> list[str]:
        curves = selected_curves(context)
        if not self.keep_original and not all(map(is_local, curves)):
            raise CurveError("A linked curve cannot be replaced; keep the original")
        to_object_mode(context)
        depsgraph = context.evaluated_depsgraph_get()
        meshes = [surface_of(obj, depsgraph).mesh for obj in curves]
        notes = [note for obj, mesh in zip(curves, meshes, strict=True) for note in leak_notes(obj, mesh)]
        (self._beside if self.keep_original else self._in_place)(context, curves, meshes)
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
