"""Gelfond-Bézier curves (Ait-Haddou, Sakane and Nomura), and their halves."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache, partial

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, finite, numbers, one_number, parameters, whole_number
from ..errors import MAX_DEGREE, CurveError
from ..numerics import bezier, precise
from ..numerics.interpolant import Tracer
from . import chebyshev, muntz, pace, steady
from .family import Basis, Family, Piece, Slider, Tuning, basis_of, checked_basis, tuning_of
from .polynomial import Bernstein

# Between these the basis takes at most a hundred squarings.
SMALLEST_EXPONENT, LARGEST_EXPONENT = 1e-12, 1e12

# The Chebyshev-Bernstein matrices take seconds at this degree.
_MAX_PARTIAL_DEGREE = 64

# Sums of powers of t are the quickest way to draw, and keep 1e-7 while their coefficients are below this.
_POWER_FORM_LIMIT = 1e8

# A right half is drawn without decimals where t^rn stays above e^−_UNDERFLOW, and the estimated error below this.
_UNDERFLOW, _DRAWING_ERROR = 600, 1e-6


@dataclass(frozen=True, slots=True, init=False)
class Gelfond(Family):
    """The Müntz space of 1, t^r1, …, t^rn. The exponents are kept sorted and may be equal.

    With `start` above 0 the basis is the Chebyshev-Bernstein basis over [start, 1], and the curve's
    parameter u stands for t = start + (1 − start)·u.
    """

    exponents: tuple[float, ...]
    start: float

    def __init__(self, exponents: ArrayLike, start: float = 0.0) -> None:
        values = numbers(exponents, "Exponents")
        if values.ndim != 1 or not values.size:
            raise CurveError("Exponents must be a list (r1, …, rn) with at least one number")
        ordered = sorted(values.tolist())
        if not (ordered[0] >= SMALLEST_EXPONENT and ordered[-1] <= LARGEST_EXPONENT and sum(ordered) > 0):
            wrong = next(r for r in ordered if not SMALLEST_EXPONENT <= r <= LARGEST_EXPONENT)
            raise CurveError(
                f"Exponents must be positive, from {SMALLEST_EXPONENT:g} to {LARGEST_EXPONENT:g}, not {wrong:g}"
            )
        start = start if type(start) is float else one_number(start, "The start")
        if not 0 <= start < 1:
            raise CurveError(f"The start of a Gelfond segment must be at least 0 and below 1, not {start:g}")
        object.__setattr__(self, "exponents", tuple(ordered))
        object.__setattr__(self, "start", float(start))

    def power_control_values(self, index: int) -> Array:
        """The control values of the function t^r_index, where r0 = 0 (Prop. 9)."""
        degree = len(self.exponents)
        if whole_number(index, "The exponent's index", 0) > degree:
            raise CurveError(f"There are {degree} exponents, so there is no exponent {index}")
        basis = _basis(self)
        r = basis.r
        values = np.zeros(degree + 1)
        values[index:] = np.append(np.cumprod(1 - r[index] / r[:index:-1])[::-1], 1)
        with chebyshev.working(r, [basis.depth]) as exact:
            return precise.floats(chebyshev.from_gelfond(exact, basis.depth, precise.decimals(values)))

    def pseudo_affinity(self, others: ArrayLike, t: float, low: float = 0.0, high: float = 1.0) -> float:
        """α with blossom(others, t) = (1 − α) blossom(others, low) + α blossom(others, high) (Def. 6)."""
        basis = _basis(self)
        fixed, last = basis.depths(parameters(others)), basis.depths(parameters([t, low, high]))
        if len(fixed) != len(self.exponents) - 1 or low == high:
            raise CurveError(f"This takes {len(self.exponents) - 1} other arguments and two different ends")
        r = basis.r
        with chebyshev.working(r, [], chebyshev.blossom_digits(r, np.append(fixed, last))) as exact:
            # The highest power that the blossom sees has the largest relative differences.
            top = int(np.isfinite(fixed).sum()) + 1
            at, begin, end = (chebyshev.power_blossoms(exact, np.append(fixed, s))[top] for s in last)
            return float((at - begin) / (end - begin))


@basis_of.register(Gelfond)
class GelfondBasis(Basis[Gelfond]):
    """`r` is the exponents with r0 = 0 in front, and `depth` is −ln t at the start."""

    def __init__(self, family: Gelfond, degree: int) -> None:
        super().__init__(family, degree)
        self.exponents, self.start = family.exponents, family.start
        self.r = np.array((0.0, *family.exponents))
        self.depth = -math.log(family.start) if family.start else math.inf

    def depths(self, u: Array) -> Array:
        with np.errstate(divide="ignore"):
            if not self.start:
                return -np.log(u)
            length = 1 - self.start
            t = self.start + length * u
            depths = np.where(t < 0.5, -np.log(t), -np.log1p(-length * (1 - u)))
        return np.where(u == 0, self.depth, np.minimum(depths, self.depth))

    def check(self) -> None:
        degree = self.degree
        if degree != len(self.exponents):
            raise CurveError(
                f"{degree + 1} control points need {degree} exponents, but there are {len(self.exponents)}"
            )
        if self.start and degree > _MAX_PARTIAL_DEGREE:
            raise CurveError(
                f"The right half of a Gelfond curve is limited to degree {_MAX_PARTIAL_DEGREE}, not {degree}"
            )

    def at_depths(self, points: Array, depths: Array, operator: Array | None = None) -> Array:
        """basis @ points. A polynomial in G given as `operator` turns it into a derivative."""
        r = self.r
        if not self.start:
            return muntz.basis(r, depths) @ (points if operator is None else operator @ points)
        anchors, matrices = _anchored_matrices(self.family)
        nearest = np.searchsorted(anchors, depths, side="right") - 1
        local = muntz.basis(r, depths - anchors[nearest])
        result = np.empty((len(depths), points.shape[1]))
        for index, matrix in enumerate(matrices):
            chosen = nearest == index
            result[chosen] = local[chosen] @ (matrix if operator is None else operator @ matrix) @ points
        if operator is None:
            result[depths == anchors[0]] = points[-1]
            result[depths == self.depth] = points[0]
        return result

    def values(self, t: Array, order: int = 0) -> Array:
        return self.evaluate(np.eye(self.degree + 1), t, order)

    def evaluate(self, points: Array, t: Array, order: int = 0) -> Array:
        depths = self.depths(t)
        if order == 0:
            return self.at_depths(points, depths)
        operator = self._operator(order)
        scaled = self.at_depths(points, depths, operator)
        with np.errstate(all="ignore"):
            size = np.exp(np.log(abs(scaled)) + order * (depths[:, None] + math.log1p(-self.start)))
        result = np.sign(scaled) * size
        if np.isinf(depths).any():
            result[np.isinf(depths)] = _derivative_at_zero(self.r, operator, points, order)
        elif self.start and not t.all():
            result[t == 0] = self._at_start(operator, order) @ points * np.float64(1 / self.start - 1) ** order
        return result

    def _operator(self, order: int) -> Array:
        """t^m (d/dt)^m = D (D − 1) … (D − m + 1), where D = t·d/dt acts on control points as −G."""
        operator = identity = np.eye(self.degree + 1)
        for j in range(order):
            operator = operator @ (-muntz.generator(self.r) - j * identity)
        return operator

    def _at_start(self, operator: Array, order: int) -> Array:
        """A derivative of a right half's functions at its start, where function k has a zero of order k."""
        row = self.at_depths(np.eye(self.degree + 1), np.array([self.depth]), operator)[0]
        row[order + 1 :] = 0
        row[0] = (order == 0) - row[1:].sum()
        return row

    def local_values(self, t: Array, order: int) -> Array:
        return self._by_logarithm(self.depths(t), order)

    def _by_logarithm(self, depths: Array, order: int) -> Array:
        """The functions' derivatives by ln t."""
        power = partial(np.linalg.matrix_power, -muntz.generator(self.r))
        rows = self.at_depths(np.eye(self.degree + 1), depths, power(order) if order else None)
        # Near a right half's start its functions are differences, whose rounding would swamp the small ones.
        if self.start and (near := self.depth - depths < 1e-3 / self.r[-1]).any():
            series = [self._at_start(power(order + j), order + j) / math.factorial(j) for j in range(8)]
            rows[near] = np.vander(self.depth - depths[near], 8, increasing=True) @ series
        return rows

    def even_depths(self, v: Array) -> tuple[Array, Array]:
        depths, speeds = pace.depths(_speeds(self.family)[None], v)
        return np.where(v == 0, self.depth, np.minimum(depths[0], self.depth)), speeds[0]

    def even_values(self, v: Array, order: int = 0) -> Array:
        identity = np.eye(self.degree + 1)
        if order == 0:
            return self.at_depths(identity, self.even_depths(v)[0])
        # At v = 0 the quotient below is 0 / 0.
        depths, speeds = self.even_depths(np.maximum(v, 1e-100))
        slopes = self.at_depths(identity, depths, muntz.generator(self.r))
        return slopes * (-self.degree / speeds[:, None])

    def to_even(self, t: Array) -> Array:
        return np.where(t == 0, 0.0, pace.even(_speeds(self.family), self.depths(t)))

    def from_even(self, v: Array) -> Array:
        depths = self.even_depths(v)[0]
        if not self.start:
            return np.exp(-depths)
        return np.where(v == 0, 0.0, np.clip(1 + np.expm1(-depths) / (1 - self.start), 0, 1))

    @classmethod
    def tracer(cls, families: Sequence[Gelfond], points: Array) -> Tracer:
        bases = [cls(family, points.shape[1] - 1) for family in families]
        for basis in bases:
            basis.check()
        return _trace(bases, points)

    def start_terms(self) -> tuple[Array, Array] | None:
        return None if self.start else (self.r, muntz.leading_factors(self.r))

    def polynomial_window(self) -> bool:
        """Exponents r, 2r, … give the Bernstein basis at another pace."""
        return np.allclose(self.r, np.arange(self.degree + 1) * self.r[1], rtol=1e-14, atol=0)

    def window(self, s: Array, order: int) -> list[Array]:
        if self.polynomial_window():
            return basis_of(Bernstein(), self.degree).window(s, order)
        places, back = np.unique(s, return_inverse=True)
        # Here the curve's start has been reached to all digits.
        started = (places > 1e-60) | (self.start > 0)
        v = np.where(places > 0, steady.solve(self.even_values, self.degree, places, 1e-14 * (self.start > 0)), 0)
        depths, speeds = self.even_depths(v[started])
        local = [
            self._by_logarithm(depths, j) / speeds[:, None] ** j / float(math.factorial(j)) for j in range(order + 1)
        ]
        terms = np.empty((order + 1, len(places), self.degree + 1))
        terms[:, started] = steady.series(local, places[started])
        terms[:, ~started] = steady.series_at_start(self.r, order)[:, None]
        return list(terms[:, back])

    @classmethod
    def drawn_windows(cls, families: Sequence[Gelfond], degree: int, s: Array) -> Array:
        return steady.traced(cls.tracer(families, np.tile(np.eye(degree + 1), (len(families), 1, 1))), len(families), s)

    def _scheme(self, points: Array, t: float) -> list[Array]:
        """[i][r] is point i of level r."""
        depth, cut = self.depth, float(self.depths(np.array([t]))[0])
        if cut in (0, depth):
            return [points[i:] if cut == 0 else points[[i] * (len(points) - i)] for i in range(len(points))]
        with chebyshev.working(self.r, [cut, depth - cut]) as exact:
            columns = chebyshev.scheme(chebyshev.left_edge(exact, depth, cut))
        return [precise.floats(column) @ points for column in columns]

    def de_casteljau(self, points: Array, t: float) -> list[Array]:
        columns = self._scheme(points, t)
        return [np.array([column[r] for column in columns[: len(points) - r]]) for r in range(len(points))]

    def split(self, points: Array, t: float) -> tuple[Piece, Piece]:
        cut = self.start + (1 - self.start) * t
        if not (self.start < cut < 1 and self.start / cut < 1):
            raise CurveError(f"A cut at t = {t:g} leaves a half too short to compute")
        left, right = Gelfond(self.exponents, self.start / cut), Gelfond(self.exponents, cut)
        checked_basis(right, self.degree)
        columns = self._scheme(points, t)
        return (columns[0], left), (np.array([column[-1] for column in columns]), right)

    def blossom(self, points: Array, arguments: Array) -> Array:
        r, depths = self.r, self.depths(parameters(arguments))
        with chebyshev.working(r, [self.depth], chebyshev.blossom_digits(r, depths)) as exact:
            weights = muntz.power_coefficients(exact) @ chebyshev.power_blossoms(exact, depths)
            return precise.floats(weights @ chebyshev.to_gelfond(exact, self.depth, precise.decimals(points)))

    def differentiate(self, points: Array) -> Piece:
        # With r1 = 1 the derivative's constant term takes the place of t.
        lost = int(self.r[1] == 1)
        if self.degree == lost:
            return np.repeat(np.diff(points, axis=0), 2, axis=0), self.family
        if self.r[1 + lost] <= 1:
            raise CurveError(
                "The derivative is no Gelfond curve unless the first exponent is at least 1, and the others above"
            )
        with chebyshev.working(self.r, [self.depth], 30) as r:
            whole = chebyshev.to_gelfond(r, self.depth, precise.decimals(points))
            factors = np.append(np.cumprod((r[2:] / (r[2:] - 1))[::-1])[::-1], 1) * r[1:] * (1 - Decimal(self.start))
            slopes = np.vstack([0 * whole[:1], factors[:, None] * np.diff(whole, axis=0)])[lost:]
            slopes = chebyshev.from_gelfond(np.append(r[0], r[1 + lost :] - 1), self.depth, slopes)
        return precise.floats(slopes), Gelfond(self.r[1 + lost :] - 1, self.start)

    def elevate(self, points: Array, times: int) -> Piece:
        return self.insert_exponent(points, [self.exponents[-1] + j for j in range(1, times + 1)])

    def insert_exponent(self, points: Array, exponents: Sequence[float]) -> Piece:
        family = Gelfond([*self.exponents, *exponents], self.start)
        raised = _basis(family)
        raised.check()
        if not self.start:
            r = self.r
            for new in exponents:
                points, r = muntz.insert_exponent(points, r, new)
            return points, family
        with chebyshev.working(raised.r, [self.depth]) as exact:
            whole = self._whole_with(points, exact, [*self.exponents, *exponents])
            return precise.floats(chebyshev.from_gelfond(exact, self.depth, whole)), family

    def _whole_with(self, points: Array, exact: Array, exponents: Sequence[float]) -> Array:
        """Control points over [0, 1] for `exponents`: this family's, then new ones. `exact` has them sorted."""
        places = np.argsort(np.argsort([0.0, *exponents], kind="stable"))
        r = exact[places[: len(points)]]
        whole = chebyshev.to_gelfond(r, self.depth, precise.decimals(points))
        for new in exact[places[len(points) :]]:
            whole, r = muntz.insert_exponent(whole, r, new)
        return whole

    def after_plain_elevation(self) -> Family:
        return Gelfond([*self.exponents, self.exponents[-1] * (self.degree + 1) / self.degree], self.start)

    def to_bezier(self, points: Array) -> Array:
        top = self.exponents[-1]
        if len({r for r in self.exponents if r.is_integer()}) < len(self.exponents):
            raise CurveError("This curve is no polynomial: its exponents are not distinct whole numbers")
        if top > MAX_DEGREE:
            raise CurveError(f"As a Bézier curve this has degree {top:g}, past the limit of {MAX_DEGREE}")
        missing = sorted(set(map(float, range(1, int(top)))) - set(self.exponents))
        with chebyshev.working(np.arange(top + 1), [self.depth]) as exact:
            whole = self._whole_with(points, exact, [*self.exponents, *missing])
            return precise.floats(bezier.split(whole, Decimal(self.start))[1])

    def from_bezier(self, points: Array) -> Array | None:
        return points if self.exponents == tuple(range(1, len(points))) else None


@tuning_of.register(Gelfond)
class GelfondTuning(Tuning[Gelfond]):
    def fixed_degree(self) -> int:
        return len(self.family.exponents)

    @staticmethod
    def ordinary(kind: type[Gelfond], degree: int) -> Gelfond:
        return kind(np.arange(1, degree + 1))

    def space_values(self) -> Array:
        # Scaling all exponents alike keeps the shape, so the first stays 1.
        return np.log(np.maximum(np.diff(self.family.exponents), 1e-2))

    def with_space_values(self, values: Array) -> Family:
        return Gelfond(np.cumsum([1.0, *np.exp(np.clip(values, math.log(1e-2), math.log(200)))]))

    def spanning(self, before: Family, after: Family) -> Family:
        return Gelfond(self.family.exponents, getattr(before, "start", 0.0) * getattr(after, "start", 0.0))

    def lowered(self) -> list[Family]:
        kept = (self.family.exponents[:k] + self.family.exponents[k + 1 :] for k in reversed(range(self.degree)))
        return [Gelfond(exponents, self.family.start) for exponents in dict.fromkeys(kept)]

    def shortened(self, degree: int) -> Family:
        kept = self.family.exponents[:degree]
        return self.family if kept == self.family.exponents else Gelfond(kept, self.family.start)

    def mirrored(self) -> list[Family] | None:
        basis = _basis(self.family)
        if basis.polynomial_window():
            return None
        gaps_reversed = np.maximum(basis.r[-1] - basis.r[-2::-1], SMALLEST_EXPONENT)
        return [
            self.family,
            Gelfond(gaps_reversed, self.family.start),
            Gelfond(np.arange(1, self.degree + 1), self.family.start),
        ]

    def sliders(self) -> list[Slider]:
        """One slider: the logarithm of a power that all exponents are raised to."""
        largest = max(abs(math.log(r)) for r in self.family.exponents)
        if self.degree < 2 or self.family.exponents[0] == self.family.exponents[-1]:
            return []
        # Exponents from 1e-9 to 1e9 already trace the polygon.
        return [Slider(0.0, 1.0, -3.0, max(0.0, min(3.0, math.log(20 / largest))))]

    def with_sliders(self, values: Sequence[float]) -> Family:
        return Gelfond(finite(self.family.exponents, "Exponents") ** math.exp(values[0]), self.family.start)


def _basis(family: Gelfond) -> GelfondBasis:
    return GelfondBasis(family, len(family.exponents))


def _trace(bases: Sequence[GelfondBasis], points: Array) -> Tracer:
    """Each curve goes the quickest way that is accurate enough to draw it."""
    exponents = np.array([basis.r for basis in bases])
    full_depths = np.array([basis.depth for basis in bases])
    speeds, offsets = pace.rates(exponents, full_depths), points - points[:, :1]
    with np.errstate(all="ignore"):
        coefficients = muntz.power_coefficients(exponents)
        as_powers = np.isinf(full_depths) & (abs(coefficients).sum(axis=(1, 2)) < _POWER_FORM_LIMIT)
        sums = offsets.transpose(0, 2, 1) @ coefficients[:, :, 1:]
    # For right halves, the control points over all of [0, 1].
    wholes = {}
    if len(halves := np.flatnonzero(exponents[:, -1] * full_depths < _UNDERFLOW)):
        matrices, errors = chebyshev.quick_to_gelfond(exponents[halves], full_depths[halves])
        good = errors < _DRAWING_ERROR
        wholes = dict(zip(halves[good], matrices[good] @ offsets[halves[good]], strict=True))

    def trace(v: Array, rows: Array) -> Array:
        result = np.empty((len(rows), points.shape[2], v.shape[-1]))
        depths = np.minimum(pace.depths(speeds[rows], v)[0], full_depths[rows, None])
        chosen, fast = as_powers[rows], rows[as_powers[rows]]
        powers = exponents[fast, 1:, None] * -depths[chosen, None]
        # Past this the powers are negligible, and exp slows down as they underflow.
        np.exp(np.maximum(powers, -60, out=powers), out=powers)
        result[chosen] = sums[fast] @ powers + points[fast, 0, :, None]
        for place, row in zip(np.flatnonzero(~chosen), rows[~chosen], strict=True):
            if row in wholes:
                result[place] = (muntz.basis(exponents[row], depths[place]) @ wholes[row] + points[row, 0]).T
            else:
                result[place] = bases[row].at_depths(points[row], depths[place]).T
        return result

    return trace


@lru_cache(maxsize=256)
def _speeds(family: Gelfond) -> Array:
    basis = _basis(family)
    return pace.rates(basis.r[None], np.array([basis.depth]))[0]


@lru_cache(maxsize=256)
def _anchored_matrices(family: Gelfond) -> tuple[Array, list[Array]]:
    """Depths a and matrices K: from a on, the Chebyshev-Bernstein basis is muntz.basis(depth − a) @ K.

    One anchor would lose up to 3^degree to cancellation; one for every ten degrees keeps it below 1e8.
    """
    basis = _basis(family)
    r, depth, degree = basis.r, basis.depth, basis.degree
    count = math.ceil(degree / 10)
    marks = basis.even_depths(np.linspace(1, 0, count + 1))[0]
    with chebyshev.working(r, [depth / count, *marks[1:-1]]) as exact:
        whole = chebyshev.to_gelfond(exact, depth, precise.decimals(np.eye(degree + 1)))
        later = [precise.triangular_product(chebyshev.transition(exact, anchor), whole) for anchor in marks[1:-1]]
        matrices = [precise.floats(matrix) for matrix in (whole, *later)]
    with np.errstate(all="ignore"):
        ends = muntz.basis(r, np.diff(marks))
        growth = max((row @ abs(matrix)).sum() for row, matrix in zip(ends, matrices, strict=True))
    if not growth < 2e8 or not np.isfinite(matrices).all():
        raise CurveError(f"This part of a Gelfond curve cannot be computed accurately at degree {degree}")
    return marks[:-1], matrices


def _derivative_at_zero(exponents: Array, operator: Array, points: Array, order: int) -> Array:
    """The limit of t^−order · basis(t) @ operator @ points, which its lowest power decides."""
    values = operator @ (points - points[0])
    present = abs(values) > 1e-13 * (abs(operator) @ abs(points - points[0]))
    lowest = present.argmax(axis=0)
    limits = np.where(exponents < order, np.inf, np.where(exponents > order, 0, muntz.leading_factors(exponents)))
    return np.where(present.any(axis=0), limits[lowest], 0) * values[lowest, np.arange(points.shape[1])]
