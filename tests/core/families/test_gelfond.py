"""The Gelfond paper, with Schur functions as the witness."""

from math import comb

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose

from generalized_bezier.core import (
    Curve,
    CurveError,
    Gelfond,
    Shifted,
    complete_space,
    elementary_space,
    elevate_along,
    hook_space,
)
from support import reference
from support.reference import partition, schur
from support.shapes import POLYGON, T, dense, distances

R = [0.7, 2, 3.5, 8]
LAMBDA = partition(R)
CUBIC = POLYGON[:4]


def bernstein(n, k, t):
    return comb(n, k) * t**k * (1 - t) ** (n - k)


def test_basis_is_proposition_3():
    t, r = 0.6, [0, *R]
    expected = [
        np.prod([x / (x - r[k]) for x in r[k + 1 :]])
        * t ** r[k]
        * (1 - t) ** (4 - k)
        * float(schur(LAMBDA[k:], [1] + [t] * (4 - k)) / schur(LAMBDA[k + 1 :], [t] * (4 - k)))
        for k in range(4)
    ]
    assert_allclose(Gelfond(R).basis(4, t), [*expected, t**8], atol=1e-13)


def test_chebyshev_bernstein_basis_is_theorem_3():
    a, u = 0.4, 0.3
    t, bottom = a + (1 - a) * u, LAMBDA[1:]
    expected = []
    for k in range(5):
        ends = [a] * (4 - k) + [1] * k
        top = schur(LAMBDA, [1] * 5) * schur(bottom, ends) * t ** LAMBDA[0] * schur(LAMBDA, [*ends, a / t])
        below = schur(bottom, [1] * 4) * schur(LAMBDA, [*ends, a]) * schur(LAMBDA, [*ends, 1])
        expected.append(float(top / below) * bernstein(4, k, u))
    assert_allclose(Gelfond(R, a).basis(4, u), expected, atol=1e-12)


def test_chebyshev_bernstein_basis_tends_to_the_gelfond_basis():
    limit = reference.floats([reference.gelfond_basis(R, t) for t in T])
    errors = [abs(Gelfond(R, start).basis(4, T) - limit).max() for start in (1e-2, 1e-6, 1e-20)]
    assert errors[0] > 100 * errors[1] > 1e-4
    assert errors[2] < 1e-12


def test_named_spaces_have_the_papers_closed_forms():
    assert_allclose(
        Gelfond([3, 4, 6, 9]).basis(4, T)[:, 2],
        27 / 15 * T**4 * (1 - T) ** 2 * (3 + 6 * T + 4 * T**2 + 2 * T**3),
        atol=1e-14,
    )
    elementary = 2 / 3 * 6 * T * (1 - T) ** 4 * (1 + 3 / 2 * T)
    assert_allclose(elementary_space(5, 3).basis(5, T)[:, [1, 4]].T, [elementary, bernstein(6, 5, T)], atol=1e-14)
    assert_allclose(complete_space(4, 2).basis(4, T)[:, 0], (1 - T) ** 4 * (1 + 4 * T + 10 * T**2), atol=1e-14)
    hook = 2 / 5 * comb(8, 3) * T**3 * (1 - T) ** 4 * (3 * T / 2 + 1)
    assert_allclose(hook_space(5, 2, 2).basis(5, T)[:, [1, 3]].T, [hook, bernstein(8, 6, T)], atol=1e-14)


@pytest.mark.parametrize("start", [0, 0.4])
def test_control_values_of_the_powers(start):
    family = Gelfond(R, start)
    for k, r in enumerate([0, *R]):
        assert_allclose(family.basis(4, T) @ family.power_control_values(k), (start + (1 - start) * T) ** r, atol=1e-12)


@pytest.mark.parametrize("arguments", [[0.2, 0.9, 0.5, 0.5], [1, 1, 0.3, 0.3000001], [0, 0.4, 0, 0.8]])
def test_blossom_is_theorem_1(arguments):
    powers = np.column_stack([Gelfond(R).power_control_values(k) for k in range(1, 5)])
    u = [x or mp.mpf(10) ** -19 for x in arguments]
    tableau = [[x + 1 for x in LAMBDA[:i]] + LAMBDA[i + 1 :] for i in range(5)]
    ratios = [schur(shape, u) / schur(shape, [1] * 4) for shape in tableau]
    expected = [float(ratio / ratios[0]) for ratio in ratios[1:]]
    assert_allclose(Curve(powers, Gelfond(R)).blossom(arguments), expected, atol=1e-11)


def test_pseudo_affinity_is_proposition_10():
    u, t, mu, eta = [0.3, 0.8], 0.45, LAMBDA[:3], LAMBDA[1:4]
    expected = t * schur(mu, [*u, t]) * schur(eta, [*u, 1]) / (schur(mu, [*u, 1]) * schur(eta, [*u, t]))
    assert Gelfond(R).pseudo_affinity([0, *u], t) == pytest.approx(float(expected), abs=1e-13)


def test_de_casteljau_for_the_first_complete_space():
    t, level = 0.35, POLYGON
    for r, found in enumerate(Curve(POLYGON, complete_space(5, 1)).de_casteljau(t)[1:], 1):
        i = np.arange(6 - r)[:, None]
        share = (r * t**2 + i * t) / ((r - 1) * t + i + 1)
        level = (1 - share) * level[:-1] + share * level[1:]
        assert_allclose(found, level, atol=1e-13)


@pytest.mark.parametrize("start", [0, 0.3])
@pytest.mark.parametrize("exponents", [R, [2, 2, 2, 5], [0.001, 1, 900, 1000]])
@pytest.mark.parametrize("t", [0, 0.01, 0.6, 0.999, 1])
def test_de_casteljau_points_are_blossom_values(exponents, start, t):
    curve = Curve(POLYGON[:5], Gelfond(exponents, start))
    for r, level in enumerate(curve.de_casteljau(t)):
        assert_allclose(level, [curve.blossom([0] * (4 - r - i) + [t] * r + [1] * i) for i in range(5 - r)], atol=1e-10)


def test_exponents_may_cross():
    assert Gelfond([3, 1, 2]) == Gelfond([1, 2, 3])


def test_end_derivatives():
    edges = np.diff(CUBIC, axis=0)
    assert_allclose(Curve(CUBIC, Gelfond([1, 10, 25])).derivative([0, 1]), [250 / 216 * edges[0], 25 * edges[2]])
    late = Curve(CUBIC, Gelfond([2, 3, 5]))
    assert_allclose(late.derivative(0), 0)
    assert_allclose(late.derivative(0, 2), 2 * 3 * (5 / 3) * edges[0])
    flat = np.column_stack([CUBIC[:, :2] * [1, -1], np.ones(4)])
    for weights in (None, [1, 2, 3, 1]):
        assert list(Curve(flat, Gelfond([0.1, 0.2, 3]), weights).derivative(0, 1)) == [np.inf, -np.inf, 0]


@pytest.mark.parametrize("start", [0, 0.5])
@pytest.mark.parametrize("exponent", [0.1, 2, 2.5, 40])
def test_elevation_by_any_exponent(exponent, start):
    curve = Curve(POLYGON[:5], Gelfond(R, start))
    raised = curve.elevate(exponent=exponent)
    assert raised.family == Gelfond([*R, exponent], start)
    assert_allclose(raised.evaluate(T), curve.evaluate(T), atol=1e-10)


@pytest.mark.parametrize(
    ("rule", "converges"), [(lambda j: j, True), (lambda j: 2 * j, True), (lambda j: j * j, False)]
)
def test_polygons_converge_exactly_under_muentz_condition(rule, converges):
    curve = Curve(CUBIC, Gelfond([1, 2, 3]))
    line = dense(curve)
    early, late = (distances(elevate_along(curve, rule, steps).points, line).max() for steps in (25, 100))
    # Σ 1/j² leaves little to gain after 25 steps; the others keep cutting the distance.
    assert late < 0.6 * early if converges else late > 0.9 * early


def test_c1_join_of_figure_8():
    first = Shifted(Curve(CUBIC, Gelfond([2, 3, 5])), 1, 2)
    second = first.continued_by(Curve(POLYGON[2:], Gelfond([1, 10, 25])), 4)
    assert_allclose(second.evaluate(2), CUBIC[-1])
    assert_allclose(250 / 216 / 2 * (second.curve.points[1] - CUBIC[-1]), 5 * (CUBIC[3] - CUBIC[2]))
    assert_allclose(second.derivative(2), first.derivative(2))
    with pytest.raises(CurveError, match="r1 = 1"):
        first.continued_by(first.curve, 3)


@pytest.mark.parametrize("start", [0, 0.7])
def test_whole_exponents_are_polynomials(start):
    curve = Curve(CUBIC, Gelfond([2, 50, 100], start))
    plain = curve.to_bezier()
    assert plain.degree == 100
    assert_allclose(plain.evaluate(T), curve.evaluate(T), atol=1e-10)
    for exponents in ([1, 2, 2.5], [1, 2, 2], [1, 2, 300]):
        with pytest.raises(CurveError, match=r"polynomial|limit"):
            Curve(CUBIC, Gelfond(exponents, start)).to_bezier()
