"""Drawing many objects in a few array operations, and the same ones again at other slider values."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..errors import CurveError
from .drawing import ROW, WHOLE_ROW, Drawing
from .model import numbered
from .schedule import Sampling, sample

# Arrays of about this many samples stay in the processor's cache, so that time grows linearly.
_RUN_SAMPLES = 24_000


class _Run(NamedTuple):
    """Segments that are sampled alike: each one's drawing, and its number there.

    Its family, control points and generated points are numbered through all the drawings.
    """

    owners: Array
    numbers: Array
    families: Array
    rows: Array
    slots: Array

    def parts(self, size: int) -> Iterator["_Run"]:
        for first in range(0, len(self.owners), size):
            yield _Run(*(column[first : first + size] for column in self))


class Sheet:
    """Drawings end to end in one table. Those that cannot even be started are left out."""

    def __init__(self, drawings: Sequence[Drawing]) -> None:
        self.drawings: list[Drawing] = []
        self._bounds = [0]
        groups: dict[tuple[str, float, Sampling], list[_Run]] = defaultdict(list)
        family_count = row_count = 0
        for drawing in drawings:
            try:
                batches = drawing.prepare()
            except CurveError as error:
                drawing.error = str(error)
                continue
            sliders, kinds = drawing.inputs.sliders, drawing.inputs.segment_settings.distinct[1]
            for sampling, numbers, rows, slots in batches:
                owners = np.full(len(numbers), len(self.drawings))
                groups[sliders.family, sliders.spline_spacing * sampling.is_spline, sampling].append(
                    _Run(owners, numbers, kinds[numbers] + family_count, rows + row_count, slots + self._bounds[-1])
                )
            self.drawings.append(drawing)
            self._bounds.append(self._bounds[-1] + len(drawing.table))
            family_count, row_count = family_count + len(drawing.families), row_count + len(drawing.rows)
        self._runs = [
            (sampling, spacing, run)
            for (_, spacing, sampling), runs in groups.items()
            for run in _Run(*map(np.concatenate, zip(*runs, strict=True))).parts(
                max(1, _RUN_SAMPLES // runs[0].slots.shape[1])
            )
        ]
        if self.drawings:
            self._table = np.concatenate([drawing.table for drawing in self.drawings])
            self._fill()

    def slide(self, values: Sequence[float]) -> None:
        """Replace the drawings, which must have had no earlier ones, by those at these values of the master sliders."""
        self.drawings = [drawing.with_master(value) for drawing, value in zip(self.drawings, values, strict=True)]
        self._table = np.empty_like(self._table)
        self._fill()

    def positions(self) -> list[bytes]:
        """For each drawing, the first four columns of all its lines."""
        shown, ends = self._shown
        positions = self._table.view(ROW).ravel()["position"][shown].tobytes()
        return [positions[first:last] for first, last in pairwise(ends)]

    @cached_property
    def _shown(self) -> tuple[Array, list[int]]:
        """The rows that repeat no point, and where each drawing's positions end."""
        rows = [
            np.concatenate(
                [start + first + np.arange(count) for first, count in zip(own.bounds, own.counts, strict=False)]
            )
            for start, own in zip(self._bounds, (drawing.schedule for drawing in self.drawings), strict=False)
        ]
        return np.concatenate(rows), [0, *accumulate(len(own) * ROW["position"].itemsize for own in rows)]

    def _fill(self) -> None:
        families = [family for drawing in self.drawings for family in drawing.families]
        rows, points = np.concatenate([drawing.rows for drawing in self.drawings]), self._table.view(WHOLE_ROW).ravel()
        waiting = self._runs[::-1]
        while waiting:
            sampling, spacing, run = waiting.pop()
            try:
                own = [families[number] for number in run.families.tolist()]
                points[run.slots] = sample(sampling, own, rows.take(run.rows, axis=0), spacing).view(WHOLE_ROW)[..., 0]
            except CurveError as error:
                # A failure is narrowed down to its segment by halving.
                if len(own) > 1:
                    waiting += [(sampling, spacing, half) for half in run.parts((len(own) + 1) // 2)][::-1]
                elif not (drawing := self.drawings[run.owners[0]]).error:
                    drawing.error = str(numbered(error, int(run.numbers[0]), len(drawing.inputs.segment_settings)))
        for drawing, (first, last) in zip(self.drawings, pairwise(self._bounds), strict=True):
            drawing.table = self._table[first:last]


def draw(drawings: Sequence[Drawing]) -> None:
    for drawing in Sheet(drawings).drawings:
        # Or a curve that stays still would keep all the others' points in memory.
        drawing.table = drawing.table.copy()


def off_the_pole(failed: Drawing) -> Drawing:
    """The nearest drawing with an eased master slider, for when the last good shape will not do."""
    sliders = failed.inputs.sliders
    for ease in (0.99, 0.97, 0.9, 0.5, 0.1) if sliders.row.master else ():
        drawing = Drawing(failed.inputs.with_master(getattr(sliders, sliders.row.master) * ease))
        draw([drawing])
        if not drawing.error:
            return drawing
    return failed
