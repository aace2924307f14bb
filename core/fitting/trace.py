"""What a fit needs to know about its points: their noise, their corners and their direction."""

import math
from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..arrays import Array, dots, end_to_end, extent, lengths, units
from ..errors import CurveError
from .bends import in_bends

# With fewer points their differences show the shape rather than any noise.
_NOISE_POINTS = 100

# Over a chord of this many times the noise, directions are good to a few degrees.
_STEADY_CHORD = 20

# An outline that starts and ends at so sharp a point, such as an airfoil's tail, has a corner there.
_SHARP_SEAM = math.radians(100)


class UsualAngle(float):
    """A corner angle that nobody chose. A sharper turn is then a corner only if it is no part of a tight bend."""


@dataclass(frozen=True, eq=False)
class Trace:
    """`guide` is `points` with the noise averaged out, and `lag` is how many points a steady chord spans.

    `breaks` numbers the first point, the corners and the last.
    """

    points: Array
    guide: Array
    lag: int
    breaks: list[int]
    closed: bool
    seamless: bool

    def direction(self, index: int) -> Array:
        """The unit tangent at a point that is no corner."""
        last = len(self.guide) - 1
        low = max(index - self.lag, self.breaks[bisect_left(self.breaks, index) - 1]) if index else last - self.lag
        high = min(index + self.lag, self.breaks[bisect_right(self.breaks, index)]) if index < last else self.lag
        before, after = self.guide[index] - self.guide[low], self.guide[high] - self.guide[index]
        # The tangent of the circle through the three points.
        tangent = before * lengths(after) ** 2 + after * lengths(before) ** 2
        return units(tangent if tangent.any() else after)


def noise_of(points: Array) -> float:
    """The standard deviation of a coordinate, from fourth differences, which a smooth curve hardly has."""
    if len(points) < _NOISE_POINTS:
        return 0.0
    return float(np.median(abs(np.diff(points, 4, axis=0)), axis=0).max() / (0.6745 * 70**0.5))


def trace_of(points: Array, tolerance: float, corner_angle: float) -> Trace:
    """Noise is averaged out as far as `tolerance` allows, and so not at all if that is 0."""
    size = extent(points)
    if not size:
        raise CurveError("A fit needs at least two different points")
    if not 1e-30 < size < 1e30:
        raise CurveError(f"The points span {size:g}; scale them to between 1e-30 and 1e30")
    points = points[np.append(True, lengths(np.diff(points, axis=0)) > 1e-12 * size)]
    closed = len(points) > 3 and bool(lengths(points[-1] - points[0]) <= 1e-9 * size)
    if closed:
        points = np.vstack([points[:-1], points[:1]])
    noise, lag = min(noise_of(points), tolerance / 2), 1
    while 16 * lag < len(points) and np.median(lengths(points[lag:] - points[:-lag])) < _STEADY_CHORD * noise:
        lag *= 2
    corners = _corners(points, lag, corner_angle, closed)
    breaks = sorted({0, *corners, len(points) - 1})
    runs = [_smooth(points[first : last + 1], lag // 2) for first, last in pairwise(breaks)]
    for run, (first, last) in zip(runs, pairwise(breaks), strict=True):
        # Joints are put on the guide, so it must keep within the tolerance of even an outlier.
        offsets = points[first : last + 1] - run
        run += offsets * np.maximum(1 - 0.8 * tolerance / np.maximum(lengths(offsets), 1e-300), 0)[:, None]
    for before, after in pairwise([*runs, runs[0]] if closed else runs):
        before[-1] = after[0] = (before[-1] + after[0]) / 2
    return Trace(points, end_to_end(runs), lag, breaks, closed, closed and 0 not in corners)


def _smooth(points: Array, reach: int) -> Array:
    """A moving average. Straight lines fitted to the ends carry it on past them."""
    reach = min(reach, (len(points) - 1) // 2)
    if not reach:
        return points.copy()
    x = np.arange(2 * reach + 1)
    beyond = np.vander(np.arange(-reach, 0), 2)
    head, tail = (beyond @ np.polyfit(x, end[: len(x)], 1) for end in (points, points[::-1]))
    sums = np.cumsum(np.vstack([points[:1], head, points, tail[::-1]]) - points[0], axis=0)
    return (sums[len(x) :] - sums[: -len(x)]) / len(x) + points[0]


def _corners(points: Array, lag: int, corner_angle: float, closed: bool) -> list[int]:
    margin = 2 * lag + 8
    line = np.pad(points[:-1], ((margin, margin), (0, 0)), "wrap") if closed else points
    line = _smooth(line, lag // 8)

    def turns(span: int) -> Array:
        chords = units(line[span:] - line[:-span])
        angles = np.arccos(np.clip(dots(chords[span:], chords[:-span]), -1, 1))
        return np.pad(angles, span)[: len(line)]

    angles = turns(lag)
    sharp = angles > corner_angle
    if lag > 1:
        # A bend turns twice as far over chords twice as long; a corner does not.
        sharp &= angles > 0.7 * turns(2 * lag)
    elif isinstance(corner_angle, UsualAngle) and sharp.any():
        bends = in_bends(line, angles, sharp)
        if closed and angles[margin] > _SHARP_SEAM:
            bends[margin] = False
        sharp &= ~bends
    corners = []
    for index in np.flatnonzero(sharp)[np.argsort(-angles[sharp], kind="stable")]:
        if sharp[index]:
            corners.append(int(index))
            sharp[max(index - 2 * lag + 2, 0) : index + 2 * lag - 1] = False
    if not closed:
        return corners
    count = len(points) - 1
    inside = [index - margin for index in corners if 0 <= index - margin < count]
    # Noise can move a corner a little way off the seam, to either side.
    return [0 if min(index, count - index) < lag else index for index in inside]
