import numpy as np
import pytest
from numpy.testing import assert_allclose

from generalized_bezier.core import Bernstein, Curve, CurveError, Gelfond, HBezier, Umbral, fit, interpolate
from support import outlines
from support.shapes import dense, distances, size

CLASSES = [Bernstein, HBezier, Umbral, Gelfond]


def line_of(result):
    return np.vstack([dense(curve, 6000) for curve in result.path.segments])


def assert_good(result, points, tolerance):
    line = line_of(result)
    measured = distances(points, line).max()
    assert measured <= tolerance * 1.001 + 1e-7
    assert result.error == pytest.approx(measured, rel=0.01, abs=2e-7 * size(points))
    curves = result.path.segments
    for index in range(0 if result.path.closed else 1, len(curves)):
        if result.path.joints[index] == "G1":
            assert_allclose(curves[index - 1].tangent(1), curves[index].tangent(0), atol=1e-7)


@pytest.mark.parametrize("family", CLASSES)
def test_naca_2412(family):
    points = outlines.naca_2412()
    result = fit(points, 1e-4, family)
    assert len(points) == 161 and result.control_point_count <= 19
    assert all(type(curve.family) is family for curve in result.path.segments)
    assert_good(result, points, 1e-4)
    # Between its points too, the fit follows the formula.
    assert distances(line_of(result)[::20], outlines.naca_2412(3000)).max() < 1.3e-4


@pytest.mark.parametrize("name", ["helix", "squircle"])
@pytest.mark.parametrize("degree", [3, 6])
def test_smooth_shapes_have_no_corner(name, degree):
    points = getattr(outlines, name)()
    result = fit(points, 1e-3, degree=degree)
    assert result.path.closed == (name == "squircle")
    assert set(result.path.joints[0 if result.path.closed else 1 :]) == {"G1"}
    assert max(curve.degree for curve in result.path.segments) <= degree
    assert_good(result, points, 1e-3)


def test_exponents_are_found():
    points = dense(Curve([[0, 0], [1, 2], [3, 2], [3.5, -1]], Gelfond([1, 4, 30])), 200)[25:]
    points[0] = 0
    plain, special = fit(points, 1e-4), fit(points, 1e-4, Gelfond)
    assert special.control_point_count <= 5 < plain.control_point_count


@pytest.mark.parametrize(("per_side", "noise", "tolerance"), [(1, 0, 1e-6), (30, 0, 1e-6), (3000, 0.002, 0.015)])
def test_corners_are_kept(per_side, noise, tolerance):
    points = outlines.house(per_side)
    points[1:-1] += np.random.default_rng(0).normal(0, noise, points[1:-1].shape)
    result = fit(points, tolerance)
    assert result.path.closed and result.path.joints == ("CORNER",) * 5
    assert_allclose([curve.points[0] for curve in result.path.segments], outlines.house(1)[:5], atol=tolerance)


@pytest.mark.parametrize(("count", "noise", "tolerance"), [(100_000, 0.002, 0.012), (150, 0.01, 0.02)])
def test_noisy_points(count, noise, tolerance):
    points = outlines.wave(count, noise)
    result = fit(points, tolerance, degree=6)
    assert_good(result, points, tolerance)
    assert count < 1000 or result.control_point_count < 20


def test_a_tolerance_below_the_noise_is_refused():
    with pytest.raises(CurveError, match=r"scatter.*try 0\.01"):
        fit(outlines.wave(100_000, 0.002), 0.001)


@pytest.mark.parametrize("family", CLASSES)
@pytest.mark.parametrize("points", [outlines.helix(40), outlines.squircle(90), outlines.house(2), [[0, 0], [1, 1]]])
def test_interpolation(family, points):
    result = interpolate(points, family)
    curves = result.path.segments
    assert_allclose([curves[0].evaluate(0), *(curve.evaluate(1) for curve in curves)], points, atol=1e-14)
    for index in range(0 if result.path.closed else 1, len(curves)):
        if result.path.joints[index] == "G1":
            assert_allclose(curves[index - 1].tangent(1), curves[index].tangent(0), atol=1e-9)
            assert curves[index - 1].curvature(1) == pytest.approx(curves[index].curvature(0), abs=1e-7)


def test_repeated_points_do_no_harm():
    points = outlines.vase(60)
    assert_good(fit(np.repeat(points, 3, axis=0), 1e-3), points, 1e-3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([[0, 0]], 0.1), "two points"),
        (([[1, 1], [1, 1]], 0.1), "two different"),
        (([[0, 0], [1, np.nan]], 0.1), "NaN"),
        (([[0, 0], [1, 1]], -1), "0 or more"),
        (([[0, 0], [1, 1]], 1, Bernstein()), "a class"),
        ((outlines.wave(20_000), 0), "10,000"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(CurveError, match=message):
        fit(*arguments)


def test_coordinates_in_rows_are_refused_with_the_cure():
    for work in (lambda points: fit(points, 1e-3), interpolate):
        with pytest.raises(CurveError, match=r"2 points with 200 coordinates.*points\.T"):
            work(outlines.vase().T)


def test_few_points_may_have_four_coordinates():
    with pytest.warns(UserWarning, match="2 points with 4 coordinates"):
        result = fit([[0, 0, 0, 1], [2, 4, 6, 3]], 1e-3)
    assert result.path.evaluate(0.5) == pytest.approx([1, 2, 3, 2])
