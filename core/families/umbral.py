"""Winkel's umbral curves."""

import math
from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from decimal import Context, Decimal
from functools import lru_cache
from itertools import zip_longest
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, finite, numbers, whole_number
from ..errors import MAX_DEGREE, CurveError, check_degree
from ..numerics import interpolant, precise
from . import associated
from .family import Family, Slider, Tuning, basis_of, tuning_of
from .members import table_of
from .polynomial import POLE_WIDTH, Polynomial, PolynomialBasis, end_slopes, product_rule

# The recurrence run on absolute values bounds its own rounding errors. Where the bound outgrows the
# result by more than this, decimals take over: for the promised 1e-11, and for drawing.
_EXACT_CANCELLATION = 2e3
_DRAWN_CANCELLATION = 1e8

# At a high degree that bound is far too gloomy. Two runs that round differently and agree this well are both right.
_AGREEMENT = 2e-13

# Up to so many samples are quicker one by one in decimals than through a table.
_FEW_SAMPLES = 16

_FACTORIALS = np.array([float(math.factorial(k)) for k in range(MAX_DEGREE + 1)])


@dataclass(frozen=True, slots=True, init=False, eq=False)
class Umbral(Polynomial):
    """The basis of Winkel II (1.1) for the coefficients (ā1, ā2, …). Those left out are 0."""

    coefficients: tuple[float, ...]

    def __init__(self, coefficients: ArrayLike) -> None:
        values = numbers(coefficients, "Coefficients")
        given = tuple(values.tolist()) if values.ndim == 1 else ()
        if not given or not given[0] or not all(map(math.isfinite, given)):
            raise CurveError("Coefficients must be a list of finite numbers whose first is not 0; it is usually 1")
        object.__setattr__(self, "coefficients", given)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Umbral):
            return NotImplemented
        return all(a == b for a, b in zip_longest(self.coefficients, other.coefficients, fillvalue=0))

    def __hash__(self) -> int:
        # Zeros at the end must not count.
        return hash(tuple(filter(None, self.coefficients)))

    def normalized(self, degree: int) -> tuple[float, ...]:
        """`degree` coefficients with ā1 = 1 that give the same basis."""
        first, given = self.coefficients[0], self.coefficients[:degree]
        if first != 1:
            given = tuple(float(Decimal(a) / Decimal(first) ** k) for k, a in enumerate(given, 1))
        return given + (0.0,) * (degree - len(given))

    def over_interval(self, low: float, high: float) -> "Umbral":
        """The family on [0, 1] that equals this one's curves over [low, high] (III Cor. 3.6)."""
        if not low < high:
            raise CurveError(f"An interval must start before it ends, unlike [{low:g}, {high:g}]")
        return Umbral([a / (high - low) ** k for k, a in enumerate(self.normalized(len(self.coefficients)))])

    def bell_polynomials(self, degree: int) -> Array:
        """The table p[n, k] of III (2.3) for n, k = 0 … degree. Row n holds the coefficients of p_n(x)."""
        check_degree(degree)
        basis = UmbralBasis(self, degree)
        with basis.digits():
            series = basis.series()
            columns = [precise.decimals(np.arange(degree + 1) == 0)]
            for k in range(1, degree + 1):
                columns.append(associated.convolve(series, columns[-1]) / k)
            return precise.floats(np.array(columns).T * basis.unscale()[:, None])

    def associated_polynomials(self, degree: int, x: ArrayLike) -> Array:
        """p_0(x) … p_degree(x) of III (2.2): (degree + 1,) or (len(x), degree + 1)."""
        check_degree(degree)
        at = finite(x, "The arguments")
        basis = UmbralBasis(self, degree)
        with basis.digits():
            rows = associated.values(basis.series(), precise.decimals(at.ravel()))
            return precise.floats(rows.T * basis.unscale()).reshape(*at.shape, degree + 1)

    def is_feasible(self, degree: int) -> bool:
        """Whether ρn = p_n(1) is not 0, so that the basis of this degree exists."""
        check_degree(degree)
        return _normalizer(self, degree) is not None

    def nearest_poles(self, degree: int, index: int = 2) -> tuple[float, float]:
        """The values of ā_index at the next pole below and above; infinite where there is none."""
        check_degree(degree)
        if whole_number(index, "The coefficient's index", 2) > degree:
            return -math.inf, math.inf
        basis = UmbralBasis(self, degree)
        with basis.digits():
            zeros = associated.nearest_zeros(basis.series(), index)
        below, above = sorted(zero * self.coefficients[0] ** index for zero in zeros)
        return below, above


@basis_of.register(Umbral)
class UmbralBasis(PolynomialBasis[Umbral]):
    def unscale(self) -> Array:
        first = Decimal(self.family.coefficients[0])
        return np.array([math.factorial(k) * first**k for k in range(self.degree + 1)])

    def forms(self) -> list[Array]:
        """By III (2.12)."""
        series, forms = self.series(), [precise.decimals([1.0])]
        last = int(np.flatnonzero(series)[-1])
        for k in range(1, self.degree + 1):
            # Horner's rule in x + y = 1 brings all the earlier forms to the degree k − 1.
            top = min(k, last)
            total = top * series[top] * forms[k - top]
            for i in range(top - 1, 0, -1):
                total = np.append(total, 0) + np.append(0, total) + i * series[i] * forms[k - i]
            forms.append(np.concatenate([0 * forms[0], total / k]))
        return forms

    def series(self) -> Array:
        """āk / k! for k = 0 … degree, as decimals, with ā1 = 1."""
        series = precise.decimals([0.0, *self.family.coefficients, *[0.0] * self.degree][: self.degree + 1])
        for k in np.flatnonzero(series).tolist():
            series[k] /= math.factorial(k) * Decimal(self.family.coefficients[0]) ** k
        series[1] = Decimal(1)
        return series

    def digits(self) -> AbstractContextManager[Context]:
        # Large coefficients make M nearly singular: the curve collapses onto its chord.
        sizes = (abs(a) ** (1 / k) for k, a in enumerate(self.family.normalized(self.degree)[1:], 1) if a)
        size = max(sizes, default=0)
        # Small ones lose as much as an h-Bézier basis whose h is twice their size.
        lost = min(0.7 + 3 * math.log10(1 + 2 * self.degree * size), 3 + math.log10(1 + size))
        return precise.digits(50 + self.degree * lost)

    def check(self) -> None:
        self.pole_side()

    def pole_side(self) -> int:
        return self.pole_count() % 2

    def pole_count(self) -> int:
        """The changes of sign in q_0(1) … q_n(1). With ā2 alone that is Sturm's count of the poles passed."""
        if min(self.family.coefficients) >= 0:
            return 0
        normalizers = _normalizers(self.family, self.degree)
        if normalizers is None:
            raise CurveError(
                f"These coefficients are at a pole for degree {self.degree}: the curve runs to infinity there. "
                "Move a coefficient or Strength a little"
            )
        return int(np.count_nonzero(np.diff(normalizers[normalizers != 0] < 0)))

    def values(self, t: Array, order: int = 0) -> Array:
        basis, doubtful, sizes = self._in_floats(t, order)
        if doubtful.any():
            # The sum of the functions is the normalizer, so its size against the terms' bounds the loss.
            normalizer = _normalizer(self.family, self.degree) or Decimal(1)
            lost = np.log10(sizes[doubtful].max() + 1e-300) - normalizer.adjusted()
            with precise.digits(30 + lost) if 0 < lost < 100 else self.digits():
                exact, total = _unnormalized(self.series(), precise.decimals(t[doubtful]), order)
                basis[doubtful] = precise.floats(exact / total).T
        return basis

    def even_values(self, v: Array, order: int = 0) -> Array:
        """Measuring takes many samples, and needs them only to the accuracy of the largest."""
        if len(v) <= min(self.degree, _FEW_SAMPLES):
            return self.values(v, order)
        # Where even the normalizer cancels, every sample is doubtful.
        if min(self.family.coefficients) < 0 and self._in_floats(np.zeros(1), 0)[1].all():
            return interpolant.evaluate(_at_nodes(self.family, self.degree, order), v)
        basis, doubtful, _ = self._in_floats(v, order)
        if doubtful.any():
            basis[doubtful] = interpolant.evaluate(_at_nodes(self.family, self.degree, order), v[doubtful])
        return basis

    def _in_floats(self, t: Array, order: int) -> tuple[Array, Array, Array]:
        """The functions, the samples at which they may have lost too many digits, and the size of the terms there."""
        if order > self.degree:
            return np.zeros((len(t), self.degree + 1)), np.zeros(len(t), bool), np.zeros(len(t))
        series = _float_series([self.family], self.degree)[:, 0]
        with np.errstate(all="ignore"):
            basis, normalizer = _unnormalized(series, t, order)
            sizes, normalizer_size = (basis, normalizer)
            if order or series.min() < 0:
                sizes, normalizer_size = _unnormalized(abs(series), t, order, sign=1)
            sizes = abs(sizes).sum(axis=0)
            cancellation = sizes / abs(basis).sum(axis=0) + normalizer_size / abs(normalizer)
            return (basis / normalizer).T, ~(cancellation <= _EXACT_CANCELLATION), sizes + normalizer_size

    @classmethod
    def node_bases(cls, families: Sequence[Umbral], degree: int) -> Array:
        count, nodes = len(families), interpolant.nodes(degree)
        series = _float_series(families, degree)
        with np.errstate(all="ignore"):
            # The curves run along the last axis, where numpy is quickest. One more sample bounds the rounding at 1.
            terms = series[:, None].repeat(degree + 2, axis=1)
            terms[:, -1] = abs(series)
            both = associated.values(terms, np.append(nodes, 1)[:, None].repeat(count, axis=1))
            rows, normalizers = both[:, :-1], both[-1, -2]
            bases = np.ascontiguousarray((rows * rows[::-1, ::-1] / normalizers).T)
            cancellation = both[-1, -1] / abs(normalizers)
        # The test for a pole is sharper than this one by at most the degree.
        trusted = cancellation < min(_DRAWN_CANCELLATION, 1 / (POLE_WIDTH * degree))
        for index in np.flatnonzero(~trusted).tolist():
            cls(families[index], degree).check()
            if not cancellation[index] < _DRAWN_CANCELLATION:
                bases[index] = _at_nodes(families[index], degree, 0)
        return bases

    @classmethod
    def end_velocities(cls, families: Sequence[Umbral], degree: int) -> Array:
        series, ones = _float_series(families, degree), np.ones(len(families))
        at_one, sizes = associated.values(series, ones), associated.values(abs(series), ones)
        at_one[:, ~(sizes[-1] < _EXACT_CANCELLATION * abs(at_one[-1]))] = np.nan
        return end_slopes(series, at_one)

    def after_plain_elevation(self) -> Family:
        # III (5.6). It includes Thm 5.1 (ā2 = 0) and the h-Bézier coefficients.
        given = self.family.normalized(self.degree)
        second = self.family.normalized(2)[1]
        raised = [1.0]
        for k, coefficient in enumerate(given, 1):
            raised.append(
                coefficient - raised[-1] + second * (self.degree * coefficient - (self.degree - k) * raised[-1])
            )
        return Umbral(raised)


@tuning_of.register(Umbral)
class UmbralTuning(Tuning[Umbral]):
    @staticmethod
    def ordinary(kind: type[Umbral], degree: int) -> Umbral:
        return kind([1.0])

    def sliders(self) -> list[Slider]:
        given = self.family.normalized(self.degree)
        # Past ā2 = 2 the curve hardly moves (II §5.2).
        limits = [max(abs(value), 2.0 * math.factorial(k)) for k, value in enumerate(given[1:], 1)]
        return [Slider(given[k - 1], -first_pole(self.degree, k), -limit, limit) for k, limit in enumerate(limits, 2)]

    def with_sliders(self, values: Sequence[float]) -> Family:
        given = self.family.normalized(len(self.family.coefficients))
        return Umbral([1.0, *values, *given[1 + len(values) :]])


@lru_cache(maxsize=1024)
def first_pole(degree: int, index: int = 2) -> float:
    """The negative value at which ā_index alone first brings a pole: the scale of its slider."""
    pole = Umbral([1.0]).nearest_poles(degree, index)[0]
    # Without a pole, the value that would be one if ρn were linear.
    return pole if math.isfinite(pole) else -1 / math.comb(degree, index)


@lru_cache(maxsize=64)
def _at_nodes(family: Umbral, degree: int, order: int) -> Array:
    """The functions at `interpolant.nodes`, to the accuracy of the largest."""
    t, series = interpolant.nodes(degree)[: degree // 2 + 1], _float_series([family], degree)[:, 0]
    with np.errstate(all="ignore"):
        half, twin = (np.divide(*_unnormalized(series * nudge, t * nudge, order)).T for nudge in (1, 1 + 4e-16))
        if not abs(half - twin).sum(axis=1).max() < _AGREEMENT * abs(half).sum(axis=1).max():
            half = UmbralBasis(family, degree).values(t, order)
    return np.vstack([half, half[: (degree + 1) // 2][::-1, ::-1] * (-1) ** order])


def _float_series(families: Sequence[Umbral], degree: int) -> Array:
    """âk for each family: (degree + 1, count)."""
    series = np.zeros((degree + 1, len(families)))
    series[1:] = (table_of(families, lambda family: family.normalized(degree)) / _FACTORIALS[1 : degree + 1]).T
    return series


def _unnormalized(series: Array, t: Array, order: int, sign: int = -1) -> tuple[Array, Any]:
    """The derivative of q_k(t) q_(n−k)(1 − t) for each k and t, and q_n(1)."""
    count = len(t)
    rows = associated.derivatives(series, np.concatenate([t, 1 - t, series[1:2]]), order)
    left, right = [row[:, :count] for row in rows], [row[:, count:-1] for row in rows]
    return product_rule(left, right, sign), rows[0][-1, -1]


def _normalizer(family: Umbral, degree: int) -> Decimal | None:
    normalizers = _normalizers(family, degree)
    return None if normalizers is None else normalizers[-1]


@lru_cache(maxsize=256)
def _normalizers(family: Umbral, degree: int) -> Array | None:
    """q_0(1) … q_n(1), or None at a pole."""
    basis = UmbralBasis(family, degree)
    with basis.digits():
        series = basis.series()
        rows = associated.values(series, series[1:2])[:, 0]
        value, slope = rows[-1], series @ rows[::-1]
        # n q − q' is the rate at which q_n(1) changes as Strength grows by its own size.
        return rows if abs(value) > Decimal(POLE_WIDTH) * abs(degree * value - slope) else None
