"""Cutting ordered points into as few segments as a tolerance allows."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, finite, lengths, whole_number
from ..errors import MAX_FILE_POINTS, MAX_SEGMENTS, CurveError, check_segment_count
from ..families.family import Family, ordinary, tuning_of
from ..families.polynomial import Bernstein
from ..reshaping.approximate import change_family
from ..shapes.curve import Curve
from ..shapes.path import Path
from .segment import Fitted, Stretch, fit_segment, hermite, measure
from .trace import Trace, noise_of, trace_of

DEFAULT_DEGREE, HIGHEST_DEGREE = 10, 20
DEFAULT_CORNER_ANGLE = math.radians(30)

# Many points that scatter by more than the tolerance would take a segment for every few, and minutes.
_MANY_POINTS, _NOISE_MARGIN = 3000, 3.3

# A free end may point this far from the data's own direction (a cosine), since the next segment must follow it.
_HANDOVER = math.cos(math.radians(25))


class Fit(NamedTuple):
    """`error` is the measured largest distance from a point to the path."""

    path: Path
    error: float

    @property
    def control_point_count(self) -> int:
        return sum(curve.degree for curve in self.path.segments) + (not self.path.closed)

    def summary(self) -> str:
        count = len(self.path.segments)
        segments = f"{count} segment{'s' * (count > 1)}"
        return f"{self.control_point_count} control points in {segments}, largest distance {self.error:.3g}"


class _Part(NamedTuple):
    first: int
    last: int
    fitted: Fitted


def fit(
    points: ArrayLike,
    tolerance: float,
    family: type[Family] = Bernstein,
    degree: int = DEFAULT_DEGREE,
    corner_angle: float = DEFAULT_CORNER_ANGLE,
) -> Fit:
    """Segments of `family` (a class), of at most `degree`, that pass within `tolerance` of the points.

    A turn of more than `corner_angle` radians stays a corner; other joints are G1. If the last point is
    the first, the path is closed. A tolerance of 0 interpolates.
    """
    if tolerance == 0:
        return interpolate(points, family, corner_angle)
    data = _checked(points, family)
    if not 0 < tolerance < math.inf:
        raise CurveError(f"The tolerance must be 0 or more, not {tolerance:g}")
    if whole_number(degree, "The highest degree", 3) > HIGHEST_DEGREE:
        raise CurveError(f"A fit's degree is limited to {HIGHEST_DEGREE}, not {degree}")
    if len(data) > _MANY_POINTS and tolerance < _NOISE_MARGIN * (noise := noise_of(data)):
        raise CurveError(f"The points scatter by more than the tolerance; try {5 * noise:.2g} or more")
    trace = trace_of(data, tolerance, corner_angle)
    check_segment_count(len(trace.breaks) - 1)
    # All polynomial families span the same curves, so for them only the polygon is left to choose.
    searched = len(tuning_of(ordinary(family, 2), 2).space_values()) > 0
    parts: list[_Part] = []
    for first, last in pairwise(trace.breaks):
        best = _Run(trace, first, last, Bernstein, tolerance).parts(degree)
        if searched and (top := max(part.fitted.curve.degree for part in best)) > 1:
            run = _Run(trace, first, last, family, tolerance)
            best = min([best, *(list(run.greedy(highest)) for highest in {degree, max(top - 1, 3)})], key=_cost)
        parts += best
        check_segment_count(len(parts))
    curves = [part.fitted.curve for part in parts]
    path = _path(trace, [part.first for part in parts], _restated(curves, family, searched))
    return Fit(path, _largest_distance(trace, parts))


def interpolate(points: ArrayLike, family: type[Family] = Bernstein, corner_angle: float = DEFAULT_CORNER_ANGLE) -> Fit:
    """A cubic spline through every point, with continuous curvature except at corners."""
    trace = trace_of(_checked(points, family), 0, corner_angle)
    count = len(trace.points) - 1
    check_segment_count(count)
    edges = np.diff(trace.points, axis=0)
    spans = lengths(edges)[:, None]
    chords = edges / spans
    smooth = np.ones((count, 1), bool)
    smooth[trace.breaks[int(trace.seamless) : -1]] = False
    share = np.where(smooth, np.roll(spans, 1, axis=0) / (spans + np.roll(spans, 1, axis=0)), 1)
    leaving = arriving = chords
    # Jacobi's iteration on the spline's equations halves its error each round.
    for _ in range(60):
        ahead, behind = 3 * chords - arriving, np.roll(3 * chords - leaving, 1, axis=0)
        leaving = (share * ahead + (1 - share) * behind) / 2
        arriving = np.where(np.roll(smooth, -1, axis=0), np.roll(leaving, -1, axis=0), (3 * chords - leaving) / 2)
    starts, ends = trace.points[:-1], trace.points[1:]
    polygons = np.stack([starts, starts + leaving * spans / 3, ends - arriving * spans / 3, ends], axis=1)
    return Fit(_path(trace, range(count), [Curve(polygon, ordinary(family, 3)) for polygon in polygons]), 0.0)


def _checked(points: ArrayLike, family: type[Family]) -> Array:
    if not (isinstance(family, type) and issubclass(family, Family)):
        raise CurveError(f"The family of a fit is a class such as Gelfond, not {family!r}")
    data = finite(points, "The points")
    if data.ndim != 2 or len(data) < 2 or not data.shape[1]:
        raise CurveError("A fit needs at least two points, as rows of coordinates")
    if len(data) > MAX_FILE_POINTS:
        raise CurveError(f"{len(data):,} points are past the limit of {MAX_FILE_POINTS:,}")
    return data


def _path(trace: Trace, firsts: Sequence[int], curves: Sequence[Curve]) -> Path:
    corners = set(trace.breaks[int(trace.seamless) :])
    return Path(curves, ("CORNER" if first in corners else "G1" for first in firsts), trace.closed)


def _cost(parts: Sequence[_Part]) -> int:
    return sum(part.fitted.curve.degree for part in parts)


class _Run:
    """The points from one corner to the next."""

    def __init__(self, trace: Trace, first: int, last: int, family: type[Family], tolerance: float) -> None:
        self.trace, self.first, self.last, self.family, self.tolerance = trace, first, last, family, tolerance
        seam = trace.direction(0) if trace.seamless else None
        self.leaving = seam if first == 0 else None
        self.arriving = seam if last == len(trace.points) - 1 else None

    def parts(self, degree: int) -> list[_Part]:
        """The cheapest of several highest degrees."""
        best = list(self.greedy(degree))
        # With few segments the last one's waste matters, and other degrees cut elsewhere.
        others = set(range(max(degree - 2, 3), degree)) if 1 < len(best) <= 3 else set()
        # Cubics are easiest to edit, so they win a tie, and on rough data they reach about as far.
        others |= {other for other in (3, 6) if other < degree and len(best) > 1}
        return min([*(list(self.greedy(other)) for other in sorted(others)), best], key=_cost)

    def greedy(self, degree: int) -> Iterator[_Part]:
        first, leaving, reach = self.first, self.leaving, self.last - self.first
        for _ in range(MAX_SEGMENTS + 1):
            part = self._longest(first, leaving, degree, reach)
            yield part
            if part.last == self.last:
                return
            leg = part.fitted.curve.points[-1] - part.fitted.curve.points[-2]
            first, leaving, reach = part.last, leg / lengths(leg), part.last - part.first

    def _stretch(self, first: int, last: int, leaving: Array | None, arriving: Array | None) -> Stretch:
        span = slice(first, last + 1)
        return Stretch(
            self.trace.points[span],
            self.trace.guide[span],
            leaving,
            self.arriving if last == self.last else arriving,
        )

    def _attempt(self, first: int, last: int, leaving: Array | None, degree: int) -> Fitted | None:
        stretch = self._stretch(first, last, leaving, None)
        fitted = fit_segment(stretch, self.family, degree, self.tolerance, last == self.last)
        if fitted is None or last == self.last:
            return fitted
        leg, direction = fitted.curve.points[-1] - fitted.curve.points[-2], self.trace.direction(last)
        if leg @ direction > _HANDOVER * lengths(leg) and lengths(leg) > 1e-3 * lengths(np.ptp(stretch.guide, axis=0)):
            return fitted
        stretch = self._stretch(first, last, leaving, direction)
        return fit_segment(stretch, self.family, degree, self.tolerance)

    def _longest(self, first: int, leaving: Array | None, degree: int, guess: int) -> _Part:
        """The segment that reaches furthest, at the lowest degree that gets there."""
        most = self.last - first

        def at_reach(reach: int) -> Fitted | None:
            return self._attempt(first, first + reach, leaving, min(degree, reach + 2))

        reach, fitted = _furthest(at_reach, min(guess, most), most)
        last = first + reach
        if fitted is None:
            arriving = None if last == self.last else self.trace.direction(last)
            return _Part(first, last, hermite(self._stretch(first, last, leaving, arriving), self.family))
        top = fitted.curve.degree
        if last == self.last:
            fitted = (
                _furthest(lambda drop: self._attempt(first, last, leaving, top - drop), top // 2, top - 1, 0)[1]
                or fitted
            )
        return _Part(first, last, fitted)


def _furthest(
    attempt: Callable[[int], Fitted | None], guess: int, most: int, least: int = 1
) -> tuple[int, Fitted | None]:
    """The largest number up to `most` that succeeds, to 3%, by galloping from `guess` and bisecting."""
    good, bad, best = least, most + 1, None
    trial = max(guess, least + 1)
    while bad - good > max(1, good // 32) or (bad > most > good):
        fitted = attempt(trial)
        if fitted is None:
            bad = trial
        else:
            good, best = trial, fitted
        trial = min(2 * good, most) if bad > most else (good + bad) // 2
    return good, best


def _restated(curves: Sequence[Curve], family: type[Family], searched: bool) -> list[Curve]:
    """The curves in `family`. Unless its values were `searched`, they are chosen for the shortest polygons."""
    if searched or family is Bernstein:
        return [c if isinstance(c.family, family) else Curve(c.points, ordinary(family, c.degree)) for c in curves]

    def with_share(curve: Curve, share: float) -> Curve:
        tuning = tuning_of(ordinary(family, curve.degree), curve.degree)
        sliders = tuning.sliders()
        member = tuning.with_sliders([share * sliders[0].scale]) if sliders else tuning.family
        return change_family(curve, member).curve

    options = ([with_share(curve, share) for curve in curves] for share in (0, -0.8, -0.6, -0.3, 0.3, 0.6, 0.8))
    return min(options, key=lambda option: sum(lengths(np.diff(c.points, axis=0)).sum() for c in option))


def _largest_distance(trace: Trace, parts: Sequence[_Part]) -> float:
    curves = [part.fitted.curve for part in parts]
    bounds = np.zeros(len(trace.points))
    for first, last, (curve, v) in parts:
        bounds[first : last + 1] = measure(curve, trace.points[first : last + 1], v, 0)[1]
    # Each is an upper bound: another stretch of the path may pass nearer.
    lows, highs = (np.array([limit(curve.points, axis=0) for curve in curves]) for limit in (np.min, np.max))
    largest = 0.0
    for index in np.argsort(-bounds)[:200]:
        if bounds[index] <= largest * (1 + 1e-6):
            return largest
        point = trace.points[index]
        near = np.flatnonzero(lengths(point - np.clip(point, lows, highs)) <= bounds[index])
        largest = max(largest, min([float(bounds[index]), *(curves[k].nearest(point).distance for k in near)]))
    return max(largest, float(bounds[index]))
