import numpy as np
import pytest
from numpy.testing import assert_allclose

from generalized_bezier.core import Bernstein, Curve, CurveError, Gelfond, HBezier, Umbral, shape
from generalized_bezier.core.reshaping.shaping import furthest_from_polygon, guides
from support.shapes import POLYGON, dense, distances

ARCH = np.array([[0, 0], [-0.5, 2], [1, 3.5], [3, 3], [4.5, 2], [4, 0]])
EXPONENTS = np.array([1, 2, 3, 4, 5.0])


@pytest.mark.parametrize("points", [ARCH, POLYGON])
@pytest.mark.parametrize(
    ("before", "after"),
    [
        (Bernstein(), Umbral([1, -0.1])),
        (Umbral([1, -0.05]), Umbral([1, 0.4])),
        (HBezier(0), HBezier(0.9)),
        (HBezier(0.5), HBezier(-2)),
        (Gelfond(EXPONENTS), Gelfond(EXPONENTS**1.8)),
    ],
)
def test_the_slider_that_made_a_target_is_found(points, before, after):
    wanted = Curve(points, after)
    t = 0.8 if isinstance(after, Gelfond) else 0.33
    shaped = shape(Curve(points, before), 0.3, wanted.evaluate(t))
    assert shaped.distance < 1e-7
    assert shaped.t[0] == pytest.approx(t, abs=1e-5)
    assert np.array_equal(shaped.curve.points, points)
    assert_allclose(shaped.curve.evaluate([0.2, 0.7]), wanted.evaluate([0.2, 0.7]), atol=1e-5)


@pytest.mark.parametrize("target", [[2, 1000], [2, -1000], [-500, 3]])
def test_no_pole_is_crossed(target):
    umbral = shape(Curve(ARCH, Umbral([1, 0])), 0.5, target)
    assert -0.1225 < umbral.curve.family.coefficients[1] <= 2
    assert shape(Curve(ARCH, HBezier(0)), 0.5, target).curve.family.pull < 1.25
    assert umbral.distance == pytest.approx(np.linalg.norm(umbral.curve.evaluate(umbral.t[0]) - target))
    assert 400 < umbral.distance < np.linalg.norm(Curve(ARCH, Bernstein()).evaluate(0.5) - target)


def test_held_points_stay():
    curve = Curve(ARCH, Umbral([1, -0.02]))
    target = curve.evaluate(0.5) + np.array([0, -0.25])
    shaped = shape(curve, 0.5, target, held=[0.15])
    assert shaped.distance < 1e-7
    assert shaped.curve.family.coefficients[2] != 0
    assert distances([curve.evaluate(0.15), target], dense(shaped.curve)).max() < 1e-5


def test_depth_along_the_view_is_free():
    target = Curve(POLYGON, HBezier(0.8)).evaluate(0.3) + np.array([0, 0, 7])
    assert shape(Curve(POLYGON, HBezier(0)), 0.3, target, view=[0, 0, 2]).curve.family.pull == pytest.approx(0.8)


@pytest.mark.parametrize("view", [[0, 0, 0], [0, 1], 1])
def test_a_view_must_be_a_direction(view):
    with pytest.raises(CurveError, match="view direction must have 3"):
        shape(Curve(POLYGON, HBezier(0)), 0.3, [0, 0, 0], view=view)


def test_too_many_points():
    with pytest.raises(CurveError, match="sliders for 1 shaping"):
        shape(Curve(ARCH, HBezier(0)), 0.5, [0, 0], held=[0.2])
    with pytest.raises(CurveError, match="elevate"):
        shape(Curve(ARCH[:2], Bernstein()), 0.5, [0, 0])


def test_first_point_is_where_the_curve_leaves_its_polygon_most():
    curve = Curve(ARCH, Bernstein())
    found = distances([curve.evaluate(furthest_from_polygon(curve))], ARCH)[0]
    assert found == pytest.approx(distances(dense(curve), ARCH).max(), rel=0.02)


def test_guides_of_a_symmetric_polygon_are_straight():
    """Winkel II Fig. 8 (A)."""
    symmetric = Curve([[0, 0], [0, 2], [1, 3], [3, 3], [4, 2], [4, 0]], Bernstein())
    middle = guides(symmetric, [0.5])[0]
    assert_allclose(middle[:, 0], 2)
    assert middle[:, 1].min() < 2.2 < 3 < middle[:, 1].max()
