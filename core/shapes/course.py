"""The course of a shape: the few things that it must compute, from which all its measures follow.

Parameters are flat and checked. Besides t there is the even parameter v of `families/family.py`.
"""

from abc import ABC, abstractmethod
from functools import singledispatch

import numpy as np

from ..arrays import Array
from ..errors import CurveError


class Course(ABC):
    # Where its spans or segments start and end, in t and in v alike.
    breaks = np.array([0.0, 1.0])

    @property
    def pieces(self) -> int:
        return len(self.breaks) - 1

    def located(self, t: Array) -> tuple[Array, Array]:
        """The piece that each t lies in, and how far along it."""
        index = np.minimum(np.searchsorted(self.breaks, t, side="right"), self.pieces) - 1
        return index, (t - self.breaks[index]) / (self.breaks[index + 1] - self.breaks[index])

    @abstractmethod
    def polygon(self) -> Array:
        """The control points, in the order in which they are joined."""

    @abstractmethod
    def grid(self) -> Array:
        """Even parameters from 0 to 1, close enough to miss no wave, and at every place that may not be smooth."""

    def coarse_grid(self) -> Array:
        """Enough of `grid` for a method that takes ten samples from each step."""
        return np.union1d(self.breaks, self.grid()[::4])

    @abstractmethod
    def derivative(self, t: Array, order: int) -> Array:
        """Order 0 gives the points."""

    @abstractmethod
    def tangents(self, t: Array) -> Array: ...

    @abstractmethod
    def curvatures(self, t: Array) -> Array: ...

    # For a course whose t is not even.

    def points(self, v: Array) -> Array:
        return self.derivative(v, 0)

    def velocities(self, v: Array) -> Array:
        return self.derivative(v, 1)

    def to_even(self, t: Array) -> Array:
        return t

    def from_even(self, v: Array) -> Array:
        return v


class HasCourse:
    """An immutable thing whose course is worked out when it is first needed."""

    __slots__ = ("_course",)
    _course: Course


@singledispatch
def new_course(shape: object) -> Course:
    """A shape's file registers its `Course` here."""
    raise CurveError(f"This takes a Curve, a Spline or a Path, not a {type(shape).__name__}")


def course_of(shape: HasCourse) -> Course:
    if not hasattr(shape, "_course"):
        course = new_course(shape)
        object.__setattr__(shape, "_course", course)
    return shape._course
