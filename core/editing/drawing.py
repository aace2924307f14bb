"""From sliders, segment_settings and control points to polylines, for many curves in a few array operations."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..errors import CurveError
from ..families.family import Family
from ..shapes.sampling import polylines, span_step_count, spline_polylines
from .model import build_model, numbered, shape_of, smoothed
from .polygons import POSITION, PROFILE, RADIUS, TILT, WEIGHT, ControlPolygons
from .segment_settings import SegmentSettings, has_smooth_joints
from .sliders import Sliders

# Arrays of about this many samples stay in the processor's cache, so that time grows linearly.
_BATCH_SAMPLES = 16_000

# The points of one spline, in the columns of `ControlPolygons.rows` as float32, and whether it is cyclic.
Line = tuple[Array, bool]


@dataclass(eq=False, slots=True)
class Inputs:
    """All that the generated points depend on. Never changed, so that it can stand for a shape in a cache's key."""

    sliders: Sliders
    segment_settings: list[SegmentSettings]
    polygons: ControlPolygons
    resolution: int
    flat: bool

    def with_sliders(self, sliders: Sliders) -> "Inputs":
        return Inputs(sliders, self.segment_settings, self.polygons, self.resolution, self.flat)

    def same_as(self, other: "Inputs | None") -> bool:
        return other is not None and self._values() == other._values()

    def _values(self) -> tuple[object, ...]:
        return self.sliders, self.resolution, self.flat, self.segment_settings, self.polygons.key


@dataclass(eq=False, slots=True)
class Drawing:
    """One curve's job; `draw` sets the fields after `known`.

    `known` has the `pieces` of an earlier drawing. With None, this one's will not be looked up either.
    """

    inputs: Inputs
    known: dict[Hashable, Array] | None = None
    keys: list[Hashable] = field(default_factory=list)
    pieces: dict[Hashable, Array] = field(default_factory=dict)
    joint_problems: dict[int, str] = field(default_factory=dict)
    error: str = ""

    def lines(self) -> list[Line]:
        polygons = self.inputs.polygons
        if len(self.keys) == 1:
            (piece,) = self.pieces.values()
            return [(piece[:-1], True) if polygons.cyclic[0] else (piece, False)]
        runs: list[list[Array]] = [[] for _ in polygons.counts]
        last = {}
        for settings, key in zip(self.inputs.segment_settings, self.keys, strict=True):
            runs[settings.path].append(self.pieces[key][:-1])
            last[settings.path] = self.pieces[key][-1:]
        return [
            (np.concatenate(run if cyclic else [*run, last[spline]]), cyclic)
            for spline, (run, cyclic) in enumerate(zip(runs, polygons.cyclic, strict=True))
        ]


class _Task(NamedTuple):
    drawing: Drawing
    number: int
    family: Family
    rows: Array
    settings: SegmentSettings


def draw(drawings: Sequence[Drawing]) -> None:
    groups: dict[tuple[type, int, int], list[_Task]] = defaultdict(list)
    for drawing in drawings:
        try:
            for task in _tasks(drawing):
                if task.settings.spline_edges:
                    _run([task], drawing.inputs.resolution)
                else:
                    groups[type(task.family), len(task.rows), drawing.inputs.resolution].append(task)
        except CurveError as error:
            drawing.error = str(error)
    for (_, count, resolution), tasks in groups.items():
        size = max(1, _BATCH_SAMPLES // (resolution * (count + 2)))
        for first in range(0, len(tasks), size):
            _run(tasks[first : first + size], resolution)


def _tasks(drawing: Drawing) -> list[_Task]:
    inputs = drawing.inputs
    sliders, segment_settings, polygons = inputs.sliders, inputs.segment_settings, inputs.polygons
    if not polygons.is_finite:
        raise CurveError("A control point is NaN or infinite; give it a position, radius and tilt again")
    parts: list[tuple[Family, Array]] = []
    if has_smooth_joints(segment_settings):
        model, drawing.joint_problems = smoothed(build_model(sliders, segment_settings, polygons))
        for segment in model.segments:
            rows = polygons.rows[segment.sources]
            rows[:, POSITION] = segment.shape.points
            parts.append((segment.shape.family, rows))
    else:
        try:
            for settings in segment_settings:
                parts.append((sliders.family_of(settings), polygons.rows_of(settings)))
        except CurveError as error:
            raise numbered(error, len(parts), len(segment_settings)) from None
    tasks = []
    for index, (family, rows) in enumerate(parts):
        key = (
            index
            if drawing.known is None
            else (family, rows.tobytes(), inputs.resolution, sliders.spacing, segment_settings[index])
        )
        drawing.keys.append(key)
        if not drawing.known or (piece := drawing.known.get(key)) is None:
            tasks.append(_Task(drawing, index, family, rows, segment_settings[index]))
        else:
            drawing.pieces[key] = piece
    return tasks


def _run(tasks: list[_Task], resolution: int) -> None:
    try:
        pieces = _sample(tasks, resolution)
    except CurveError as error:
        if len(tasks) == 1:
            drawing = tasks[0].drawing
            drawing.error = drawing.error or str(numbered(error, tasks[0].number, len(drawing.keys)))
        else:
            _run(tasks[: len(tasks) // 2], resolution)
            _run(tasks[len(tasks) // 2 :], resolution)
        return
    for (drawing, number, *_), piece in zip(tasks, pieces, strict=True):
        # A view that is kept would keep the whole batch alive.
        drawing.pieces[drawing.keys[number]] = piece if drawing.known is None else piece.copy()


def _sample(tasks: list[_Task], resolution: int) -> Array:
    """(len(tasks), steps + 1, 6), in the columns of `ControlPolygons.rows`."""
    rows = np.array([task.rows for task in tasks])
    rational = np.flatnonzero((rows[..., WEIGHT] != 1).any(axis=1))
    for index in rational:
        shape_of(tasks[index].drawing.inputs.sliders, tasks[index].settings, rows[index])
    varies = (rows[..., PROFILE] != rows[:, :1, PROFILE]).any()
    columns = [0, 1, 2, RADIUS, TILT] if varies else [0, 1, 2]
    weights = rows[..., WEIGHT] if len(rational) else None
    if (settings := tasks[0].settings).spline_edges:
        steps = span_step_count(settings.degree, settings.edges, resolution)
        (line,) = spline_polylines(
            [tasks[0].family],
            settings.degree,
            rows[0][:, columns],
            [len(rows[0])],
            [settings.spline_closed],
            None if weights is None else weights[0],
            tasks[0].drawing.inputs.sliders.spline_spacing,
            steps,
            3,
        )
        points = line.T[None]
    else:
        points = polylines([task.family for task in tasks], rows[..., columns], weights, resolution)
    result = np.empty((len(tasks), points.shape[2], 6), np.float32)
    result[..., WEIGHT] = 1
    result[..., PROFILE] = rows[:, :1, PROFILE]
    for place, column in enumerate(columns):
        result[..., column] = points[:, place]
    np.maximum(result[..., RADIUS], 0, out=result[..., RADIUS])
    return result


def off_the_pole(failed: Drawing) -> Drawing:
    """The nearest drawing with an eased master slider, for when the last good shape will not do."""
    sliders = failed.inputs.sliders
    for ease in (0.99, 0.97, 0.9, 0.5, 0.1) if sliders.row.master else ():
        eased = sliders.with_master(getattr(sliders, sliders.row.master) * ease)
        drawing = Drawing(failed.inputs.with_sliders(eased), failed.known)
        draw([drawing])
        if not drawing.error:
            return drawing
    return failed
