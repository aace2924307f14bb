"""Any shape as ordinary cubic Bézier segments, within a tolerance."""

from contextlib import suppress

import numpy as np

from ..arrays import Array, lengths, welded
from ..errors import MAX_SEGMENTS, CurveError
from ..families.polynomial import Bernstein
from ..numerics import bezier
from . import geometry
from .course import course_of
from .curve import Curve
from .path import Path
from .shape import Shape

# Each piece is checked at so many places. Between them its smooth error can be 1% larger.
_CHECKS = np.linspace(0, 1, 33)
_MARGIN = 0.95


def to_cubics(curve: Shape, tolerance: float) -> list[Curve]:
    """Cubic segments that stay within `tolerance` of a curve, spline or path, and share its tangents at their ends."""
    return cubics_with_ramps(curve, tolerance, np.zeros(course_of(curve).polygon().shape[1]))


def cubics_with_ramps(curve: Shape, tolerance: float, strictness: Array) -> list[Curve]:
    """As `to_cubics`; along each cubic, coordinate k also keeps within 1 / strictness[k] of a linear ramp."""
    if not isinstance(tolerance, int | float | np.number) or not tolerance > 0:
        raise CurveError(f"The tolerance must be a number above 0, not {tolerance}")
    if isinstance(curve, Path):
        return [cubic for segment in curve.segments for cubic in cubics_with_ramps(segment, tolerance, strictness)]
    if isinstance(curve, Curve) and curve.weights is None and curve.degree <= 3:
        with suppress(CurveError):
            plain = curve.to_bezier()
            values = plain.evaluate(_CHECKS) * strictness
            if plain.degree <= 3 and abs(np.linspace(values[0], values[-1], len(values)) - values).max() <= _MARGIN:
                return [plain.elevate(3 - plain.degree)]
    course, guide = course_of(curve), geometry.outline(curve)[0]
    low, high = course.breaks[:-1], course.breaks[1:]
    done: dict[float, Array] = {}
    while len(low):
        if len(done) + len(low) > MAX_SEGMENTS + course.pieces or (high - low < 1e-12 * high).any() or high[0] < 1e-60:
            raise CurveError(f"A tolerance of {tolerance:g} is too small for this curve")
        polygons, good = _pieces(curve, low, high, guide, tolerance, strictness)
        done.update(zip(low[good].tolist(), polygons[good], strict=True))
        edges = np.linspace(low[~good], high[~good], 3, axis=1)
        low, high = edges[:, :2].ravel(), edges[:, 1:].ravel()
    return [Curve(welded(done[start]), Bernstein()) for start in sorted(done)]


def _pieces(
    shape: Shape, low: Array, high: Array, guide: Array, tolerance: float, strictness: Array
) -> tuple[Array, Array]:
    """Hermite interpolation from each `low` to its `high`, and whether it is near enough at equal parameters."""
    course, count, widths = course_of(shape), len(low), high - low
    starts, ends = course.points(np.append(low, high)).reshape(2, count, -1)
    # A spline of degree 1 or 2 may have a corner at a knot.
    arriving = np.where(high < 1, np.nextafter(high, 0), 1)
    handles = course.velocities(np.append(low, arriving)).reshape(2, count, -1) * widths[:, None] / 3
    polygons = np.stack([starts, starts + handles[0], ends - handles[1], ends], axis=1)
    # The guide adds checks where a heavy weight hurries the curve through a bend.
    guided = np.searchsorted(low, guide) - 1
    inside = (guided >= 0) & (guide < high[guided])
    pieces = np.append(np.repeat(np.arange(count), len(_CHECKS)), guided[inside])
    v = np.append(np.linspace(low, high, len(_CHECKS), axis=1), guide[inside])
    shares, offsets = (v - low[pieces]) / widths[pieces], course.points(v) - starts[pieces]
    errors = lengths(
        np.einsum("nk,nkd->nd", bezier.bernstein(3, shares), (polygons - starts[:, None])[pieces]) - offsets
    )
    ramps = abs((shares[:, None] * (ends - starts)[pieces] - offsets) * strictness).max(axis=1)
    return polygons, np.bincount(pieces, (errors > _MARGIN * tolerance) | (ramps > _MARGIN), count) == 0
