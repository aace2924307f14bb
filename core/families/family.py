"""What a family is to its user, and the two objects behind it that the rest of the core works with.

A `Family` holds only slider values and the papers' own mathematics. `basis_of` gives its `Basis` at a degree, which
computes curves. `tuning_of` gives its `Tuning`, which tells fits and shaping points how the values may change.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import singledispatch
from math import factorial
from typing import Generic, NamedTuple, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, parameters, whole_number
from ..errors import CurveError, check_degree
from ..numerics.interpolant import Tracer


class Family:
    """A family of bases, with the values of its shape parameters. Immutable and hashable."""

    __slots__ = ()

    def basis(self, degree: int, t: ArrayLike, order: int = 0) -> Array:
        """The basis functions, or their derivatives: (degree + 1,) or (len(t), degree + 1)."""
        basis = checked_basis(self, whole_number(degree, "The degree", 0))
        order = whole_number(order, "The order of a derivative", 0)
        return basis.values(parameters(t), order).reshape(*np.shape(t), degree + 1)


F = TypeVar("F", bound=Family)
Piece: TypeAlias = tuple[Array, Family]


class Basis(ABC, Generic[F]):
    """A family's functions of one degree. `points` is (degree + 1, dimension), and `t` is flat and checked.

    Besides t there is an *even parameter* v in [0, 1], in which the curve passes its control points at a steady pace.
    Drawing and measuring use v, because t can crowd a whole Gelfond curve into less than float64 resolves.
    """

    def __init__(self, family: F, degree: int) -> None:
        self.family, self.degree = family, degree

    @abstractmethod
    def values(self, t: Array, order: int = 0) -> Array:
        """The functions or their derivatives: (len(t), degree + 1)."""

    @abstractmethod
    def de_casteljau(self, points: Array, t: float) -> list[Array]:
        """A level at a pole is NaN."""

    @abstractmethod
    def blossom(self, points: Array, arguments: Array) -> Array: ...

    @abstractmethod
    def split(self, points: Array, t: float) -> tuple[Piece, Piece]: ...

    @abstractmethod
    def elevate(self, points: Array, times: int) -> Piece:
        """The same curve with more control points, the sliders keeping their values."""

    def check(self) -> None:
        """Raise `CurveError` unless the family has a basis of this degree."""
        return None

    def pole_side(self) -> int:
        """A number that changes when the sliders pass a pole, and only then."""
        return 0

    def pole_count(self) -> int:
        """As `pole_side`, but it tells two poles from none, and may also change without one."""
        return self.pole_side()

    # Quicker ways than `values`.

    def evaluate(self, points: Array, t: Array, order: int = 0) -> Array:
        return self.values(t, order) @ points

    @classmethod
    def tracer(cls, families: Sequence[F], points: Array) -> Tracer:
        """Prepare many curves (count, degree + 1, dimension) for drawing, to 1e-6 of their size."""
        bases = [checked_basis(family, points.shape[1] - 1) for family in families]

        def trace(v: Array, rows: Array) -> Array:
            places = np.broadcast_to(v, (len(rows), v.shape[-1]))
            return np.array([(bases[k].even_values(own) @ points[k]).T for k, own in zip(rows, places, strict=True)])

        return trace

    @classmethod
    def end_velocities(cls, families: Sequence[F], degree: int) -> Array:
        """The functions' slopes into the curve at both ends: (count, 2, degree + 1). NaN where there is no quick way.

        A basis with `start_terms` starts by the power of its first.
        """
        return np.full((len(families), 2, degree + 1), np.nan)

    # For a family whose t is not even.

    def even_values(self, v: Array, order: int = 0) -> Array:
        """The functions (order 0) or their first derivatives (order 1) in the even parameter."""
        return self.values(v, order)

    def to_even(self, t: Array) -> Array:
        return t

    def from_even(self, v: Array) -> Array:
        return v

    def local_values(self, t: Array, order: int) -> Array:
        """`values` by any smooth parameter that rises with t. Even tiny ones are accurate, so directions are too."""
        return self.values(t, order)

    def start_terms(self) -> tuple[Array, Array] | None:
        """For a basis without a Taylor series at 0: function k starts as factors[k] · t^powers[k]."""
        return None

    # As a spline's window, which runs in s = Σ (k / degree) · function k. For polynomials that is t.

    def window(self, s: Array, order: int) -> list[Array]:
        """The functions' Taylor terms in s, up to `order`."""
        return [self.values(s, j) / float(factorial(j)) for j in range(order + 1)]

    @classmethod
    def drawn_windows(cls, families: Sequence[F], degree: int, s: Array) -> Array:
        """The functions of many families, as accurate as `tracer`: (count, len(s), degree + 1)."""
        identities = np.tile(np.eye(degree + 1), (len(families), 1, 1))
        return cls.tracer(families, identities)(s, np.arange(len(families))).transpose(0, 2, 1)

    def polynomial_window(self) -> bool:
        return True

    def pull(self) -> float | None:
        """For an h-Bézier basis, the only kind that takes uneven knots."""
        return None

    # For a family with exact ties to ordinary Bézier curves.

    def to_bezier(self, points: Array) -> Array:
        raise CurveError("This curve is no polynomial")

    def differentiate(self, points: Array) -> Piece:
        """The derivative as a curve."""
        raise CurveError("The derivative of this curve is no curve of any family")

    def from_bezier(self, points: Array) -> Array | None:
        """The control points of a Bézier curve in this basis, if it spans the polynomials."""
        return None

    def after_plain_elevation(self) -> Family:
        """The only values that could keep the curve when its polygon is elevated as a Bézier's."""
        return self.family

    def intermediary(self, level: int) -> Family:
        """The family of the curves that the points of a de Casteljau level run along."""
        if level == self.degree:
            return self.family
        name = type(self.family).__name__
        raise CurveError(f"The points of a {name} construction do not run along {name} curves")


class Slider(NamedTuple):
    """A shape parameter as an optimiser sees it. `scale` is a change that clearly alters the shape."""

    value: float
    scale: float
    low: float
    high: float


class Tuning(Generic[F]):
    """The other values that a family may take at one degree. The defaults suit a symmetric one without sliders."""

    def __init__(self, family: F, degree: int) -> None:
        self.family, self.degree = family, degree

    @staticmethod
    def ordinary(kind: type[F], degree: int) -> F:
        """The member that is the ordinary Bernstein basis."""
        return kind()

    def sliders(self) -> list[Slider]:
        """The parameters that shaping points move, in the order in which they come in."""
        return []

    def with_sliders(self, values: Sequence[float]) -> Family:
        """The family with new values for the first of `sliders`."""
        return self.family

    # For a family whose values choose which functions it spans.

    def space_values(self) -> Array:
        """Those values, as unconstrained numbers."""
        return np.zeros(0)

    def with_space_values(self, values: Array) -> Family:
        return self.family

    def fixed_degree(self) -> int | None:
        """The degree, if the values allow only one."""
        return None

    def lowered(self) -> list[Family]:
        """The families to try for a curve of one degree less, the likeliest first."""
        return [self.family]

    def shortened(self, degree: int) -> Family:
        """The family of a spline that has too few points for its own degree."""
        return self.family

    def mirrored(self) -> list[Family] | None:
        """The families to try for the reversed curve. None for a symmetric basis."""
        return None

    def spanning(self, before: Family, after: Family) -> Family:
        """These values for a curve that covers two adjoining ones, had they been cut from it."""
        return self.family


@singledispatch
def basis_of(family: object, degree: int) -> Basis:
    """A family's file registers its `Basis` here."""
    raise CurveError(f"The family must be one such as Bernstein() or HBezier(0.5), not {family!r}")


@singledispatch
def tuning_of(family: Family, degree: int) -> Tuning:
    """A family's file may register its `Tuning` here."""
    return Tuning(family, degree)


def checked_basis(family: Family, degree: int) -> Basis:
    basis = basis_of(family, degree)
    check_degree(degree)
    basis.check()
    return basis


def ordinary(kind: type[Family], degree: int) -> Family:
    """The member of a family that is the ordinary Bernstein basis."""
    return getattr(tuning_of.dispatch(kind), "ordinary", Tuning.ordinary)(kind, degree)


def basis_class(family: Family) -> type[Basis]:
    """For the methods that work on many families of one class."""
    return cast(type[Basis], basis_of.dispatch(type(family)))


def pole_side(family: Family, degree: int) -> int:
    """A number that changes when the sliders pass a pole. Raises `CurveError` at one."""
    return checked_basis(family, degree).pole_side()
