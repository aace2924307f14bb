"""Drawing many objects in a few array operations."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..errors import CurveError
from ..families.family import Family
from .drawing import WHOLE_ROW, Drawing
from .model import numbered
from .schedule import Batch, Sampling, sample

# Arrays of about this many samples stay in the processor's cache, so that time grows linearly.
_RUN_SAMPLES = 24_000


class Run(NamedTuple):
    """Segments that are sampled alike: each one's drawing, and its number there.

    Its family, control points and generated points are numbered through all the drawings.
    """

    owners: Array
    numbers: Array
    families: Array
    rows: Array
    slots: Array

    def part(self, chosen: Array | slice) -> "Run":
        return Run(*(column[chosen] for column in self))

    def parts(self, size: int) -> Iterator["Run"]:
        return (self.part(slice(first, first + size)) for first in range(0, len(self.owners), size))


class Sheet:
    """Prepared drawings end to end, each with the batches that it needs sampled.

    The bounds tell where each one's generated points, control points and families begin.
    """

    def __init__(self, drawings: Sequence[Drawing], batches: Sequence[list[Batch]]) -> None:
        self.rows = np.concatenate([drawing.rows for drawing in drawings])
        self.bounds = [0, *accumulate(len(drawing.table) for drawing in drawings)]
        self.row_bounds = [0, *accumulate(len(drawing.rows) for drawing in drawings)]
        self.family_bounds = [0, *accumulate(len(drawing.families) for drawing in drawings)]
        groups: dict[tuple[str, float, Sampling], list[Run]] = defaultdict(list)
        for owner, (drawing, own) in enumerate(zip(drawings, batches, strict=True)):
            sliders, kinds = drawing.inputs.sliders, drawing.inputs.segment_settings.distinct[1]
            for sampling, numbers, rows, slots in own:
                groups[sliders.family, sliders.spline_spacing * sampling.is_spline, sampling].append(
                    Run(
                        np.full(len(numbers), owner),
                        numbers,
                        kinds[numbers] + self.family_bounds[owner],
                        rows + self.row_bounds[owner],
                        slots + self.bounds[owner],
                    )
                )
        self._runs = [
            (kind, run)
            for kind, runs in groups.items()
            for run in Run(*map(np.concatenate, zip(*runs, strict=True))).parts(
                max(1, _RUN_SAMPLES // runs[0].slots.shape[1])
            )
        ]

    def fill(
        self,
        table: Array,
        rows: Array,
        families: Callable[[str, int, Run], Sequence[Family]],
        chosen: Array | None = None,
    ) -> dict[int, tuple[CurveError, int]]:
        """Sample the `chosen` drawings into `table`. For each that fails, returns the error and its segment.

        `families` gets the name of a run's family, and its degree.
        """
        points, waiting = table.view(WHOLE_ROW).ravel(), self._runs[::-1]
        if chosen is not None:
            waiting = [(kind, run.part(own)) for kind, run in waiting if (own := chosen[run.owners]).any()]
        errors: dict[int, tuple[CurveError, int]] = {}
        while waiting:
            kind, run = waiting.pop()
            family, spacing, sampling = kind
            try:
                lines = sample(sampling, families(family, sampling.degree, run), rows.take(run.rows, axis=0), spacing)
                points[run.slots] = lines.view(WHOLE_ROW)[..., 0]
            except CurveError as error:
                # A failure is narrowed down to its segment by halving.
                if len(run.owners) > 1:
                    waiting += [(kind, half) for half in run.parts((len(run.owners) + 1) // 2)][::-1]
                else:
                    errors.setdefault(int(run.owners[0]), (error, int(run.numbers[0])))
        return errors


def draw(drawings: Sequence[Drawing]) -> None:
    started, batches = [], []
    for drawing in drawings:
        try:
            batches.append(drawing.prepare())
            started.append(drawing)
        except CurveError as error:
            drawing.error = str(error)
    if not started:
        return
    sheet, table = Sheet(started, batches), np.concatenate([drawing.table for drawing in started])
    families = [family for drawing in started for family in drawing.families]
    errors = sheet.fill(table, sheet.rows, lambda _name, _degree, run: [families[k] for k in run.families.tolist()])
    for owner, (cause, segment) in errors.items():
        started[owner].error = str(numbered(cause, segment, len(started[owner].inputs.segment_settings)))
    for drawing, (first, last) in zip(started, pairwise(sheet.bounds), strict=True):
        # A copy, or a curve that stays still would keep all the others' points in memory.
        drawing.table = table[first:last].copy()


def off_the_pole(failed: Drawing) -> Drawing:
    """The nearest drawing with an eased master slider, for when the last good shape will not do."""
    sliders = failed.inputs.sliders
    for ease in (0.99, 0.97, 0.9, 0.5, 0.1) if sliders.row.master else ():
        drawing = Drawing(failed.inputs.with_master(getattr(sliders, sliders.row.master) * ease))
        draw([drawing])
        if not drawing.error:
            return drawing
    return failed
