"""Gelfond-Bézier curves (Ait-Haddou, Sakane and Nomura), and their halves."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, finite, numbers, parameters, whole_number
from ..errors import MAX_DEGREE, CurveError
from ..numerics import bezier, precise
from . import chebyshev, muntz, pace
from .family import Family, Piece, Slider, Tracer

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
        if not 0 <= start < 1:
            raise CurveError(f"The start of a Gelfond segment must be at least 0 and below 1, not {start:g}")
        object.__setattr__(self, "exponents", tuple(ordered))
        object.__setattr__(self, "start", float(start))

    def power_control_values(self, index: int) -> Array:
        """The control values of the function t^r_index, where r0 = 0 (Prop. 9)."""
        degree = len(self.exponents)
        if whole_number(index, "The exponent's index", 0) > degree:
            raise CurveError(f"There are {degree} exponents, so there is no exponent {index}")
        r = self._with_zero()
        values = np.zeros(degree + 1)
        values[index:] = np.append(np.cumprod(1 - r[index] / r[:index:-1])[::-1], 1)
        with chebyshev.working(r, [self._depth()]) as exact:
            return precise.floats(chebyshev.from_gelfond(exact, self._depth(), precise.decimals(values)))

    def pseudo_affinity(self, others: ArrayLike, t: float, low: float = 0.0, high: float = 1.0) -> float:
        """α with blossom(others, t) = (1 − α) blossom(others, low) + α blossom(others, high) (Def. 6)."""
        fixed, last = self._depths(parameters(others)), self._depths(parameters([t, low, high]))
        if len(fixed) != len(self.exponents) - 1 or low == high:
            raise CurveError(f"This takes {len(self.exponents) - 1} other arguments and two different ends")
        r = self._with_zero()
        with chebyshev.working(r, [], chebyshev.blossom_digits(r, np.append(fixed, last))) as exact:
            # The highest power that the blossom sees has the largest relative differences.
            top = int(np.isfinite(fixed).sum()) + 1
            at, begin, end = (chebyshev.power_blossoms(exact, np.append(fixed, s))[top] for s in last)
            return float((at - begin) / (end - begin))

    def _with_zero(self) -> Array:
        return np.array((0.0, *self.exponents))

    def _depth(self) -> float:
        return -math.log(self.start) if self.start else math.inf

    def _depths(self, u: Array) -> Array:
        with np.errstate(divide="ignore"):
            if not self.start:
                return -np.log(u)
            length = 1 - self.start
            t = self.start + length * u
            depths = np.where(t < 0.5, -np.log(t), -np.log1p(-length * (1 - u)))
        return np.where(u == 0, self._depth(), np.minimum(depths, self._depth()))

    def _fixed_degree(self) -> int:
        return len(self.exponents)

    @classmethod
    def _ordinary(cls, degree: int) -> Family:
        return cls(np.arange(1, degree + 1))

    def _space_values(self) -> Array:
        # Scaling all exponents alike keeps the shape, so the first stays 1.
        return np.log(np.maximum(np.diff(self.exponents), 1e-2))

    def _with_space_values(self, values: Array) -> Family:
        return Gelfond(np.cumsum([1.0, *np.exp(np.clip(values, math.log(1e-2), math.log(200)))]))

    def _check(self, degree: int) -> None:
        if degree != len(self.exponents):
            raise CurveError(
                f"{degree + 1} control points need {degree} exponents, but there are {len(self.exponents)}"
            )
        if self.start and degree > _MAX_PARTIAL_DEGREE:
            raise CurveError(
                f"The right half of a Gelfond curve is limited to degree {_MAX_PARTIAL_DEGREE}, not {degree}"
            )

    def _at_depths(self, points: Array, depths: Array, operator: Array | None = None) -> Array:
        """basis @ points. A polynomial in G given as `operator` turns it into a derivative."""
        r = self._with_zero()
        if not self.start:
            return muntz.basis(r, depths) @ (points if operator is None else operator @ points)
        anchors, matrices = _anchored_matrices(self)
        nearest = np.searchsorted(anchors, depths, side="right") - 1
        local = muntz.basis(r, depths - anchors[nearest])
        result = np.empty((len(depths), points.shape[1]))
        for index, matrix in enumerate(matrices):
            chosen = nearest == index
            result[chosen] = local[chosen] @ (matrix if operator is None else operator @ matrix) @ points
        if operator is None:
            result[depths == anchors[0]] = points[-1]
            result[depths == self._depth()] = points[0]
        return result

    def _basis(self, degree: int, t: Array, order: int) -> Array:
        return self._evaluate(np.eye(degree + 1), t, order)

    def _evaluate(self, points: Array, t: Array, order: int) -> Array:
        depths = self._depths(t)
        if order == 0:
            return self._at_depths(points, depths)
        # t^m (d/dt)^m = D (D − 1) … (D − m + 1), where D = t·d/dt acts on control points as −G.
        r = self._with_zero()
        operator = identity = np.eye(len(r))
        for j in range(order):
            operator = operator @ (-muntz.generator(r) - j * identity)
        scaled = self._at_depths(points, depths, operator)
        with np.errstate(all="ignore"):
            size = np.exp(np.log(abs(scaled)) + order * (depths[:, None] + math.log1p(-self.start)))
        result = np.sign(scaled) * size
        if np.isinf(depths).any():
            result[np.isinf(depths)] = _derivative_at_zero(r, operator, points, order)
        return result

    def _even_depths(self, v: Array) -> tuple[Array, Array]:
        depths, speeds = pace.depths(_speeds(self)[None], v)
        return np.where(v == 0, self._depth(), np.minimum(depths[0], self._depth())), speeds[0]

    def _even_basis(self, degree: int, v: Array, order: int = 0) -> Array:
        identity = np.eye(degree + 1)
        if order == 0:
            return self._at_depths(identity, self._even_depths(v)[0])
        # At v = 0 the quotient below is 0 / 0.
        depths, speeds = self._even_depths(np.maximum(v, 1e-100))
        slopes = self._at_depths(identity, depths, muntz.generator(self._with_zero()))
        return slopes * (-degree / speeds[:, None])

    def _to_even(self, degree: int, t: Array) -> Array:
        return np.where(t == 0, 0.0, pace.even(_speeds(self), self._depths(t)))

    def _from_even(self, degree: int, v: Array) -> Array:
        depths = self._even_depths(v)[0]
        if not self.start:
            return np.exp(-depths)
        return np.where(v == 0, 0.0, np.clip(1 + np.expm1(-depths) / (1 - self.start), 0, 1))

    @classmethod
    def _tracer(cls, families: Sequence[Any], points: Array) -> Tracer:
        degree = points.shape[1] - 1
        for family in families:
            family._check(degree)
        return _trace(families, points)

    def _start_terms(self, degree: int) -> tuple[Array, Array] | None:
        return None if self.start else (self._with_zero(), muntz.leading_factors(self._with_zero()))

    def _scheme(self, points: Array, t: float) -> list[Array]:
        """[i][r] is point i of level r."""
        depth, cut = self._depth(), float(self._depths(np.array([t]))[0])
        if cut in (0, depth):
            return [points[i:] if cut == 0 else points[[i] * (len(points) - i)] for i in range(len(points))]
        with chebyshev.working(self._with_zero(), [cut, depth - cut]) as exact:
            columns = chebyshev.scheme(chebyshev.left_edge(exact, depth, cut))
        return [precise.floats(column) @ points for column in columns]

    def _de_casteljau(self, points: Array, t: float) -> list[Array]:
        columns = self._scheme(points, t)
        return [np.array([column[r] for column in columns[: len(points) - r]]) for r in range(len(points))]

    def _intermediary(self, degree: int, level: int) -> Family:
        if level == degree:
            return self
        raise CurveError("The points of a Gelfond construction do not run along Gelfond curves")

    def _split(self, points: Array, t: float) -> tuple[Piece, Piece]:
        cut = self.start + (1 - self.start) * t
        if not (self.start < cut < 1 and self.start / cut < 1):
            raise CurveError(f"A cut at t = {t:g} leaves a half too short to compute")
        left, right = Gelfond(self.exponents, self.start / cut), Gelfond(self.exponents, cut)
        right._check(len(points) - 1)
        columns = self._scheme(points, t)
        return (columns[0], left), (np.array([column[-1] for column in columns]), right)

    def _blossom(self, points: Array, arguments: Array) -> Array:
        r, depths = self._with_zero(), self._depths(arguments)
        with chebyshev.working(r, [self._depth()], chebyshev.blossom_digits(r, depths)) as exact:
            weights = muntz.power_coefficients(exact) @ chebyshev.power_blossoms(exact, depths)
            return precise.floats(weights @ chebyshev.to_gelfond(exact, self._depth(), precise.decimals(points)))

    def _elevate(self, points: Array, times: int) -> Piece:
        return self._insert_exponent(points, [self.exponents[-1] + j for j in range(1, times + 1)])

    def _insert_exponent(self, points: Array, exponents: Sequence[float]) -> Piece:
        family = Gelfond([*self.exponents, *exponents], self.start)
        family._check(len(family.exponents))
        if not self.start:
            r = self._with_zero()
            for new in exponents:
                points, r = muntz.insert_exponent(points, r, new)
            return points, family
        with chebyshev.working(family._with_zero(), [self._depth()]) as exact:
            whole = self._whole_with(points, exact, [*self.exponents, *exponents])
            return precise.floats(chebyshev.from_gelfond(exact, self._depth(), whole)), family

    def _whole_with(self, points: Array, exact: Array, exponents: Sequence[float]) -> Array:
        """Control points over [0, 1] for `exponents`: this family's, then new ones. `exact` has them sorted."""
        places = np.argsort(np.argsort([0.0, *exponents], kind="stable"))
        r = exact[places[: len(points)]]
        whole = chebyshev.to_gelfond(r, self._depth(), precise.decimals(points))
        for new in exact[places[len(points) :]]:
            whole, r = muntz.insert_exponent(whole, r, new)
        return whole

    def _after_plain_elevation(self, degree: int) -> Family:
        return Gelfond([*self.exponents, self.exponents[-1] * (degree + 1) / degree], self.start)

    def _bezier_points(self, points: Array) -> Array:
        top = self.exponents[-1]
        if len({r for r in self.exponents if r.is_integer()}) < len(self.exponents):
            raise CurveError("This curve is no polynomial: its exponents are not distinct whole numbers")
        if top > MAX_DEGREE:
            raise CurveError(f"As a Bézier curve this has degree {top:g}, past the limit of {MAX_DEGREE}")
        missing = sorted(set(map(float, range(1, int(top)))) - set(self.exponents))
        with chebyshev.working(np.arange(top + 1), [self._depth()]) as exact:
            whole = self._whole_with(points, exact, [*self.exponents, *missing])
            return precise.floats(bezier.split(whole, Decimal(self.start))[1])

    def _restate(self, bezier_points: Array) -> Array | None:
        return bezier_points if self.exponents == tuple(range(1, len(bezier_points))) else None

    def _spanning(self, before: Family, after: Family) -> Family:
        return Gelfond(self.exponents, getattr(before, "start", 0.0) * getattr(after, "start", 0.0))

    def _lowered(self, degree: int) -> list[Family]:
        kept = (self.exponents[:k] + self.exponents[k + 1 :] for k in reversed(range(degree)))
        return [Gelfond(exponents, self.start) for exponents in dict.fromkeys(kept)]

    def _mirrored(self, degree: int) -> list[Family] | None:
        r = self._with_zero()
        if np.allclose(r, np.arange(degree + 1) * r[1], rtol=1e-14, atol=0):
            return None
        gaps_reversed = np.maximum(r[-1] - r[-2::-1], SMALLEST_EXPONENT)
        return [self, Gelfond(gaps_reversed, self.start), Gelfond(np.arange(1, degree + 1), self.start)]

    def _sliders(self, degree: int) -> list[Slider]:
        """One slider: the logarithm of a power that all exponents are raised to."""
        largest = max(abs(math.log(r)) for r in self.exponents)
        if degree < 2 or self.exponents[0] == self.exponents[-1]:
            return []
        # Exponents from 1e-9 to 1e9 already trace the polygon.
        return [Slider(0.0, 1.0, -3.0, max(0.0, min(3.0, math.log(20 / largest))))]

    def _with_sliders(self, values: Sequence[float]) -> Family:
        return Gelfond(finite(self.exponents, "Exponents") ** math.exp(values[0]), self.start)


def _trace(families: Sequence[Gelfond], points: Array) -> Tracer:
    """Each curve goes the quickest way that is accurate enough to draw it."""
    exponents = np.array([(0.0, *family.exponents) for family in families])
    full_depths = np.array([family._depth() for family in families])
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
                result[place] = families[row]._at_depths(points[row], depths[place]).T
        return result

    return trace


@lru_cache(maxsize=256)
def _speeds(family: Gelfond) -> Array:
    return pace.rates(family._with_zero()[None], np.array([family._depth()]))[0]


@lru_cache(maxsize=256)
def _anchored_matrices(family: Gelfond) -> tuple[Array, list[Array]]:
    """Depths a and matrices K: from a on, the Chebyshev-Bernstein basis is muntz.basis(depth − a) @ K.

    One anchor would lose up to 3^degree to cancellation; one for every ten degrees keeps it below 1e8.
    """
    r, depth = family._with_zero(), family._depth()
    degree = len(r) - 1
    count = math.ceil(degree / 10)
    marks = family._even_depths(np.linspace(1, 0, count + 1))[0]
    with chebyshev.working(r, [depth / count, *marks[1:-1]]) as exact:
        whole = chebyshev.to_gelfond(exact, depth, precise.decimals(np.eye(degree + 1)))
        later = [chebyshev.transition(exact, anchor) @ whole for anchor in marks[1:-1]]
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
