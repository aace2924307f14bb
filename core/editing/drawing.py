"""From sliders, settings and control points to generated points, for many objects in a few array operations."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..errors import CurveError
from ..families.family import Family
from ..shapes.curve import Curve
from ..shapes.sampling import DEFAULT_RESOLUTION, polylines, span_step_count, spline_polylines, step_count
from ..shapes.spline import Spline
from .holding import hold_joints
from .model import checked_shape, numbered, shape_of
from .polygons import POSITION, PROFILE, RADIUS, TILT, WEIGHT, ControlPolygons
from .sliders import Sliders
from .structure import Group, Segments, Structure

# Arrays of about this many samples stay in the processor's cache, so that time grows linearly.
_BATCH_SAMPLES = 24_000

# The points of one path, in the columns of `ControlPolygons.rows` as float32, and whether it is cyclic.
Line = tuple[Array, bool]

# A whole row as one item, which numpy copies many times faster.
_POINT = np.dtype((np.void, 6 * 4))


@dataclass(eq=False, slots=True)
class Inputs:
    """All that the generated points depend on. Never changed, so that it can stand for a shape in a cache's key.

    `steps` has each segment's steps, or a spline's for each span, at the default resolution. 0 or none is all of them.
    """

    sliders: Sliders
    segment_settings: Segments
    polygons: ControlPolygons
    resolution: int
    flat: bool
    steps: bytes = b""

    def with_sliders(self, sliders: Sliders) -> "Inputs":
        return Inputs(sliders, self.segment_settings, self.polygons, self.resolution, self.flat, self.steps)

    def same_as(self, other: "Inputs | None") -> bool:
        return other is not None and self._values() == other._values()

    def _values(self) -> tuple[object, ...]:
        return self.sliders, self.resolution, self.flat, self.steps, self.segment_settings, self.polygons.key


class Sampling(NamedTuple):
    """How segments are sampled. With no `steps` a curve gets all of them, and they drift to its bends."""

    degree: int
    point_count: int
    is_spline: bool
    closed: bool
    steps: int
    resolution: int = DEFAULT_RESOLUTION


class _Batch(NamedTuple):
    """Segments that are sampled alike, the rows of their control points, and those of their generated points."""

    sampling: Sampling
    numbers: Array
    rows: Array
    slots: Array


class _Schedule(NamedTuple):
    """`bounds` has each path's first generated point, and then their number. A closed path repeats its first."""

    batches: list[_Batch]
    bounds: list[int]


@dataclass(eq=False, slots=True)
class Drawing:
    """One object's job. What has not changed since the `earlier` one is taken from that; `draw` sets the rest."""

    inputs: Inputs
    earlier: "Drawing | None" = None
    error: str = ""
    joint_problems: dict[int, str] = field(default_factory=dict)
    # The control points with their joints holding, and the generated points.
    rows: Array = field(init=False)
    table: Array = field(init=False)
    families: list[Family] = field(init=False)
    schedule: _Schedule = field(init=False)

    def lines(self) -> list[Line]:
        bounds, table = self.schedule.bounds, self.table
        if self.inputs.flat:
            # Blender turns a height of -0 into 0 when it joins or copies, which would pass for an edit.
            table[:, 2] = 0
        return [
            (table[bounds[path] : bounds[path + 1] - cyclic], cyclic)
            for path, cyclic in enumerate(self.inputs.polygons.cyclic)
        ]

    def shape(self, index: int) -> Curve | Spline:
        """A segment as it is drawn."""
        sliders, settings = self.inputs.sliders, self.inputs.segment_settings[index]
        return shape_of(sliders, settings, self.rows[self.inputs.polygons.indices(settings)])


class _Task(NamedTuple):
    drawing: Drawing
    batch: _Batch


def draw(drawings: Sequence[Drawing]) -> None:
    groups: dict[tuple[str, float, Sampling], list[_Task]] = defaultdict(list)
    for drawing in drawings:
        sliders = drawing.inputs.sliders
        try:
            for batch in _prepare(drawing):
                spacing = sliders.spline_spacing if batch.sampling.is_spline else 0.0
                groups[sliders.family, spacing, batch.sampling].append(_Task(drawing, batch))
        except CurveError as error:
            drawing.error = str(error)
        drawing.earlier = None
    for (_, spacing, _), tasks in groups.items():
        size = max(1, _BATCH_SAMPLES // tasks[0].batch.slots.shape[1])
        waiting: list[_Task] = []
        count = 0
        for task in tasks:
            if waiting and count + len(task.batch.numbers) > size:
                _run(waiting, spacing)
                waiting, count = [], 0
            waiting.append(task)
            count += len(task.batch.numbers)
        _run(waiting, spacing)


def _prepare(drawing: Drawing) -> list[_Batch]:
    """Set all but the generated points, and return those that have to be sampled."""
    inputs, earlier = drawing.inputs, drawing.earlier
    segments, polygons = inputs.segment_settings, inputs.polygons
    if not polygons.is_finite:
        raise CurveError("A control point is NaN or infinite; give it a position, radius and tilt again")
    structure = segments.structure(polygons)
    drawing.families = segments.families(inputs.sliders)
    drawing.schedule = schedule = _schedule(structure, len(polygons.counts), inputs.steps, inputs.resolution)
    stale = _stale_segments(drawing, earlier, structure) if earlier else None
    drawing.rows = polygons.rows
    if len(structure.shared_joints) or len(structure.following_joints):
        _hold(drawing, earlier if stale is not None else None, stale, structure)
    if earlier is None or stale is None or earlier.schedule is not schedule:
        drawing.table = np.empty((schedule.bounds[-1], 6), np.float32)
        return schedule.batches
    drawing.table = earlier.table.copy()
    stale |= structure.count_in((drawing.rows != earlier.rows).any(axis=1)) > 0
    return [_part(batch, chosen) for batch in schedule.batches if (chosen := stale[batch.numbers]).any()]


def _stale_segments(drawing: Drawing, earlier: Drawing, structure: Structure) -> Array | None:
    """Those whose points or family have changed. None stands for all."""
    now, then = drawing.inputs, earlier.inputs
    if len(structure.paths) < 2 or now.sliders != then.sliders:
        return None
    if then.segment_settings.structure(then.polygons) is not structure:
        return None
    stale = structure.count_in((now.polygons.rows != then.polygons.rows).any(axis=1)) > 0
    if now.segment_settings is not then.segment_settings:
        stale |= [new != old for new, old in zip(now.segment_settings, then.segment_settings, strict=True)]
    return stale


def _hold(drawing: Drawing, earlier: Drawing | None, stale: Array | None, structure: Structure) -> None:
    inputs = drawing.inputs
    wanted = np.ones(len(structure.paths), bool)
    drawing.rows = inputs.polygons.rows.copy()
    if earlier is not None and stale is not None and not earlier.joint_problems:
        wanted = structure.with_neighbours(stale)
        # What one-sided joints have passed on along a path cannot be taken back in part.
        bent = structure.count_in((earlier.rows != earlier.inputs.polygons.rows).any(axis=1)) > 0
        chained = np.intersect1d(structure.paths[bent], structure.paths[structure.following_joints])
        wanted |= np.isin(structure.paths, np.intersect1d(chained, structure.paths[wanted]))
        for group in structure.groups:
            kept = group.rows[~wanted[group.numbers]]
            drawing.rows[kept] = earlier.rows[kept]
    drawing.joint_problems = hold_joints(inputs.sliders, inputs.segment_settings, inputs.polygons, drawing.rows, wanted)


def all_steps(group: Group, resolution: int = DEFAULT_RESOLUTION) -> int:
    """As many as any shape and any slider need; for a spline, in each span."""
    if not group.is_spline:
        return step_count(group.degree, resolution)
    spans = group.rows.shape[1] - (not group.closed)
    steps = span_step_count(group.degree if group.closed else min(group.degree, spans), spans, resolution)
    # A third more make up for points that do not drift to the bends.
    return steps + steps // 3


@lru_cache(maxsize=256)
def _schedule(structure: Structure, path_count: int, steps: bytes, resolution: int) -> _Schedule:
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
            size = max(1, _BATCH_SAMPLES // slots.shape[1])
            whole = _Batch(sampling, numbers, rows, slots)
            batches += [_part(whole, slice(first, first + size)) for first in range(0, len(numbers), size)]
    lengths = np.bincount(structure.paths, counts, path_count).astype(int) + 1
    return _Schedule(batches, [0, *np.cumsum(lengths).tolist()])


def _part(batch: _Batch, chosen: Array | slice) -> _Batch:
    return _Batch(batch.sampling, batch.numbers[chosen], batch.rows[chosen], batch.slots[chosen])


def _run(tasks: list[_Task], spacing: float) -> None:
    """A failure is narrowed down to its segment by halving."""
    families: list[Family] = []
    for drawing, batch in tasks:
        if len(drawing.families) == 1:
            families += drawing.families * len(batch.numbers)
        else:
            families += [
                drawing.families[k] for k in drawing.inputs.segment_settings.distinct[1][batch.numbers].tolist()
            ]
    try:
        rows = np.concatenate([drawing.rows.take(batch.rows, axis=0) for drawing, batch in tasks])
        points = sample(tasks[0].batch.sampling, families, rows, spacing)
    except CurveError as error:
        (drawing, batch), half = tasks[0], len(families) // 2
        if len(tasks) > 1:
            for some in (tasks[: len(tasks) // 2], tasks[len(tasks) // 2 :]):
                _run(some, spacing)
        elif half:
            for chosen in (slice(half), slice(half, None)):
                _run([_Task(drawing, _part(batch, chosen))], spacing)
        else:
            drawing.error = drawing.error or str(
                numbered(error, int(batch.numbers[0]), len(drawing.inputs.segment_settings))
            )
        return
    first = 0
    for drawing, (_, numbers, _, slots) in tasks:
        if len(numbers) == 1 and len(drawing.table) == points.shape[1]:
            drawing.table[:] = points[first]
        else:
            drawing.table.view(_POINT).ravel()[slots] = points[first : first + len(numbers)].view(_POINT)[..., 0]
        first += len(numbers)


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
    if rows[..., RADIUS].min() < 0 or varies:
        np.maximum(result[..., RADIUS], 0, out=result[..., RADIUS])
    return result


def off_the_pole(failed: Drawing) -> Drawing:
    """The nearest drawing with an eased master slider, for when the last good shape will not do."""
    sliders = failed.inputs.sliders
    for ease in (0.99, 0.97, 0.9, 0.5, 0.1) if sliders.row.master else ():
        eased = sliders.with_master(getattr(sliders, sliders.row.master) * ease)
        drawing = Drawing(failed.inputs.with_sliders(eased))
        draw([drawing])
        if not drawing.error:
            return drawing
    return failed
