"""Polylines for drawing: a fixed number of points that move smoothly as the curve changes.

Curves of one family and degree are computed together. All start from one grid in the even parameter.
Where that strays too far, the points drift to where the curve bends, by an amount that grows
continuously with the error, so that nothing pops in an animation.
"""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ..arrays import Array, end_to_end, whole_number
from ..errors import CurveError
from ..families.family import Basis, Family, basis_class, tuning_of
from ..families.polynomial import Polynomial
from ..numerics import interpolant
from ..numerics.interpolant import Tracer
from ..numerics.rational import homogeneous
from ..numerics.windows import knot_gaps
from . import batches
from .course import course_of
from .curve import Curve
from .path import Path
from .shape import Shape
from .spans import window_basis
from .spline import Spline, window_of

DEFAULT_RESOLUTION, MAX_RESOLUTION = 12, 1024

# Neighbours in a batch, and the steps that each gets.
Stretch = tuple[slice, int]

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


def span_step_count(degree: int, spans: int, resolution: int = DEFAULT_RESOLUTION) -> int:
    """How many straight steps draw each span of a spline. It never depends on a slider."""
    if degree == 1:
        return 1
    # Measured on winding and random polygons. Few spans make one bend as large as the whole shape.
    return math.ceil(max(24, 3 * degree + 6, 120 / spans) * resolution / DEFAULT_RESOLUTION)


def polyline(curve: Shape, resolution: int = DEFAULT_RESOLUTION) -> Array:
    """Points on a shape, from end to end. At the default resolution they stay within 0.1% of its size."""
    check_resolution(resolution)
    if isinstance(curve, Path):
        return end_to_end([polyline(segment, resolution) for segment in curve.segments])
    if isinstance(curve, Spline):
        course = course_of(curve)
        u = _span_grid(curve.family, span_step_count(window_of(curve).degree, course.pieces, resolution))
        v = np.append(course.breaks[:-1, None] + np.diff(course.breaks)[:, None] * u, 1)
        lines = _evened(lambda v, _: course.points(v.ravel()).T[None], v, np.arange(1), resolution, None, len(u) > 1)
        line = lines[0].T
        line[-1] = line[0] if curve.closed else line[-1]
        return line
    if not isinstance(curve, Curve):
        raise CurveError(f"This takes a Curve, a Spline or a Path, not a {type(curve).__name__}")
    weights = None if curve.weights is None else curve.weights[None]
    (lines,) = polylines([curve.family], curve.points[None], weights, resolution, None, [(slice(1), 0)])
    return lines[0].T


def polylines(
    families: Sequence[Family],
    points: Array,
    weights: Array | None,
    resolution: int,
    spatial: int | None,
    stretches: Sequence[Stretch],
) -> list[Array]:
    """Many curves of one class: (count, degree + 1, dimension) → for each stretch (its count, dimension, steps + 1).

    Coordinates after the first `spatial` ride along without counting towards the error. The points stay on their
    grid, unless a stretch has 0 steps: then it gets all that its degree may need.
    """
    degree, numbers, lines = points.shape[1] - 1, np.arange(len(points)), []
    rows = points if weights is None else homogeneous(points - points[:, :1], weights)
    alike = weights is None or (abs(weights).max(axis=1) <= _ALIKE_WEIGHTS * abs(weights).min(axis=1)).all()
    with np.errstate(all="ignore"):
        trace = (basis_class(families[0]) if alike else Basis).tracer(families, rows)

        def at(v: Array, chosen: Array) -> Array:
            values = trace(v, chosen)
            return values if weights is None else values[:, :-1] / values[:, -1:] + points[chosen, 0, :, None]

        for own, steps in stretches:
            grid = _grid(degree, steps or step_count(degree, resolution))
            lines.append(_evened(at, grid, numbers[own], resolution, spatial, degree > 1 and not steps))
            lines[-1][:, :, 0], lines[-1][:, :, -1] = points[own, 0], points[own, -1]
    return lines


def _evened(at: Tracer, v: Array, rows: Array, resolution: int, spatial: int | None, bent: bool) -> Array:
    """The lines at v, or where that strays too far, at places that have drifted to the bends."""
    result = current = at(v, rows)
    active, eagerness, finer = np.arange(len(rows)), np.ones(len(rows)), (DEFAULT_RESOLUTION / resolution) ** 2
    for _ in range(_ROUNDS if bent else 0):
        errors = _errors(current[:, :spatial])
        # No round drifts more than the one before, so that a curve's last round fades out too.
        eagerness = np.minimum(eagerness, (errors.max(axis=1) / finer - _CALM) / (_ROUGH - _CALM))
        rough = eagerness > 0
        if not rough.any():
            break
        active, eagerness = active[rough], eagerness[rough]
        v = _drift(v if v.ndim == 1 else v[rough], errors[rough], eagerness)
        result[active] = current = at(v, rows[active])
    _check_range(result)
    return result


def spline_polylines(
    families: Sequence[Family],
    degree: int,
    points: Array,
    closed: bool,
    weights: Array | None,
    spacing: float,
    steps: int,
    spatial: int | None = None,
) -> Array:
    """Many splines of one class: (count, points, dimension) → (count, spans · steps + 1, dimension).

    Coordinates after the first `spatial` ride along without moving the knots.
    """
    count, size, dimension = points.shape
    window = degree if closed else min(degree, size - 1)
    # Splines of one object mostly have the very same family, and hashing each is slow.
    distinct = {id(family): family for family in families}
    if window < degree:
        distinct = {own: tuning_of(family, degree).shortened(window) for own, family in distinct.items()}
    key = (size,) * count, (closed,) * count, window
    plan, u, origins = batches.layout(*key), _span_grid(families[0], steps), points[:, :1]
    rows = homogeneous(points - origins, weights).reshape(count * size, -1)
    with np.errstate(all="ignore"):
        if spacing:
            pull_of = {own: window_basis(family, window, 2, True, 1).pull() for own, family in distinct.items()}
            knots = _knots(points[..., :spatial].tobytes(), key, spacing)
            pulls = np.array([pull_of[id(family)] for family in families])
            nodes = batches.over_uneven_knots(pulls, rows, plan, knots)
            spans = nodes.reshape(len(nodes), -1) @ _from_nodes(2 * window - 1, steps, rows.shape[1])
        else:
            spans = batches.over_even_knots([distinct[id(family)] for family in families], rows, plan, u)
        spans = spans.reshape(count, -1, rows.shape[1])
        lines = np.empty((count, spans.shape[1] + 1, dimension))
        # Flat rows let numpy run through whole splines.
        offsets = (spans if weights is None else spans[..., :-1] / spans[..., -1:]).reshape(count, -1)
        np.add(offsets, np.tile(origins[:, 0], spans.shape[1]), out=lines.reshape(count, -1)[:, :-dimension])
    lines[:, -1] = lines[:, 0] if closed else points[:, -1]
    _check_range(lines)
    return lines


@lru_cache(maxsize=32)
def _knots(points: bytes, key: batches.Key, spacing: float) -> batches.Knots:
    """They stay the same while only the pull moves."""
    counts, closed, _ = key
    rows = np.frombuffer(points).reshape(sum(counts), -1)
    return batches.uneven_knots(*key, knot_gaps(rows, np.array(counts), np.array(closed), spacing))


@lru_cache(maxsize=64)
def _from_nodes(degree: int, steps: int, dimension: int) -> Array:
    """From a span's points at its nodes to those at even steps, both as flat rows: one large product is quickest."""
    return np.kron(interpolant.cardinals(degree, np.arange(steps) / steps), np.eye(dimension))


def _span_grid(family: Family, steps: int) -> Array:
    """Even steps, or for Gelfond windows shorter ones at the knots, where tension gathers all the bending."""
    u = np.arange(steps) / steps
    return u if isinstance(family, Polynomial) else u - 0.8 * np.sin(2 * np.pi * u) / (2 * np.pi)


def _check_range(values: Array) -> None:
    if not max(values.max(), -values.min()) < _FLOAT32_RANGE:
        raise CurveError("The curve is too large to draw: its sliders are close to a pole, or its points far out")


@lru_cache(maxsize=64)
def _grid(degree: int, steps: int) -> Array:
    """Even steps, somewhat shorter at the ends, where curves of high degree turn fastest."""
    u = np.linspace(0, 1, steps + 1)
    v = u - min(0.7, 0.08 * max(degree - 3, 0)) * np.sin(2 * np.pi * u) / (2 * np.pi)
    v[-1] = 1
    return v


def _errors(lines: Array) -> Array:
    """At each inner point, how far the curve strays from the steps beside it, relative to its size."""
    count, dimension, samples = lines.shape
    # numpy is twice as fast with the curves end to end. What is computed across their ends is dropped.
    flat, firsts = lines.ravel(), np.arange(0, lines.size, samples)
    sizes = (np.maximum.reduceat(flat, firsts) - np.minimum.reduceat(flat, firsts)).reshape(count, -1).max(axis=1)
    moves = np.empty(lines.shape)
    np.subtract(flat[1:], flat[:-1], out=moves.ravel()[:-1])
    moves[..., -1] = 0
    # Relative steps are well within the range and the precision of float32, which is twice as fast again.
    steps = np.empty((dimension, count, samples), np.float32)
    np.multiply(moves.swapaxes(0, 1), 1 / np.maximum(sizes, 1e-300)[:, None], out=steps)
    before, after = steps.reshape(dimension, -1)[:, :-1], steps.reshape(dimension, -1)[:, 1:]
    speed, bend = after + before, after - before
    speeds, bends, along = (np.einsum("dn,dn->n", a, b) for a, b in ((speed, speed), (bend, bend), (speed, bend)))
    # Only the part of the second difference across the curve makes an error, except near a sharp tip. Counting
    # all of it there for a few steps keeps the estimate steady while the tip passes between the points.
    spans = speeds + 4 * bends + 1e-30
    # An arc strays by an eighth of that, a corner by more. A larger allowance for corners makes tips jitter.
    errors = np.empty((count, samples), np.float32)
    np.multiply(np.sqrt(abs(bends - along**2 / spans)), 1 / 8 + bends / (2 * spans), out=errors.ravel()[:-1])
    return errors[:, :-2]


def _drift(v: Array, errors: Array, eagerness: Array) -> Array:
    """Move the samples so that the steps' errors even out. A step's error grows with its length squared."""
    count, steps = len(errors), errors.shape[1] + 1
    # A row for each step, so that smoothing works on whole rows.
    roots = np.sqrt(np.add(errors.T, _NEGLIGIBLE, order="C"))
    need = np.concatenate([roots[:1], (roots[:-1] + roots[1:]) / 2, roots[-1:]])
    # Abrupt changes of the step would read as bends in the next round.
    for _ in range(5):
        np.divide(need[:-2] + need[1:-1] + need[2:], 3, out=need[1:-1])
    marks = np.zeros((count, steps + 1))
    np.cumsum(need.T, axis=1, dtype=float, out=marks[:, 1:])
    # A share stays even, so that straight stretches keep points for radius, tilt and modifiers.
    blend, even = 0.9 * eagerness[:, None], np.arange(steps + 1) / steps
    marks = marks * (blend / marks[:, -1:]) + (1 - blend) * even
    marks[:, -1] = 1
    # Offsets lay the curves end to end, for one call to interp.
    offsets, places = 2.0 * np.arange(count)[:, None], v if v.ndim > 1 else v[None].repeat(count, axis=0)
    return np.interp(even + offsets, (marks + offsets).ravel(), places.ravel())
