"""A shape by its even parameter v, in which it passes its control points at a steady pace."""

from ..arrays import Array
from .curve import Curve


def even_points(shape: Curve, v: Array) -> Array:
    return shape._even_points(v)


def even_velocities(shape: Curve, v: Array) -> Array:
    return shape._even_velocities(v)


def from_even(shape: Curve, v: Array) -> Array:
    """The t at each v."""
    return shape.family._from_even(shape.degree, v)
