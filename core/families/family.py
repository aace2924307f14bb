"""The interface between `Curve` and a family of basis functions.

Methods take and return plain arrays. `points` is (degree + 1, dimension), homogeneous for a rational
curve, and `t` is flat and checked.

Besides t a family has an *even parameter* v in [0, 1], in which the curve passes its control points at
a steady pace. Drawing and measuring use v, because t can crowd a whole Gelfond curve into less than
float64 resolves.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, parameters, whole_number
from ..errors import CurveError, check_degree

Piece: TypeAlias = tuple[Array, "Family"]

# trace(v, rows): the batch's curves number `rows` at v, which is (samples,) or (len(rows), samples).
# The result is (len(rows), dimension, samples).
Tracer: TypeAlias = Callable[[Array, Array], Array]


class Slider(NamedTuple):
    """A shape parameter as an optimiser sees it. `scale` is a change that clearly alters the shape."""

    value: float
    scale: float
    low: float
    high: float


class Family(ABC):
    """A family of bases, with the values of its shape parameters. Immutable and hashable."""

    __slots__ = ()

    def basis(self, degree: int, t: ArrayLike, order: int = 0) -> Array:
        """The basis functions, or their derivatives: (degree + 1,) or (len(t), degree + 1)."""
        check_degree(whole_number(degree, "The degree", 0))
        self._check(degree)
        order = whole_number(order, "The order of a derivative", 0)
        return self._basis(degree, parameters(t), order).reshape(*np.shape(t), degree + 1)

    @abstractmethod
    def _check(self, degree: int) -> None:
        """Raise `CurveError` unless the family has a basis of this degree."""

    @abstractmethod
    def _basis(self, degree: int, t: Array, order: int) -> Array: ...

    @abstractmethod
    def _de_casteljau(self, points: Array, t: float) -> list[Array]: ...

    @abstractmethod
    def _blossom(self, points: Array, arguments: Array) -> Array: ...

    @abstractmethod
    def _split(self, points: Array, t: float) -> tuple[Piece, Piece]: ...

    @abstractmethod
    def _elevate(self, points: Array, times: int) -> Piece:
        """The same curve with more control points, the sliders keeping their values."""

    @abstractmethod
    def _after_plain_elevation(self, degree: int) -> "Family":
        """The only parameters that could keep the curve when its polygon is elevated as a Bézier's."""

    @abstractmethod
    def _bezier_points(self, points: Array) -> Array: ...

    @abstractmethod
    def _intermediary(self, degree: int, level: int) -> "Family":
        """The family of the curves that the points of a de Casteljau level run along."""

    @classmethod
    @abstractmethod
    def _tracer(cls, families: Sequence[Any], points: Array) -> Tracer:
        """Prepare many curves (count, degree + 1, dimension) for drawing, to 1e-6 of their size."""

    @abstractmethod
    def _sliders(self, degree: int) -> list[Slider]:
        """The parameters that shaping points move, in the order in which they come in."""

    @abstractmethod
    def _with_sliders(self, values: Sequence[float]) -> "Family":
        """The family with new values for the first of `_sliders`."""

    @classmethod
    @abstractmethod
    def _ordinary(cls, degree: int) -> "Family":
        """The member of this family that is the ordinary Bernstein basis."""

    def _space_values(self) -> Array:
        """Unconstrained numbers that choose which functions the basis spans. Polynomials have none."""
        return np.zeros(0)

    def _with_space_values(self, values: Array) -> "Family":
        return self

    def _fixed_degree(self) -> int | None:
        """The degree, for a family whose parameters allow only one."""
        return None

    def _evaluate(self, points: Array, t: Array, order: int) -> Array:
        return self._basis(len(points) - 1, t, order) @ points

    def _insert_exponent(self, points: Array, exponents: Sequence[float]) -> Piece:
        raise CurveError("Only a Gelfond curve can be elevated by an exponent")

    def _restate(self, bezier_points: Array) -> Array | None:
        """The control points of a Bézier curve in this family, if the family spans the polynomials."""
        return None

    def _even_basis(self, degree: int, v: Array, order: int = 0) -> Array:
        """The basis (order 0) or its first derivative (order 1) in the even parameter."""
        return self._basis(degree, v, order)

    def _to_even(self, degree: int, t: Array) -> Array:
        return t

    def _from_even(self, degree: int, v: Array) -> Array:
        return v

    def _start_terms(self, degree: int) -> tuple[Array, Array] | None:
        """For a basis without a Taylor series at 0: function k starts as factors[k] · t^powers[k]."""
        return None

    def _pole_side(self, degree: int) -> int:
        """A number that changes when the parameters pass a pole. Raises `CurveError` at one."""
        return 0

    def _spanning(self, before: "Family", after: "Family") -> "Family":
        """These parameters for a curve that covers two adjoining ones, had they been cut from it."""
        return self

    def _lowered(self, degree: int) -> list["Family"]:
        """The families to try for a curve of one degree less."""
        return [self]

    def _mirrored(self, degree: int) -> list["Family"] | None:
        """The families to try for the reversed curve. None for a symmetric basis."""
        return None


def pole_side(family: Family, degree: int) -> int:
    """A number that changes when the parameters pass a pole. Raises `CurveError` at one."""
    return family._pole_side(degree)
