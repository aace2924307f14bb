"""Evaluating a Müntz space's basis over [start, 1]: by t, by its logarithm, by the even parameter, and for drawing."""

import math
from collections.abc import Callable
from functools import cached_property, lru_cache, partial

import numpy as np

from ..arrays import Array
from ..errors import CurveError
from ..numerics import interpolant, precise
from ..numerics.interpolant import Tracer
from . import chebyshev, muntz, pace

# Sums of powers of t are the quickest way to draw, and keep 1e-7 while their coefficients are below this.
_POWER_FORM_LIMIT = 1e8

# A right half is drawn without decimals where t^rn stays above e^−_UNDERFLOW, and the estimated error below this.
_UNDERFLOW, _DRAWING_ERROR = 600, 1e-6


class MuntzSpace:
    """`r` is the exponents with r0 = 0 in front, and `depth` is −ln t at the start."""

    def __init__(self, exponents: tuple[float, ...], start: float) -> None:
        self.exponents, self.start, self.degree = exponents, start, len(exponents)
        self.depth = -math.log(start) if start else math.inf

    @cached_property
    def r(self) -> Array:
        return np.array((0.0, *self.exponents))

    def depths(self, u: Array) -> Array:
        with np.errstate(divide="ignore"):
            if not self.start:
                return -np.log(u)
            length = 1 - self.start
            t = self.start + length * u
            depths = np.where(t < 0.5, -np.log(t), -np.log1p(-length * (1 - u)))
        return np.where(u == 0, self.depth, np.minimum(depths, self.depth))

    def at_depths(self, points: Array, depths: Array, operator: Array | None = None) -> Array:
        """basis @ points. A polynomial in G given as `operator` turns it into a derivative."""
        r = self.r
        if not self.start:
            return muntz.basis(r, depths) @ (points if operator is None else operator @ points)
        anchors, matrices = _anchored_matrices(self.exponents, self.start)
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

    def is_bernstein(self) -> bool:
        """Exponents r, 2r, … give the Bernstein basis at another pace."""
        return np.allclose(self.r, np.arange(self.degree + 1) * self.r[1], rtol=1e-14, atol=0)

    def by_logarithm(self, depths: Array, order: int) -> Array:
        """The functions' derivatives by ln t."""
        power = partial(np.linalg.matrix_power, -muntz.generator(self.r))
        rows = self.at_depths(np.eye(self.degree + 1), depths, power(order) if order else None)
        # Near a right half's start its functions are differences, whose rounding would swamp the small ones.
        if self.start and (near := self.depth - depths < 1e-3 / self.r[-1]).any():
            series = [self._at_start(power(order + j), order + j) / math.factorial(j) for j in range(8)]
            rows[near] = np.vander(self.depth - depths[near], 8, increasing=True) @ series
        return rows

    def even_depths(self, v: Array) -> tuple[Array, Array]:
        depths, speeds = pace.depths(_speeds(self.exponents, self.start)[None], v)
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
        return np.where(t == 0, 0.0, pace.even(_speeds(self.exponents, self.start), self.depths(t)))

    def from_even(self, v: Array) -> Array:
        depths = self.even_depths(v)[0]
        if not self.start:
            return np.exp(-depths)
        return np.where(v == 0, 0.0, np.clip(1 + np.expm1(-depths) / (1 - self.start), 0, 1))


def tracer(given: Array, starts: Array, space: Callable[[int], MuntzSpace], points: Array) -> Tracer:
    """For the exponents `given` without r0. Each curve goes the quickest way that is accurate enough to draw it."""
    exponents = np.hstack([np.zeros((len(given), 1)), given])
    with np.errstate(divide="ignore"):
        full_depths = -np.log(starts)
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
        chosen = as_powers[rows]
        fast = np.flatnonzero(chosen)
        for block in (fast[part] for part in interpolant.blocks(len(fast), v.shape[-1])):
            own = rows[block]
            powers = np.einsum("ck,cn->ckn", -exponents[own, 1:], depths[block])
            # Past this the powers are negligible, and exp slows down as they underflow.
            np.exp(np.maximum(powers, -60, out=powers), out=powers)
            result[block] = sums[own] @ powers + points[own, 0, :, None]
        for place, row in zip(np.flatnonzero(~chosen), rows[~chosen], strict=True):
            if row in wholes:
                result[place] = (muntz.basis(exponents[row], depths[place]) @ wholes[row] + points[row, 0]).T
            else:
                result[place] = space(row).at_depths(points[row], depths[place]).T
        return result

    return trace


@lru_cache(maxsize=256)
def _speeds(exponents: tuple[float, ...], start: float) -> Array:
    space = MuntzSpace(exponents, start)
    return pace.rates(space.r[None], np.array([space.depth]))[0]


@lru_cache(maxsize=256)
def _anchored_matrices(exponents: tuple[float, ...], start: float) -> tuple[Array, list[Array]]:
    """Depths a and matrices K: from a on, the Chebyshev-Bernstein basis is muntz.basis(depth − a) @ K.

    One anchor would lose up to 3^degree to cancellation; one for every ten degrees keeps it below 1e8.
    """
    space = MuntzSpace(exponents, start)
    r, depth, degree = space.r, space.depth, space.degree
    count = math.ceil(degree / 10)
    marks = space.even_depths(np.linspace(1, 0, count + 1))[0]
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
