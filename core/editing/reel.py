"""The same objects drawn again and again, at other values of their master sliders."""

from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate, chain

import numpy as np

from ..arrays import Array
from ..errors import CurveError
from ..families.family import Family
from ..families.members import Members
from ..reshaping.joints import many_velocity_rows
from .drawing import Drawing, Inputs
from .holding import hold_joints, share
from .polygons import ControlPolygons
from .schedule import ROW
from .sheet import Sheet
from .sliders import FAMILY_TABLE
from .structure import Segments, Structure


class Reel:
    """All that the objects' frames have in common. They must have a master slider."""

    def __init__(self, inputs: Sequence[Inputs]) -> None:
        self.inputs, self.drawings = inputs, [Drawing(own) for own in inputs]
        self.sheet = Sheet(self.drawings, [drawing.prepare(hold=False) for drawing in self.drawings])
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
        # Those whose control points move with the slider.
        structures = [drawing.structure for drawing in self.drawings]
        self.jointed = {number for number, own in enumerate(structures) if own.holds_joints}
        self.held_alone = {number for number in self.jointed if structures[number].held_one_by_one.any()}

    @cached_property
    def together(self) -> tuple[Structure, Array, Array, Array]:
        """All the objects as one, and each segment's object, family, and the name of that."""
        inputs = self.inputs
        firsts = accumulate((len(own.polygons.counts) for own in inputs), initial=0)
        segments = Segments(
            settings._replace(path=first + settings.path)
            for own, first in zip(inputs, firsts, strict=False)
            for settings in own.segment_settings
        )
        counts = tuple(chain.from_iterable(own.polygons.counts for own in inputs))
        cyclic = tuple(chain.from_iterable(own.polygons.cyclic for own in inputs))
        polygons = ControlPolygons(self.sheet.rows, np.zeros(0), np.zeros(0), counts, cyclic)
        owners = np.repeat(np.arange(len(inputs)), [len(own.segment_settings) for own in inputs])
        kinds = np.concatenate([own.segment_settings.distinct[1] for own in inputs])
        names = np.array([own.sliders.family for own in inputs])
        return segments.structure(polygons), owners, kinds + np.array(self.sheet.family_bounds)[owners], names[owners]


def _padded(values: Sequence[float | tuple[float, ...]]) -> Array:
    rows = [own if isinstance(own, tuple) else (own,) for own in values]
    width = max(map(len, rows))
    return np.array([own + (0.0,) * (width - len(own)) for own in rows])


class Frame:
    """Some of a reel's objects, by their numbers, each at its value. `values` leaves out those that fail."""

    def __init__(self, reel: Reel, values: dict[int, float]) -> None:
        self._reel, self.values, self._rows = reel, dict(values), reel.sheet.rows
        self._masters = np.full(len(reel.inputs), np.nan)
        self._masters[list(values)] = list(values.values())
        self._families: dict[int, list[Family]] = {}
        self.joint_problems: dict[int, dict[int, str]] = {}
        if jointed := reel.jointed & values.keys():
            self._rows = self._rows.copy()
            for number in jointed - self._hold_together(jointed - reel.held_alone):
                self._hold_alone(number)
        self._table = np.empty((reel.sheet.bounds[-1], 6), np.float32)
        everyone = np.arange(len(reel.inputs))
        chosen = None if len(self.values) == len(everyone) else np.isin(everyone, list(self.values))
        for number in reel.sheet.fill(self._table, self._rows, self._members, chosen):
            del self.values[number]

    def _hold_together(self, numbers: set[int]) -> set[int]:
        """Returns those of the objects whose joints now hold."""
        if not numbers:
            return numbers
        structure, owners, families, names = self._reel.together

        def velocity_rows(segments: Array, degree: int) -> Array:
            _, firsts, places = np.unique(families[segments], return_index=True, return_inverse=True)
            distinct, rows = segments[firsts], np.empty((len(firsts), 2, degree + 1))
            for name in set(names[distinct].tolist()):
                own = names[distinct] == name
                members = self._members(name, degree, owners[distinct[own]], families[distinct[own]])
                rows[own] = many_velocity_rows(members, degree)
            return rows[places]

        try:
            failed = share(structure, velocity_rows, self._reel.sheet.rows, self._rows, np.isin(owners, list(numbers)))
        except CurveError:
            return set()
        return numbers - set(owners[failed].tolist())

    def _hold_alone(self, number: int) -> None:
        inputs, rows = self._inputs(number), self._rows_of(number)
        segments, rows[:] = inputs.segment_settings, inputs.polygons.rows
        try:
            self.joint_problems[number] = hold_joints(
                inputs.sliders, segments, self._families_of(number), inputs.polygons, rows, np.ones(len(segments), bool)
            )
        except CurveError:
            del self.values[number]

    def _inputs(self, number: int) -> Inputs:
        return self._reel.inputs[number].with_master(self.values[number])

    def _rows_of(self, number: int) -> Array:
        bounds = self._reel.sheet.row_bounds
        return self._rows[bounds[number] : bounds[number + 1]]

    def _families_of(self, number: int) -> list[Family]:
        if number not in self._families:
            inputs = self._reel.inputs[number]
            self._families[number] = inputs.segment_settings.families(inputs.sliders.with_master(self.values[number]))
        return self._families[number]

    def _members(self, name: str, degree: int, owners: Array, families: Array) -> Members[Family]:
        row, firsts = FAMILY_TABLE[name], self._reel.sheet.family_bounds
        with np.errstate(all="ignore"):
            fields = (self._reel.fields[field][families] for field in row.fields)
            table = row.tabulate(self._masters[owners, None], degree, *fields)
        numbers, own = owners.tolist(), families.tolist()
        return Members(table, lambda k: self._families_of(numbers[k])[own[k] - firsts[numbers[k]]])

    def positions(self) -> memoryview:
        """The first four columns of all generated points, flat."""
        return self._table.view(ROW)["position"].copy().view(np.float32).ravel().data

    def drawing(self, number: int) -> Drawing:
        drawing = Drawing(self._inputs(number), joint_problems=self.joint_problems.get(number, {}))
        drawing.families, drawing.schedule = self._families_of(number), self._reel.drawings[number].schedule
        first, last = self._reel.sheet.bounds[number : number + 2]
        drawing.rows, drawing.table = self._rows_of(number).copy(), self._table[first:last].copy()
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
