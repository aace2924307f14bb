"""Where each segment's generated points go, and sampling many segments alike."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..families.family import Family
from ..shapes.sampling import DEFAULT_RESOLUTION, polylines, span_step_count, spline_polylines, step_count
from .model import checked_shape
from .polygons import POSITION, PROFILE, RADIUS, TILT, WEIGHT
from .structure import Group, Structure


class Sampling(NamedTuple):
    """How segments are sampled. With no `steps` a curve gets all of them, and they drift to its bends."""

    degree: int
    point_count: int
    is_spline: bool
    closed: bool
    steps: int
    resolution: int = DEFAULT_RESOLUTION


class Batch(NamedTuple):
    """Segments that are sampled alike, the rows of their control points, and those of their generated points."""

    sampling: Sampling
    numbers: Array
    rows: Array
    slots: Array

    def part(self, chosen: Array) -> "Batch":
        return Batch(self.sampling, self.numbers[chosen], self.rows[chosen], self.slots[chosen])


class Schedule(NamedTuple):
    """`bounds` has each path's first row in the table of generated points, and then the number of rows.

    There a closed path repeats its first point, which `counts` and `spans` leave out.
    """

    batches: list[Batch]
    bounds: list[int]
    counts: list[int]
    spans: list[tuple[int, int]]


def all_steps(group: Group, resolution: int = DEFAULT_RESOLUTION) -> int:
    """As many as any shape and any slider need; for a spline, in each span."""
    if not group.is_spline:
        return step_count(group.degree, resolution)
    spans = group.rows.shape[1] - (not group.closed)
    steps = span_step_count(group.degree if group.closed else min(group.degree, spans), spans, resolution)
    # A third more make up for points that do not drift to the bends.
    return steps + steps // 3


@lru_cache(maxsize=256)
def schedule_of(structure: Structure, cyclic: tuple[bool, ...], steps: bytes, resolution: int) -> Schedule:
    given = np.frombuffer(steps, np.uint8).astype(int)
    given = -(-given * resolution // DEFAULT_RESOLUTION) if len(given) == len(structure.paths) else 0 * structure.paths
    counts = np.zeros_like(given)
    for group in structure.groups:
        own = np.where(given[group.numbers], given[group.numbers], all_steps(group, resolution))
        counts[group.numbers] = own * (structure.edges[group.numbers] if group.is_spline else 1)
    starts = np.cumsum(counts) - counts + structure.paths
    batches = []
    for group in structure.groups:
        for own in np.unique(given[group.numbers]).tolist():
            chosen = given[group.numbers] == own
            fixed = own or all_steps(group, resolution) * group.is_spline
            sampling = Sampling(group.degree, group.rows.shape[1], group.is_spline, group.closed, fixed, resolution)
            numbers, rows = group.numbers[chosen], group.rows[chosen]
            slots = starts[numbers, None] + np.arange(counts[numbers[0]] + 1)
            batches.append(Batch(sampling, numbers, rows, slots))
    lengths = np.bincount(structure.paths, counts, len(cyclic)).astype(int) + 1
    bounds, shown = [0, *np.cumsum(lengths).tolist()], (lengths - cyclic).tolist()
    spans = [(first, first + count) for first, count in zip(bounds, shown, strict=False)]
    return Schedule(batches, bounds, shown, spans)


def sample(sampling: Sampling, families: Sequence[Family], rows: Array, spacing: float) -> Array:
    """(len(rows), count, 6) → (len(rows), samples, 6), in the columns of `ControlPolygons.rows`."""
    degree, _, is_spline, closed, steps, resolution = sampling
    rational = np.flatnonzero((rows[..., WEIGHT] != 1).any(axis=1))
    for index in rational.tolist():
        # This refuses weights that cancel.
        checked_shape(families[index], rows[index], (degree, closed, spacing) if is_spline else None)
    varies = (rows[..., PROFILE] != rows[:, :1, PROFILE]).any()
    values = rows[..., [0, 1, 2, RADIUS, TILT]] if varies else rows[..., POSITION]
    weights = rows[..., WEIGHT] if len(rational) else None
    if is_spline:
        points = spline_polylines(families, degree, values, closed, weights, spacing, steps, 3)
    else:
        points = polylines(families, values, weights, resolution, steps=steps).swapaxes(1, 2)
    result = np.empty((*points.shape[:2], 6), np.float32)
    # A column at a time, since numpy is slow over short rows.
    for place, column in enumerate((0, 1, 2, RADIUS, TILT)):
        result[..., column] = points[..., place] if place < points.shape[2] else rows[:, :1, column]
    result[..., WEIGHT] = 1
    # Blender turns a height of -0 into 0 when it joins or copies a 2D curve, which would pass for an edit.
    result[..., 2] += 0
    if rows[..., RADIUS].min() < 0 or varies:
        np.maximum(result[..., RADIUS], 0, out=result[..., RADIUS])
    return result
