"""The control points beside smooth joints, while the user moves points."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from ..arrays import Array, lengths
from .holding import follow
from .polygons import POSITION, ControlPolygons, unlike
from .sliders import Sliders
from .structure import Segments, Structure


def aligned_rows(
    sliders: Sliders, segments: Segments, polygons: ControlPolygons, before: ControlPolygons, only_points: bool
) -> Array:
    """The rows of `polygons` after the handles have answered what the user has moved since `before`.

    Unless `only_points` have changed, a slider may have opened any joint.
    """
    structure = segments.structure(polygons)
    moved = unlike(polygons.rows, before.rows)
    rows = polygons.rows.copy()
    if len(structure.shared_joints) and moved.any():
        sides = _sides(structure, polygons.counts)
        _follow(rows[:, POSITION], before.rows[:, POSITION], sides, moved, polygons.selected)
    if len(structure.following_joints):
        _hold_joints(sliders, segments, replace(polygons, rows=rows), moved, only_points)
    return rows.astype(np.float32).astype(float)


@lru_cache(maxsize=16)
def _sides(structure: Structure, counts: tuple[int, ...]) -> Array:
    """For each smooth joint its row, the rows before and after it, and whether those two are handles: (count, 5)."""
    after = structure.shared_joints
    row, paths = structure.first_rows[after], structure.paths[after]
    offset, count = np.cumsum((0, *counts))[paths], np.array(counts)[paths]
    earlier, later = (offset + (row - offset + step) % count for step in (-1, 1))
    return np.column_stack(
        [row, earlier, later, structure.edges[structure.before[after]] > 1, structure.edges[after] > 1]
    )


def _follow(points: Array, before: Array, sides: Array, moved: Array, selected: Array) -> None:
    """A joint takes its handles along, and a handle turns the one opposite. Moves `points` in place.

    What a slider asks of these joints is never written, so the control points stay put under it.
    """
    dragged, free = moved & selected, ~(moved | selected)
    for joint, earlier, later, *are_handles in sides[dragged[sides.T[:3]].any(axis=0)].tolist():
        for own, opposite, is_handle in zip((earlier, later), (later, earlier), are_handles, strict=True):
            if is_handle and free[own]:
                arm = before[own] - before[joint]
                # The opposite point goes along unturned if it is a free handle too.
                if not (free[opposite] and all(are_handles)):
                    arm = _turned(arm, before[opposite] - before[joint], points[opposite] - points[joint])
                points[own] = points[joint] + arm


def _turned(vector: Array, start: Array, end: Array) -> Array:
    """`vector` after the shortest turn that takes the direction `start` to `end`."""
    if not (start.any() and end.any()):
        return vector
    start, end = start / lengths(start), end / lengths(end)
    middle = start + end
    if lengths(middle) < 1e-6:
        return -vector
    # Two reflections make a turn.
    for normal in (middle / lengths(middle), end):
        vector = vector - 2 * normal * (vector @ normal)
    return vector


def _hold_joints(
    sliders: Sliders, segments: Segments, polygons: ControlPolygons, moved: Array, only_points: bool
) -> None:
    """Write what G1, C1 and G2 joints ask into the rows. A handle that the user holds leads."""
    structure, held, leading = segments.structure(polygons), moved | polygons.selected, set()
    joints = structure.following_joints
    for index in joints[structure.count_in(held)[joints] > 0].tolist():
        settings = segments[index]
        reach = 2 if settings.joint == "G2" else 1
        steps = settings.first + np.arange(-reach, reach + 1)
        around = polygons.offsets[settings.path] + steps % polygons.counts[settings.path]
        if held[around[reach + 1 :]].any() and not held[around[:reach]].any():
            leading.add(index)
    if len(structure.shared_joints):
        segments = Segments(own._replace(joint="CORNER") if own.joint == "SMOOTH" else own for own in segments)
    suspects = structure.count_in(moved) > 0 if only_points and moved.any() else np.ones(len(segments), bool)
    for path in np.intersect1d(structure.paths[joints], structure.paths[suspects]):
        follow(sliders, segments, polygons, polygons.rows, suspects & (structure.paths == path), leading)
