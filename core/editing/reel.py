"""The same objects drawn again and again, at other values of their master sliders."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ..arrays import Array
from ..errors import CurveError
from ..families.family import Family
from ..families.members import Members
from .drawing import Drawing, Inputs
from .schedule import ROW
from .sheet import Run, Sheet
from .sliders import FAMILY_TABLE


class Reel:
    """All that the objects' frames have in common. They must have a master slider."""

    def __init__(self, inputs: Sequence[Inputs]) -> None:
        self.drawings = [Drawing(own) for own in inputs]
        self.sheet = Sheet(self.drawings, [drawing.prepare() for drawing in self.drawings])
        # Those whose control points move with the slider.
        self.jointed = [number for number, drawing in enumerate(self.drawings) if drawing.structure.holds_joints]
        # Each one's lines in `Frame.positions`.
        self.spans = [
            [slice(4 * (start + first), 4 * (start + last)) for first, last in own.schedule.spans]
            for own, start in zip(self.drawings, self.sheet.bounds, strict=False)
        ]
        distinct = [settings for own in inputs for settings in own.segment_settings.distinct[0]]
        self.fields = {
            name: _padded([getattr(settings, name) for settings in distinct])
            for name in {name for own in inputs for name in own.sliders.row.fields}
        }


def _padded(values: Sequence[float | tuple[float, ...]]) -> Array:
    rows = [own if isinstance(own, tuple) else (own,) for own in values]
    width = max(map(len, rows))
    return np.array([own + (0.0,) * (width - len(own)) for own in rows])


class Frame:
    """Some of a reel's objects, by their numbers, each at its value. `values` leaves out those that fail."""

    def __init__(self, reel: Reel, values: dict[int, float]) -> None:
        self._reel, self.values, sheet = reel, dict(values), reel.sheet
        self._prepared: dict[int, Drawing] = {}
        rows = sheet.rows.copy() if reel.jointed else sheet.rows
        for number in self.values.keys() & reel.jointed:
            try:
                rows[sheet.row_bounds[number] : sheet.row_bounds[number + 1]] = self._prepare(number).rows
            except CurveError:
                del self.values[number]
        masters = np.full(len(reel.drawings), np.nan)
        masters[list(self.values)] = list(self.values.values())
        self._table = np.empty((sheet.bounds[-1], 6), np.float32)
        chosen = None if len(self.values) == len(masters) else np.isin(np.arange(len(masters)), list(self.values))
        for number in sheet.fill(self._table, rows, partial(self._families, masters), chosen):
            del self.values[number]

    def _prepare(self, number: int) -> Drawing:
        if number not in self._prepared:
            drawing = Drawing(self._reel.drawings[number].inputs.with_master(self.values[number]))
            drawing.prepare()
            self._prepared[number] = drawing
        return self._prepared[number]

    def _families(self, masters: Array, family: str, degree: int, run: Run) -> Members[Family]:
        row, firsts = FAMILY_TABLE[family], self._reel.sheet.family_bounds
        owners, numbers = run.owners.tolist(), run.families.tolist()
        fields = (self._reel.fields[name][run.families] for name in row.fields)
        with np.errstate(all="ignore"):
            table = row.tabulate(masters[run.owners, None], degree, *fields)
        return Members(
            table,
            lambda k: self._prepare(owners[k]).families[numbers[k] - firsts[owners[k]]],
        )

    def positions(self) -> memoryview:
        """The first four columns of all generated points, flat."""
        return self._table.view(ROW)["position"].copy().view(np.float32).ravel().data

    def drawing(self, number: int) -> Drawing:
        drawing, bounds = self._prepare(number), self._reel.sheet.bounds
        drawing.table = self._table[bounds[number] : bounds[number + 1]].copy()
        return drawing


class Still:
    """One object's drawing in a frame. In most frames nothing asks for it, so it is made on demand."""

    __slots__ = "_number", "_source"

    def __init__(self, frame: Frame, number: int) -> None:
        self._source: Frame | Drawing = frame
        self._number = number

    def drawing(self) -> Drawing:
        """This also lets go of the other objects' points."""
        if isinstance(self._source, Frame):
            self._source = self._source.drawing(self._number)
        return self._source


def developed(drawing: Drawing | Still) -> Drawing:
    return drawing.drawing() if isinstance(drawing, Still) else drawing
