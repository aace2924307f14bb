"""Winkel's papers II and III, with their second routes as witnesses."""

from fractions import Fraction as F
from math import comb, factorial

import numpy as np
import pytest
from numpy.testing import assert_allclose

from generalized_bezier.core import Bernstein, Curve, CurveError, HBezier, Umbral, intermediary_curves
from support import reference
from support.shapes import POLYGON, T

A = [F(1), F(-1, 10), F(1, 50), F(-1, 200), F(3, 1000)]
CURVE = Curve(POLYGON, Umbral([float(a) for a in A]))
POINTS = np.array([[F(x) for x in point] for point in POLYGON])


def up_recurrence(points, a, x, y):
    """II (4.12), not normalised."""
    levels = [points]
    for r in range(1, len(points)):
        count = len(points) - r
        terms = (
            comb(r - 1, i - 1) * a[i - 1] * (y * levels[r - i][:count] + x * levels[r - i][i : i + count])
            for i in range(1, r + 1)
        )
        levels.append(sum(terms))
    return levels


def normalised_levels(x, y):
    scales = up_recurrence(np.full((6, 1), F(1)), A, x, y)
    return [(level / scale).astype(float) for level, scale in zip(up_recurrence(POINTS, A, x, y), scales, strict=True)]


def test_bell_polynomials_match_the_table_of_paper_3():
    a1, a2, a3, a4, a5 = 2, 3, 5, 7, 11
    table = Umbral([a1, a2, a3, a4, a5]).bell_polynomials(5)
    assert_allclose(table[4, :5], [0, a4, 4 * a3 * a1 + 3 * a2**2, 6 * a2 * a1**2, a1**4])
    fifth = [0, a5, 5 * a4 * a1 + 10 * a3 * a2, 10 * a1**2 * a3 + 15 * a2**2 * a1, 10 * a2 * a1**3, a1**5]
    assert_allclose(table[5], fifth)


def test_associated_polynomials_follow_from_umbral_shifts():
    a2, a3, a4, a5 = map(float, A[1:])
    d = [
        1,
        a2,
        a3 - a2**2,
        3 * a2**3 - 4 * a2 * a3 + a4,
        -15 * a2**4 + 25 * a3 * a2**2 - 7 * a4 * a2 - 4 * a3**2 + a5,
    ]
    x, p = np.polynomial.Polynomial([0, 1]), [np.polynomial.Polynomial([1])]
    for _ in range(5):  # II (4.4)
        p.append(x * sum(d[j] / factorial(j) * p[-1].deriv(j) for j in range(5)))
    assert_allclose(CURVE.family.associated_polynomials(5, [0.3, 2]), [[q(v) for q in p] for v in (0.3, 2)])


def test_poles():
    below, above = Umbral([1]).nearest_poles(5)
    assert (below, above) == (pytest.approx((-10 + 40**0.5) / 30, abs=1e-14), np.inf)
    assert Umbral([1, -0.3]).nearest_poles(5) == pytest.approx(((-10 - 40**0.5) / 30, below))
    assert Umbral([1]).nearest_poles(5, index=5)[0] == pytest.approx(-1)
    assert Umbral([1]).nearest_poles(100)[0] == pytest.approx(
        -1 / np.polynomial.hermite_e.hermegauss(100)[0].max() ** 2
    )
    assert HBezier(1).nearest_poles(5) == (-np.inf, 1.25)
    assert Umbral([1, -0.3]).is_feasible(5)
    assert not Umbral([1, -0.1225148]).is_feasible(5)
    for family, degree in [(Umbral([1, -1]), 2), (HBezier(1.25), 5), (HBezier(float(np.float32(4 / 3))), 4)]:
        with pytest.raises(CurveError, match="pole"):
            Curve(POLYGON[: degree + 1], family)


def test_de_casteljau_is_the_recurrence_of_paper_2():
    for found, expected in zip(CURVE.de_casteljau(0.4), normalised_levels(F(2, 5), F(3, 5)), strict=True):
        assert_allclose(found, expected, atol=1e-13)


def test_intermediary_curves_carry_the_levels():
    found = [curve.evaluate(0.4) for curve in intermediary_curves(CURVE, 3)]
    assert_allclose(found, normalised_levels(F(2, 5), F(3, 5))[3], atol=1e-13)


def test_ornament_around_a_closed_polygon_has_its_symmetry():
    corners = np.exp(2j * np.pi * np.arange(7) / 6)
    corners[-1] = corners[0]
    hexagon = Curve(np.column_stack([corners.real, corners.imag]), Umbral([1, -0.3]))
    petals = [curve.evaluate(T) @ [1, 1j] for curve in intermediary_curves(hexagon, 5, closed=True)]
    assert_allclose(petals, corners[:6, None] * petals[0], atol=1e-12)


def test_a_lower_level_at_a_pole_is_named():
    with pytest.raises(CurveError, match="Level 2"):
        Curve(POLYGON, Umbral([1, -1])).de_casteljau(0.5)


def test_general_interval():
    over = Curve(POLYGON, CURVE.family.over_interval(1, 4))
    assert_allclose(over.evaluate(1 / 3), normalised_levels(F(1), F(2))[-1][0], atol=1e-13)


def test_derivative_formula_4_8():
    t, table = 0.3, reference.bell_table([float(a) for a in A], 5)

    def unnormalised(n, k):
        rows = [row[: n + 1] for row in table[: n + 1]]
        return float(reference.umbral_basis(rows, t)[k] * sum(table[n]))

    expected = [
        sum(comb(5, i) * A[i - 1] * unnormalised(5 - i, k - i) for i in range(1, k + 1))
        - sum(comb(5, j) * A[j - 1] * unnormalised(5 - j, k) for j in range(1, 6 - k))
        for k in range(6)
    ]
    assert_allclose(CURVE.family.basis(5, t, 1) * float(sum(table[5])), expected, atol=1e-13)


def test_matrix_is_formula_4_8_of_paper_3():
    p = reference.bell_table([float(a) for a in A], 5)

    def pi(k, j):
        return sum(comb(k - v, k - j) * p[k][v] for v in range(j + 1)) if 0 <= j <= k else 0

    expected = reference.floats(
        [
            [
                comb(5, k) * sum(pi(k, j) * pi(5 - k, 5 - k - m + j) for j in range(k + 1)) / comb(5, m) / sum(p[5])
                for m in range(6)
            ]
            for k in range(6)
        ]
    )
    assert_allclose(CURVE.family.matrix(5), expected, atol=1e-13)
    assert_allclose(CURVE.to_bezier().points, expected.T @ POLYGON, atol=1e-12)
    assert_allclose([CURVE.blossom([1] * k + [0] * (5 - k)) for k in range(6)], expected.T @ POLYGON, atol=1e-12)


def test_blossom_is_the_convolution_recurrence():
    u = [F(1, 10), F(9, 10), F(1, 2), F(0), F(2, 3)]

    def convolved(points):
        """III (3.33); k[r] holds the coefficients of the powers of s along its first axis."""
        k = [np.zeros((6, 6 - r, points.shape[1]), dtype=object) for r in range(6)]
        k[0][0] = points
        for x in u:
            before = [level.copy() for level in k]
            for r in range(1, 6):
                for i in range(1, r + 1):
                    lower = before[r - i][:-1]
                    k[r][1:] += A[i - 1] / factorial(i) * ((1 - x) * lower[:, : 6 - r] + x * lower[:, i : i + 6 - r])
        return sum(factorial(5 - power) * k[5][power, 0] for power in range(6))

    expected = convolved(POINTS) / convolved(np.full((6, 1), F(1)))
    assert_allclose(CURVE.blossom([float(x) for x in u]), expected.astype(float), atol=1e-13)


def test_pull_1_is_figure_5_and_interpolates():
    assert_allclose(HBezier(1).coefficients(5), [1, -1 / 5, 2 / 25, -6 / 125, 24 / 625])
    for family in (HBezier(1), Umbral([1, -1 / 5, 2 / 25, -6 / 125, 24 / 625])):
        assert_allclose(Curve(POLYGON, family).evaluate(np.arange(6) / 5), POLYGON, atol=1e-12)


def test_h_blossom_gives_back_the_control_points():
    family, h = HBezier(0.7), -0.7 / 5
    for k in range(6):
        arguments = [1 - i * h for i in range(k)] + [-i * h for i in range(k, 5)]
        assert_allclose(family.h_blossom(POLYGON, arguments[::-1]), POLYGON[k], atol=1e-12)
    on_curve = reference.floats(reference.h_basis(5, 0.7, 0.3)) @ POLYGON
    assert_allclose(family.h_blossom(POLYGON, 0.3 - h * np.arange(5)), on_curve, atol=1e-12)


def test_elevation_keeping_the_polygon_follows_the_table():
    a2, a3, a4 = -0.1, 0.02, 0.01
    raised = Curve(POLYGON[:5], Umbral([1, a2, a3, a4])).elevate(keep="polygon")
    b4 = -2 * a2**2 - 2 * a2**3 + 4 * a2 * a3 + a3
    assert_allclose(raised.family.coefficients, [1, a2, 2 * a2**2, b4, -b4 + 4 * a2 * a4 + a4])
    assert_allclose(raised.points[2], 0.4 * POLYGON[1] + 0.6 * POLYGON[2], atol=1e-15)


@pytest.mark.parametrize("family", [Umbral([1, 0, 0, 0, 0.01, -0.02, 0.03, 0.1]), HBezier(0.6), Bernstein()])
def test_elevation_keeping_the_polygon_past_degree_5(family):
    curve = Curve(np.random.default_rng(0).normal(size=(9, 2)), family)
    assert_allclose(curve.elevate(keep="polygon").evaluate(T), curve.evaluate(T), atol=1e-10)


def test_elevation_keeping_the_polygon_says_when_it_cannot():
    with pytest.raises(CurveError, match="No parameters"):
        Curve(np.eye(7), Umbral([1, -0.05])).elevate(keep="polygon")
    with pytest.raises(CurveError, match="pole"):
        Curve(POLYGON, HBezier(1)).elevate(keep="polygon")


def test_halves_keep_the_sliders_unless_float32_would_not_hold_them():
    assert [half.family for half in CURVE.subdivide(0.3)] == [CURVE.family] * 2
    for family in (HBezier(1), Umbral(HBezier(1).coefficients(20))):
        curve = Curve(np.column_stack([np.arange(21), np.sin(np.arange(21) / 4)]), family)
        left, right = curve.subdivide(0.3)
        assert left.family == right.family == Bernstein()
        assert_allclose(right.evaluate(T), curve.evaluate(0.3 + 0.7 * T), atol=1e-9)
