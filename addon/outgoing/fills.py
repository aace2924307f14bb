"""A moving fill, whose triangles Blender has made for the first frame alone."""

import bmesh
import numpy as np
from bpy.types import Mesh

from ...core.arrays import Array
from ...core.editing.fills import unfold
from ..blender.columns import corner_column, face_runs


def steady_fill(mesh: Mesh, shapes: Array) -> Array:
    """Turn the edges of the fill so that it folds over as little as may be. Returns the folds' depth in each frame."""
    starts, sizes = face_runs(mesh)
    triangles = corner_column(mesh, "vert")[starts[sizes == 3, None] + np.arange(3)]
    # The front and the back run opposite ways round. The caps of open paths stand upright.
    levels = shapes[0, triangles, 2]
    flat = np.ptp(levels, axis=1) == 0
    depths, turned = np.zeros(len(shapes)), bmesh.new()
    try:
        turned.from_mesh(mesh)
        vertices = list(turned.verts)
        for side in (flat & (levels[:, 0] < 0), flat & (levels[:, 0] >= 0)):
            turns, own = unfold(shapes, triangles[side]) if side.any() else ([], depths)
            depths = np.maximum(depths, own)
            for a, b in turns:
                bmesh.utils.edge_rotate(turned.edges.get([vertices[a], vertices[b]]))
        turned.to_mesh(mesh)
    finally:
        turned.free()
    return depths
