"""Cutting ordered points into segments with as few control points as a tolerance allows."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, TypeVar

import numpy as np

from ..arrays import Array, lengths
from ..errors import check_segment_count
from ..families.family import Family, ordinary, tuning_of
from ..families.polynomial import Bernstein
from .gaps import Gaps, gaps_of
from .segment import Fitted, Stretch, fit_segment, hermite
from .trace import Trace

# A free end may point this far from the data's own direction (a cosine), since the next segment must follow it.
_HANDOVER = math.cos(math.radians(25))

# Up to this many segments, what the last one wastes matters.
_FEW = 4

T = TypeVar("T")


class Part(NamedTuple):
    """The segment from point `first` to point `last`."""

    first: int
    last: int
    fitted: Fitted


def cost_of(parts: Sequence[Part]) -> int:
    return sum(part.fitted.curve.degree for part in parts)


def has_space(family: type[Family]) -> bool:
    """Whether the family's values choose which curves it spans. All polynomial families span the same."""
    return len(tuning_of(ordinary(family, 2), 2).space_values()) > 0


def cut(trace: Trace, family: type[Family], degree: int, tolerance: float) -> list[Part]:
    """Segments of at most `degree`. They are ordinary Bézier curves, unless the family has better ones."""
    check_segment_count(len(trace.breaks) - 1)
    gaps = gaps_of(trace.guide, trace.breaks[int(trace.seamless) : -1])
    parts: list[Part] = []
    for first, last in pairwise(trace.breaks):
        best = _Run(trace, gaps, first, last, Bernstein, tolerance).cheapest(degree)
        if has_space(family) and (top := max(part.fitted.curve.degree for part in best)) > 1:
            run = _Run(trace, gaps, first, last, family, tolerance)
            for highest in {degree, max(top - 1, 3)}:
                best = run.greedy(highest, last - first, cost_of(best) - 1) or best
        parts += best
        check_segment_count(len(parts))
    return parts


@dataclass(frozen=True)
class _Run:
    """The points from one corner to the next."""

    trace: Trace
    gaps: Gaps
    first: int
    last: int
    family: type[Family]
    tolerance: float

    def cheapest(self, degree: int) -> list[Part]:
        """Of several highest degrees."""
        count = self.last - self.first
        best = self.greedy(degree, count, math.inf)
        if len(best) > _FEW:
            # Cubics are easiest to edit, so they win a tie, and on rough data they reach about as far.
            for other in (6, 3):
                if other < degree:
                    best = self.greedy(other, count * other // cost_of(best), cost_of(best)) or best
        elif len(best) > 1 and (even := (cost_of(best) - 1) // len(best)) >= 3:
            best = self.greedy(even, count // len(best), cost_of(best) - 1) or best
        return best

    def greedy(self, degree: int, reach: int, budget: float) -> list[Part]:
        """Each segment as long as it can be, the first about `reach` points. Empty if they cost more than `budget`."""
        parts: list[Part] = []
        first, leaving = self.first, self._seam() if self.first == 0 else None
        while first < self.last:
            # Once the budget has room for one segment only, that must reach the end.
            if budget < degree + 2:
                part = self._last(first, leaving, int(min(budget, degree)))
            else:
                part = self._longest(first, leaving, degree, reach)
            if part is None:
                return []
            parts.append(part)
            check_segment_count(len(parts))
            leg = part.fitted.curve.points[-1] - part.fitted.curve.points[-2]
            first, leaving, reach = part.last, leg / lengths(leg), part.last - part.first
            budget -= part.fitted.curve.degree
        return parts

    def _seam(self) -> Array | None:
        return self.trace.direction(0) if self.trace.seamless else None

    def _stretch(self, first: int, last: int, leaving: Array | None, arriving: Array | None) -> Stretch:
        span = slice(first, last + 1)
        return Stretch(
            self.trace.points[span],
            self.trace.guide[span],
            Gaps(self.gaps.places[first:last], self.gaps.slack[first:last]),
            leaving,
            self._seam() if last == len(self.trace.points) - 1 else arriving,
        )

    def _attempt(self, first: int, last: int, leaving: Array | None, degree: int) -> Fitted | None:
        stretch = self._stretch(first, last, leaving, None)
        fitted = fit_segment(stretch, self.family, degree, self.tolerance, last == self.last)
        if fitted is None or last == self.last:
            return fitted
        leg, direction = fitted.curve.points[-1] - fitted.curve.points[-2], self.trace.direction(last)
        if leg @ direction > _HANDOVER * lengths(leg) and lengths(leg) > 1e-3 * lengths(np.ptp(stretch.guide, axis=0)):
            return fitted
        return fit_segment(self._stretch(first, last, leaving, direction), self.family, degree, self.tolerance)

    def _longest(self, first: int, leaving: Array | None, degree: int, guess: int) -> Part:
        """The segment that reaches furthest."""
        most = self.last - first

        def at_reach(reach: int) -> Fitted | None:
            return self._attempt(first, first + reach, leaving, min(degree, reach + 2))

        reach, fitted = furthest(at_reach, most if most < 1.5 * guess else guess, most)
        last = first + reach
        if fitted is None:
            arriving = None if last == self.last else self.trace.direction(last)
            return Part(first, last, hermite(self._stretch(first, last, leaving, arriving), self.family))
        return self._lowered(first, leaving, fitted) if last == self.last else Part(first, last, fitted)

    def _last(self, first: int, leaving: Array | None, degree: int) -> Part | None:
        fitted = self._attempt(first, self.last, leaving, min(degree, self.last - first + 2))
        return None if fitted is None else self._lowered(first, leaving, fitted)

    def _lowered(self, first: int, leaving: Array | None, fitted: Fitted) -> Part:
        """The run's last segment at the lowest degree that gets there."""
        top = fitted.curve.degree
        lower = furthest(lambda drop: self._attempt(first, self.last, leaving, top - drop), top // 3, top - 1, 0)[1]
        return Part(first, self.last, lower or fitted)


def furthest(attempt: Callable[[int], T | None], guess: int, most: int, least: int = 1) -> tuple[int, T | None]:
    """The largest number up to `most` that succeeds, to an eighth, by galloping from `guess` and bisecting."""
    good, bad, best = least, most + 1, None
    trial = max(guess, least + 1)
    while bad - good > max(1, good // 8) or (bad > most > good):
        found = attempt(trial)
        if found is None:
            bad = trial
        else:
            good, best = trial, found
        trial = min(2 * good, most) if bad > most else (good + bad) // 2
    return good, best
