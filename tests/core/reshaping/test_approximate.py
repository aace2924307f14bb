import numpy as np
import pytest
from numpy.testing import assert_allclose

from generalized_bezier.core import (
    Bernstein,
    Curve,
    CurveError,
    Gelfond,
    change_family,
    reduce_degree,
    reverse,
    to_cubics,
)
from generalized_bezier.core.shapes.spline import with_points
from support.shapes import FAMILIES, POLYGON, VINE, WEIGHTS, T, dense, gap, label, sample_curves, sample_splines, size

every_curve = pytest.mark.parametrize("curve", sample_curves(), ids=label)


@every_curve
def test_reduction_undoes_elevation(curve):
    lowered, error = reduce_degree(curve.elevate(2), 2)
    assert (error, lowered.family) == (0, curve.family)
    assert_allclose(lowered.points, curve.points, atol=1e-7)


@every_curve
def test_reduction_keeps_the_ends_and_reports_the_distance(curve):
    lowered, error = reduce_degree(curve)
    assert lowered.degree == 4
    assert np.array_equal(lowered.points[[0, -1]], POLYGON[[0, -1]])
    assert error == pytest.approx(gap(dense(curve), dense(lowered)), rel=0.02)


def test_reduction_is_least_squares():
    """The best quadratic to t³ with its ends is 3t²/2 − t/2."""
    lowered = reduce_degree(Curve([[0], [0], [0], [1]], Bernstein())).curve
    assert_allclose(lowered.points[:, 0], [0, -0.25, 1], atol=1e-13)
    with pytest.raises(CurveError, match="lowest degree"):
        reduce_degree(lowered, 2)


@every_curve
def test_reversal(curve):
    backwards, error = reverse(curve)
    assert np.array_equal(backwards.points[[-1, 0]], POLYGON[[0, -1]])
    if isinstance(curve.family, Gelfond):
        assert error == pytest.approx(gap(dense(curve), dense(backwards)), rel=0.02)
        assert 0 < error < 0.02 * size(POLYGON)
    else:
        assert error == 0
        assert_allclose(backwards.evaluate(T), curve.evaluate(1 - T), atol=1e-12)


@pytest.mark.parametrize("weights", [None, WEIGHTS])
@pytest.mark.parametrize("family", [FAMILIES["H_BEZIER"], FAMILIES["UMBRAL"]])
def test_polynomial_families_change_exactly(family, weights):
    curve = Curve(POLYGON, family, weights)
    plain, error = change_family(curve, Bernstein())
    assert error == 0
    assert_allclose(plain.evaluate(T), curve.evaluate(T), atol=1e-11)
    assert_allclose(change_family(plain, family).curve.points, POLYGON, atol=1e-10)


def test_gelfond_changes_exactly_where_it_is_polynomial():
    curve = Curve(POLYGON[:4], Gelfond([1, 2, 7]))
    plain, error = change_family(curve, Bernstein())
    assert (plain.degree, error) == (7, 0)
    back, error = change_family(plain, curve.family)
    assert error == 0
    assert_allclose(back.points, curve.points, atol=1e-10)


def test_other_changes_report_their_error():
    curve = Curve(POLYGON, FAMILIES["GELFOND"])
    plain, error = change_family(curve, Bernstein())
    assert error == pytest.approx(gap(dense(curve), dense(plain)), rel=0.02)
    assert change_family(curve, Bernstein(), degree=12).error < error / 3


@every_curve
@pytest.mark.parametrize("tolerance", [1e-2, 1e-4])
def test_cubics_stay_within_the_tolerance(curve, tolerance):
    cubics = to_cubics(curve, tolerance)
    assert {(cubic.degree, cubic.family) for cubic in cubics} == {(3, Bernstein())}
    line = np.vstack([cubic.evaluate(np.linspace(0, 1, 3000 // len(cubics))) for cubic in cubics])
    assert gap(line, dense(curve, 3000)) < tolerance


@pytest.mark.parametrize("spline", sample_splines(), ids=label)
def test_a_reversed_spline_carries_riding_columns(spline):
    loaded = with_points(spline, np.column_stack([VINE, VINE[:, 1] * 2.0**-100]))
    backwards, error = reverse(loaded)
    assert_allclose(backwards.points[:, 3] * 2.0**100, backwards.points[:, 1], atol=1e-12)
    if isinstance(spline.family, Gelfond):
        assert error == pytest.approx(gap(dense(loaded), dense(backwards)), rel=0.05)
        assert 0 < error < 0.01 * size(VINE)
        assert spline.closed or np.array_equal(backwards.points[[-1, 0], :3], VINE[[0, -1]])
    else:
        assert error == 0
        assert_allclose(backwards.evaluate(T), loaded.evaluate(1 - T), atol=1e-12)
