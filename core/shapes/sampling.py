"""Polylines for drawing: a fixed number of points that move smoothly as the curve changes.

Curves of one family and degree are computed together. All start from one grid in the even parameter.
Where that strays too far, the points drift to where the curve bends, by an amount that grows
continuously with the error, so that nothing pops in an animation.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ..arrays import Array, whole_number
from ..errors import CurveError
from ..families.family import Basis, Family, tracer
from ..numerics.rational import homogeneous
from .curve import Curve

DEFAULT_RESOLUTION, MAX_RESOLUTION = 12, 1024

# At the default resolution the points start to drift at the first error, relative to the curve's size,
# and drift fully at the second. The promise is 1e-3.
_CALM, _ROUGH = 6e-4, 8e-4
_ROUNDS = 4

# Errors below this count alike, since a root would magnify their noise and make the points jitter.
_NEGLIGIBLE = 5e-5

_FLOAT32_RANGE = 1e30

# The families' quick tracers err by up to 1e-8 of the largest weight.
_ALIKE_WEIGHTS = 1e4


def check_resolution(resolution: int) -> None:
    if whole_number(resolution, "The resolution", 1) > MAX_RESOLUTION:
        raise CurveError(f"The resolution is limited to {MAX_RESOLUTION}, not {resolution}")


def step_count(degree: int, resolution: int = DEFAULT_RESOLUTION) -> int:
    """How many straight steps draw a segment. It never depends on a slider."""
    if degree == 1:
        return 1
    # Measured on zigzag and random polygons: low degrees need a floor, and high ones wiggle ever more.
    return resolution * max(8, min(2 * degree, 11), 2 * degree - 9)


def polyline(curve: Curve, resolution: int = DEFAULT_RESOLUTION) -> Array:
    """Points on the curve, from end to end. At the default resolution they stay within 0.1% of its size."""
    check_resolution(resolution)
    weights = None if curve.weights is None else curve.weights[None]
    return polylines([curve.family], curve.points[None], weights, resolution, curve.points.shape[1])[0].T


def polylines(
    families: Sequence[Family], points: Array, weights: Array | None, resolution: int, spatial: int = 3
) -> Array:
    """Many curves of one class: (count, degree + 1, dimension) → (count, dimension, steps + 1).

    Coordinates after the first `spatial` ride along without counting towards the error.
    """
    degree = points.shape[1] - 1
    rows = points if weights is None else homogeneous(points - points[:, :1], weights)
    alike = weights is None or (abs(weights).max(axis=1) <= _ALIKE_WEIGHTS * abs(weights).min(axis=1)).all()
    with np.errstate(all="ignore"):
        trace = tracer(families, rows) if alike else Basis.tracer(families, rows)

        def at(v: Array, chosen: Array) -> Array:
            values = trace(v, chosen)
            return values if weights is None else values[:, :-1] / values[:, -1:] + points[chosen, 0, :, None]

        v = _grid(degree, step_count(degree, resolution))
        active = np.arange(len(points))
        result = current = at(v, active)
        finer = (DEFAULT_RESOLUTION / resolution) ** 2
        eagerness = np.ones(len(points))
        for _ in range(_ROUNDS if degree > 1 else 0):
            errors = _errors(current[:, :spatial])
            # No round drifts more than the one before, so that a curve's last round fades out too.
            eagerness = np.minimum(eagerness, (errors.max(axis=1) / finer - _CALM) / (_ROUGH - _CALM))
            rough = eagerness > 0
            if not rough.any():
                break
            active, eagerness = active[rough], eagerness[rough]
            v = _drift(v if v.ndim == 1 else v[rough], errors[rough], eagerness)
            result[active] = current = at(v, active)
    if not max(result.max(), -result.min()) < _FLOAT32_RANGE:
        raise CurveError("The curve is too large to draw: its sliders are close to a pole, or its points far out")
    result[:, :, 0], result[:, :, -1] = points[:, 0], points[:, -1]
    return result


@lru_cache(maxsize=64)
def _grid(degree: int, steps: int) -> Array:
    """Even steps, somewhat shorter at the ends, where curves of high degree turn fastest."""
    u = np.linspace(0, 1, steps + 1)
    v = u - min(0.7, 0.08 * max(degree - 3, 0)) * np.sin(2 * np.pi * u) / (2 * np.pi)
    v[-1] = 1
    return v


def _errors(lines: Array) -> Array:
    """At each inner point, how far the curve strays from the steps beside it, relative to its size."""
    sizes = (lines.max(axis=2) - lines.min(axis=2)).max(axis=1)
    # Relative steps are well within the range and the precision of float32, which is twice as fast.
    steps = (np.diff(lines, axis=2) / np.maximum(sizes, 1e-300)[:, None, None]).astype(np.float32)
    speed, bend = steps[..., 1:] + steps[..., :-1], np.diff(steps, axis=2)
    speeds, bends, along = (np.einsum("cdn,cdn->cn", a, b) for a, b in ((speed, speed), (bend, bend), (speed, bend)))
    # Only the part of the second difference across the curve makes an error, except near a sharp tip. Counting
    # all of it there for a few steps keeps the estimate steady while the tip passes between the points.
    spans = speeds + 4 * bends + 1e-30
    # An arc strays by an eighth of that, a corner by more. A larger allowance for corners makes tips jitter.
    return np.sqrt(np.maximum(bends - along**2 / spans, 0)) * (1 / 8 + bends / (2 * spans))


def _drift(v: Array, errors: Array, eagerness: Array) -> Array:
    """Move the samples so that the steps' errors even out. A step's error grows with its length squared."""
    count, steps = len(errors), errors.shape[1] + 1
    roots = np.sqrt(errors + _NEGLIGIBLE)
    need = np.empty((count, steps))
    need[:, 1:-1] = (roots[:, :-1] + roots[:, 1:]) / 2
    need[:, 0], need[:, -1] = roots[:, 0], roots[:, -1]
    # Abrupt changes of the step would read as bends in the next round.
    for _ in range(5):
        need[:, 1:-1] = (need[:, :-2] + need[:, 1:-1] + need[:, 2:]) / 3
    # A share stays even, so that straight stretches keep points for radius, tilt and modifiers.
    blend = 0.9 * eagerness[:, None]
    need *= blend / need.sum(axis=1, keepdims=True)
    need += (1 - blend) / steps
    marks = np.zeros((count, steps + 1))
    np.cumsum(need, axis=1, out=marks[:, 1:])
    marks[:, -1] = 1
    # Offsets lay the curves end to end, for one call to interp.
    offsets = 2.0 * np.arange(count)[:, None]
    wanted = np.linspace(0, 1, steps + 1) + offsets
    return np.interp(wanted, (marks + offsets).ravel(), np.broadcast_to(v, marks.shape).ravel())
