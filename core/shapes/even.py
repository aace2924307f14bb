"""A shape by its even parameter v, in which it passes its control points at a steady pace."""

from ..arrays import Array
from .course import HasCourse, course_of


def even_points(shape: HasCourse, v: Array) -> Array:
    return course_of(shape).points(v)


def even_velocities(shape: HasCourse, v: Array) -> Array:
    return course_of(shape).velocities(v)


def from_even(shape: HasCourse, v: Array) -> Array:
    """The t at each v."""
    return course_of(shape).from_even(v)


def to_even(shape: HasCourse, t: Array) -> Array:
    return course_of(shape).to_even(t)
