"""A spline that follows another shape. Within its kind a spline can be neither cut nor elevated exactly.

A *place* on a shape is the number of the control point that it is passing, with a fraction.
"""

import numpy as np

from ..arrays import Array
from ..reshaping.sliding import slide
from ..shapes.course import course_of
from ..shapes.curve import Curve
from ..shapes.even import even_points
from ..shapes.geometry import project
from ..shapes.spline import Spline, with_points

_SAMPLES_PER_POINT, _ROUNDS, _STEPS = 10, 23, 3

# It keeps points that the samples hardly see from flying off.
_DAMPING = 1e-4


def refit(samples: Array, places: Array, guess: Spline) -> Spline:
    """Move the inner points of `guess` to bring it near the `samples`, which lie at about these `places` on it.

    Coordinates after the third ride along.
    """
    breaks = course_of(guess).breaks
    v = np.interp(places, np.arange(len(breaks)), breaks)
    v = np.sort(project(with_points(guess, guess.points[:, :3]), samples[:, :3], v, _STEPS)[0])
    return slide(guess, samples, v, _ROUNDS, _STEPS, _DAMPING, spatial=3)


def samples_of(shape: Curve | Spline, low: float = 0.0, high: float = 1.0) -> tuple[Array, Array]:
    """Enough points for `refit` between two even parameters, and their places. On a loop `high` may pass 1."""
    v = np.linspace(low, high, int(_SAMPLES_PER_POINT * len(shape.points) * (high - low)) + 3 * _SAMPLES_PER_POINT)
    course, laps = course_of(shape), v > 1
    edges = len(course.polygon()) - 1
    places = np.interp(v - laps, course.breaks, np.linspace(0, edges, len(course.breaks))) + laps * edges
    return even_points(shape, v - laps), places
