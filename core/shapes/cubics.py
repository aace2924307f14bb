"""Any curve as ordinary cubic Bézier segments, within a tolerance."""

from contextlib import suppress

import numpy as np

from ..arrays import Array, lengths
from ..errors import MAX_SEGMENTS, CurveError
from ..families.polynomial import Bernstein
from ..numerics import bezier
from . import geometry
from .curve import Curve
from .even import even_points, even_velocities

# Each piece is checked at so many places. Between them its smooth error can be 1% larger.
_CHECKS = np.linspace(0, 1, 33)
_MARGIN = 0.95


def to_cubics(curve: Curve, tolerance: float) -> list[Curve]:
    """Cubic segments that stay within `tolerance` of the curve and share its tangents at their ends."""
    return cubics_with_ramps(curve, tolerance, np.zeros(curve.points.shape[1]))


def cubics_with_ramps(curve: Curve, tolerance: float, strictness: Array) -> list[Curve]:
    """As `to_cubics`; along each cubic, coordinate k also keeps within 1 / strictness[k] of a linear ramp."""
    if not tolerance > 0:
        raise CurveError(f"The tolerance must be above 0, not {tolerance:g}")
    if curve.weights is None and curve.degree <= 3:
        with suppress(CurveError):
            plain = curve.to_bezier()
            if plain.degree <= 3 and _is_ramp(plain.evaluate(_CHECKS) * strictness, _CHECKS):
                return [plain.elevate(3 - plain.degree)]
    guide = geometry.outline(curve)[0]
    done, waiting = [], [(0.0, 1.0)]
    while waiting:
        low, high = waiting.pop()
        # The guide adds checks where a heavy weight hurries the curve through a bend.
        v = np.union1d(low + (high - low) * _CHECKS, guide[(guide > low) & (guide < high)])
        samples = even_points(curve, v)
        points, error = _piece(curve, v, samples)
        if error <= _MARGIN * tolerance and _is_ramp(samples * strictness, (v - low) / (high - low)):
            done.append(Curve(points, Bernstein()))
        elif len(done) > MAX_SEGMENTS or high - low < 1e-12:
            raise CurveError(f"A tolerance of {tolerance:g} is too small for this curve")
        else:
            waiting += [((low + high) / 2, high), (low, (low + high) / 2)]
    return done


def _is_ramp(values: Array, shares: Array) -> bool:
    return bool(abs(values[0] + np.outer(shares, values[-1] - values[0]) - values).max() <= _MARGIN)


def _piece(curve: Curve, v: Array, samples: Array) -> tuple[Array, float]:
    """Hermite interpolation over v, and its largest distance from the curve at equal parameters."""
    width = v[-1] - v[0]
    handles = even_velocities(curve, v[[0, -1]]) * width / 3
    points = np.array([samples[0], samples[0] + handles[0], samples[-1] - handles[1], samples[-1]])
    return points, float(lengths(bezier.bernstein(3, (v - v[0]) / width) @ points - samples).max())
