"""Operations that keep a curve exactly where they can, and otherwise report how far it moved."""

from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from typing import Generic, NamedTuple

import numpy as np

from ..arrays import Array, extent, lengths, whole_number
from ..errors import CurveError
from ..families.family import Family, basis_of, checked_basis, tuning_of
from ..numerics.rational import weighted
from ..shapes import geometry
from ..shapes.curve import EXACT, Curve, restated
from ..shapes.even import even_points, from_even, to_even
from ..shapes.path import is_loop
from ..shapes.shape import Controlled
from ..shapes.spline import C, Spline, window_of, with_points
from .sliding import between_ends, slide

# How often samples slide along a fit. A spline settles sooner, since its points act locally.
_CURVE_ROUNDS, _SPLINE_ROUNDS = 40, 8


class Approximation(NamedTuple, Generic[C]):
    """`error` is the largest distance between the old curve and `curve`, and 0 for an exact result."""

    curve: C
    error: float


def reduce_degree(curve: Curve, times: int = 1) -> Approximation[Curve]:
    """The least-squares curve with `times` fewer control points and the same ends.

    A Gelfond curve loses the exponents that it misses least.
    """
    _check_is_curve(curve)
    if whole_number(times, "The number of reductions", 1) >= curve.degree:
        raise CurveError(f"A curve of degree {curve.degree} cannot be reduced by {times}; the lowest degree is 1")
    family = curve.family
    for degree in range(curve.degree - 1, curve.degree - times - 1, -1):
        if degree > curve.degree - times and tuning_of(family, degree + 1).lowered() == [family]:
            continue
        fitted = min(_least_squares(curve, tuning_of(family, degree + 1).lowered(), degree), key=lambda fit: fit.error)
        family = fitted.curve.family
    return Approximation(fitted.curve, 0.0 if _is_exact(curve, fitted) else geometry.distance([curve], [fitted.curve]))


def reverse(curve: C) -> Approximation[C]:
    """A curve or spline run backwards. A Müntz space is not symmetric, so a Gelfond one is fitted anew."""
    if not isinstance(curve, Controlled):
        raise CurveError(f"Only a Curve or a Spline can be reversed, not a {type(curve).__name__}")
    window = window_of(curve)
    families = tuning_of(window.family, window.degree).mirrored()
    # A closed spline keeps its first point.
    order = np.roll(np.arange(len(curve.points))[::-1], int(is_loop(curve)))
    turned = with_points(curve, curve.points[order], weights=None if curve.weights is None else curve.weights[order])
    if families is None:
        return Approximation(turned, 0.0)
    if isinstance(curve, Spline):
        v, rounds = np.linspace(0, 1, max(8 * len(order), 64)), _SPLINE_ROUNDS
        families = families if window.degree == curve.degree else [curve.family]
    else:
        v, rounds = _quadrature(window.degree)[0], _CURVE_ROUNDS
    samples = even_points(curve, v[::-1])
    fits = []
    for family in families:
        with suppress(CurveError):
            fits.append(slide(with_points(turned, turned.points, family=family), samples, v, rounds))
    if not fits:
        raise CurveError("The reversed curve cannot be fitted")
    return min((Approximation(fit, geometry.distance([curve], [fit])) for fit in fits), key=lambda fit: fit.error)


def change_family(curve: Curve, family: Family, degree: int | None = None) -> Approximation[Curve]:
    """The curve in another family. Without `degree`: the lowest that is exact, else the present one."""
    _check_is_curve(curve)
    degree = whole_number(degree or 0, "The degree", 0) or tuning_of(family, curve.degree).fixed_degree()
    if family == curve.family and degree in (None, curve.degree):
        return Approximation(curve, 0.0)
    with suppress(CurveError):
        plain = curve.to_bezier()
        if degree is None or degree >= plain.degree:
            plain = plain.elevate((degree or plain.degree) - plain.degree)
            if (exact := restated(plain, family)) is not None:
                return Approximation(exact, 0.0)
    degree = degree or curve.degree
    checked_basis(family, degree)
    fitted = _least_squares(curve, [family], degree)[0]
    if _is_exact(curve, fitted):
        return Approximation(fitted.curve, 0.0)
    v = _quadrature(max(degree, curve.degree))[0]
    trials = [fitted.curve, slide(fitted.curve, even_points(curve, v), v, _CURVE_ROUNDS)]
    return min((Approximation(fit, geometry.distance([curve], [fit])) for fit in trials), key=lambda fit: fit.error)


def _check_is_curve(curve: Curve) -> None:
    if not isinstance(curve, Curve):
        raise CurveError(f"This takes a Curve, not a {type(curve).__name__}")


@lru_cache(maxsize=32)
def _quadrature(degree: int) -> tuple[Array, Array]:
    x, w = np.polynomial.legendre.leggauss(4 * degree + 40)
    return (x + 1) / 2, w / 2


def _least_squares(curve: Curve, families: Iterable[Family], degree: int) -> list[Approximation[Curve]]:
    """The best fit at equal t in each family that has one. The errors are distances at equal t."""
    v, emphasis = _quadrature(max(degree, curve.degree))
    t = from_even(curve, v)
    samples, ends = curve.evaluate(t), curve.points[[0, -1]]
    fits, problem = [], CurveError("No fit was found")
    for family in families:
        try:
            basis = family.basis(degree, t)
            weights = None if curve.weights is None else _fitted_weights(curve, basis, t, emphasis)
            points = between_ends(weighted(basis, weights), samples, ends, emphasis)
            fitted = Curve(points, family, weights)
            fits.append(Approximation(fitted, float(lengths(fitted.evaluate(t) - samples).max())))
        except CurveError as error:
            problem = error
    if not fits:
        raise problem
    return fits


def _fitted_weights(curve: Curve, basis: Array, t: Array, emphasis: Array) -> Array:
    assert curve.weights is not None
    denominator = curve.family.basis(curve.degree, t) @ curve.weights[:, None]
    weights = between_ends(basis, denominator, curve.weights[[0, -1], None], emphasis)[:, 0]
    if weights.min() > 0 or np.allclose(basis @ weights, denominator[:, 0], rtol=EXACT, atol=0):
        return weights
    return np.linspace(abs(curve.weights[0]), abs(curve.weights[-1]), basis.shape[1])


def _is_exact(curve: Curve, fitted: Approximation[Curve]) -> bool:
    if fitted.error > EXACT * extent(curve.points):
        return False
    # That error is at equal t, which says nothing of a stretch that t does not resolve.
    v = _quadrature(curve.degree)[0]
    resolved = abs(to_even(curve, from_even(curve, v)) - v).max() < 1e-6
    return resolved or geometry.distance([curve], [fitted.curve]) <= 1e-6 * extent(curve.points)


def merge(before: Curve, after: Curve) -> Approximation[Curve]:
    """One curve for two that meet. It undoes a subdivision exactly, and is otherwise the best fit found."""
    low, high = sorted((before, after), key=lambda curve: curve.degree)
    family, cut = tuning_of(high.family, high.degree).spanning(before.family, after.family), _cut_between(before, after)
    degree = high.degree
    fits = []
    with suppress(CurveError):
        fits.append(_merged(before, after, family, degree, cut))
        if fits[0].error <= 1e-5 * extent(fits[0].curve.points):
            return fits[0]
    # Unrelated halves keep their number of control points, as deleting the joint would.
    with suppress(CurveError):
        more = min(degree + low.degree - 1, 24) - degree
        raised = Curve(high.points, family).elevate(max(more, 0))
        shares = before.length(), after.length()
        fits.append(_merged(before, after, raised.family, raised.degree, shares[0] / (sum(shares) or 1), sliding=True))
    if not fits:
        raise CurveError("These two segments cannot be merged with their sliders as they are")
    return min(fits, key=lambda fit: fit.error)


def _cut_between(before: Curve, after: Curve) -> float:
    """The t at which the two would be halves of one curve, from their speeds at the joint."""
    speeds = lengths(before.derivative(1)), lengths(after.derivative(0))
    return float(speeds[0] / sum(speeds)) if 0 < min(speeds) <= max(speeds) < np.inf else 0.5


def _merged(
    before: Curve, after: Curve, family: Family, degree: int, cut: float, sliding: bool = False
) -> Approximation[Curve]:
    v = _quadrature(degree)[0]
    halves = [from_even(curve, v) for curve in (before, after)]
    samples = np.vstack([before.evaluate(halves[0]), after.evaluate(halves[1])])
    t = np.concatenate([cut * halves[0], cut + (1 - cut) * halves[1]])
    basis, ends, weights = family.basis(degree, t), np.array([before.points[0], after.points[-1]]), None
    if sliding:
        t = np.concatenate([cut * v, cut + (1 - cut) * v])
        basis = basis_of(family, degree).even_values(t)
    elif before.weights is not None and after.weights is not None:
        joined = before.weights, after.weights * before.weights[-1] / after.weights[0]
        pairs = zip((before, after), halves, joined, strict=True)
        values = np.concatenate([curve.family.basis(curve.degree, u) @ own for curve, u, own in pairs])
        weights = between_ends(basis, values[:, None], np.array([joined[0][:1], joined[1][-1:]]))[:, 0]
    fitted = Curve(between_ends(weighted(basis, weights), samples, ends), family, weights)
    if sliding:
        fitted = slide(fitted, samples, t, _CURVE_ROUNDS)
    return Approximation(fitted, geometry.distance([before, after], [fitted]))
