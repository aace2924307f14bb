"""A spline that follows another shape. Within its kind a spline can be neither cut nor elevated exactly."""

import numpy as np

from ..arrays import Array, lengths
from ..reshaping.least_squares import slide
from ..shapes.curve import Curve
from ..shapes.even import even_points
from ..shapes.geometry import project
from ..shapes.spline import Spline, with_points

_SAMPLES_PER_POINT, _ROUNDS, _STEPS = 10, 23, 3

# It keeps points that the samples hardly see from flying off.
_DAMPING = 1e-4


def refit(samples: Array, guess: Spline) -> Spline:
    """Move the inner points of `guess` to bring it near the ordered `samples`. Further coordinates ride along."""
    in_space = with_points(guess, guess.points[:, :3])
    grid = np.linspace(0, 1, _SAMPLES_PER_POINT * len(guess.points))
    v = np.interp(_share_of_length(samples), _share_of_length(even_points(in_space, grid)), grid)
    v = np.sort(project(in_space, samples[:, :3], v, _STEPS)[0])
    return slide(guess, samples, v, _ROUNDS, _STEPS, _DAMPING, spatial=3)


def samples_of(shape: Curve | Spline, low: float = 0.0, high: float = 1.0) -> Array:
    """Enough points for `refit` between two even parameters. For a closed spline `high` may pass 1."""
    v = np.linspace(low, high, int(_SAMPLES_PER_POINT * len(shape.points) * (high - low)) + 3 * _SAMPLES_PER_POINT)
    return even_points(shape, np.where(v > 1, v - 1, v))


def _share_of_length(points: Array) -> Array:
    along = np.append(0, np.cumsum(lengths(np.diff(points[:, :3], axis=0)) + 1e-300))
    return along / along[-1]
