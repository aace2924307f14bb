"""Putting further points of the true curve between a path's generated points.

Blender spreads a taper, a bevel's range and a closed curve's twist over the points by their numbers. Dividing
every step alike therefore keeps all these as they are shown.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ..arrays import Array, lengths
from ..shapes.even import even_points
from .drawing import Line
from .model import ModelPath, Segment
from .polygons import POSITION, PROFILE, RADIUS, WEIGHT

# At a cusp no number of steps is enough, so a turn or twist counts up to this angle.
_SHARPEST = 0.5
_TINY = 1e-300


class _Table:
    """A segment's position, radius and tilt at many parameters, and the length up to each."""

    def __init__(self, segment: Segment) -> None:
        plain = replace(segment, blend=np.zeros((len(segment.profile), 0)))
        self._shape, self._scale = plain.loaded(), plain.strictness(1, 1) + np.array([1, 1, 1, 0, 0])
        # Crowded at the ends, where a curve whose control points coincide starts slowly.
        self._v = (1 - np.cos(np.linspace(0, np.pi, 32 * len(segment.profile) + 1))) / 2
        self.rows = even_points(self._shape, self._v) * self._scale
        self.marks = _marks(self.rows[:, :3])

    def at(self, distances: Array) -> Array:
        return even_points(self._shape, np.interp(distances, self.marks, self._v)) * self._scale


def _marks(points: Array) -> Array:
    return np.concatenate([[0], lengths(np.diff(points, axis=0)).cumsum()])


@dataclass(frozen=True, order=True)
class Sweep:
    """What a path carries: a profile that reaches so far from it at radius 1, and perhaps stays upright."""

    reach: float = 0.0
    upright: bool = False
    # The part of the reach that only goes up and down.
    height: float = 0.0


class Track:
    """A generated spline, with the path that it stands for. Without one it stands for itself."""

    def __init__(self, line: Line, path: ModelPath | None) -> None:
        rows, self.closed = line
        self._rows = (np.vstack([rows, rows[:1]]) if self.closed else rows).astype(float)
        self._marks = _marks(self._rows[:, POSITION])
        self._tables = [_Table(segment) for segment in path.segments] if path else []
        self._joints = [0]
        for table in self._tables[:-1]:
            first = self._joints[-1]
            # Steps are no longer than their arcs, so the segment's end is among these points.
            stop = np.searchsorted(self._marks, self._marks[first] + 1.05 * table.marks[-1], "right")
            gaps = lengths(self._rows[first : stop + 1, POSITION] - table.rows[-1, :3])
            self._joints.append(first + len(gaps) - 1 - int(gaps[::-1].argmin()))
        self._joints.append(len(self._rows) - 1)

    @property
    def step_lengths(self) -> Array:
        return np.diff(self._marks)

    @property
    def is_polygon(self) -> bool:
        """Whether each segment is one step."""
        return len(self._joints) == len(self._rows)

    def _stretches(self) -> list[tuple[_Table, slice, Array]]:
        """Each segment, its steps, and how far along it they start and end."""
        found = []
        for table, (first, last) in zip(self._tables, pairwise(self._joints), strict=False):
            marks = self._marks[first : last + 1] - self._marks[first]
            if last > first:
                found.append((table, slice(first, last), marks * (table.marks[-1] / (marks[-1] + _TINY))))
        return found

    def parts(self, sweep: Sweep, tolerance: float, fineness: float) -> Array:
        """Into how many parts each step must go, so that `fineness` of them make a step that is within `tolerance`."""
        parts = np.zeros(len(self._rows) - 1)
        # Blender closes a loop by twisting it, by half a turn at most.
        closing = np.pi * self.closed / (self._marks[-1] + _TINY)
        for table, steps, marks in self._stretches():
            needs = _needs(table.rows, sweep, closing, tolerance, fineness)
            total = np.diff(np.interp(marks, table.marks, np.concatenate([[0], needs.cumsum()])))
            cells = np.searchsorted(table.marks, marks[:-1], "right").clip(1, len(needs)) - 1
            densest = np.maximum.reduceat(needs / (np.diff(table.marks) + _TINY), cells) * np.diff(marks)
            parts[steps] = densest.clip(total, 4 * total)
        return np.ceil(parts).clip(1, 1e9).astype(int)

    def divided(self, parts: Array) -> Line:
        starts = np.concatenate([[0], parts.cumsum()])
        places = np.interp(np.arange(starts[-1] + 1), starts, np.arange(len(starts)))
        rows = np.column_stack([np.interp(places, np.arange(len(starts)), column) for column in self._rows.T])
        for table, steps, marks in self._stretches():
            inner = slice(starts[steps.start] + 1, starts[steps.stop])
            if inner.stop > inner.start:
                found = table.at(np.interp(places[inner] - steps.start, np.arange(len(marks)), marks))
                rows[inner, POSITION], rows[inner, PROFILE] = found[:, :3], found[:, 3:]
        rows[:, WEIGHT], rows[:, RADIUS] = 1, rows[:, RADIUS].clip(0)
        return rows[: -1 if self.closed else None].astype(np.float32), self.closed


def _needs(rows: Array, sweep: Sweep, closing: float, tolerance: float, fineness: float) -> Array:
    """How many parts each of the steps between `rows` needs."""

    def change(values: Array) -> Array:
        """From one step to the next, as the mean of a step's two ends."""
        inner = lengths(np.diff(values, axis=0))
        return (np.concatenate([inner[:1], inner]) + np.concatenate([inner, inner[-1:]])) / 2

    steps = np.diff(rows, axis=0)
    spans = lengths(steps[:, :3])
    slopes = steps / (spans[:, None] + 1e-12 * spans.max() + _TINY)
    turns = np.minimum(change(slopes[:, :3]), _SHARPEST)
    twists = abs(steps[:, 4]) + closing * spans
    if sweep.upright:
        twists += np.minimum(turns * abs(slopes[:, 2]) / (lengths(slopes[:, :2]) + 1e-9), _SHARPEST)
    reaches = sweep.reach * np.maximum(rows[1:, 3], rows[:-1, 3]).clip(0)
    swelling = sweep.reach * change(slopes[:, 3:4]) + reaches * change(slopes[:, 4:])
    sags = (spans * (turns + swelling) + reaches * (turns + twists) ** 2) / 8
    # A twisted quad's triangles stray in proportion to its length, not to its square, and need less choice.
    return fineness * np.sqrt(sags / tolerance) + 2 * reaches * twists / tolerance
