"""One segment: control points, a family and optional weights."""

from dataclasses import dataclass
from math import comb
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, extent, finite, parameters, whole_number
from ..errors import CurveError, check_degree
from ..families.family import Family, Piece
from ..families.polynomial import Bernstein
from ..numerics import bezier, interpolant
from . import geometry

# What subdivision, elevation and conversion may move a curve by, relative to its size.
EXACT = 1e-9


@dataclass(frozen=True, slots=True, init=False, eq=False)
class Curve:
    """An immutable curve over t in [0, 1]. `points` is (degree + 1, dimension); `weights` may be None."""

    points: Array
    family: Family
    weights: Array | None

    def __init__(self, points: ArrayLike, family: Family, weights: ArrayLike | None = None) -> None:
        rows = finite(points, "Control points")
        if rows.ndim != 2 or not rows.shape[1]:
            raise CurveError(f"Control points must have the shape (degree + 1, dimension), not {rows.shape}")
        if not isinstance(family, Family):
            raise CurveError(f"The family must be one such as Bernstein() or HBezier(0.5), not {family!r}")
        check_degree(len(rows) - 1)
        family._check(len(rows) - 1)
        object.__setattr__(self, "points", rows)
        object.__setattr__(self, "family", family)
        object.__setattr__(self, "weights", None if weights is None else finite(weights, "Weights"))
        if self.weights is not None:
            _check_weights(self.weights, family, self.degree)

    @property
    def degree(self) -> int:
        return len(self.points) - 1

    def evaluate(self, t: ArrayLike) -> Array:
        """The point at t: (dimension,) for a number, (len(t), dimension) for an array."""
        values = self._project(self.family._evaluate(self._homogeneous(), parameters(t), 0))
        return values.reshape(*np.shape(t), self.points.shape[1])

    def derivative(self, t: ArrayLike, order: int = 1) -> Array:
        """The derivative by t. It can be infinite at the start of a Gelfond curve."""
        if whole_number(order, "The order of a derivative", 0) == 0:
            return self.evaluate(t)
        return self._derivatives(parameters(t), order)[-1].reshape(*np.shape(t), self.points.shape[1])

    def tangent(self, t: ArrayLike) -> Array:
        """The unit direction of travel, also where the derivative is zero or infinite."""
        return geometry.tangents(self, parameters(t)).reshape(*np.shape(t), self.points.shape[1])

    def curvature(self, t: ArrayLike) -> Array:
        """1 / radius, never negative. Where the derivative is zero or infinite it is the limit."""
        return geometry.curvatures(self, parameters(t)).reshape(np.shape(t))[()]

    def length(self, start: float = 0.0, end: float = 1.0) -> float:
        """The arc length between two parameters."""
        return geometry.length(self, *np.sort(self.family._to_even(self.degree, parameters([start, end]))))

    def nearest(self, point: ArrayLike) -> geometry.Nearest:
        """The parameter, position and distance of the curve's point that is nearest to `point`."""
        return geometry.nearest(self, finite(point, "The point"))

    def de_casteljau(self, t: float) -> list[Array]:
        """The levels of the family's own scheme; level r has degree + 1 − r points."""
        return [self._project(level) for level in self.family._de_casteljau(self._homogeneous(), _one(t))]

    def blossom(self, arguments: ArrayLike) -> Array:
        """The symmetric function of `degree` numbers in [0, 1] that is the curve when they are equal."""
        values = parameters(arguments)
        if len(values) != self.degree:
            raise CurveError(f"The blossom of this curve takes {self.degree} arguments, not {len(values)}")
        return self._project(self.family._blossom(self._homogeneous(), values))

    def subdivide(self, t: float) -> tuple["Curve", "Curve"]:
        """The two halves, each over [0, 1] again.

        They keep the sliders' values, or are ordinary Bézier curves where the family's control points
        would be too sensitive to store as float32.
        """
        t = _one(t)
        if not 0 < t < 1:
            raise CurveError(f"Subdivide at a t strictly between 0 and 1, not at {t:g}")
        left, right = self.family._split(self._homogeneous(), t)
        return self._same_as(left, 0, t), self._same_as(right, t, 1)

    def elevate(
        self, times: int = 1, exponent: float | None = None, keep: Literal["sliders", "polygon"] = "sliders"
    ) -> "Curve":
        """The same curve with `times` more control points.

        A Gelfond curve gains `exponent`, by default its largest plus 1. With keep="polygon" the polygon is
        elevated as an ordinary Bézier curve's and the parameters change (Winkel III §5), if they can.
        """
        check_degree(self.degree + whole_number(times, "The number of elevations", 0))
        if keep not in ("sliders", "polygon") or (keep == "polygon" and exponent is not None):
            raise CurveError('Keep either the "sliders" or, without an exponent, the "polygon"')
        if times == 0:
            return self
        if keep == "polygon":
            return self._elevate_polygon(times)
        if exponent is None:
            return self._same_as(self.family._elevate(self._homogeneous(), times))
        return self._same_as(self.family._insert_exponent(self._homogeneous(), [exponent] * times))

    def to_bezier(self) -> "Curve":
        """The same curve as an ordinary Bézier curve. For umbral curves its points are the ā-control points."""
        return self._same_as((self.family._bezier_points(self._homogeneous()), Bernstein()))

    def _elevate_polygon(self, times: int) -> "Curve":
        family = self.family
        for degree in range(self.degree, self.degree + times):
            raised = family._after_plain_elevation(degree)
            t = interpolant.nodes(2 * degree + 2)
            before = family.basis(degree, t)
            try:
                after = raised.basis(degree + 1, t) @ bezier.elevate(np.eye(degree + 1))
            except CurveError:
                raise CurveError("The plainly elevated polygon would put the curve on a pole") from None
            if abs(after - before).max() > EXACT * abs(before).max():
                raise CurveError(
                    f"No parameters keep this curve with the plainly elevated polygon at degree {degree + 1}; "
                    "keep the sliders instead"
                )
            family = raised
        return self._from_homogeneous((bezier.elevate(self._homogeneous(), times), family))

    def _homogeneous(self, origin: Array | None = None) -> Array:
        points = self.points if origin is None else self.points - origin
        if self.weights is None:
            return points
        return np.column_stack([points * self.weights[:, None], self.weights])

    def _project(self, rows: Array) -> Array:
        if self.weights is None:
            return rows
        if not rows[..., -1].all():
            raise CurveError("The weights cancel, which puts a point at infinity")
        return rows[..., :-1] / rows[..., -1:]

    def _from_homogeneous(self, piece: Piece) -> "Curve":
        rows, family = piece
        return Curve(self._project(rows), family, None if self.weights is None else rows[:, -1])

    def _same_as(self, piece: Piece, low: float = 0, high: float = 1) -> "Curve":
        """`piece` as a curve, checked to be this one's part from `low` to `high`."""
        curve = self._from_homogeneous(piece)
        if self.family != Bernstein():
            u = interpolant.nodes(curve.degree + 2)
            both = self.evaluate(np.concatenate([low + (high - low) * u, u]))
            floor = 1e-13 * abs(self.points).max()
            if abs(curve.evaluate(u) - both[: len(u)]).max() > EXACT * extent(both) + floor:
                raise CurveError(
                    f"At degree {curve.degree} these slider values are too extreme to keep the shape exactly"
                )
        return curve

    def _derivatives(self, t: Array, order: int) -> list[Array]:
        """For the curve moved to start at the origin: all derivatives up to `order`, or without weights the last."""
        rows = self._homogeneous(self.points[0])
        if self.weights is None:
            return [self.family._evaluate(rows, t, order)]
        raw = [self.family._evaluate(rows, t, j) for j in range(order + 1)]
        result: list[Array] = []
        for m, values in enumerate(raw):
            total = values[:, :-1]
            with np.errstate(invalid="ignore"):
                for j, lower in enumerate(result):
                    # At a Gelfond curve's start an infinite numerator outweighs the rest, and 0·∞ is 0.
                    term = np.nan_to_num(raw[m - j][:, -1:] * lower, nan=0, posinf=np.inf, neginf=-np.inf)
                    total = np.where(np.isinf(total), total, total - comb(m, j) * term)
            result.append(total / raw[0][:, -1:])
        return result

    def _even_points(self, v: Array) -> Array:
        return self._project(self.family._even_basis(self.degree, v) @ self._homogeneous())

    def _even_velocities(self, v: Array) -> Array:
        rows = self._homogeneous(self.points[0])
        slopes = self.family._even_basis(self.degree, v, 1) @ rows
        if self.weights is None:
            return slopes
        values = self.family._even_basis(self.degree, v) @ rows
        return (slopes[:, :-1] - slopes[:, -1:] * self._project(values)) / values[:, -1:]


def _one(t: float) -> float:
    if np.ndim(t):
        raise CurveError("The parameter t must be one number here")
    return float(parameters(t)[0])


def _check_weights(weights: Array, family: Family, degree: int) -> None:
    if weights.shape != (degree + 1,):
        raise CurveError(f"{degree + 1} control points need {degree + 1} weights, not {weights.size}")
    if family == Bernstein() and weights.min() > 0:
        return
    v = interpolant.nodes(8 * degree + 32)
    # Zooming in on the lowest value finds a denominator that only touches zero.
    for _ in range(4):
        basis = family._even_basis(degree, v)
        if weights.min() > 0 and basis.min() > -1e-12:
            return
        share = np.sign(weights[0]) * (basis @ weights) / np.maximum(abs(basis) @ abs(weights), 1e-300)
        lowest = int(share.argmin())
        if share[lowest] < 1e-9:
            raise CurveError("The weights cancel: the curve runs to infinity. Make them positive and more alike")
        v = np.linspace(v[max(lowest - 1, 0)], v[min(lowest + 1, len(v) - 1)], 33)
