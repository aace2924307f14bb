"""Where each segment's generated points go, and sampling many segments alike."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..families.family import Family
from ..shapes.sampling import DEFAULT_RESOLUTION, Stretch, polylines, span_step_count, spline_polylines, step_count
from .model import checked_shape
from .polygons import POSITION, PROFILE, RADIUS, TILT, WEIGHT
from .structure import Group, Structure

# numpy copies several columns as one item many times faster.
WHOLE_ROW, ROW = np.dtype("V24"), np.dtype([("position", "V16"), ("profile", "V8")])


class Sampling(NamedTuple):
    """What segments must share to be sampled together."""

    degree: int
    point_count: int
    is_spline: bool
    closed: bool
    resolution: int = DEFAULT_RESOLUTION


class Batch(NamedTuple):
    """Such segments, the rows of their control points, and the first row and the number of their generated points.

    A spline's `steps` are for each span. With 0 a curve gets all of them, and they drift to its bends.
    """

    numbers: Array
    rows: Array
    steps: Array
    starts: Array
    counts: Array

    def part(self, chosen: Array) -> "Batch":
        return Batch(*(column[chosen] for column in self))


class Schedule(NamedTuple):
    """`bounds` has each path's first row in the table of generated points, and then the number of rows.

    There a closed path repeats its first point, which `counts`, `spans` and the mask `shown` leave out.
    """

    batches: dict[Sampling, Batch]
    bounds: list[int]
    counts: tuple[int, ...]
    spans: list[tuple[int, int]]
    shown: Array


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
    batches = {}
    for group in structure.groups:
        numbers = group.numbers
        own = np.where(given[numbers], given[numbers], all_steps(group, resolution) * group.is_spline)
        sampling = Sampling(group.degree, group.rows.shape[1], group.is_spline, group.closed, resolution)
        batches[sampling] = Batch(numbers, group.rows, own, starts[numbers], counts[numbers] + 1)
    lengths = np.bincount(structure.paths, counts, len(cyclic)).astype(int) + 1
    ends, shown = lengths.cumsum(), np.ones(lengths.sum(), bool)
    shown[ends[np.array(cyclic, bool)] - 1] = False
    spans = list(zip((ends - lengths).tolist(), (ends - cyclic).tolist(), strict=True))
    return Schedule(batches, [0, *ends.tolist()], tuple((lengths - cyclic).tolist()), spans, shown)


def sample(
    sampling: Sampling, families: Sequence[Family], rows: Array, spacing: float, stretches: Sequence[Stretch]
) -> Array:
    """(segments, control points, 6) → all their generated points end to end, in the same columns."""
    degree, _, is_spline, closed, resolution = sampling
    rational = np.flatnonzero((rows[..., WEIGHT] != 1).any(axis=1))
    for index in rational.tolist():
        # This refuses weights that cancel.
        checked_shape(families[index], rows[index], (degree, closed, spacing) if is_spline else None)
    varies = (rows[..., PROFILE] != rows[:, :1, PROFILE]).any()
    values = rows[..., [0, 1, 2, RADIUS, TILT]] if varies else rows[..., POSITION]
    weights = rows[..., WEIGHT] if len(rational) else None
    if is_spline:
        lines = [
            spline_polylines(
                families[own], degree, values[own], closed, None if weights is None else weights[own], spacing, steps, 3
            ).swapaxes(1, 2)
            for own, steps in stretches
        ]
    else:
        lines = polylines(families, values, weights, resolution, 3, stretches)
    plain = rows[:, 0].astype(np.float32)
    plain[:, WEIGHT] = 1
    counts = np.repeat([own.shape[2] for own in lines], [len(own) for own in lines])
    result, end = plain.view(WHOLE_ROW).repeat(counts, axis=0).view(np.float32), 0
    for own in lines:
        count, dimension, samples = own.shape
        part = result[end : (end := end + count * samples)].reshape(count, samples, 6)
        # A column at a time, since numpy is slow over short rows.
        for place, column in enumerate((0, 1, 2, RADIUS, TILT)[:dimension]):
            part[..., column] = own[:, place]
    # Blender turns a height of -0 into 0 when it joins or copies a 2D curve, which would pass for an edit.
    result[:, 2] += 0
    if varies or plain[:, RADIUS].min() < 0:
        np.maximum(result[:, RADIUS], 0, out=result[:, RADIUS])
    return result
