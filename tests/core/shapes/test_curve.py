"""The public class: its measures, and what it refuses."""

from contextlib import nullcontext

import numpy as np
import pytest
from numpy.testing import assert_allclose

from generalized_bezier.core import Bernstein, Curve, CurveError, Gelfond, HBezier, Umbral, change_family
from support.shapes import POLYGON, T, dense, distances, label, sample_curves

every_curve = pytest.mark.parametrize("curve", sample_curves(), ids=label)
QUARTER_CIRCLE = Curve([[2, 0], [2, 2], [0, 2]], Bernstein(), [1, 0.5**0.5, 1])
PLAIN = Curve(POLYGON, Bernstein())


def test_circle():
    assert_allclose(np.linalg.norm(QUARTER_CIRCLE.evaluate(T), axis=1), 2)
    assert_allclose(QUARTER_CIRCLE.curvature(T), 0.5)
    assert_allclose(QUARTER_CIRCLE.tangent(T), QUARTER_CIRCLE.evaluate(T)[:, ::-1] * [-0.5, 0.5], atol=1e-14)
    assert QUARTER_CIRCLE.length() == pytest.approx(np.pi, abs=1e-12)
    assert QUARTER_CIRCLE.length(0.5, 1) == pytest.approx(np.pi / 2, abs=1e-12)
    assert QUARTER_CIRCLE.nearest([3, 4]).point == pytest.approx([1.2, 1.6], abs=1e-12)
    assert QUARTER_CIRCLE.nearest([3, -4]).t == 0


@pytest.mark.parametrize("r", [0.001, 0.3, 1, 2, 400])
def test_a_parabola_at_any_pace(r):
    """(t^r, t^2r) has speed 0 or ∞ at its start, and for r = 0.001 half of it lies below t = 1e-300."""
    parabola = Curve([[0, 0], [0.5, 0], [1, 1]], Gelfond([r, 2 * r]))
    assert parabola.length() == pytest.approx(5**0.5 / 2 + np.arcsinh(2) / 4, abs=1e-11)
    assert_allclose(parabola.tangent([0, 1]), [[1, 0], [5**-0.5, 2 * 5**-0.5]], atol=1e-13)
    assert_allclose(parabola.curvature([0, 1]), [2, 2 / 5**1.5])
    with pytest.warns(UserWarning, match="evaluate") if r < 0.01 else nullcontext():
        assert_allclose(parabola.nearest([0.25 - 0.1 * 0.5, 0.0625 + 0.1]).point, [0.25, 0.0625], atol=1e-11)


def test_limits_of_curvature_at_a_gelfond_start():
    assert Curve(POLYGON[:4], Gelfond([2, 3, 5])).curvature(0) == np.inf
    assert Curve(POLYGON[:4], Gelfond([2, 50, 100])).curvature(0) == 0
    assert_allclose(Curve(POLYGON[:3], Gelfond([500, 900])).tangent(1e-3), POLYGON[1] / np.linalg.norm(POLYGON[1]))


def test_tangent_where_the_derivative_vanishes():
    doubled = Curve([[0, 0], [0, 0], [3, 4], [3, 0], [3, 0]], Bernstein())
    assert_allclose(doubled.tangent([0, 1]), [[0.6, 0.8], [0, -1]])
    cusp = Curve([[0, 0], [1, 1], [0, 1], [1, 0]], Bernstein())
    assert_allclose(cusp.tangent(0.5), [0, -1])
    assert cusp.curvature(0.5) == np.inf
    assert cusp.length() == pytest.approx(2 * 2**0.5 - 1, abs=1e-11)


@every_curve
@pytest.mark.parametrize("order", [1, 2, 3])
def test_derivatives_are_slopes(curve, order):
    t, h = np.array([0.2, 0.5, 0.9]), 1e-5
    slopes = (curve.derivative(t + h, order - 1) - curve.derivative(t - h, order - 1)) / (2 * h)
    assert_allclose(curve.derivative(t, order), slopes, atol=1e-6 * abs(slopes).max())


@every_curve
def test_length_and_nearest_point_agree_with_a_fine_polyline(curve):
    line = dense(curve, 9000)
    assert curve.length() == pytest.approx(np.linalg.norm(np.diff(line, axis=0), axis=1).sum(), rel=2e-6)
    for point in np.random.default_rng(0).uniform(-1, 4, (4, 3)):
        found = curve.nearest(point)
        assert found.distance == pytest.approx(distances([point], line)[0], abs=2e-5)
        assert_allclose(curve.evaluate(found.t), found.point, atol=1e-9)


@every_curve
def test_shapes_of_results(curve):
    assert curve.evaluate(0.5).shape == curve.derivative(0.5).shape == curve.tangent(0.5).shape == (3,)
    assert curve.evaluate([0.5]).shape == (1, 3)
    assert curve.evaluate([]).shape == (0, 3)
    assert isinstance(curve.curvature(0.5), float)


def test_a_curve_is_immutable():
    points = POLYGON.copy()
    curve = Curve(points, Bernstein())
    points[0] = 9
    assert curve.points[0, 0] == 0
    with pytest.raises(ValueError, match="read-only"):
        curve.points[0] = 1
    with pytest.raises(AttributeError):
        curve.points = points


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: Curve([[0, 0]], Bernstein()), "two control points"),
        (lambda: Curve([[0, 0], [1, np.nan]], Bernstein()), "NaN"),
        (lambda: Curve([[0, 0], [1]], Bernstein()), "rows of one length"),
        (lambda: Curve(POLYGON, Bernstein), "such as Bernstein"),
        (lambda: Curve(POLYGON, Gelfond([1, 2])), "need 5 exponents"),
        (lambda: Curve(POLYGON, Bernstein(), [1, 2]), "need 6 weights"),
        (lambda: Curve(POLYGON[:3], Bernstein(), [1, -1, 1]), "weights cancel"),
        (lambda: Curve(POLYGON[:3], Bernstein(), [1, -2, 4]), "weights cancel"),
        (lambda: Curve(POLYGON[:3], Bernstein(), [0, 1, 1]), "weights cancel"),
        (lambda: Curve(POLYGON, HBezier(1), [1, 1, 50, 1, 1, 1]), "weights cancel"),
        (lambda: Gelfond([1, -2]), "positive"),
        (lambda: Gelfond([1, np.nan, 3]), "positive"),
        (lambda: Gelfond([1, 2], start=1), "below 1"),
        (lambda: Umbral([0, 1]), "first is not 0"),
        (lambda: HBezier(np.inf), "finite"),
        (lambda: PLAIN.evaluate(1.5), "between 0 and 1"),
        (lambda: PLAIN.evaluate(np.nan), "between 0 and 1"),
        (lambda: PLAIN.subdivide(0), "strictly between"),
        (lambda: PLAIN.elevate(200), "limit of 128"),
        (lambda: PLAIN.elevate(-1), "whole number"),
        (lambda: PLAIN.elevate(exponent=2), "Only a Gelfond"),
        (lambda: PLAIN.blossom([0.5]), "5 arguments"),
        (lambda: Curve(np.ones((3, 2)), Bernstein()).tangent(0.5), "no direction"),
    ],
)
def test_bad_input_is_named(attempt, message):
    with pytest.raises(CurveError, match=message):
        attempt()


@pytest.mark.parametrize("family", [Bernstein(), HBezier(0.8), Umbral([1, -0.1, 0.02])], ids=str)
def test_a_polynomial_blossom_takes_any_arguments(family):
    """That of (t, t³) is the mean and the product."""
    curve = change_family(Curve([[0, 0], [1 / 3, 0], [2 / 3, 0], [1, 1]], Bernstein()), family).curve
    assert_allclose(curve.blossom([-2, 0.5, 7]), [5.5 / 3, -7])


@pytest.mark.parametrize(
    "curve",
    [
        *sample_curves()[:6],
        *(Curve(POLYGON, Gelfond([first, 2, 2, 7, 20], start)) for first in (1, 1.5) for start in (0, 0.4)),
        Curve(POLYGON[:4], Gelfond([1, 2, 5]), [1, 2, 3, 1]),
        *(Curve(POLYGON[:2], family) for family in (Bernstein(), Gelfond([1]), Gelfond([1], 0.5), Gelfond([3]))),
    ],
    ids=label,
)
def test_the_hodograph_is_the_derivative(curve):
    assert_allclose(curve.hodograph().evaluate(T), curve.derivative(T), atol=1e-10)


def test_the_hodograph_of_a_gelfond_curve_has_the_exponents_less_one():
    """(t, t³)' is (1, 3t²), and (t², t⁴)' is (2t, 4t³)."""
    slope = Curve([[0, 0], [2 / 3, 0], [1, 1]], Gelfond([1, 3])).hodograph()
    assert slope.family == Gelfond([2])
    assert_allclose(slope.points, [[1, 0], [1, 3]])
    slope = Curve([[0, 0], [0.5, 0], [1, 1]], Gelfond([2, 4])).hodograph()
    assert slope.family == Gelfond([1, 3])
    assert_allclose(slope.points, [[0, 0], [4 / 3, 0], [2, 4]])


def test_the_levels_around_one_at_a_pole():
    """With ā2 = −1, ρ2 is 0."""
    curve = Curve(POLYGON, Umbral([1, -1]))
    levels = curve.de_casteljau(0.3, strict=False)
    assert [np.isnan(level).all() for level in levels] == [False, False, True, False, False, False]
    assert_allclose(levels[3][1], Curve(POLYGON[1:5], curve.family).evaluate(0.3))
    assert_allclose(levels[5][0], curve.evaluate(0.3))


@every_curve
@pytest.mark.parametrize(("start", "end"), [(0.2, 0.7), (0, 0.5), (0.9, 1), (0, 1)])
def test_a_part(curve, start, end):
    assert_allclose(curve.part(start, end).evaluate(T), curve.evaluate(start + (end - start) * T), atol=1e-9)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: PLAIN.part(0.5, 0.5), "start before it ends"),
        (lambda: Curve(POLYGON[:3], Gelfond([1, 3])).blossom([0.5, 2]), "between 0 and 1"),
        (lambda: Curve(POLYGON[:3], Gelfond([0.5, 3])).hodograph(), "no Gelfond curve"),
        (lambda: Curve(POLYGON[:3], Gelfond([1, 1])).hodograph(), "no Gelfond curve"),
        (lambda: Curve(POLYGON[:3], Gelfond([1, 2.5]), [1, 2, 1]).hodograph(), "no polynomial"),
    ],
)
def test_what_a_family_cannot_give(attempt, message):
    with pytest.raises(CurveError, match=message):
        attempt()
