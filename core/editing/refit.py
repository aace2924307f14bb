"""A spline that follows another shape. Within its kind a spline can be neither cut nor elevated exactly."""

import numpy as np

from ..arrays import Array, lengths
from ..errors import CurveError
from ..shapes.curve import Curve
from ..shapes.even import even_points
from ..shapes.geometry import project
from ..shapes.spline import Spline, basis_matrix, with_points

# The normal equations are dense.
_MOST_POINTS = 2000

_SAMPLES_PER_POINT, _ROUNDS = 10, 24

# Damping each step keeps points that the samples hardly see from flying off.
_STEADINESS = 1e-4


def refit(samples: Array, guess: Spline) -> Spline:
    """Move the inner points of `guess` to bring it near the ordered `samples`. Further coordinates ride along."""
    count = len(guess.points)
    if count > _MOST_POINTS:
        raise CurveError(f"A spline of {count:,} points is past the limit of {_MOST_POINTS:,} for refitting")
    free = slice(None) if guess.closed else slice(1, -1)
    if not len(guess.points[free]):
        return guess
    grid = np.linspace(0, 1, _SAMPLES_PER_POINT * count)
    v = np.interp(_share_of_length(samples), _share_of_length(even_points(guess, grid)[:, :3]), grid)
    best, least, spline = guess, np.inf, guess
    for _ in range(_ROUNDS):
        v, distances = project(with_points(spline, spline.points[:, :3]), samples[:, :3], v, rounds=3)
        if (error := distances.max()) < least and spline is not guess:
            best, least = spline, error
        v = np.sort(v)
        basis = basis_matrix(spline, v)
        own, steadiness = basis[:, free], _STEADINESS * len(samples) / count
        step = np.linalg.solve(
            own.T @ own + steadiness * np.eye(own.shape[1]), own.T @ (samples - basis @ spline.points)
        )
        points = spline.points.copy()
        points[free] += step
        spline = with_points(spline, points)
    return best


def samples_of(shape: Curve | Spline, low: float = 0.0, high: float = 1.0) -> Array:
    """Enough points for `refit` between two even parameters. For a closed spline `high` may pass 1."""
    v = np.linspace(low, high, int(_SAMPLES_PER_POINT * len(shape.points) * (high - low)) + 3 * _SAMPLES_PER_POINT)
    return even_points(shape, np.where(v > 1, v - 1, v))


def _share_of_length(points: Array) -> Array:
    along = np.append(0, np.cumsum(lengths(np.diff(points[:, :3], axis=0)) + 1e-300))
    return along / along[-1]
