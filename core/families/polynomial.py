"""What the polynomial families share: each is the Bézier curve of P·M(ā) (Winkel III §4.2)."""

from abc import abstractmethod
from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from decimal import Context, Decimal
from functools import lru_cache
from math import comb, factorial
from typing import cast

import numpy as np

from ..arrays import Array, extent
from ..errors import CurveError
from ..numerics import bezier, interpolant, precise
from ..numerics.interpolant import Tracer
from .family import Basis, F, Family, Piece, basis_of, checked_basis

# Parameters closer to a pole than this, relatively, count as on it: float32 cannot say on which side.
POLE_WIDTH = 2e-6

# Up to this Lebesgue constant the Chebyshev form keeps 1e-12 at every t; it pays from so many samples.
_FAST_GROWTH = 200
_FAST_SAMPLES = 1000

# Rounding a control point to float32 costs 6e-8; this much amplification still keeps the curve to 1e-5.
_STORABLE_GROWTH = 100


class Polynomial(Family):
    """A basis of the polynomials of the form C(n, k) p_k(t) p_(n−k)(1 − t) / p_n(1)."""

    __slots__ = ()

    def matrix(self, degree: int) -> Array:
        """M(ā) of Winkel III (4.8): row k holds the Bézier coefficients of basis function k."""
        checked_basis(self, degree)
        return precise.floats(_exact_matrix(self, degree))


class PolynomialBasis(Basis[F]):
    """A family supplies `values`, `forms` and `node_bases`; the constructions go through its Bézier points."""

    @abstractmethod
    def forms(self) -> list[Array]:
        """p_k / k! for k = 0 … degree as forms in x = t and y = 1 − t: the decimal coefficients of x^j y^(k−j)."""

    @classmethod
    @abstractmethod
    def node_bases(cls, families: Sequence[F], degree: int) -> Array:
        """The bases of many families at `interpolant.nodes`: (count, node, function)."""

    def digits(self) -> AbstractContextManager[Context]:
        """Enough precision for M and its inverse."""
        return precise.digits(50)

    def exact_bezier(self, points: Array) -> Array:
        return _exact_matrix(self.family, self.degree).T @ precise.decimals(points)

    def evaluate(self, points: Array, t: Array, order: int = 0) -> Array:
        if order == 0 and len(t) >= _FAST_SAMPLES:
            basis = self.values(interpolant.nodes(self.degree), 0)
            if abs(basis).sum(axis=1).max() <= _FAST_GROWTH:
                return interpolant.evaluate(basis @ points, t)
        return super().evaluate(points, t, order)

    @classmethod
    def tracer(cls, families: Sequence[F], points: Array) -> Tracer:
        bases = cls.node_bases(families, points.shape[1] - 1)
        offsets = points - points[:, :1]
        values = bases @ offsets
        if abs(bases).max() > 1e7:
            noise = 1e-15 * (abs(bases) @ abs(offsets)).max(axis=(1, 2))
            if (noise > 1e-5 * abs(values).max(axis=(1, 2))).any():
                raise CurveError("This degree is too high for these slider values to be drawn accurately")
        return interpolant.tracer(values, points[:, 0])

    def de_casteljau(self, points: Array, t: float) -> list[Array]:
        # Level r of II (4.12) holds the points of the curves of order r (II (3.9)). Evaluating those
        # directly is as accurate as the basis, which the recurrence is not.
        levels = [points]
        for level in range(1, self.degree + 1):
            try:
                basis = checked_basis(self.same_coefficients(level), level).values(np.array([t]))[0]
            except CurveError:
                basis = np.full(level + 1, np.nan)
            levels.append(np.lib.stride_tricks.sliding_window_view(points, level + 1, axis=0) @ basis)
        return levels

    def intermediary(self, level: int) -> Family:
        family = self.same_coefficients(level)
        try:
            checked_basis(family, level)
        except CurveError:
            raise CurveError(f"Level {level} of the construction is at a pole for these sliders") from None
        return family

    def same_coefficients(self, other_degree: int) -> Family:
        """The family that has the same ā at another degree."""
        return self.family

    def blossom(self, points: Array, arguments: Array) -> Array:
        with self.digits():
            levels = bezier.blossom_levels(self.exact_bezier(points), precise.decimals(arguments))
        return precise.floats(levels[-1][0])

    def to_bezier(self, points: Array) -> Array:
        with self.digits():
            return precise.floats(self.exact_bezier(points))

    def differentiate(self, points: Array) -> Piece:
        with self.digits():
            slopes = precise.floats(self.degree * np.diff(self.exact_bezier(points), axis=0))
        return np.repeat(slopes, 1 + (self.degree == 1), axis=0), Bernstein()

    def split(self, points: Array, t: float) -> tuple[Piece, Piece]:
        with self.digits():
            left, right = self._keep_sliders(bezier.split(self.exact_bezier(points), Decimal(t)))
        return left, right

    def elevate(self, points: Array, times: int) -> Piece:
        raised = type(self)(self.family, self.degree + times)
        with raised.digits():
            return raised._keep_sliders([bezier.elevate(self.exact_bezier(points), times)])[0]

    def from_bezier(self, points: Array) -> Array | None:
        with self.digits():
            return self.from_exact_bezier(precise.decimals(points))

    def from_exact_bezier(self, points: Array) -> Array | None:
        try:
            self.check()
            result = precise.floats(precise.solve_symmetric(_exact_matrix(self.family, self.degree).T, points))
        except (CurveError, ZeroDivisionError):
            return None
        result[[0, -1]] = precise.floats(points[[0, -1]])
        return result if np.isfinite(result).all() else None

    def _keep_sliders(self, parts: Sequence[Array]) -> list[Piece]:
        """Bézier curves in this family, or as they are where float32 points would not hold them."""
        degree = self.degree
        plain: list[Piece] = [(precise.floats(part), Bernstein()) for part in parts]
        together = self.from_exact_bezier(np.hstack(parts))
        if together is None:
            return plain
        kept: list[Piece] = [(points, self.family) for points in np.hsplit(together, len(parts))]
        t = interpolant.nodes(2 * degree)
        size = extent(np.vstack([bezier.bernstein(degree, t) @ points for points, _ in plain]))

        def growth(pieces: list[Piece]) -> float:
            sizes = abs(basis_of(pieces[0][1], degree).even_values(t))
            return max(float((sizes @ abs(points - points[0])).max()) for points, _ in pieces)

        return kept if growth(kept) <= max(_STORABLE_GROWTH * size, growth(plain)) else plain


@dataclass(frozen=True, slots=True)
class Bernstein(Polynomial):
    """Ordinary Bézier curves."""


@basis_of.register(Bernstein)
class BernsteinBasis(PolynomialBasis[Bernstein]):
    def values(self, t: Array, order: int = 0) -> Array:
        return bezier.bernstein(self.degree, t, order)

    def pull(self) -> float:
        return 0.0

    def forms(self) -> list[Array]:
        return [precise.decimals(np.arange(k + 1) == k) / factorial(k) for k in range(self.degree + 1)]

    @classmethod
    def node_bases(cls, families: Sequence[Bernstein], degree: int) -> Array:
        return bezier.bernstein(degree, interpolant.nodes(degree))[None]

    def de_casteljau(self, points: Array, t: float) -> list[Array]:
        return bezier.blossom_levels(points, np.full(len(points) - 1, t))

    def exact_bezier(self, points: Array) -> Array:
        return precise.decimals(points)

    def from_exact_bezier(self, points: Array) -> Array:
        return precise.floats(points)

    def _keep_sliders(self, parts: Sequence[Array]) -> list[Piece]:
        return [(precise.floats(part), self.family) for part in parts]


def product_rule(left: Sequence[Array], right: Sequence[Array], sign: int = -1) -> Array:
    """The highest derivative of f_k(t) · g_(n−k)(1 − t), from the derivatives of the rows f_k and g_k."""
    order = len(left) - 1
    terms = (
        left[j] * right[order - j][::-1] * _like(left[0], comb(order, j) * sign ** (order - j))
        for j in range(order + 1)
    )
    return sum(terms, start=next(terms))


def end_slopes(series: Array, at_one: Array) -> Array:
    """`end_velocities` from âk and q_k(1), both (degree + 1, count): q_k'(0) is âk, by Winkel II Thm 4.3."""
    slopes = (series * at_one[::-1] / at_one[-1]).T
    slopes[:, 0] = -slopes[:, 1:].sum(axis=1)
    return np.stack([slopes, slopes[:, ::-1]], axis=1)


def _like(array: Array, number: int) -> float:
    return number if array.dtype == object else float(number)


@lru_cache(maxsize=16)
def _exact_matrix(family: Family, degree: int) -> Array:
    basis = cast(PolynomialBasis, basis_of(family, degree))
    with basis.digits():
        forms = basis.forms()
        rows = [np.convolve(forms[k], forms[degree - k][::-1]) for k in range(degree // 2 + 1)]
        half = np.array(rows) / (bezier.exact_binomials(degree) * forms[degree][-1])
        # The basis is symmetric.
        return np.vstack([half, half[: (degree + 1) // 2][::-1, ::-1]])
