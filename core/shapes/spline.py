"""A segment that keeps its degree however many control points it has."""

from dataclasses import dataclass, fields, replace
from typing import TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, finite, in_blocks, welded, whole_number
from ..errors import MAX_SPLINE_DEGREE, CurveError, check_segment_count
from ..families.family import Basis, Family, basis_of, tuning_of
from ..families.polynomial import Bernstein
from ..numerics.rational import projected, quotients
from .blend import checked_weights
from .course import course_of, new_course
from .curve import Curve
from .path import Path
from .shape import Controlled
from .spans import SplineCourse, window_basis

DEFAULT_SPLINE_DEGREE = 4


@dataclass(frozen=True, slots=True, init=False, eq=False)
class Spline(Controlled):
    """The family's curves over each `degree` + 1 consecutive points, blended by B-splines. It is C^(degree − 2).

    The gap between two knots is their points' distance to the power `spacing`: 0 is even, 0.5 centripetal, 1 by chord.
    """

    points: Array
    family: Family
    degree: int
    closed: bool
    weights: Array | None
    spacing: float

    def __init__(
        self,
        points: ArrayLike,
        family: Family,
        degree: int | None = None,
        closed: bool = False,
        weights: ArrayLike | None = None,
        spacing: float = 0.0,
    ) -> None:
        rows, power = finite(points, "Control points"), finite(spacing, "The spacing")
        if rows.ndim != 2 or not rows.shape[1]:
            raise CurveError(f"Control points must have the shape (count, dimension), not {rows.shape}")
        if len(rows) < 2:
            raise CurveError("A spline needs at least two control points")
        if power.ndim or not 0 <= power <= 1:
            raise CurveError(f"The spacing must be one number from 0 to 1, not {spacing}")
        if not isinstance(closed, int | np.integer | np.bool_):
            raise CurveError(f"A spline is closed (True) or open (False), not {closed!r}")
        fixed = tuning_of(family, DEFAULT_SPLINE_DEGREE).fixed_degree()
        degree = whole_number(fixed or DEFAULT_SPLINE_DEGREE if degree is None else degree, "A spline's degree", 1)
        if fixed not in (None, degree):
            raise CurveError(f"A spline of degree {degree} needs {degree} exponents, but there are {fixed}")
        if degree > MAX_SPLINE_DEGREE:
            raise CurveError(f"Degree {degree} is past the limit of {MAX_SPLINE_DEGREE} a spline")
        given = checked_weights(weights, len(rows))
        for field, value in zip(fields(self), (rows, family, degree, bool(closed), given, float(power)), strict=True):
            object.__setattr__(self, field.name, value)
        basis = window_basis(family, degree, len(rows), self.closed, self.spacing)
        if given is not None or (self.spacing and (basis.pull() or 0) > 1):
            _course(self).check_weights()

    def to_bezier(self) -> Path[Curve]:
        """The same shape, as an ordinary Bézier segment of degree 2·degree − 1 for each span."""
        course = _course(self)
        if not course.basis.polynomial_window():
            raise CurveError("This spline is no polynomial; to_cubics gives it within a tolerance")
        check_segment_count(course.pieces)
        rows = course.bezier_rows
        polygons = projected(rows, self.weights) + self.points[: len(rows), None]
        polygons[:, -1] = np.roll(polygons[:, 0], -1, axis=0)
        if not self.closed:
            polygons[0, 0], polygons[-1, -1] = self.points[[0, -1]]
        curves = [
            Curve(welded(polygon), Bernstein(), None if self.weights is None else own[:, -1])
            for polygon, own in zip(polygons, rows, strict=True)
        ]
        joint = "CORNER" if self.degree < 3 else "G1" if self.degree < 4 else "G2"
        return Path(curves, [joint if self.closed or k else "CORNER" for k in range(len(curves))], self.closed)


@new_course.register
def _new_course(spline: Spline) -> SplineCourse:
    return SplineCourse(spline.points, spline.weights, window_of(spline), spline.closed, spline.spacing)


def _course(spline: Spline) -> SplineCourse:
    return cast(SplineCourse, course_of(spline))


def window_of(shape: Controlled) -> Basis:
    """The basis of a spline's windows, with their family and degree. A curve is its own window."""
    if isinstance(shape, Spline):
        return window_basis(shape.family, shape.degree, len(shape.points), shape.closed, shape.spacing)
    return basis_of(shape.family, len(shape.points) - 1)


def is_uneven(shape: Controlled) -> bool:
    """Whether it is a spline whose knots move with its points."""
    return isinstance(shape, Spline) and shape.spacing > 0


C = TypeVar("C", bound=Controlled)


def with_points(shape: C, points: Array, **changes: Array | Family | float | None) -> C:
    """A curve or spline like `shape` on other points. `changes` may give it other `weights` or another `family`."""
    return replace(shape, points=points, **changes)  # type: ignore[type-var]


def basis_rows(spline: Spline, v: Array, order: int = 0) -> tuple[Array, Array]:
    """Which control points count at each v, and how much: (len(v), 2·degree) each. A row may repeat a point.

    The shares take in the weights, and hold for the present knots. Above order 0 they are those of a derivative.
    """
    course = _course(spline)

    def block(some: Array) -> Array:
        near, rows = course.shares(some, order)
        if spline.weights is not None:
            rows = [own * spline.weights[near] for own in rows]
            rows = quotients([np.column_stack([own, own.sum(axis=1)]) for own in rows])
        return np.stack([near, rows[order]], axis=1)

    both = in_blocks(block, v, course.block)
    return both[:, 0].astype(int), both[:, 1]


def basis_matrix(spline: Spline, v: Array, order: int = 0) -> Array:
    """`basis_rows` in full: (len(v), len(points))."""
    near, shares = basis_rows(spline, v, order)
    matrix = np.zeros((len(v), len(spline.points)))
    np.add.at(matrix, (np.arange(len(v))[:, None], near), shares)
    return matrix
