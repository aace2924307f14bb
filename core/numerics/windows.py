"""How a spline's spans see its control points and knots, for one spline or for many laid end to end.

A span blends `degree` windows of degree + 1 points, so it depends on the 2·degree points around it.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array, lengths

# For its knots a leg counts as at least this share of the polygon's length for each point.
LEG_FLOOR = 1e-4


class Surroundings(NamedTuple):
    """For each span, along the last axis: its 2·degree points, the gaps between, and where its windows start."""

    points: Array
    gaps: Array
    starts: Array

    def knots(self, gaps: Array) -> Array:
        """The knots of the points, scaled so that the span runs from 0 to 1."""
        degree = len(self.starts)
        own = gaps[self.gaps] / gaps[self.gaps[degree - 1]]
        before = -own[: degree - 1][::-1].cumsum(axis=0)[::-1]
        return np.vstack([before, np.zeros_like(own[:1]), own[degree - 1 :].cumsum(axis=0)])


def surroundings(spans: Array, count: Array | int, closed: Array | bool, degree: int) -> Surroundings:
    """Span j starts at point j. `count` and `closed` are its spline's."""
    places = spans + np.arange(1 - degree, degree + 1)[:, None]
    wrapped = places % count
    return Surroundings(
        np.where(closed, wrapped, np.clip(places, 0, count - 1)),
        np.where(closed, wrapped, np.clip(places, 0, count - 2))[:-1],
        np.where(closed, places, np.clip(places, 0, count - 1 - degree))[:degree] - places[0],
    )


def knot_gaps(points: Array, counts: Array, closed: Array, spacing: Array | float) -> Array:
    """From each point's knot to the next one's, for splines of `counts` points. An open one's last is not used."""
    ends = np.cumsum(counts)
    following = np.arange(1, len(points) + 1)
    following[ends - 1] = np.where(closed, ends - counts, ends - 1)
    legs = lengths(points[following] - points)
    means = np.add.reduceat(legs, ends - counts) / counts
    shares = legs / np.repeat(np.where(means > 0, means, 1), counts)
    return np.maximum(shares, LEG_FLOOR) ** np.repeat(np.broadcast_to(spacing, len(counts)), counts)


def b_splines(knots: Sequence[Any], u: Any) -> list[Any]:
    """The share of each window at u in the span, by Cox and de Boor. Like `pyramid` it needs only arithmetic."""
    degree = len(knots) // 2
    shares = [u * 0 + 1]
    for level in range(1, degree):
        lows, highs = knots[degree - level : degree], knots[degree : degree + level]
        parts = [share / (high - low) for share, low, high in zip(shares, lows, highs, strict=True)]
        falling = [part * (high - u) for part, high in zip(parts, highs, strict=True)]
        rising = [part * (u - low) for part, low in zip(parts, lows, strict=True)]
        shares = [falling[0], *(a + b for a, b in zip(falling[1:], rising, strict=False)), rising[-1]]
    return shares
