"""h-Bézier (Pólya) curves, in the product form of Winkel III (4.2)."""

import math
from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from decimal import Context, Decimal

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, finite
from ..errors import CurveError
from ..numerics import bezier, interpolant, precise
from .family import Family, Slider, Tuning, basis_of, tuning_of
from .members import table_of
from .polynomial import POLE_WIDTH, Polynomial, PolynomialBasis, end_slopes, product_rule

# At this pull the curve is within a few percent of its chord.
_LOOSEST = -100.0


@dataclass(frozen=True, slots=True)
class HBezier(Polynomial):
    """h = −pull / degree. Pull 0 is ordinary Bézier, 1 interpolates, and below 0 nears the chord."""

    pull: float

    def __post_init__(self) -> None:
        if type(self.pull) is not float or not math.isfinite(self.pull):
            pull = finite(self.pull, "Pull")
            if pull.ndim:
                raise CurveError("Pull must be one number")
            object.__setattr__(self, "pull", float(pull))

    def coefficients(self, degree: int) -> tuple[float, ...]:
        """The same basis as umbral coefficients: āk = (k − 1)! h^(k−1)."""
        return tuple(np.cumprod([1.0, *(np.arange(1, degree) * -self.pull / degree)]).tolist())

    def nearest_poles(self, degree: int) -> tuple[float, float]:
        """The pulls of the next pole below and above this one; infinite where there is none."""
        poles = [degree / i for i in range(1, degree)]
        below = max((pole for pole in poles if pole < self.pull), default=-math.inf)
        return below, min((pole for pole in poles if pole >= self.pull), default=math.inf)

    def h_blossom(self, points: ArrayLike, arguments: ArrayLike) -> Array:
        """The symmetric multiaffine form whose value at (t, t − h, …, t − (n−1)h) is the curve's at t.

        At (1, 1 − h, …, 1 − (k−1)h, −kh, …, −(n−1)h) it is control point k (III (4.3)).
        """
        level, values = finite(points, "Control points"), finite(arguments, "The arguments")
        degree = len(level) - 1
        if level.ndim != 2 or values.shape != (degree,):
            raise CurveError(f"The h-blossom of {degree + 1} points takes {degree} arguments")
        basis = HBezierBasis(self, degree)
        basis.check()
        with basis.digits():
            h = -Decimal(self.pull) / degree
            level = precise.decimals(level)
            for r, u in enumerate(precise.decimals(values)):
                share = (u + np.arange(r, degree).astype(object)[:, None] * h) / (1 + r * h)
                level = (1 - share) * level[:-1] + share * level[1:]
        return precise.floats(level[0])


@basis_of.register(HBezier)
class HBezierBasis(PolynomialBasis[HBezier]):
    def check(self) -> None:
        degree = self.degree
        if self.family.pull > 1:
            i = round(degree / self.family.pull)
            if 0 < i < degree and abs(1 - i * self.family.pull / degree) < POLE_WIDTH:
                raise CurveError(
                    f"Pull {self.family.pull:.6g} is a pole at degree {degree}: the curve runs to infinity there. "
                    f"The first pole is at {degree / (degree - 1):.6g}"
                )

    def pull(self) -> float:
        return self.family.pull

    def pole_side(self) -> int:
        return sum(i * self.family.pull > self.degree for i in range(self.degree))

    def values(self, t: Array, order: int = 0) -> Array:
        degree = self.degree
        if order > degree:
            return np.zeros((len(t), degree + 1))
        # Near a zero i·pull/n the factor's last bits decide the value, so each zero comes in two parts.
        top, bottom = self.family.pull.as_integer_ratio()
        zeros = np.array([_two_parts(i * top, degree * bottom) for i in range(degree)])
        mirrored = np.array([_two_parts(degree * bottom - i * top, degree * bottom) for i in range(degree)])
        scale = 1 / max(1.0, abs(self.family.pull))
        left = _running_products((t - zeros[:, :1] - zeros[:, 1:]) * scale, scale, order)
        right = _running_products((mirrored[:, :1] - t + mirrored[:, 1:]) * scale, scale, order)
        return product_rule(left, right).T * (bezier.binomials(degree) / np.prod(mirrored[:, 0] * scale))

    @classmethod
    def node_bases(cls, families: Sequence[HBezier], degree: int) -> Array:
        pulls = _pulls(families)
        zeros = (np.arange(degree) / degree)[:, None] * pulls
        if pulls.max() > 1:
            for index in np.flatnonzero(abs(1 - zeros).min(axis=0) < 2 * POLE_WIDTH).tolist():
                cls(families[index], degree).check()
        # The curves run along the last axis, where numpy is quickest.
        products = np.ones((degree + 1, degree + 1, len(pulls)))
        np.subtract(interpolant.nodes(degree)[:, None], zeros[:, None], out=products[1:])
        if abs(pulls).max() > 1:
            products[1:] /= np.maximum(1.0, abs(pulls))
        for k in range(2, degree + 1):
            products[k] *= products[k - 1]
        factors = bezier.binomials(degree)[:, None, None] / products[-1, -1]
        return np.ascontiguousarray((products * products[::-1, ::-1] * factors).T)

    @classmethod
    def end_velocities(cls, families: Sequence[HBezier], degree: int) -> Array:
        h, k = -_pulls(families) / degree, np.arange(1.0, degree + 1)[:, None]
        factors = 1 + (k - 1) * h
        factors[abs(factors) < 2 * POLE_WIDTH] = np.nan
        series, at_one = np.ones((2, degree + 1, len(h)))
        series[1:], at_one[1:] = h ** (k - 1) / k, (factors / k).cumprod(axis=0)
        return end_slopes(series, at_one)

    def digits(self) -> AbstractContextManager[Context]:
        # M is as ill-conditioned as Lagrange interpolation at pull 1, and nears singular as the pull grows.
        return precise.digits(50 + self.degree * (0.7 + math.log10(1 + abs(self.family.pull)) * 3))

    def forms(self) -> list[Array]:
        h, forms = -Decimal(self.family.pull) / self.degree, [precise.decimals([1.0])]
        for k in range(self.degree):
            # The next factor is x + kh(x + y).
            forms.append((np.append(forms[-1], 0) * (k * h) + np.append(0, forms[-1]) * (1 + k * h)) / (k + 1))
        return forms

    def same_coefficients(self, other_degree: int) -> Family:
        return self.family if self.degree == other_degree else HBezier(self.family.pull * other_degree / self.degree)

    def after_plain_elevation(self) -> Family:
        return self.same_coefficients(self.degree + 1)


@tuning_of.register(HBezier)
class HBezierTuning(Tuning[HBezier]):
    @staticmethod
    def ordinary(kind: type[HBezier], degree: int) -> HBezier:
        return kind(0.0)

    def sliders(self) -> list[Slider]:
        if self.degree < 2:
            return []
        below, above = self.family.nearest_poles(self.degree)
        margin = 0.1 / self.degree
        low, high = max(below + margin, _LOOSEST), above - margin
        return [Slider(self.family.pull, 1.0, min(low, self.family.pull), max(high, self.family.pull))]

    def with_sliders(self, values: Sequence[float]) -> Family:
        return HBezier(values[0])


def _pulls(families: Sequence[HBezier]) -> Array:
    return table_of(families, lambda family: (family.pull,))[:, 0]


def _two_parts(top: int, bottom: int) -> tuple[float, float]:
    """A fraction as its nearest float and what remains."""
    nearest = top / bottom
    a, b = nearest.as_integer_ratio()
    return nearest, (top * b - a * bottom) / (bottom * b)


def _running_products(factors: Array, slope: float, order: int) -> list[Array]:
    """Row k is the product of the first k linear factors; one array for each derivative up to `order`."""
    rows = [np.vstack([np.ones_like(factors[:1]), factors.cumprod(axis=0)])]
    for j in range(1, order + 1):
        derivative = np.zeros_like(rows[0])
        for k, factor in enumerate(factors):
            derivative[k + 1] = derivative[k] * factor + j * slope * rows[-1][k]
        rows.append(derivative)
    return rows
