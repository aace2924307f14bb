"""From sliders, records and control points to polylines, for many curves in a few array operations."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..core import CurveError
from ..core.arrays import Array
from ..core.families.family import Family
from ..core.shapes.sampling import polylines
from .cage import POSITION, PROFILE, RADIUS, TILT, WEIGHT, Cage
from .families import KINDS, Record, Sliders, has_smooth_joints
from .model import build_model, curve_of, numbered, smoothed
from .output import Line

# Arrays of about this many samples stay in the processor's cache, so that time grows linearly.
_BATCH_SAMPLES = 16_000


class Inputs(NamedTuple):
    """All that the generated points depend on."""

    sliders: Sliders
    records: list[Record]
    cage: Cage
    resolution: int
    flat: bool

    def same_as(self, other: "Inputs | None") -> bool:
        return other is not None and self[:2] == other[:2] and self[3:] == other[3:] and self.cage.key == other.cage.key


@dataclass(eq=False, slots=True)
class Drawing:
    """One curve's job; `draw` sets the fields after `known`.

    `known` has the `pieces` of an earlier drawing. With None, this one's will not be looked up either.
    """

    inputs: Inputs
    known: dict[Any, Array] | None = None
    keys: list[Any] = field(default_factory=list)
    pieces: dict[Any, Array] = field(default_factory=dict)
    joint_problems: dict[int, str] = field(default_factory=dict)
    error: str = ""

    def lines(self) -> list[Line]:
        cage = self.inputs.cage
        if len(self.keys) == 1:
            (piece,) = self.pieces.values()
            return [(piece[:-1], True) if cage.cyclic[0] else (piece, False)]
        runs: list[list[Array]] = [[] for _ in cage.counts]
        last = {}
        for record, key in zip(self.inputs.records, self.keys, strict=True):
            runs[record.spline].append(self.pieces[key][:-1])
            last[record.spline] = self.pieces[key][-1:]
        return [
            (np.concatenate(run if cyclic else [*run, last[spline]]), cyclic)
            for spline, (run, cyclic) in enumerate(zip(runs, cage.cyclic, strict=True))
        ]


class _Task(NamedTuple):
    drawing: Drawing
    number: int
    family: Family
    rows: Array


def draw(drawings: Sequence[Drawing]) -> None:
    groups: dict[Any, list[_Task]] = defaultdict(list)
    for drawing in drawings:
        try:
            for task in _tasks(drawing):
                groups[type(task.family), len(task.rows), drawing.inputs.resolution].append(task)
        except CurveError as error:
            drawing.error = str(error)
    for (_, count, resolution), tasks in groups.items():
        size = max(1, _BATCH_SAMPLES // (resolution * (count + 2)))
        for first in range(0, len(tasks), size):
            _run(tasks[first : first + size], resolution)


def _tasks(drawing: Drawing) -> list[_Task]:
    sliders, records, cage, resolution, _ = drawing.inputs
    if not cage.is_finite:
        raise CurveError("A control point is NaN or infinite; give it a position, radius and tilt again")
    parts: list[tuple[Family, Array]] = []
    if has_smooth_joints(records):
        model, drawing.joint_problems = smoothed(build_model(sliders, records, cage))
        for segment in model.segments:
            rows = cage.rows[segment.sources]
            rows[:, POSITION] = segment.curve.points
            parts.append((segment.curve.family, rows))
    else:
        build = KINDS[sliders.family].build
        try:
            for record in records:
                parts.append((build(sliders, record), cage.rows_of(record)))
        except CurveError as error:
            raise numbered(error, len(parts), len(records)) from None
    tasks = []
    for index, (family, rows) in enumerate(parts):
        key = index if drawing.known is None else (family, rows.tobytes(), resolution)
        drawing.keys.append(key)
        if not drawing.known or (piece := drawing.known.get(key)) is None:
            tasks.append(_Task(drawing, index, family, rows))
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
    for (drawing, number, _, _), piece in zip(tasks, pieces, strict=True):
        # A view that is kept would keep the whole batch alive.
        drawing.pieces[drawing.keys[number]] = piece if drawing.known is None else piece.copy()


def _sample(tasks: list[_Task], resolution: int) -> Array:
    """(len(tasks), steps + 1, 6), in the columns of a cage."""
    rows = np.array([task.rows for task in tasks])
    rational = np.flatnonzero((rows[..., WEIGHT] != 1).any(axis=1))
    for index in rational:
        curve_of(tasks[index].family, rows[index])
    varies = (rows[..., PROFILE] != rows[:, :1, PROFILE]).any()
    columns = [0, 1, 2, RADIUS, TILT] if varies else [0, 1, 2]
    weights = rows[..., WEIGHT] if len(rational) else None
    points = polylines([task.family for task in tasks], rows[..., columns], weights, resolution)
    result = np.empty((len(tasks), points.shape[2], 6), np.float32)
    result[..., WEIGHT] = 1
    result[..., PROFILE] = rows[:, :1, PROFILE]
    for place, column in enumerate(columns):
        result[..., column] = points[:, place]
    np.maximum(result[..., RADIUS], 0, out=result[..., RADIUS])
    return result
