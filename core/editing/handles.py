"""The control points beside smooth joints, while the user moves points."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Array, lengths
from .model import build_model, smoothed
from .polygons import POSITION, ControlPolygons
from .segment_settings import SegmentSettings
from .sliders import Sliders


def aligned_rows(
    sliders: Sliders, segment_settings: Sequence[SegmentSettings], polygons: ControlPolygons, before: ControlPolygons
) -> Array:
    """The rows of `polygons` after the handles have answered what the user has moved since `before`."""
    moved = (polygons.rows[:, POSITION] != before.rows[:, POSITION]).any(axis=1)
    rows = polygons.rows.copy()
    joints = {settings.joint for settings in segment_settings}
    if "SMOOTH" in joints and moved.any():
        _follow(
            rows[:, POSITION], before.rows[:, POSITION], _sides(segment_settings, polygons), moved, polygons.selected
        )
    if joints - {"CORNER", "SMOOTH"}:
        _hold_joints(sliders, segment_settings, replace(polygons, rows=rows), moved | polygons.selected)
    return rows.astype(np.float32).astype(float)


def _sides(segment_settings: Sequence[SegmentSettings], polygons: ControlPolygons) -> Array:
    """For each smooth joint its row, the rows before and after it, and whether those two are handles: (count, 5)."""
    places = np.array([(own.path, own.first, own.joint == "SMOOTH", own.edges) for own in segment_settings])
    path, first, smooth, edges = places.T
    offset, count = np.array(polygons.offsets)[path], np.array(polygons.counts)[path]
    is_handle = np.ones(len(polygons.rows), bool)
    is_handle[offset + first] = is_handle[offset + (first + edges) % count] = False
    row, earlier, later = (offset + (first + step) % count for step in (0, -1, 1))
    is_joint = (first > 0) | np.array(polygons.cyclic)[path]
    return np.column_stack([row, earlier, later, is_handle[earlier], is_handle[later]])[(smooth > 0) & is_joint]


def _follow(points: Array, before: Array, sides: Array, moved: Array, selected: Array) -> None:
    """A joint takes its handles along, and a handle turns the one opposite. Moves `points` in place.

    What a slider asks of these joints is never written, so the control points stay put under it.
    """
    dragged, free = moved & selected, ~(moved | selected)
    for joint, earlier, later, *are_handles in sides[dragged[sides[:, :3]].any(axis=1)].tolist():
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
    sliders: Sliders, segment_settings: Sequence[SegmentSettings], polygons: ControlPolygons, held: Array
) -> None:
    """Write what G1, C1 and G2 joints ask into the rows. A handle that the user holds leads."""
    leading = []
    for index, settings in enumerate(segment_settings):
        if settings.joint not in ("CORNER", "SMOOTH"):
            reach = 2 if settings.joint == "G2" else 1
            steps = settings.first + np.arange(-reach, reach + 1)
            around = polygons.offsets[settings.path] + steps % polygons.counts[settings.path]
            if held[around[reach + 1 :]].any() and not held[around[:reach]].any():
                leading.append(index)
    one_sided = [own._replace(joint="CORNER") if own.joint == "SMOOTH" else own for own in segment_settings]
    for segment in smoothed(build_model(sliders, one_sided, polygons), leading)[0].segments:
        polygons.rows[segment.sources[1:-1], POSITION] = segment.shape.points[1:-1]
