"""The grids in a mesh that Blender has made of a curve, and which of their vertices a tolerance needs."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from ..arrays import Array, distances_along, lengths
from .rings import sheet_lines, tube_rings, warps


@dataclass(frozen=True, eq=False)
class Grid:
    """`vertices` is (rings, columns). `sides` are the pairs of columns that faces join."""

    vertices: Array
    closed: bool
    sides: Array

    def length_shares(self, positions: Array) -> Array:
        """How far along its spine each ring is, from 0 to 1."""
        spine = positions[self.vertices].mean(axis=1, dtype=float)
        marks = distances_along(np.vstack([spine, spine[:1]]))
        return marks[:-1] / (marks[-1 if self.closed else -2] or 1)


def find_grids(cells: Array, path_count: int) -> list[Grid]:
    """`cells` are a mesh's quads, or a line's edges, in Blender's order: strip by strip, and ring by ring.

    An extruded and bevelled path has several strips, which make one grid here because they must share their rings.
    """
    if not len(cells):
        return []
    cells = np.sort(cells, axis=1)
    breaks = np.flatnonzero(cells[1:, 0] > np.maximum.accumulate(cells[:-1, -1])) + 1
    strips = [_strip(own) for own in np.split(cells, breaks)]
    each, rest = divmod(len(strips), path_count)
    # A path of no length has no strips. Then neighbours with the same number of rings are taken for one.
    runs = groupby(enumerate(strips), lambda item: (rest or item[0] // each, len(item[1].vertices), item[1].closed))
    return [_side_by_side([strip for _, strip in run]) for _, run in runs]


def _strip(cells: Array) -> Grid:
    half, first = cells.shape[1] // 2, cells.min()
    width = cells[0, half] - cells[0, 0] if half > 1 else 1
    vertices = np.arange(first, cells.max() + 1).reshape(-1, width)
    # A cap with four corners lies in one ring.
    bands = cells[cells[:, half] - cells[:, 0] >= width]
    sides = np.unique(bands[bands[:, 0] < first + width, :2] - first, axis=0) if half > 1 else np.zeros((0, 2), int)
    return Grid(vertices, bool((bands[:, half] - bands[:, 0] > width).any()), sides)


def _side_by_side(strips: Sequence[Grid]) -> Grid:
    starts = np.cumsum([0, *(strip.vertices.shape[1] for strip in strips)])
    sides = np.vstack([strip.sides + start for strip, start in zip(strips, starts, strict=False)])
    return Grid(np.hstack([strip.vertices for strip in strips]), strips[0].closed, sides)


def merge_rings(grids: Sequence[Grid], shapes: Array, tolerance: float, mitred: bool) -> Array:
    """For each vertex of `shapes` (frames, vertices, 3), the kept one that takes its place."""
    targets = np.arange(shapes.shape[1])
    for grid in grids:
        rings = tube_rings(shapes[:, grid.vertices], tolerance, grid.closed, grid.sides, mitred)
        targets[grid.vertices] = grid.vertices[_last_kept(rings, len(grid.vertices))]
    return targets


def merge_both_ways(grid: Grid, shapes: Array, tolerance: float) -> Array:
    """As `merge_rings`, with columns merged too."""
    targets, (count, width) = np.arange(shapes.shape[1]), grid.vertices.shape
    rings, columns = sheet_lines(shapes[:, grid.vertices], tolerance, grid.closed, len(grid.sides) == width)
    targets[grid.vertices] = grid.vertices[np.ix_(_last_kept(rings, count), _last_kept(columns, width))]
    return targets


def _last_kept(kept: Array, count: int) -> Array:
    return kept[np.searchsorted(kept, np.arange(count), "right") - 1]


def coarseness(sheet: Array) -> Array:
    """How far a sheet (rings, columns, 3) strays from the smooth one: by its rings, by its columns, and by warp."""

    def sag(lines: Array) -> float:
        if len(lines) < 4:
            return 0
        spans, bends = lines[2:] - lines[:-2], np.diff(lines, 2, axis=0)
        across = lengths(np.cross(spans, bends)) / (lengths(spans) + 1e-30) / 8
        # A bend without one beside it is a corner, which further points would not round.
        return np.minimum(across[1:], across[:-1]).max()

    axes = sheet.transpose(2, 0, 1)
    warp = warps(axes[:, :-1, :-1], axes[:, :-1, 1:], axes[:, 1:, :-1], axes[:, 1:, 1:]).max(initial=0)
    return np.array([sag(sheet), sag(sheet.swapaxes(0, 1)), warp])
