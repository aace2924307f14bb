"""Moving control points so that a curve or spline comes near ordered samples."""

import numpy as np

from ..arrays import Array
from ..numerics import banded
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
    guess: C, samples: Array, v: Array, rounds: int, steps: int = 1, damping: float = 1e-8, spatial: int | None = None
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
    points = shape.points
    if not isinstance(shape, Spline):
        return between_ends(weighted(window_of(shape).even_values(v), shape.weights), samples, points[[0, -1]])
    near, shares = basis_rows(shape, v)
    offsets = samples - sum(own[:, None] * points[rows] for rows, own in zip(near.T, shares.T, strict=True))
    free = shape.closed | ((near > 0) & (near < len(points) - 1))
    return points + banded.least_squares(near, shares * free, offsets, len(points), damping * len(v) / len(points))
