"""Paths of few control points near ordered points, and splines through them."""

import math
import warnings
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, finite, lengths, whole_number
from ..errors import MAX_FILE_POINTS, CurveError, check_segment_count
from ..families.family import Family, ordinary, tuning_of
from ..families.polynomial import Bernstein
from ..reshaping.approximate import change_family
from ..shapes.curve import Curve
from ..shapes.geometry import project
from ..shapes.path import Path
from .cutting import Part, cost_of, cut, has_space
from .segment import measure
from .trace import Trace, UsualAngle, noise_of, trace_of

DEFAULT_DEGREE, HIGHEST_DEGREE = 10, 20
DEFAULT_CORNER_ANGLE = UsualAngle(math.radians(30))

# Many points that scatter by more than the tolerance would take a segment for every few, and minutes.
_MANY_POINTS, _NOISE_MARGIN = 3000, 3.3

# Two or three rows may be x, y and z, as scipy takes them. Up to this length they may as well be points.
_LIKELY_COORDINATES = 6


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


def fit(
    points: ArrayLike,
    tolerance: float,
    family: type[Family] = Bernstein,
    degree: int = DEFAULT_DEGREE,
    corner_angle: float = DEFAULT_CORNER_ANGLE,
) -> Fit:
    """Segments of `family` (a class), of at most `degree`, that pass within `tolerance` of the points.

    A turn of more than `corner_angle` radians stays a corner; other joints are G1. Unless an angle is given, the
    sharp points of a tight bend are no corners. If the last point is the first, the path is closed.
    A tolerance of 0 interpolates.
    """
    if tolerance == 0:
        return interpolate(points, family, corner_angle)
    data = _checked(points, family)
    if not 0 < tolerance < math.inf:
        raise CurveError(f"The tolerance must be 0 or more, not {tolerance:g}")
    if whole_number(degree, "The highest degree", 3) > HIGHEST_DEGREE:
        raise CurveError(f"A fit's degree is limited to {HIGHEST_DEGREE}, not {degree}")
    noise = noise_of(data)
    if len(data) > _MANY_POINTS and tolerance < _NOISE_MARGIN * noise:
        raise CurveError(f"The points scatter by more than the tolerance; try {5 * noise:.2g} or more")
    # Scatter beyond the tolerance cannot be averaged out, and has to be followed like any shape.
    trace = trace_of(data, tolerance if noise < tolerance else 0, corner_angle)
    parts = cut(trace, family, degree, tolerance)
    if trace.lag > 1 and len(data) <= _MANY_POINTS:
        # What looked like noise may be the shape, as with a saw's teeth. Then corners are the cheaper reading.
        literal = trace_of(data, 0, corner_angle)
        if len(literal.breaks) <= cost_of(parts):
            other = cut(literal, family, degree, tolerance)
            trace, parts = (literal, other) if cost_of(other) < cost_of(parts) else (trace, parts)
    curves = [part.fitted.curve for part in parts]
    path = _path(trace, [part.first for part in parts], _restated(curves, family))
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
    if len(data) <= 3 < data.shape[1]:
        doubt = (
            f"These are read as {len(data)} points with {data.shape[1]} coordinates each. "
            "If the rows are x and y, pass points.T, or np.column_stack([x, y])"
        )
        if data.shape[1] > _LIKELY_COORDINATES:
            raise CurveError(doubt)
        warnings.warn(doubt, stacklevel=3)
    if len(data) > MAX_FILE_POINTS:
        raise CurveError(f"{len(data):,} points are past the limit of {MAX_FILE_POINTS:,}")
    return data


def _path(trace: Trace, firsts: Sequence[int], curves: Sequence[Curve]) -> Path:
    corners = set(trace.breaks[int(trace.seamless) :])
    return Path(curves, ("CORNER" if first in corners else "G1" for first in firsts), trace.closed)


def _restated(curves: Sequence[Curve], family: type[Family]) -> list[Curve]:
    """The curves in `family`. Unless its values choose its space, they are chosen for the shortest polygons."""
    if has_space(family) or family is Bernstein:
        return [c if isinstance(c.family, family) else Curve(c.points, ordinary(family, c.degree)) for c in curves]

    def with_share(curve: Curve, share: float) -> Curve:
        tuning = tuning_of(ordinary(family, curve.degree), curve.degree)
        sliders = tuning.sliders()
        member = tuning.with_sliders([share * sliders[0].scale]) if sliders else tuning.family
        return change_family(curve, member).curve

    options = ([with_share(curve, share) for curve in curves] for share in (0, -0.8, -0.6, -0.3, 0.3, 0.6, 0.8))
    return min(options, key=lambda option: sum(lengths(np.diff(c.points, axis=0)).sum() for c in option))


def _largest_distance(trace: Trace, parts: Sequence[Part]) -> float:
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
        nearest = float(bounds[index])
        for k in np.flatnonzero(lengths(point - np.clip(point, lows, highs)) <= nearest):
            nearest = min(nearest, float(project(curves[k], point[None], rounds=3)[1][0]))
        largest = max(largest, nearest)
    return max(largest, float(bounds[index]))
