"""Putting further points of the true curve between a path's generated points.

Blender spreads a taper, a bevel's range and a closed curve's twist over the points by their numbers. Dividing
every step alike therefore keeps all these as they are shown.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np

from ..arrays import Array, distances_along, end_to_end, interpolated, lengths, units
from ..shapes.course import course_of
from ..shapes.even import even_points
from .drawing import Line
from .model import ModelPath, Segment
from .polygons import POSITION, RADIUS, WEIGHT

# Blender drops a point that is within 1e-5 of the one before.
SHORTEST_STEP = 4e-5

# At a cusp no number of steps is enough, so a turn or twist counts up to this angle.
_SHARPEST = 0.5
# In float32, shorter steps than those that turn by this have no truer direction.
_FINEST_TURN = 5e-4
_TINY = 1e-300


@dataclass(frozen=True, order=True)
class Sweep:
    """What a path carries: a profile that reaches so far from it at radius 1, and perhaps stays upright."""

    reach: float = 0.0
    upright: bool = False
    # The part of the reach that only goes up and down.
    height: float = 0.0


class _Piece(NamedTuple):
    """A curve or a spline's span: position, radius and tilt at the shares `u` of its parameter, and the lengths."""

    u: Array
    rows: Array
    marks: Array


class _Sampler:
    def __init__(self, segment: Segment) -> None:
        plain = replace(segment, blend=np.zeros((len(segment.profile), 0)))
        self._shape, self._scale = plain.loaded(), plain.strictness(1, 1) + np.array([1, 1, 1, 0, 0])
        self._breaks = course_of(self._shape).breaks
        # Crowded at the ends, where a curve whose control points coincide starts slowly.
        count = (24 if len(self._breaks) == 2 else 10) * (self._shape.degree + 1)
        u = (1 - np.cos(np.linspace(0, np.pi, count + 1))) / 2
        self.pieces = [_Piece(u, rows, distances_along(rows[:, :3])) for rows in self.at([u] * (len(self._breaks) - 1))]

    def at(self, shares: Sequence[Array]) -> list[Array]:
        v = [low * (1 - u) + high * u for (low, high), u in zip(pairwise(self._breaks), shares, strict=True)]
        rows = even_points(self._shape, np.concatenate(v).clip(0, 1)) * self._scale
        return np.split(rows, np.cumsum([len(u) for u in shares[:-1]], dtype=int))


class Track:
    """A generated spline, with the path that it stands for. Without one it stands for itself.

    With the `anchors` of another frame's track, its steps end at the same parameters as there. The generated points
    slide to where the curve bends, and a mesh that slid with them would need more morph targets.
    """

    def __init__(self, line: Line, path: ModelPath | None, anchors: Sequence[Array] = ()) -> None:
        rows, self.closed = line
        self._rows = (np.vstack([rows, rows[:1]]) if self.closed else rows).astype(float)
        self._samplers = [_Sampler(segment) for segment in path.segments] if path else []
        self._pieces = [piece for sampler in self._samplers for piece in sampler.pieces]
        # For each piece: the shares of its parameter, and its lengths, at which its steps start and end.
        self.anchors = list(anchors or self._find_anchors()) if path else []
        self._ends = [np.interp(u, own.u, own.marks) for u, own in zip(self.anchors, self._pieces, strict=True)]

    def _find_anchors(self) -> Iterator[Array]:
        marks, first = distances_along(self._rows[:, POSITION]), 0
        for piece in self._pieces:
            # Steps are no longer than their arcs, so the piece's end is among these points.
            stop = np.searchsorted(marks, marks[first] + 1.05 * piece.marks[-1], "right")
            gaps = lengths(self._rows[first : stop + 1, POSITION] - piece.rows[-1, :3])
            last = len(marks) - 1 if piece is self._pieces[-1] else first + len(gaps) - 1 - int(gaps[::-1].argmin())
            own = marks[first : last + 1] - marks[first]
            u = np.interp(own * (piece.marks[-1] / (own[-1] + _TINY)), piece.marks, piece.u)
            u[0], u[-1], first = 0, 1, last
            yield u

    @property
    def step_lengths(self) -> Array:
        return np.concatenate([np.diff(marks) for marks in self._ends or [distances_along(self._rows[:, POSITION])]])

    @property
    def is_polygon(self) -> bool:
        """Whether each piece is one step."""
        return len(self._pieces) == len(self._rows) - 1

    def parts(self, sweep: Sweep, tolerance: float, fineness: float) -> Array:
        """Into how many parts each step must go, so that `fineness` of them make a step that is within `tolerance`."""
        parts = [np.ones(0 if self._pieces else len(self._rows) - 1)]
        # Blender closes a loop by twisting it, by half a turn at most.
        closing = np.pi * self.closed / (self.step_lengths.sum() + _TINY)
        for piece, ends in zip(self._pieces, self._ends, strict=True):
            needs = _needs(piece.rows, sweep, closing, tolerance, fineness)
            total = np.diff(np.interp(ends, piece.marks, np.concatenate([[0], needs.cumsum()])))
            cells = np.searchsorted(piece.marks, ends[:-1], "right").clip(1, len(needs)) - 1
            densest = np.maximum.reduceat(needs / (np.diff(piece.marks) + _TINY), cells) * np.diff(ends)
            parts.append(densest.clip(total, 4 * total))
        found = np.concatenate(parts)
        for side in (0, -1) if self._pieces and not self.closed else ():
            # An end's ring faces along the last step, and so is off in proportion to that step's turn.
            rows, marks = (own[:: 1 + 2 * side] for own in (self._pieces[side].rows, self._pieces[side].marks))
            cells = np.searchsorted(abs(marks - marks[0]), self.step_lengths[side]).clip(1, len(rows) - 1)
            turn = lengths(np.subtract(*units(rows[[1, cells], :3] - rows[0, :3])))
            found[side] = max(found[side], turn * min(3 * sweep.reach * rows[0, 3] / tolerance, 1 / _FINEST_TURN))
        return np.ceil(found).clip(1, 1e9).astype(int)

    def divided(self, parts: Array) -> Line:
        """Each step in so many parts of the same length."""
        starts = np.concatenate([[0], parts.cumsum()])
        places = np.interp(np.arange(starts[-1] + 1), starts, np.arange(len(starts)))
        if self._pieces:
            rows = np.insert(self._true_rows(places, starts), WEIGHT, 1, axis=1)
        else:
            rows = interpolated(places, np.arange(len(starts)), self._rows)
        rows[:, RADIUS] = rows[:, RADIUS].clip(0)
        # Two points on either side of a cusp can meet. One of them gives way, so that Blender keeps both.
        met = np.flatnonzero(abs(np.diff(rows[:-1, POSITION], axis=0)).max(axis=1, initial=0) < SHORTEST_STEP / 3) + 1
        met = met[parts[places[met - 1].astype(int)] > 1]
        rows[met] = (rows[met] + rows[met + 1]) / 2
        return rows[: -1 if self.closed else None].astype(np.float32), self.closed

    def _true_rows(self, places: Array, starts: Array) -> Array:
        shares, first = [], 0
        for piece, ends in zip(self._pieces, self._ends, strict=True):
            own = places[starts[first] : starts[first + len(ends) - 1] + 1] - first
            shares.append(np.interp(np.interp(own, np.arange(len(ends)), ends), piece.marks, piece.u))
            shares[-1][0], first = 0, first + len(ends) - 1
        remaining = iter(shares)
        return end_to_end([run for own in self._samplers for run in own.at([*islice(remaining, len(own.pieces))])])


def bends_alike(first: Array, second: Array, reach: float, negligible: float) -> bool:
    """Whether two frames' generated points have nearly the same steps and bends, and so need the same parts."""
    scale = np.array([1, 1, 1, 0, reach, reach])
    return all(
        (
            lengths(np.diff(second - first, order, axis=0) * scale)
            <= 0.2 * lengths(np.diff(first, order, axis=0) * scale) + negligible
        ).all()
        for order in (1, 2)
    )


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
