"""Gelfond-Bézier curves (Ait-Haddou, Sakane and Nomura), and their halves."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, finite, numbers, one_number, parameters, whole_number
from ..errors import MAX_DEGREE, CurveError
from ..numerics import bezier, precise
from ..numerics.interpolant import Tracer
from . import chebyshev, muntz, muntz_space, steady
from .family import Basis, Family, Piece, Slider, Tuning, basis_of, checked_basis, tuning_of
from .members import table_of
from .muntz_space import MuntzSpace
from .polynomial import Bernstein

# Between these the basis takes at most a hundred squarings.
SMALLEST_EXPONENT, LARGEST_EXPONENT = 1e-12, 1e12

# The Chebyshev-Bernstein matrices take seconds at this degree.
_MAX_PARTIAL_DEGREE = 64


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
        space = MuntzSpace(self.exponents, self.start)
        r = space.r
        values = np.zeros(degree + 1)
        values[index:] = np.append(np.cumprod(1 - r[index] / r[:index:-1])[::-1], 1)
        with chebyshev.working(r, [space.depth]) as exact:
            return precise.floats(chebyshev.from_gelfond(exact, space.depth, precise.decimals(values)))

    def pseudo_affinity(self, others: ArrayLike, t: float, low: float = 0.0, high: float = 1.0) -> float:
        """α with blossom(others, t) = (1 − α) blossom(others, low) + α blossom(others, high) (Def. 6)."""
        space = MuntzSpace(self.exponents, self.start)
        fixed, last = space.depths(parameters(others)), space.depths(parameters([t, low, high]))
        if len(fixed) != len(self.exponents) - 1 or low == high:
            raise CurveError(f"This takes {len(self.exponents) - 1} other arguments and two different ends")
        r = space.r
        with chebyshev.working(r, [], chebyshev.blossom_digits(r, np.append(fixed, last))) as exact:
            # The highest power that the blossom sees has the largest relative differences.
            top = int(np.isfinite(fixed).sum()) + 1
            at, begin, end = (chebyshev.power_blossoms(exact, np.append(fixed, s))[top] for s in last)
            return float((at - begin) / (end - begin))


@basis_of.register(Gelfond)
class GelfondBasis(Basis[Gelfond]):
    """`space` evaluates the functions in floats. The constructions here take decimals."""

    def __init__(self, family: Gelfond, degree: int) -> None:
        super().__init__(family, degree)
        self.exponents, self.start = family.exponents, family.start
        self.space = MuntzSpace(self.exponents, self.start)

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

    def values(self, t: Array, order: int = 0) -> Array:
        return self.space.evaluate(np.eye(self.degree + 1), t, order)

    def evaluate(self, points: Array, t: Array, order: int = 0) -> Array:
        return self.space.evaluate(points, t, order)

    def even_values(self, v: Array, order: int = 0) -> Array:
        return self.space.even_values(v, order)

    def to_even(self, t: Array) -> Array:
        return self.space.to_even(t)

    def from_even(self, v: Array) -> Array:
        return self.space.from_even(v)

    def local_values(self, t: Array, order: int) -> Array:
        return self.space.by_logarithm(self.space.depths(t), order)

    @classmethod
    def tracer(cls, families: Sequence[Gelfond], points: Array) -> Tracer:
        degree = points.shape[1] - 1

        def space(index: int) -> MuntzSpace:
            basis = cls(families[index], degree)
            basis.check()
            return basis.space

        table = _table(families)
        starts, lowest, highest = table[:, 0], table[:, 1], table[:, -1]
        # Nothing has checked the numbers of `Members` yet.
        sound = (starts >= 0) & (starts < 1) & (lowest > 2 * SMALLEST_EXPONENT) & (highest < LARGEST_EXPONENT / 2)
        sound &= (table.shape[1] == degree + 1) & ((starts == 0) | (degree <= _MAX_PARTIAL_DEGREE))
        for index in np.flatnonzero(~sound).tolist():
            space(index)
        return muntz_space.tracer(table[:, 1:], starts, space, points)

    @classmethod
    def end_velocities(cls, families: Sequence[Gelfond], degree: int) -> Array:
        table, rows = _table(families), np.zeros((len(families), 2, degree + 1))
        rows[:, 0, 1] = np.prod(table[:, 2:] / (table[:, 2:] - table[:, 1:2]), axis=1)
        rows[:, 1, -2], rows[:, 1, -1] = table[:, -1], -table[:, -1]
        rows[table[:, 0] != 0] = np.nan
        return rows

    def start_terms(self) -> tuple[Array, Array] | None:
        return None if self.start else (self.space.r, muntz.leading_factors(self.space.r))

    def polynomial_window(self) -> bool:
        return self.space.is_bernstein()

    def window(self, s: Array, order: int) -> list[Array]:
        if self.polynomial_window():
            return basis_of(Bernstein(), self.degree).window(s, order)
        places, back = np.unique(s, return_inverse=True)
        # Here the curve's start has been reached to all digits.
        started = (places > 1e-60) | (self.start > 0)
        v = np.where(places > 0, steady.solve(self.even_values, self.degree, places, 1e-14 * (self.start > 0)), 0)
        depths, speeds = self.space.even_depths(v[started])
        local = [
            self.space.by_logarithm(depths, j) / speeds[:, None] ** j / float(math.factorial(j))
            for j in range(order + 1)
        ]
        terms = np.empty((order + 1, len(places), self.degree + 1))
        terms[:, started] = steady.series(local, places[started])
        terms[:, ~started] = steady.series_at_start(self.space.r, order)[:, None]
        return list(terms[:, back])

    @classmethod
    def drawn_windows(cls, families: Sequence[Gelfond], degree: int, s: Array) -> Array:
        return steady.traced(cls.tracer(families, np.tile(np.eye(degree + 1), (len(families), 1, 1))), len(families), s)

    def _scheme(self, points: Array, t: float) -> list[Array]:
        """[i][r] is point i of level r."""
        depth, cut = self.space.depth, float(self.space.depths(np.array([t]))[0])
        if cut in (0, depth):
            return [points[i:] if cut == 0 else points[[i] * (len(points) - i)] for i in range(len(points))]
        with chebyshev.working(self.space.r, [cut, depth - cut]) as exact:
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
        r, depths = self.space.r, self.space.depths(parameters(arguments))
        with chebyshev.working(r, [self.space.depth], chebyshev.blossom_digits(r, depths)) as exact:
            weights = muntz.power_coefficients(exact) @ chebyshev.power_blossoms(exact, depths)
            return precise.floats(weights @ chebyshev.to_gelfond(exact, self.space.depth, precise.decimals(points)))

    def differentiate(self, points: Array) -> Piece:
        # With r1 = 1 the derivative's constant term takes the place of t.
        lost = int(self.space.r[1] == 1)
        if self.degree == lost:
            return np.repeat(np.diff(points, axis=0), 2, axis=0), self.family
        if self.space.r[1 + lost] <= 1:
            raise CurveError(
                "The derivative is no Gelfond curve unless the first exponent is at least 1, and the others above"
            )
        with chebyshev.working(self.space.r, [self.space.depth], 30) as r:
            whole = chebyshev.to_gelfond(r, self.space.depth, precise.decimals(points))
            factors = np.append(np.cumprod((r[2:] / (r[2:] - 1))[::-1])[::-1], 1) * r[1:] * (1 - Decimal(self.start))
            slopes = np.vstack([0 * whole[:1], factors[:, None] * np.diff(whole, axis=0)])[lost:]
            slopes = chebyshev.from_gelfond(np.append(r[0], r[1 + lost :] - 1), self.space.depth, slopes)
        return precise.floats(slopes), Gelfond(self.space.r[1 + lost :] - 1, self.start)

    def elevate(self, points: Array, times: int) -> Piece:
        return self.insert_exponent(points, [self.exponents[-1] + j for j in range(1, times + 1)])

    def insert_exponent(self, points: Array, exponents: Sequence[float]) -> Piece:
        family = Gelfond([*self.exponents, *exponents], self.start)
        raised = GelfondBasis(family, len(family.exponents))
        raised.check()
        if not self.start:
            r = self.space.r
            for new in exponents:
                points, r = muntz.insert_exponent(points, r, new)
            return points, family
        with chebyshev.working(raised.space.r, [self.space.depth]) as exact:
            whole = self._whole_with(points, exact, [*self.exponents, *exponents])
            return precise.floats(chebyshev.from_gelfond(exact, self.space.depth, whole)), family

    def _whole_with(self, points: Array, exact: Array, exponents: Sequence[float]) -> Array:
        """Control points over [0, 1] for `exponents`: this family's, then new ones. `exact` has them sorted."""
        places = np.argsort(np.argsort([0.0, *exponents], kind="stable"))
        r = exact[places[: len(points)]]
        whole = chebyshev.to_gelfond(r, self.space.depth, precise.decimals(points))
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
        with chebyshev.working(np.arange(top + 1), [self.space.depth]) as exact:
            whole = self._whole_with(points, exact, [*self.exponents, *missing])
            return precise.floats(bezier.split(whole, Decimal(self.start))[1])

    def from_bezier(self, points: Array) -> Array | None:
        return points if self.exponents == tuple(range(1, len(points))) else None


def _table(families: Sequence[Gelfond]) -> Array:
    return table_of(families, lambda family: (family.start, *family.exponents))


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
        space = MuntzSpace(self.family.exponents, self.family.start)
        if space.is_bernstein():
            return None
        gaps_reversed = np.maximum(space.r[-1] - space.r[-2::-1], SMALLEST_EXPONENT)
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
