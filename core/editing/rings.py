"""Choosing, from the many rings of a finely drawn surface, the few that keep it within a tolerance.

A surface is (frames, rings, columns, 3). Its rails are the lines along it, one for each frame and column.
One choice holds for all frames.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..arrays import Array, lengths, units

# A corner turns by more than this, in radians.
_CORNER_TURN = 0.15
# A corner turns so many times as much as a ring beside it, and a straight edge is as much longer than the next step.
_CONTRAST = 8
# In how many bands a sheet's warp is measured while its columns are chosen.
_BANDS = 16
_TINY = 1e-30


def tube_rings(surface: Array, tolerance: float, closed: bool, sides: Array, mitred: bool = False) -> Array:
    """`sides` (count, 2) are the columns that faces join. Flat curves are `mitred` at their corners."""
    spine = surface.mean(axis=2, keepdims=True)
    rails = _rails(surface if surface.shape[2] == 1 else np.concatenate([spine, surface], axis=2), closed)
    return _choose(
        _Tube(rails, sides + 1, 1 if mitred else None), _corners(spine, closed, tolerance), tolerance, closed
    )


def outline_points(lines: Array, reaches: Array, tolerance: float, closed: bool) -> Array:
    """For a flat outline (frames, points, 3) whose surface `reaches` so far from each point along each axis."""
    ahead = units(np.roll(lines, -1, axis=1) - lines)
    if not closed:
        ahead[:, -1] = ahead[:, -2]
    behind = np.roll(ahead, 1, axis=1) if closed else np.concatenate([ahead[:, :1], ahead[:, :-1]], axis=1)
    mitre = np.cross(ahead + behind, [0, 0, 1]) / np.maximum(1 + (ahead * behind).sum(axis=2, keepdims=True), 0.1)
    beside = [lines + side * reaches * (mitre + np.array([0, 0, 1])) for side in ((-1, 1) if reaches.any() else (0,))]
    return tube_rings(np.stack(beside, axis=2), tolerance, closed, np.zeros((0, 2), int), mitred=True)


def sheet_lines(surface: Array, tolerance: float, closed: bool, closed_around: bool) -> tuple[Array, Array]:
    """The rings and the columns of a surface that bends both ways."""

    def choose(grid: Array, joined: Array, closed: bool) -> Array:
        gauge = _Gauge(_rails(grid, closed), np.column_stack([joined[:-1], joined[1:]]))
        return _choose(gauge, _corners(grid, closed, tolerance), tolerance / 2, closed)

    bands = np.unique(np.linspace(0, surface.shape[1] - 1, _BANDS + 1).astype(int))
    columns = choose(surface.swapaxes(1, 2), bands, closed_around)
    return choose(surface, np.append(columns, 0) if closed_around else columns, closed), columns


def warps(a: Array, b: Array, c: Array, d: Array) -> Array:
    """How far the triangles of quads a b d c are from the patch between their edges. The coordinates come first."""
    (x, y, z), (u, v, w), skew = d - a, c - b, a - b - c + d
    normal = y * w - z * v, z * u - x * w, x * v - y * u
    height = normal[0] * skew[0] + normal[1] * skew[1] + normal[2] * skew[2]
    return abs(height) / (4 * np.sqrt(normal[0] ** 2 + normal[1] ** 2 + normal[2] ** 2) + _TINY)


def _rails(surface: Array, closed: bool) -> Array:
    """(rings, 3, frames, columns), so that a run of rings lies together in memory. A closed one ends as it starts."""
    rings = surface.transpose(1, 3, 0, 2)
    return np.ascontiguousarray(np.concatenate([rings, rings[:1]]) if closed else rings, np.float32)


def _corners(surface: Array, closed: bool, tolerance: float) -> Array:
    """The rings at which, in most frames, a rail has a corner or ends a straight edge."""
    # A few frames tell, and spare the memory.
    lines = surface[:: 1 + len(surface) // 8]
    ahead = np.roll(lines, -1, axis=1) - lines
    turns, spans = lengths(units(ahead) - np.roll(units(ahead), 1, axis=1)), lengths(ahead)
    if not closed:
        turns[:, [0, -1]] = 0
    beside = np.minimum(np.roll(turns, 1, axis=1), np.roll(turns, -1, axis=1))
    shorter, longer = np.sort([spans, np.roll(spans, 1, axis=1)], axis=0)
    found = (turns > np.maximum(_CORNER_TURN, _CONTRAST * beside)) | (
        longer > _CONTRAST * np.maximum(shorter, tolerance)
    )
    return np.flatnonzero(found.any(axis=2).mean(axis=0) > 0.5)


@dataclass(frozen=True)
class _Gauge:
    """Measures a step. The columns from `bounded` on may run past its ends, as the inside of a mitre does."""

    rails: Array
    sides: Array
    bounded: int | None = None

    def error(self, first: int, last: int) -> float:
        start, end = self.rails[first], self.rails[last]
        chord, offsets = end - start, self.rails[first + 1 : last + 1] - start
        along = np.einsum("ndfc,dfc->nfc", offsets, chord) / (np.einsum("dfc,dfc->fc", chord, chord) + _TINY)
        along[..., : self.bounded] = np.minimum(np.maximum(along[..., : self.bounded], 0), 1)
        offsets -= along[:, None] * chord
        sags = np.sqrt(np.einsum("ndfc,ndfc->nfc", offsets, offsets).max(axis=0))
        if not len(self.sides):
            return float(sags.max())
        left, right = self.sides.T
        corners = (ring.take(side, axis=2) for ring in (start, end) for side in (left, right))
        return float(max(sags.max(), ((sags[:, left] + sags[:, right]) / 2 + warps(*corners)).max()))


class _Tube(_Gauge):
    """Its first column is its spine."""

    def error(self, first: int, last: int) -> float:
        if len(self.sides):
            # A tube that is thinner than the tolerance would pinch itself off if a step turned it by over 60°.
            before, after = (ring - ring[..., :1] for ring in (self.rails[first], self.rails[last]))
            turned, *sizes = ((spokes**2).sum(axis=(0, 2)) for spokes in (after - before, before, after))
            if (turned > 1.01 * np.maximum(*sizes)).any():
                return np.inf
        return super().error(first, last)


def _choose(gauge: _Gauge, corners: Array, tolerance: float, closed: bool) -> Array:
    end = len(gauge.rails) - 1
    runs = pairwise(np.union1d(corners, [0, end]).tolist())
    kept = np.concatenate([[0], *(_run(gauge, first, last, tolerance)[1:] for first, last in runs)])
    if closed and len(kept) < 4:
        kept = np.union1d(kept, np.linspace(0, end, 4).astype(int))
    return kept[:-1] if closed else kept


def _run(gauge: _Gauge, first: int, last: int, tolerance: float) -> Array:
    """Each step goes as far as it can."""
    kept, stride = [first], 16
    while kept[-1] < last:
        stride = _stride(gauge, kept[-1], last - kept[-1], stride, tolerance)
        kept.append(kept[-1] + stride)
    # The last step is a remainder. Sharing out what it has to spare makes an arc's steps alike.
    for count in sorted({len(kept), min(len(kept), 9), 3}, reverse=True) if len(kept) > 2 else ():
        marks = np.arange(count, dtype=float)
        marks[-1] = marks[-2] + np.sqrt(np.clip(gauge.error(kept[-2], last) / tolerance, 1e-6, 1))
        even = np.interp(np.linspace(0, marks[-1], count), marks, kept[-count:]).round().astype(int)
        if shared := _within(gauge, even.tolist(), kept[-count:], tolerance):
            return np.unique([*kept[:-count], *shared])
    return np.array(kept)


def _within(gauge: _Gauge, wanted: list[int], farthest: list[int], tolerance: float) -> list[int]:
    """The `wanted` rings, each moved on where rounding has made its step too long. Empty if that does not help."""
    rings = wanted[-1:]
    for low, high in zip(wanted[-2::-1], farthest[-2::-1], strict=True):
        fitting = (k for k in range(low, high + 1) if k + 1 >= rings[-1] or gauge.error(k, rings[-1]) <= tolerance)
        if (ring := next(fitting, None)) is None:
            return []
        rings.append(min(ring, rings[-1]))
    return rings[::-1]


def _stride(gauge: _Gauge, first: int, most: int, guess: int, tolerance: float) -> int:
    good, bad = 1, most + 1
    while bad - good > 1:
        guess = min(max(guess, good + 1), bad - 1)
        error = gauge.error(first, first + guess)
        good, bad = (guess, bad) if error <= tolerance else (good, guess)
        # A step's error mostly grows with its length squared. Where it does not, the bounds keep the search short.
        guess = int(guess * np.sqrt(tolerance / max(error, tolerance / 16)))
        if bad <= most:
            guess = min(max(guess, good + (bad - good) // 8), bad - (bad - good) // 8)
        else:
            guess = max(guess, good + good // 32)
    return good
