"""Drawing many objects in a few array operations."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise

import numpy as np

from ..arrays import Array
from ..errors import CurveError
from ..families.family import Family
from .drawing import Drawing
from .model import numbered
from .schedule import WHOLE_ROW, Batch, Sampling, sample

# Arrays of about this many samples stay in the processor's cache, so that time grows linearly.
_RUN_SAMPLES = 24_000


class _Run:
    """A batch of many drawings' segments, in the order of their steps, with each one's drawing and family.

    Families, control points and generated points are numbered through all the drawings.
    """

    def __init__(self, owners: Array, families: Array, batch: Batch) -> None:
        self.owners, self.families, self.batch = owners, families, batch
        ends = batch.counts.cumsum()
        shifts = batch.starts + batch.counts - ends
        self.slots: Array | slice = slice(shifts[0], shifts[0] + ends[-1])
        if (shifts != shifts[0]).any():
            self.slots = shifts.repeat(batch.counts) + np.arange(ends[-1])
        cuts = [0, *(np.flatnonzero(batch.steps[1:] != batch.steps[:-1]) + 1).tolist(), len(owners)]
        self.stretches = [(slice(first, last), int(batch.steps[first])) for first, last in pairwise(cuts)]

    def part(self, chosen: Array) -> "_Run":
        return _Run(self.owners[chosen], self.families[chosen], self.batch.part(chosen))


def _runs(parts: list[tuple[Array, ...]]) -> list[_Run]:
    """From each drawing's owners, families and columns of a batch."""
    owners, families, *columns = map(np.concatenate, zip(*parts, strict=True))
    batch = Batch(*columns)
    order = batch.steps.argsort(kind="stable")
    fills = (batch.counts[order].cumsum() - 1) // _RUN_SAMPLES
    pieces = np.split(order, np.flatnonzero(fills[1:] != fills[:-1]) + 1) if fills[-1] else [order]
    return [_Run(owners[own], families[own], batch.part(own)) for own in pieces]


class Sheet:
    """Prepared drawings end to end, each with the batches that it needs sampled.

    The bounds tell where each one's generated points, control points and families begin.
    """

    def __init__(self, drawings: Sequence[Drawing], batches: Sequence[dict[Sampling, Batch]]) -> None:
        self.rows = np.concatenate([drawing.rows for drawing in drawings])
        self.bounds = [0, *accumulate(len(drawing.table) for drawing in drawings)]
        self.row_bounds = [0, *accumulate(len(drawing.rows) for drawing in drawings)]
        self.family_bounds = [0, *accumulate(len(drawing.families) for drawing in drawings)]
        groups: dict[tuple[str, float, Sampling], list[tuple[Array, ...]]] = defaultdict(list)
        for owner, (drawing, own) in enumerate(zip(drawings, batches, strict=True)):
            sliders, kinds = drawing.inputs.sliders, drawing.inputs.segment_settings.distinct[1]
            for sampling, (numbers, rows, steps, starts, counts) in own.items():
                batch = Batch(numbers, rows + self.row_bounds[owner], steps, starts + self.bounds[owner], counts)
                groups[sliders.family, sliders.spline_spacing * sampling.is_spline, sampling].append(
                    (np.full(len(numbers), owner), kinds[numbers] + self.family_bounds[owner], *batch)
                )
        self._runs = [(kind, run) for kind, parts in groups.items() for run in _runs(parts)]

    def fill(
        self,
        table: Array,
        rows: Array,
        families: Callable[[str, int, Array, Array], Sequence[Family]],
        chosen: Array | None = None,
    ) -> dict[int, tuple[CurveError, int]]:
        """Sample the `chosen` drawings into `table`. For each that fails, returns the error and its segment.

        `families` gets the name of a run's family, its degree, its owners and its families.
        """
        points, waiting = table.view(WHOLE_ROW).ravel(), self._runs[::-1]
        if chosen is not None:
            waiting = [(kind, run.part(own)) for kind, run in waiting if (own := chosen[run.owners]).any()]
        errors: dict[int, tuple[CurveError, int]] = {}
        while waiting:
            kind, run = waiting.pop()
            family, spacing, sampling = kind
            try:
                members = families(family, sampling.degree, run.owners, run.families)
                own = rows.take(run.batch.rows, axis=0)
                points[run.slots] = sample(sampling, members, own, spacing, run.stretches).view(WHOLE_ROW)[:, 0]
            except CurveError as error:
                # A failure is narrowed down to its segment by halving.
                if len(run.owners) > 1:
                    waiting += [(kind, run.part(half)) for half in np.array_split(np.arange(len(run.owners)), 2)][::-1]
                else:
                    errors.setdefault(int(run.owners[0]), (error, int(run.batch.numbers[0])))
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
    errors = sheet.fill(table, sheet.rows, lambda _name, _degree, _owners, own: [families[k] for k in own.tolist()])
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
