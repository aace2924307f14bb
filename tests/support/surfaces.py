"""Meshes in world space, and how far apart they are."""

import bpy
import numpy as np
from mathutils.bvhtree import BVHTree

from generalized_bezier.addon.blender.columns import column

from .blender import select, settings, vertices

IMPORTERS = {
    ".obj": lambda path: bpy.ops.wm.obj_import(filepath=path),
    ".stl": lambda path: bpy.ops.wm.stl_import(filepath=path),
    ".ply": lambda path: bpy.ops.wm.ply_import(filepath=path),
    ".glb": lambda path: bpy.ops.import_scene.gltf(filepath=path),
    ".gltf": lambda path: bpy.ops.import_scene.gltf(filepath=path),
    ".fbx": lambda path: bpy.ops.import_scene.fbx(filepath=path, anim_offset=0),
    ".abc": lambda path: bpy.ops.wm.alembic_import(filepath=path, as_background_job=False),
    ".usdc": lambda path: bpy.ops.wm.usd_import(filepath=path),
    ".usda": lambda path: bpy.ops.wm.usd_import(filepath=path),
}


def read_back(path):
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    IMPORTERS[path.suffix](str(path))
    return sorted((obj for obj in bpy.data.objects if obj.type != "EMPTY"), key=lambda obj: obj.name)


def surface(obj):
    """The evaluated vertices and triangles."""
    points = vertices(obj)
    evaluated = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
    triangles = column(evaluated.to_mesh().loop_triangles, "vertices", 3, np.int32)
    evaluated.to_mesh_clear()
    return points, triangles


def fine_surface(obj, factor=8):
    """What Blender shows at a much higher resolution."""
    settings(obj).resolution *= factor
    found = surface(obj)
    settings(obj).resolution //= factor
    return found


def apart(first, second, samples=1000):
    """The largest distance between two surfaces, at some of their vertices and of the middles of their edges."""

    def from_to(own, other):
        (points, triangles), tree = own, BVHTree.FromPolygons(other[0].tolist(), other[1].tolist())
        probes = np.vstack([points, (points[triangles] + points[np.roll(triangles, 1, axis=1)]).reshape(-1, 3) / 2])
        return max(tree.find_nearest(p)[3] for p in np.random.default_rng(0).permutation(probes)[:samples].tolist())

    return max(from_to(first, second), from_to(second, first))


def made(obj, tolerance):
    select(obj)
    bpy.ops.gbezier.to_mesh(tolerance=tolerance)
    return bpy.context.object


def in_each_frame(read, obj, last):
    found = []
    for frame in range(1, last + 1):
        bpy.context.scene.frame_set(frame)
        found.append(read(obj))
    return found
