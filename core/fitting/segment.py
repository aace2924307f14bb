"""Fitting one segment to a stretch of points, and checking its whole course."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Array, lengths
from ..families.family import Family, ordinary, tuning_of
from ..shapes import geometry
from ..shapes.curve import Curve
from ..shapes.even import even_points
from .gaps import SHARES, Gaps
from .search import Samples, Search

# The search sees at most this many points; all are checked afterwards.
_SAMPLES = 120


@dataclass(frozen=True, eq=False)
class Stretch:
    """Points to fit, their noise-free guide and its gaps, and the unit tangents that the ends must have, if any."""

    points: Array
    guide: Array
    gaps: Gaps
    leaving: Array | None
    arriving: Array | None

    @property
    def least_degree(self) -> int:
        return 1 + (self.leaving is not None) + (self.arriving is not None)


class Fitted(NamedTuple):
    """`v` has an even parameter for each point of the stretch, near its nearest place on the curve."""

    curve: Curve
    v: Array


def hermite(stretch: Stretch, family: type[Family]) -> Fitted:
    """The plainest curve from the first point to the last with the required tangents."""
    start, end = stretch.guide[[0, -1]]
    reach = lengths(end - start) / 3
    inner = [] if stretch.leaving is None else [start + reach * stretch.leaving]
    inner += [] if stretch.arriving is None else [end - reach * stretch.arriving]
    return Fitted(Curve([start, *inner, end], ordinary(family, len(inner) + 1)), np.linspace(0, 1, len(stretch.points)))


def fit_segment(
    stretch: Stretch, family: type[Family], degree: int, tolerance: float, thorough: bool = False
) -> Fitted | None:
    """A curve within `tolerance` of every point, if one is found. `thorough` starts from several exponents."""
    edges = stretch.guide[1:] - stretch.guide[:-1]
    steps = lengths(edges)
    if degree < stretch.least_degree or not steps.any():
        return None
    along, paced = _shares(steps), _shares(_paces(edges, steps))
    chosen = _chosen(along, paced, degree, stretch.gaps.slack[:, 2] > tolerance / 2)
    places = np.concatenate([stretch.gaps.places.reshape(-1, edges.shape[1])[chosen], stretch.guide[-1:]])
    slack = np.append(stretch.gaps.slack.ravel()[chosen], 0)
    samples = Samples(places, tolerance / np.maximum(tolerance, slack), stretch.leaving, stretch.arriving)
    numbers, at = np.arange(len(along)), np.append(chosen / len(SHARES), len(steps))
    scatter = float(lengths(stretch.points - stretch.guide).max())
    all_seen = not scatter and len(along) <= _SAMPLES
    tuning = tuning_of(ordinary(family, degree), degree)
    starts = [(tuning.family, paced)]
    if thorough and len(space := tuning.space_values()):
        starts += [(tuning.with_space_values(space + rise * np.arange(1, degree) / degree), along) for rise in (2, 5)]
    for member, start in starts:
        search = Search(samples, member, degree, np.interp(at, numbers, start), tolerance)
        goal = max(1 - scatter / tolerance, 0.25)
        for _ in range(3):
            if not search.improve(goal):
                break
            fitted = Fitted(search.curve(), np.interp(along, np.interp(at, numbers, along), search.state.v))
            if all_seen or measure(fitted.curve, stretch.points, fitted.v, tolerance)[1].max() <= tolerance:
                return fitted
            goal *= 0.6
    return None


def _shares(steps: Array) -> Array:
    sums = np.concatenate([[0], steps.cumsum()])
    return sums / sums[-1]


def _paces(edges: Array, steps: Array) -> Array:
    """How long a polynomial is likely to take for each edge: it slows down where the line bends."""
    if len(steps) < 2:
        return steps
    spans = np.maximum(steps, 1e-12 * steps.max())
    chords = edges / spans[:, None]
    curvatures = lengths(chords[1:] - chords[:-1]) / (spans[1:] + spans[:-1])
    both_ends = np.concatenate([curvatures[:1], curvatures]) + np.concatenate([curvatures, curvatures[-1:]])
    return steps * np.sqrt(both_ends * steps.sum() + 1)


def _chosen(along: Array, paced: Array, degree: int, coarse: Array) -> Array:
    """Which of the gaps' places the search sees, numbered row after row. In `coarse` gaps the points say too little."""
    wide = np.maximum(along[1:] - along[:-1], paced[1:] - paced[:-1]) * degree
    # A curve has room to stray in a gap that is not small beside the spacing of its control points.
    taken = wide[:, None] > [-1, 0.6, 0.25, 0.6]
    if len(along) > _SAMPLES:
        # Half the points go by number and half by pace, for data that is dense in places.
        marks = np.linspace(0, 1, _SAMPLES // 2, endpoint=False)
        taken[:, 0] = taken[:, 2] | np.roll(taken[:, 2], 1)
        taken[(marks * len(wide)).astype(int), 0] = taken[np.searchsorted(paced, marks, "right") - 1, 0] = True
    else:
        taken[:, 2] |= coarse
    return np.flatnonzero(taken)


def measure(curve: Curve, points: Array, v: Array, floor: float) -> tuple[Array, Array]:
    """Parameters and distances of nearest places. Points within `floor` are not followed further."""
    v = v.copy()
    distances = lengths(even_points(curve, v) - points)
    for _ in range(3):
        far = np.flatnonzero(distances > floor)
        if len(far):
            v[far], distances[far] = geometry.project(curve, points[far], v[far], rounds=2)
    return v, distances
