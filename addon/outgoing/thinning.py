"""Taking rings out of a mesh that Blender has made of a curve."""

from collections.abc import Sequence

import numpy as np
from bpy.types import Mesh

from ...core.arrays import Array
from ...core.editing.grids import Grid, find_grids
from ..blender.columns import column, corner_column, face_runs, integers, set_column


def grids_of(mesh: Mesh, path_count: int) -> list[Grid]:
    if not mesh.polygons:
        return find_grids(column(mesh.edges, "vertices", 2, np.int32), path_count)
    starts, sizes = face_runs(mesh)
    return find_grids(corner_column(mesh, "vert")[starts[sizes == 4, None] + np.arange(4)], path_count)


def map_by_length(mesh: Mesh, grids: Sequence[Grid]) -> None:
    """Blender's own U counts the rings."""
    if not mesh.polygons or not mesh.uv_layers:
        return
    positions, corners = column(mesh.vertices, "co", 3), corner_column(mesh, "vert")
    uvs, shares = column(mesh.uv_layers[0].uv, "vector", 2), np.full(len(positions), np.nan)
    for grid in grids:
        shares[grid.vertices] = grid.length_shares(positions)[:, None]
    # A closed tube's first ring is also its last, at U = 1.
    uvs[:, 0] = np.where(np.isnan(shares[corners]) | (uvs[:, 0] == 1), uvs[:, 0], shares[corners])
    set_column(mesh.uv_layers[0].uv, "vector", uvs)


def thin(mesh: Mesh, grids: Sequence[Grid], targets: Array) -> Array:
    """Merge each vertex into its target. Returns the numbers that the remaining vertices had."""
    is_kept = targets == np.arange(len(targets))
    if is_kept.all():
        return targets
    numbers, rings = (is_kept.cumsum() - 1)[targets], np.full(len(targets), -1)
    for grid in grids:
        rings[grid.vertices] = np.arange(len(grid.vertices))[:, None]
    positions, corners = column(mesh.vertices, "co", 3), corner_column(mesh, "vert")
    starts, sizes = face_runs(mesh)
    faces = np.repeat(np.arange(len(starts)), sizes)

    # A quad stretches over the gap that it ends, or goes. A cap just loses corners.
    in_band = (np.bincount(faces, rings[corners] != rings[corners[starts]][faces]) > 0)[faces]
    following = np.roll(corners, -1)
    following[starts + sizes - 1] = corners[starts]
    collapsed = np.bincount(faces, targets[corners] == targets[following]) > 0
    stays = np.where(in_band, ~collapsed[faces], is_kept[corners])
    sizes = np.bincount(faces, stays).astype(int)
    stays, sizes = stays & (sizes > 2)[faces], sizes * (sizes > 2)

    layers = {
        layer.name: _moved_uvs(column(layer.uv, "vector", 2), corners, targets, in_band) for layer in mesh.uv_layers
    }
    looks = {name: integers(mesh.polygons, name)[sizes > 0] for name in ("material_index", "use_smooth")}
    ends = column(mesh.edges, "vertices", 2, np.int32)
    edges, real = np.sort(numbers[ends], axis=1), is_kept[ends].any(axis=1)
    sharp = set(map(tuple, edges[real & (integers(mesh.edges, "use_edge_sharp") > 0)].tolist()))
    loose = [] if len(starts) else edges[edges[:, 0] != edges[:, 1]].tolist()
    polygons = np.split(numbers[corners[stays]], sizes[sizes > 0].cumsum())[:-1]

    mesh.clear_geometry()
    mesh.from_pydata(positions[is_kept].tolist(), loose, [polygon.tolist() for polygon in polygons])
    for name, values in looks.items():
        set_column(mesh.polygons, name, values, np.int32)
    for name, uvs in layers.items():
        set_column(mesh.uv_layers.new(name=name, do_init=False).uv, "vector", uvs[stays])
    if sharp:
        set_column(mesh.edges, "use_edge_sharp", np.array([edge.key in sharp for edge in mesh.edges]), bool)
    mesh.update()
    return np.flatnonzero(is_kept)


def _moved_uvs(uvs: Array, corners: Array, targets: Array, in_band: Array) -> Array:
    """A vertex on a seam has two UVs, and a gap starts at the lower."""
    lowest = np.full((len(targets), 2), 2, np.float32)
    np.minimum.at(lowest, corners[in_band], uvs[in_band])
    return uvs + in_band[:, None] * (lowest[targets[corners]] - lowest[corners])
