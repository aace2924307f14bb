"""The questions that curves, splines and paths all answer."""

import warnings
from typing import NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, finite, lengths, numbers, parameters, whole_number
from ..errors import CurveError
from ..families.family import Family
from . import geometry
from .course import HasCourse, course_of
from .picture import picture


class Nearest(NamedTuple):
    t: float
    point: Array
    distance: float


class Shape(HasCourse):
    """An immutable line over t in [0, 1]. Where t is an array, so is the result."""

    __slots__ = ()

    def evaluate(self, t: ArrayLike) -> Array:
        """The point at t: (dimension,) for a number, (len(t), dimension) for an array."""
        return _shaped_as(t, course_of(self).derivative(parameters(t), 0))

    def derivative(self, t: ArrayLike, order: int = 1) -> Array:
        """The derivative by t. It can be infinite at the start of a Gelfond curve."""
        order = whole_number(order, "The order of a derivative", 0)
        return _shaped_as(t, course_of(self).derivative(parameters(t), order))

    def tangent(self, t: ArrayLike) -> Array:
        """The unit direction of travel, also where the derivative is zero or infinite."""
        return _shaped_as(t, course_of(self).tangents(parameters(t)))

    def curvature(self, t: ArrayLike) -> Array:
        """1 / radius, never negative. Where the derivative is zero or infinite it is the limit."""
        return _shaped_as(t, course_of(self).curvatures(parameters(t)))

    @overload
    def length(self, start: float = 0.0, end: float = 1.0) -> float: ...

    @overload
    def length(self, start: ArrayLike = 0.0, end: ArrayLike = 1.0) -> Array | float: ...

    def length(self, start: ArrayLike = 0.0, end: ArrayLike = 1.0) -> Array | float:
        """The arc length between two parameters, or between each pair of them."""
        given = numbers(start, "The start"), numbers(end, "The end")
        try:
            ends = np.array(np.broadcast_arrays(*given))
        except ValueError:
            raise CurveError(f"The starts {given[0].shape} and the ends {given[1].shape} differ in shape") from None
        if not ends.size:
            return ends[0]
        v = course_of(self).to_even(parameters(ends))
        marks = geometry.ruler(self, v)
        first, last = marks.distances[np.searchsorted(marks.v, v, side="right") - 1].reshape(ends.shape)
        return abs(last - first) if ends.ndim > 1 else float(abs(last - first))

    def at_length(self, distances: ArrayLike) -> Array:
        """The t at each distance from the start, measured along the shape."""
        wanted, marks = finite(distances, "The distances").ravel(), geometry.ruler(self, np.array([0.0, 1.0]))
        whole = marks.distances[-1]
        if len(outside := wanted[(wanted < -1e-9 * whole) | (wanted > (1 + 1e-9) * whole)]):
            raise CurveError(f"A distance must be between 0 and the length, {whole:.10g}, not {outside[0]:.10g}")
        return _shaped_as(distances, reported(self, geometry.at_distances(self, marks, np.clip(wanted, 0, whole))))

    def nearest(self, point: ArrayLike) -> Nearest:
        """The parameter, position and distance of the shape's point that is nearest to `point`."""
        goal, course = finite(point, "The point"), course_of(self)
        if goal.shape != course.polygon().shape[1:]:
            raise CurveError(f"The point must have {course.polygon().shape[1]} coordinates, like the curve")
        v = np.array([geometry.nearest(self, goal)])
        found = course.points(v)[0]
        return Nearest(float(reported(self, v)[0]), found, float(lengths(found - goal)))

    def bounds(self) -> tuple[Array, Array]:
        """The lowest and the highest corner of the smallest box around the shape."""
        return geometry.bounds(self)

    def _repr_svg_(self) -> str:
        """What Jupyter shows."""
        return picture(self)


class Controlled(Shape):
    """A shape made from control points: a curve or a spline. Either can be a segment of a path."""

    __slots__ = ()
    points: Array
    family: Family
    weights: Array | None


def _shaped_as(t: ArrayLike, values: Array) -> Array:
    return values.reshape((*np.shape(t), *values.shape[1:]))[()]


def reported(shape: Shape, v: Array) -> Array:
    """The t at each even parameter, with a warning if no float is near enough to it."""
    course = course_of(shape)
    t = course.from_even(v)
    if (abs(course.to_even(t) - v) > 1e-7).any():
        message = (
            "These exponents crowd the curve into less of t than a float resolves, so evaluate(t) misses the place"
        )
        warnings.warn(f"{message}. Scale them all alike to bring the first near 1: that keeps the shape", stacklevel=3)
    return t
