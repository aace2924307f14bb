"""Tangents, curvature, length and nearest points, for any family."""

from collections.abc import Iterator, Sequence
from math import factorial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..arrays import Array, extent, lengths
from ..errors import CurveError
from ..numerics import interpolant

if TYPE_CHECKING:
    from .curve import Curve

# A vector below this share of the terms it was summed from is rounding noise.
_NOISE = 1e-12

# Two vectors count as parallel below this angle.
_PARALLEL = 1e-9


class Nearest(NamedTuple):
    t: float
    point: Array
    distance: float


def across(vectors: Array, units: Array) -> Array:
    """The part of each vector at right angles to its unit vector."""
    return vectors - units * np.einsum("...d,...d->...", vectors, units)[..., None]


def tangents(curve: "Curve", t: Array) -> Array:
    velocity, regular = _velocities(curve, t)
    for index in np.flatnonzero(~regular):
        velocity[index] = next(_leading_terms(curve, t[index]))[1]
    velocity /= abs(velocity).max(axis=1, keepdims=True)
    return velocity / lengths(velocity)[:, None]


def curvatures(curve: "Curve", t: Array) -> Array:
    velocity, regular = _velocities(curve, t)
    result = np.empty(len(t))
    scale = abs(velocity[regular]).max(axis=1, keepdims=True)
    first, second = velocity[regular] / scale, curve.derivative(t[regular], 2) / scale
    speed = lengths(first)
    with np.errstate(over="ignore"):
        result[regular] = lengths(across(second, first / speed[:, None])) / speed**2 / scale[:, 0]
    for index in np.flatnonzero(~regular):
        result[index] = _limit_curvature(_leading_terms(curve, t[index]))
    return result


def _velocities(curve: "Curve", t: Array) -> tuple[Array, Array]:
    velocity = curve.derivative(t)
    finite: Array = np.asarray(np.isfinite(velocity).all(axis=1))
    regular = finite.copy()
    regular[finite] = abs(velocity[finite]).max(axis=1) > _noise(curve, t[finite], 1)
    return velocity, regular


def _noise(curve: "Curve", t: Array, order: int) -> Array:
    sizes = np.nan_to_num(abs(curve.family._basis(curve.degree, t, order)), posinf=0)
    return np.maximum(_NOISE * (sizes @ abs(curve.points - curve.points[0])).max(axis=1), 1e-140)


def _leading_terms(curve: "Curve", t: float) -> Iterator[tuple[float, Array, float]]:
    """(power, vector, factor): near t the curve moves by Σ factor · vector · step^power, lowest power first."""
    if not np.ptp(curve.points, axis=0).any():
        raise CurveError("All control points are in one place, so the curve has no direction")
    at = np.array([t])
    start = curve.family._start_terms(curve.degree)
    found = False
    if start is None or t > 0:
        for order in range(1, 2 * curve.degree + 1):
            vector = curve.derivative(t, order)
            if np.isfinite(vector).all() and abs(vector).max() > _noise(curve, at, order)[0]:
                found = True
                # The end has only the side from which the curve arrives.
                yield order, vector * ((-1) ** (order - 1) if t == 1 else 1), 1 / factorial(order)
    if not found:
        # At the start of a Gelfond curve, or so near that every derivative underflows.
        powers, factors = start or (np.arange(curve.degree + 1), np.ones(curve.degree + 1))
        weights = np.ones(curve.degree + 1) if curve.weights is None else curve.weights / curve.weights[0]
        for power, point, factor, weight in zip(powers, curve.points, factors, weights, strict=True):
            if (vector := (point - curve.points[0]) * weight).any():
                yield float(power), vector, float(factor)


def _limit_curvature(terms: Iterator[tuple[float, Array, float]]) -> float:
    """A curve A·s^p + B·s^q has a curvature that behaves as s^(q − 2p)."""
    p, along, speed = next(terms)
    size = float(lengths(along))
    for q, vector, factor in terms:
        if q > 2 * p * (1 + 1e-12):
            break
        bend = float(lengths(across(vector, along / size)))
        if bend > _PARALLEL * lengths(vector):
            return np.inf if q < 2 * p * (1 - 1e-12) else 2 * bend * factor / (size * speed) ** 2
    return 0.0


def length(curve: "Curve", low: float, high: float) -> float:
    """Adaptive Gauss-Legendre quadrature between two even parameters, to about 1e-11 of the length."""
    x, w = np.polynomial.legendre.leggauss(10)

    def integrals(starts: Array, widths: Array) -> Array:
        v = starts[:, None] + widths[:, None] * (x + 1) / 2
        return lengths(curve._even_velocities(v.ravel())).reshape(v.shape) @ w * widths / 2

    edges = np.unique(np.clip(np.linspace(0, 1, 8 * curve.degree + 1), low, high))
    starts, widths = edges[:-1], np.diff(edges)
    coarse = integrals(starts, widths)
    total, tolerance = 0.0, 1e-13 * coarse.sum()
    for _ in range(50):
        starts, widths = np.concatenate([starts, starts + widths / 2]), np.tile(widths / 2, 2)
        fine = integrals(starts, widths)
        open_ = np.tile(abs(fine.reshape(2, -1).sum(axis=0) - coarse) > tolerance, 2)
        total += fine[~open_].sum()
        starts, widths, coarse = starts[open_], widths[open_], fine[open_]
        if not 0 < len(starts) < 4000:
            break
    return float(total + coarse.sum())


def nearest(curve: "Curve", point: Array) -> Nearest:
    if point.shape != curve.points.shape[1:]:
        raise CurveError(f"The point must have {curve.points.shape[1]} coordinates, like the curve")
    v, vertices = outline(curve)
    distances = lengths(vertices - point)
    # Every stretch that could hold the nearest point, given how far apart its samples are.
    reach = lengths(np.diff(vertices, axis=0))
    lower = np.minimum(distances[:-1], distances[1:]) - reach
    candidates = np.argsort(lower)[:64]
    candidates = candidates[lower[candidates] <= distances.min()]
    low, high = v[candidates], v[candidates + 1]
    for _ in range(12):
        trials = np.linspace(low, high, 17, axis=1)
        flat = trials.ravel()
        slopes = np.einsum("nd,nd->n", curve._even_points(flat) - point, curve._even_velocities(flat))
        rising = slopes.reshape(trials.shape) > 0
        first = np.where(rising.any(axis=1), rising.argmax(axis=1), 17)
        rows = np.arange(len(trials))
        low, high = trials[rows, np.maximum(first - 1, 0)], trials[rows, np.minimum(first, 16)]
    v = np.append(low, v[distances.argmin()])
    found = curve._even_points(v)
    best = int(lengths(found - point).argmin())
    t = curve.family._from_even(curve.degree, v[best : best + 1])[0]
    return Nearest(float(t), found[best], float(lengths(found[best] - point)))


def outline(curve: "Curve", tolerance: float = 1e-4) -> tuple[Array, Array]:
    """Even parameters and points of a polyline within about `tolerance` of the curve's size."""
    v = interpolant.nodes(8 * curve.degree + 16)
    vertices = curve._even_points(v)
    limit = tolerance * extent(vertices) + 1e-14 * abs(vertices).max()
    open_ = np.arange(len(v) - 1)
    for _ in range(40):
        middles = (v[open_] + v[open_ + 1]) / 2
        between = curve._even_points(middles)
        rough = lengths(between - (vertices[open_] + vertices[open_ + 1]) / 2) > limit
        v, vertices = np.insert(v, open_ + 1, middles), np.insert(vertices, open_ + 1, between, axis=0)
        left = (open_ + np.arange(len(open_)))[rough]
        open_ = np.column_stack([left, left + 1]).ravel()
        if not 0 < len(open_) < 1000:
            break
    return v, vertices


def project(curve: "Curve", points: Array, v: Array | None = None, rounds: int = 6) -> tuple[Array, Array]:
    """Even parameters of, and distances to, the curve's nearest points; near `v` if that is given."""
    if v is None:
        v = _on_polyline(*outline(curve), points)
    offsets = points - curve._even_points(v)
    distances, damping = lengths(offsets), np.ones(len(v))
    for _ in range(rounds):
        velocity = curve._even_velocities(v)
        step = np.einsum("nd,nd->n", offsets, velocity) / np.maximum(lengths(velocity) ** 2, 1e-300)
        trial = np.clip(v + damping * np.clip(step, -0.1, 0.1), 0, 1)
        moved = points - curve._even_points(trial)
        better = lengths(moved) < distances
        v, offsets = np.where(better, trial, v), np.where(better[:, None], moved, offsets)
        distances, damping = lengths(offsets), np.where(better, damping, damping / 4)
    return v, distances


def to_edges(vertices: Array, points: Array) -> tuple[Array, Array]:
    """For each point and each edge of a polyline: how far along it the nearest place is, and its distance."""
    edges = np.diff(vertices, axis=0)
    offsets = points[:, None] - vertices[:-1]
    along = np.clip(np.einsum("ned,ed->ne", offsets, edges) / np.maximum(lengths(edges) ** 2, 1e-300), 0, 1)
    return along, lengths(offsets - along[..., None] * edges)


def _on_polyline(v: Array, vertices: Array, points: Array) -> Array:
    places = []
    for first in range(0, len(points), 256):
        along, distances = to_edges(vertices, points[first : first + 256])
        edge = distances.argmin(axis=1)
        places.append(edge + along[np.arange(len(edge)), edge])
    return np.interp(np.concatenate(places), np.arange(len(v)), v)


def distance(first: Sequence["Curve"], second: Sequence["Curve"]) -> float:
    """The measured Hausdorff distance: how far either set of curves strays from the other."""

    def one_way(curves: Sequence["Curve"], targets: Sequence["Curve"]) -> float:
        points = np.vstack([outline(curve)[1] for curve in curves])
        return float(np.min([project(target, points)[1] for target in targets], axis=0).max())

    return max(one_way(first, second), one_way(second, first))
