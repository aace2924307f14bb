"""Splines against their definition in mpmath, and against PyPI's `splines`."""

import pickle

import mpmath as mp
import numpy as np
import pytest
import splines
from numpy.testing import assert_allclose

from generalized_bezier.core import Bernstein, Curve, CurveError, Gelfond, HBezier, Spline, Umbral
from generalized_bezier.core.shapes.spline import basis_matrix
from support import reference
from support.shapes import POLYGON, VINE, VINE_WEIGHTS, T, label, sample_splines

every_spline = pytest.mark.parametrize("spline", sample_splines(), ids=label)


def defined(spline):
    family, degree = spline.family, spline.degree if spline.closed else min(spline.degree, len(spline.points) - 1)

    def window(knots, s):
        if isinstance(family, Gelfond):
            return reference.steady_gelfond_basis(family.exponents[:degree], s)
        if isinstance(family, Umbral):
            return reference.umbral_basis(reference.bell_table(family.coefficients, degree), s)
        return reference.uneven_h_basis(knots, getattr(family, "pull", 0), s)

    return reference.spline(spline.points, window, spline.degree, spline.closed, spline.weights, spline.spacing)


@every_spline
def test_points_and_derivatives_are_the_definition(spline):
    exact, t = defined(spline), [0, 1e-7, 0.03, 0.26, 0.5, 0.77, 0.96, 1]
    assert_allclose(spline.evaluate(t), reference.floats([exact(x) for x in t]), rtol=0, atol=1e-12)
    h = mp.mpf(10) ** -20
    for x in (0.002, 0.43, 0.98):
        values = np.array([exact(x + k * h) for k in range(4)])
        slopes = [reference.floats(np.diff(values, order, axis=0)[0] / h**order) for order in (1, 2, 3)]
        for order, slope in enumerate(slopes, 1):
            assert_allclose(spline.derivative(x, order), slope, rtol=0, atol=1e-10 * abs(slope).max() + 1e-9)
        speed = np.linalg.norm(slopes[0])
        assert_allclose(spline.tangent(x), slopes[0] / speed, atol=1e-11)
        assert spline.curvature(x) == pytest.approx(np.linalg.norm(np.cross(*slopes[:2])) / speed**3, 1e-8, 1e-10)


@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize(("degree", "count"), [(1, 5), (2, 2), (3, 3), (4, 2), (4, 3), (4, 5), (6, 4), (8, 11)])
def test_any_degree_and_number_of_points(degree, count, closed):
    points, t = np.random.default_rng(count).normal(size=(count, 2)), [0, 0.21, 0.6, 1]
    for family, spacing in ((HBezier(0.9), 0), (HBezier(1), 1), (Gelfond(np.arange(1, degree + 1) ** 1.5), 0)):
        spline = Spline(points, family, degree, closed, spacing=spacing)
        assert_allclose(spline.evaluate(t), reference.floats([*map(defined(spline), t)]), rtol=0, atol=1e-11)


@pytest.mark.parametrize("spacing", [0, 0.5, 1])
def test_catmull_rom(spacing):
    peer = splines.CatmullRom(VINE, alpha=spacing, endconditions="closed")
    spline = Spline(VINE, HBezier(1), 2, closed=True, spacing=spacing)
    assert_allclose(spline.evaluate(T), peer.evaluate(T * peer.grid[-1]), atol=1e-13)
    t = T[1:-1] + 1e-3
    assert_allclose(spline.derivative(t), peer.evaluate(t * peer.grid[-1], 1) * peer.grid[-1], atol=1e-11)


@pytest.mark.parametrize("family", [Bernstein(), HBezier(0.7), Umbral([1, -0.05, 0.01])], ids=str)
@pytest.mark.parametrize("count", [2, 4, 6])
def test_one_window_is_the_curve(family, count):
    assert_allclose(
        Spline(POLYGON[:count], family, 5).evaluate(T), Curve(POLYGON[:count], family).evaluate(T), atol=1e-13
    )


@pytest.mark.parametrize("exponents", [[1, 2, 5], [2, 2, 2], [1e-3, 2e-3, 900], [50, 60, 1e6]], ids=str)
@pytest.mark.parametrize("start", [0, 0.4])
def test_one_gelfond_window_is_the_curve_at_another_pace(exponents, start):
    family = Gelfond(exponents, start)
    spline, curve, t = Spline(POLYGON[:4], family), Curve(POLYGON[:4], family), 1 - np.geomspace(1e-7, 1, 30)
    s = family.basis(3, t) @ np.linspace(0, 1, 4)
    assert_allclose(spline.evaluate(s), curve.evaluate(t), atol=1e-11)
    assert_allclose(spline.tangent([0, 1]), curve.tangent([0, 1]), atol=1e-11)
    assert_allclose(spline.curvature([0, 1]), curve.curvature([0, 1]), rtol=1e-7, atol=1e-12)
    assert spline.length() == pytest.approx(curve.length(), rel=1e-10)


def test_the_start_of_a_gelfond_spline():
    """Over (r, 2r, …) it starts as the parabola (s, s²) does, and sooner over (r, 1.5r, …)."""
    points = [[0, 0], [1, 0], [2, 1], [3, 1], [4, 0]]
    spline = Spline(points, Gelfond([3, 6, 20]))
    assert_allclose(spline.derivative(0, 2), spline.derivative(1e-13, 2), atol=1e-8)
    steep = Spline(points, Gelfond([2, 3, 20]))
    assert steep.derivative(0, 2).tolist() == [0, np.inf]
    assert np.isfinite(steep.derivative([0.25, 0.5], 2)).all()
    with pytest.raises(CurveError, match="no derivative of order 3"):
        steep.derivative(0, 3)


@every_spline
def test_curvature_is_continuous_at_the_knots_and_the_seam(spline):
    gaps = np.linalg.norm(np.diff([*VINE, VINE[0]] if spline.closed else VINE, axis=0), axis=1) ** spline.spacing
    knots = np.cumsum(gaps)[: None if spline.closed else -1] / gaps.sum()
    for order in range(3):
        before, after = spline.derivative(knots - 1e-11, order), spline.derivative((knots + 1e-11) % 1, order)
        assert_allclose(before, after, atol=1e-6 * abs(spline.derivative(T[1:], order)).max())


@every_spline
def test_many_samples_agree_with_few(spline):
    t = np.linspace(0, 1, 5001)
    for order in (0, 1):
        assert_allclose(spline.derivative(t, order)[::250], spline.derivative(t[::250], order), atol=1e-12)


@every_spline
def test_basis_matrix(spline):
    for order in range(3):
        assert_allclose(basis_matrix(spline, T, order) @ VINE, spline.derivative(T, order), atol=1e-9)


@every_spline
def test_to_bezier(spline):
    if isinstance(spline.family, Gelfond):
        with pytest.raises(CurveError, match="no polynomial"):
            spline.to_bezier()
        return
    path = spline.to_bezier()
    assert (path.closed, {curve.degree for curve in path.segments}) == (spline.closed, {7})
    gaps = np.linalg.norm(np.diff([*VINE, VINE[0]] if spline.closed else VINE, axis=0), axis=1) ** spline.spacing
    t = np.interp(T, np.linspace(0, 1, len(gaps) + 1), np.append(0, np.cumsum(gaps)) / gaps.sum())
    assert_allclose(path.evaluate(T), spline.evaluate(t), atol=1e-12)


@pytest.mark.parametrize("degree", [1, 2, 12, 32])
def test_to_bezier_at_any_degree(degree):
    spline = Spline(VINE[:5], HBezier(0.5), degree, closed=True, weights=VINE_WEIGHTS[:5])
    assert_allclose(spline.to_bezier().evaluate(T), spline.evaluate(T), atol=1e-11)


def test_a_hundred_thousand_points():
    points = np.cumsum(np.random.default_rng(0).normal(size=(100_000, 3)), axis=0)
    knots = np.append(0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1) ** 0.5, dtype=np.longdouble))
    found = Spline(points, HBezier(1), spacing=0.5).evaluate((knots / knots[-1]).astype(float))
    assert abs(found - points).max() < 1e-11 * np.ptp(points)


@pytest.mark.parametrize("repeats", [2, 3, 4, 12])
@pytest.mark.parametrize("spacing", [0, 0.5, 1])
def test_coincident_points(repeats, spacing):
    """However the knots crowd, a polygon on a line gives a spline on that line."""
    points = np.outer(np.repeat([0, 1, 3, 4, 6.0], repeats), [0.6, 0.8]) + np.array([0.1, 0.7])
    spline, t = Spline(points, HBezier(1), spacing=spacing), np.linspace(0, 1, 301)
    assert abs((spline.evaluate(t) - points[0]) @ [0.8, -0.6]).max() < 1e-13
    assert abs(spline.tangent(t) @ [0.8, -0.6]).max() < 1e-9
    assert not spline.curvature(t).any()
    assert_allclose(spline.bounds(), points[[0, -1]], atol=0.8)


def test_a_spline_in_one_place():
    spline = Spline(np.ones((7, 2)), HBezier(1), spacing=0.5)
    assert (spline.length(), spline.evaluate(0.3).tolist(), spline.at_length(0)) == (0, [1, 1], 0)


def test_it_is_an_immutable_value():
    spline = Spline(VINE, Gelfond([1, 2, 5]), closed=True)
    assert (spline.degree, spline.closed, spline.weights, spline.spacing) == (3, True, None, 0)
    assert np.array_equal(spline.evaluate(T), pickle.loads(pickle.dumps(spline)).evaluate(T))
    with pytest.raises(AttributeError):
        spline.degree = 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"points": [[0, 0]]}, "at least two"),
        ({"points": [0, 1, 2]}, r"\(count, dimension\)"),
        ({"points": [[0, 0], [np.nan, 1]]}, "NaN"),
        ({"family": HBezier}, "such as Bernstein"),
        ({"degree": 0}, "at least 1"),
        ({"degree": 2.5}, "whole number"),
        ({"degree": 33}, "limit of 32"),
        ({"family": Gelfond([1, 2]), "degree": 4}, "needs 4 exponents"),
        ({"family": Gelfond([1, 3]), "spacing": 0.5}, "spacing above 0"),
        ({"family": Umbral([1]), "spacing": 0.5}, "spacing above 0"),
        ({"spacing": -0.1}, "from 0 to 1"),
        ({"spacing": [0, 1]}, "one number"),
        ({"closed": "no"}, "True"),
        ({"weights": [1, 2]}, "need 9 weights"),
        ({"weights": [1, 1, 1, 1, 90, 1, 1, 1, 1]}, "weights cancel"),
        ({"weights": np.zeros(9)}, "weights cancel"),
        ({"family": HBezier(4 / 3)}, "pole"),
        ({"points": [[0], [1], [5], [10]], "family": HBezier(1 / 0.9), "spacing": 1}, "pole"),
    ],
    ids=str,
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(CurveError, match=message):
        Spline(**{"points": VINE, "family": HBezier(1), **arguments})
