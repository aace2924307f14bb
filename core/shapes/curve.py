"""One segment: control points, a family and optional weights."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, cast

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, extent, finite, one_number, parameters, welded, whole_number
from ..errors import CurveError, check_degree
from ..families.family import Family, Piece, basis_of, checked_basis
from ..families.gelfond import GelfondBasis
from ..families.polynomial import Bernstein
from ..numerics import bezier, interpolant
from ..numerics.rational import homogeneous, projected, quotients
from .blend import Blend, Move, Terms, checked_weights, moves_from_start
from .course import course_of, new_course
from .shape import Controlled

# What subdivision, elevation and conversion may move a curve by, relative to its size.
EXACT = 1e-9

# The quick evaluation errs by a share of the largest weight, which must not be much more than the least.
_ALIKE_WEIGHTS = 30


@dataclass(frozen=True, slots=True, init=False, eq=False)
class Curve(Controlled):
    """An immutable curve over t in [0, 1]. `points` is (degree + 1, dimension); `weights` may be None."""

    points: Array
    family: Family
    weights: Array | None

    def __init__(self, points: ArrayLike, family: Family, weights: ArrayLike | None = None) -> None:
        rows = finite(points, "Control points")
        if rows.ndim != 2 or not rows.shape[1]:
            raise CurveError(f"Control points must have the shape (degree + 1, dimension), not {rows.shape}")
        checked_basis(family, len(rows) - 1)
        object.__setattr__(self, "points", rows)
        object.__setattr__(self, "family", family)
        object.__setattr__(self, "weights", checked_weights(weights, len(rows)))
        if self.weights is not None and not (family == Bernstein() and self.weights.min() > 0):
            _course(self).check_weights()

    @property
    def degree(self) -> int:
        return len(self.points) - 1

    def de_casteljau(self, t: float, strict: bool = True) -> list[Array]:
        """The levels of the family's own scheme; level r has degree + 1 − r points.

        A level at a pole raises `CurveError`. If not `strict` its points are NaN, and the other levels are given.
        """
        course = _course(self)
        levels = course.basis.de_casteljau(course.rows, _one(t))
        for number, level in enumerate(levels):
            if strict and np.isnan(level).any():
                raise CurveError(f"Level {number} of the construction is at a pole for these sliders")
            if not strict and self.weights is not None:
                levels[number] = np.where(level[:, -1:] == 0, np.nan, level)
        return [course.points_of(level) for level in levels]

    def blossom(self, arguments: ArrayLike) -> Array:
        """The symmetric function of `degree` numbers that is the curve when they are equal.

        A polynomial family takes any numbers, and a Gelfond curve those in [0, 1].
        """
        values = finite(arguments, "The arguments").ravel()
        if len(values) != self.degree:
            raise CurveError(f"The blossom of this curve takes {self.degree} arguments, not {len(values)}")
        course = _course(self)
        return course.points_of(course.basis.blossom(course.rows, values))

    def hodograph(self) -> "Curve":
        """The derivative by t, as a curve: an ordinary Bézier curve for the polynomial families.

        That of a Gelfond curve has each exponent less 1 (Theorems 6 and 7 of the Gelfond paper).
        """
        if self.weights is None or not np.ptp(self.weights):
            return Curve(*_course(self).basis.differentiate(self.points - self.points[0]))
        plain = self.to_bezier()
        check_degree(2 * plain.degree)
        rows = homogeneous(plain.points - plain.points[0], plain.weights)
        slopes = bezier.elevate(plain.degree * np.diff(rows, axis=0))
        # The quotient rule; the last column becomes the square of the denominator.
        result = bezier.product(slopes, rows[:, -1:]) - bezier.product(rows, slopes[:, -1:])
        result[:, -1:] = bezier.product(rows[:, -1:], rows[:, -1:])
        return Curve(projected(result, self.weights), Bernstein(), result[:, -1])

    def part(self, start: float, end: float) -> "Curve":
        """The curve between two parameters, over [0, 1] again. Its family is chosen as by `subdivide`."""
        start, end = _one(start), _one(end)
        if not start < end:
            raise CurveError(f"A part must start before it ends, unlike [{start:g}, {end:g}]")
        head = self if end == 1 else self.subdivide(end)[0]
        return head if start == 0 else head.subdivide(start / end)[1]

    def subdivide(self, t: float) -> tuple["Curve", "Curve"]:
        """The two halves, each over [0, 1] again.

        They keep the sliders' values, or are ordinary Bézier curves where the family's control points
        would be too sensitive to store as float32.
        """
        t = _one(t)
        if not 0 < t < 1:
            raise CurveError(f"Subdivide at a t strictly between 0 and 1, not at {t:g}")
        course = _course(self)
        left, right = course.basis.split(course.rows, t)
        return _same_as(self, left, 0, t), _same_as(self, right, t, 1)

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
        if exponent is not None:
            return with_exponents(self, [one_number(exponent, "The exponent")] * times)
        course = _course(self)
        return _same_as(self, course.basis.elevate(course.rows, times))

    def to_bezier(self) -> "Curve":
        """The same curve as an ordinary Bézier curve. For umbral curves its points are the ā-control points."""
        course = _course(self)
        return _same_as(self, (course.basis.to_bezier(course.rows), Bernstein()))

    def _elevate_polygon(self, times: int) -> "Curve":
        family = self.family
        for degree in range(self.degree, self.degree + times):
            raised = basis_of(family, degree).after_plain_elevation()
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
        return _rebuilt(self, (bezier.elevate(_course(self).rows, times), family))


@new_course.register(Curve)
class CurveCourse(Blend):
    """`rows` is the homogeneous control points, which `points_of` turns back."""

    def __init__(self, curve: Curve) -> None:
        super().__init__(curve.points, curve.weights, curve.degree)
        self.basis, self.rows = basis_of(curve.family, curve.degree), homogeneous(self.offsets, curve.weights)

    def points_of(self, rows: Array) -> Array:
        return self.placed(projected(rows, self.weights))

    def polygon(self) -> Array:
        return self.controls

    def grid(self) -> Array:
        return interpolant.nodes(8 * self.degree + 16)

    def coarse_grid(self) -> Array:
        # The pace of the even parameter changes at each control point.
        return np.linspace(0, 1, 4 * self.degree + 1)

    def derivative(self, t: Array, order: int) -> Array:
        if order:
            return self._slopes(lambda rows, j: self.basis.evaluate(rows, t, j), order)
        if self.weights is None:
            return self.placed(self.basis.evaluate(self.rows, t))
        alike = abs(self.weights).max() <= _ALIKE_WEIGHTS * abs(self.weights).min()
        return self._with_ends(self.basis.evaluate(self.rows, t) if alike else self.basis.values(t) @ self.rows, t)

    def points(self, v: Array) -> Array:
        rows = self.basis.even_values(v) @ self.rows
        return self.placed(rows) if self.weights is None else self._with_ends(rows, v)

    def velocities(self, v: Array) -> Array:
        return self._slopes(lambda rows, j: self.basis.even_values(v, j) @ rows, 1)

    def _with_ends(self, rows: Array, t: Array) -> Array:
        points = self.points_of(rows)
        points[t == 0], points[t == 1] = self.controls[0], self.controls[-1]
        return points

    def _slopes(self, blend: Callable[[Array, int], Array], order: int) -> Array:
        rows = homogeneous(self.controls - self.controls[0], self.weights)
        return blend(rows, order) if self.weights is None else quotients([blend(rows, j) for j in range(order + 1)])[-1]

    def to_even(self, t: Array) -> Array:
        return self.basis.to_even(t)

    def from_even(self, v: Array) -> Array:
        return self.basis.from_even(v)

    def terms(self, points: Array, t: Array, order: int) -> Terms:
        factors = [self.basis.local_values(t, j) for j in range(order + 1)]
        if self.weights is None:
            return Terms(factors, points - points[abs(factors[0]).argmax(axis=1), None], None)
        weights = np.broadcast_to(self.weights / self.weights[0], factors[0].shape)
        vectors = points - points[abs(factors[0] * weights).argmax(axis=1), None]
        return Terms(factors, vectors * weights[..., None], weights)

    def shares(self, v: Array) -> tuple[Array, list[Array]]:
        return np.arange(self.degree + 1), [self.basis.even_values(v)]

    def start_moves(self, t: float) -> list[Move] | None:
        terms = self.basis.start_terms()
        return terms and moves_from_start(self.distinct, self.weights, *terms) if t < 1 else None


def _course(curve: Curve) -> CurveCourse:
    return cast(CurveCourse, course_of(curve))


def with_exponents(curve: Curve, exponents: Sequence[float]) -> Curve:
    """The same Gelfond curve with one more control point for each new exponent."""
    course = _course(curve)
    if not isinstance(course.basis, GelfondBasis):
        raise CurveError("Only a Gelfond curve can be elevated by an exponent")
    return _same_as(curve, course.basis.insert_exponent(course.rows, exponents))


def restated(bezier_curve: Curve, family: Family) -> Curve | None:
    """An ordinary Bézier curve with the control points of another family, if that holds it at this degree."""
    rows = basis_of(family, bezier_curve.degree).from_bezier(_course(bezier_curve).rows)
    return None if rows is None else _same_as(bezier_curve, (rows, family))


def _rebuilt(curve: Curve, piece: Piece, low: float = 0, high: float = 1) -> Curve:
    """Rounding moves neither the curve's ends nor control points that coincide apart."""
    rows, family = piece
    points = _course(curve).points_of(rows).copy()
    if low == 0:
        points[0] = curve.points[0]
    if high == 1:
        points[-1] = curve.points[-1]
    return Curve(welded(points), family, None if curve.weights is None else rows[:, -1])


def _same_as(curve: Curve, piece: Piece, low: float = 0, high: float = 1) -> Curve:
    """`piece` as a curve, checked to be the part of `curve` from `low` to `high`."""
    part = _rebuilt(curve, piece, low, high)
    if curve.family != Bernstein():
        u = interpolant.nodes(part.degree + 2)
        both = curve.evaluate(np.concatenate([low + (high - low) * u, u]))
        floor = 1e-13 * abs(curve.points).max()
        if abs(part.evaluate(u) - both[: len(u)]).max() > EXACT * extent(both) + floor:
            raise CurveError(f"At degree {part.degree} these slider values are too extreme to keep the shape exactly")
    return part


def _one(t: float) -> float:
    return float(parameters(one_number(t, "The parameter t"))[0])
