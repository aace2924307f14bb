"""A curve's surface as a mesh, with its caps joined to the tube."""

from collections.abc import Sequence

import bmesh
import bpy
import numpy as np
from bpy.types import Depsgraph, Mesh, Object

from ...core import CurveError
from ...core.arrays import Array
from ..blender.columns import column, corner_column, set_column
from ..blender.datablocks import curve_data, evaluated

_SOURCE = "gbezier_source"


def mesh_of(obj: Object, depsgraph: Depsgraph) -> Mesh:
    """A new mesh with the object's modifiers, materials and UVs."""
    mesh = bpy.data.meshes.new_from_object(
        evaluated(obj, depsgraph), preserve_all_data_layers=True, depsgraph=depsgraph
    )
    for index, slot in enumerate(obj.material_slots):
        if slot.link == "OBJECT" and index < len(mesh.materials):
            mesh.materials[index] = slot.material
    return mesh


def positions_of(obj: Object, depsgraph: Depsgraph, like: Mesh, name: str) -> Array:
    """The vertices of the curve as it is now, which must be as many as those of `like`."""
    copy = evaluated(obj, depsgraph)
    try:
        mesh = copy.to_mesh()
        if (len(mesh.vertices) if mesh else 0) != len(like.vertices):
            raise CurveError(
                f"{name} changes its number of vertices at frame {depsgraph.scene.frame_current}. "
                "Turn off what causes that, such as a Boolean modifier or an animated bevel range"
            )
        return column((mesh or like).vertices, "co", 3)
    finally:
        copy.to_mesh_clear()


def set_positions(mesh: Mesh, positions: Array) -> None:
    set_column(mesh.vertices, "co", positions)
    mesh.update()


def leak_notes(obj: Object, mesh: Mesh) -> list[str]:
    """Modifiers such as Subdivision Surface move a cap away from its tube before the two can be joined."""
    data = curve_data(obj)
    capped = data.use_fill_caps and data.bevel_depth > 0 and data.fill_mode == "FULL"
    if capped and obj.modifiers and (np.bincount(corner_column(mesh, "edge")) == 1).any():
        return [f"{obj.name} is not watertight after its modifiers; put a Weld modifier first"]
    return []


def weld(mesh: Mesh, shapes: Sequence[Array]) -> Array:
    """Join open borders that coincide in all `shapes`, as a cap's does with its tube's.

    Returns the numbers that the remaining vertices had.
    """
    if not mesh.polygons:
        return np.arange(len(mesh.vertices))
    # Vertices that part in any frame are apart in a mix of all frames whose weights follow no pattern.
    weights = np.random.default_rng(0).uniform(0.2, 1, len(shapes))
    mixed = sum(weight * shape.astype(float) for weight, shape in zip(weights / weights.sum(), shapes, strict=True))
    # A few steps of float32 at these coordinates.
    reach = 4e-7 * max(float(abs(shape).max()) for shape in shapes)
    set_column(mesh.vertices, "co", np.asarray(mixed))
    welded = bmesh.new()
    try:
        welded.from_mesh(mesh)
        source = welded.verts.layers.int.new(_SOURCE)
        for index, vertex in enumerate(welded.verts):
            vertex[source] = index
        border = [vertex for vertex in welded.verts if vertex.is_boundary]
        doubles = bmesh.ops.find_doubles(welded, verts=border, dist=reach)["targetmap"]
        bmesh.ops.weld_verts(welded, targetmap=doubles)
        kept = np.array([vertex[source] for vertex in welded.verts])
        welded.verts.layers.int.remove(source)
        for vertex, position in zip(welded.verts, shapes[0][kept].tolist(), strict=True):
            vertex.co = position
        if all(edge.is_manifold for edge in welded.edges) and not all(edge.is_contiguous for edge in welded.edges):
            welded.normal_update()
            bmesh.ops.recalc_face_normals(welded, faces=list(welded.faces))
        welded.to_mesh(mesh)
    finally:
        welded.free()
    return kept
