"""Moving control points so that a curve or spline comes near ordered samples."""

import numpy as np

from ..arrays import Array
from ..numerics.rational import weighted
from ..shapes.geometry import project
from ..shapes.spline import C, Spline, basis_rows, window_of, with_points


def between_ends(basis: Array, samples: Array, ends: Array, emphasis: Array | None = None) -> Array:
    """The control points, the first and last being `ends`, that bring basis @ points nearest to `samples`."""
    rest = samples - ends[0] - basis[:, -1:] * (ends[1] - ends[0])
    scale = 1 if emphasis is None else np.sqrt(emphasis)[:, None]
    inner = np.linalg.lstsq(basis[:, 1:-1] * scale, rest * scale, rcond=None)[0]
    return np.vstack([ends[:1], inner + ends[0], ends[1:]])


def slide(
    guess: C, samples: Array, v: Array, rounds: int, steps: int = 1, damping: float = 0.0, spatial: int | None = None
) -> C:
    """The best of `rounds` fits with the same ends. After each, the samples' even parameters `v` take `steps` steps.

    `damping` holds back a spline's points. Coordinates after the first `spatial` ride along.
    """
    fitted, best, least = guess, guess, np.inf
    for _ in range(rounds):
        fitted = with_points(fitted, _nearer_points(fitted, samples, v, damping))
        in_space = with_points(fitted, fitted.points[:, :spatial]) if spatial else fitted
        v, distances = project(in_space, samples[:, :spatial], v, steps)
        if distances.max() < least:
            best, least = fitted, distances.max()
        v = np.sort(v)
    return best


def _nearer_points(shape: C, samples: Array, v: Array, damping: float) -> Array:
    if isinstance(shape, Spline):
        return shape.points + _spline_moves(shape, samples, v, damping * len(samples) / len(shape.points))
    return between_ends(weighted(window_of(shape).even_values(v), shape.weights), samples, shape.points[[0, -1]])


def _spline_moves(spline: Spline, samples: Array, v: Array, damping: float) -> Array:
    """By conjugate gradients, whose time grows only as the points do."""
    near, shares = basis_rows(spline, v)

    def blended(points: Array) -> Array:
        return np.einsum("nk,nkd->nd", shares, points[near])

    def pulls(offsets: Array) -> Array:
        sums = [np.bincount(near.ravel(), (shares * own[:, None]).ravel(), len(spline.points)) for own in offsets.T]
        result = np.column_stack(sums)
        result[[0, -1]] *= spline.closed
        return result

    moves = np.zeros_like(spline.points)
    direction = rest = pulls(samples - blended(spline.points))
    size = (rest**2).sum(axis=0)
    for _ in range(30):
        response = pulls(blended(direction)) + damping * direction
        step = size / np.maximum((direction * response).sum(axis=0), 1e-300)
        moves += step * direction
        rest = rest - step * response
        size, before = (rest**2).sum(axis=0), size
        direction = rest + size / np.maximum(before, 1e-300) * direction
    return moves
