"""A curve's surface as a mesh, with its caps joined to the tube."""

from dataclasses import dataclass

import bmesh
import bpy
import numpy as np
from bpy.types import Depsgraph, Mesh, Object

from ...core import CurveError
from ...core.arrays import Array
from ..blender.columns import column
from ..blender.datablocks import curve_data, evaluated

_SOURCE = "gbezier_source"


@dataclass(frozen=True, eq=False)
class Surface:
    """`kept` numbers, for each vertex of `mesh`, the vertex of the evaluated curve that it is."""

    mesh: Mesh
    kept: Array
    vertex_count: int

    def positions(self, obj: Object, depsgraph: Depsgraph) -> Array:
        """This mesh's vertices for the curve as it is now."""
        copy = evaluated(obj, depsgraph)
        try:
            mesh = copy.to_mesh()
            if mesh is None or len(mesh.vertices) != self.vertex_count:
                raise CurveError(
                    f"{obj.name} changes its number of vertices at frame {depsgraph.scene.frame_current}. "
                    "Turn off what causes that, such as a Boolean modifier or an animated bevel range"
                )
            return column(mesh.vertices, "co", 3)[self.kept]
        finally:
            copy.to_mesh_clear()


def surface_of(obj: Object, depsgraph: Depsgraph) -> Surface:
    """A new mesh with the object's modifiers, materials and UVs."""
    mesh = bpy.data.meshes.new_from_object(
        evaluated(obj, depsgraph), preserve_all_data_layers=True, depsgraph=depsgraph
    )
    count = len(mesh.vertices)
    for index, slot in enumerate(obj.material_slots):
        if slot.link == "OBJECT" and index < len(mesh.materials):
            mesh.materials[index] = slot.material
    return Surface(mesh, _weld(mesh) if mesh.polygons else np.arange(count), count)


def leak_notes(obj: Object, mesh: Mesh) -> list[str]:
    """Modifiers such as Subdivision Surface move a cap away from its tube before the two can be joined."""
    data = curve_data(obj)
    capped = data.use_fill_caps and data.bevel_depth > 0 and data.fill_mode == "FULL"
    uses = np.bincount(column(mesh.loops, "edge_index", dtype=np.int32)[:, 0])
    if capped and obj.modifiers and (uses == 1).any():
        return [f"{obj.name} is not watertight after its modifiers; put a Weld modifier first"]
    return []


def _weld(mesh: Mesh) -> Array:
    """Join open borders that coincide, as a cap's does with its tube's."""
    # A few steps of float32 at these coordinates.
    reach = 4e-7 * float(abs(column(mesh.vertices, "co", 3)).max())
    welded = bmesh.new()
    try:
        welded.from_mesh(mesh)
        source = welded.verts.layers.int.new(_SOURCE)
        for index, vertex in enumerate(welded.verts):
            vertex[source] = index
        border = [vertex for vertex in welded.verts if vertex.is_boundary]
        doubles = bmesh.ops.find_doubles(welded, verts=border, dist=reach)["targetmap"]
        bmesh.ops.weld_verts(welded, targetmap=doubles)
        if all(edge.is_manifold for edge in welded.edges) and not all(edge.is_contiguous for edge in welded.edges):
            bmesh.ops.recalc_face_normals(welded, faces=list(welded.faces))
        kept = np.array([vertex[source] for vertex in welded.verts])
        welded.verts.layers.int.remove(source)
        welded.to_mesh(mesh)
    finally:
        welded.free()
    return kept
