"""Joints and shaping points on splines."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from generalized_bezier.core import Bernstein, Curve, Gelfond, HBezier, Path, Spline, Umbral, shape, smooth_joints
from generalized_bezier.core.reshaping.shaping import furthest_from_polygon, guides, shaping_point_limit
from generalized_bezier.core.shapes.spline import with_points
from support.shapes import POLYGON, VINE, VINE_WEIGHTS, label, sample_splines

KINDS = [(Bernstein(), 0.5), (HBezier(0.7), 0), (HBezier(0.5), 0.5), (HBezier(1), 0.5), (Gelfond([2, 4, 9, 20]), 0)]


@pytest.mark.parametrize(("family", "spacing"), KINDS, ids=str)
@pytest.mark.parametrize("kind", ["G1", "C1", "G2"])
@pytest.mark.parametrize("moved", [(), (1, 2)])
def test_joints_between_splines_and_curves(family, spacing, kind, moved):
    first = Spline(VINE[::-1], family, weights=VINE_WEIGHTS, spacing=spacing)
    second = Spline(-VINE @ [[1, 0.2, 0], [-0.2, 1, 0], [0, 0, 1]], family, spacing=spacing)
    last = Curve(second.points[-1] + POLYGON * [4, 1, 1], HBezier(0.3))
    path, problems = smooth_joints(Path([first, second, last], ["CORNER", kind, kind]), moved)
    assert not problems
    for before, after in zip(path.segments, path.segments[1:], strict=False):
        assert_allclose(before.tangent(1), after.tangent(0), atol=1e-4)
        if kind == "C1":
            assert_allclose(before.derivative(1), after.derivative(0), atol=3e-4)
        if kind == "G2":
            assert before.curvature(1) == pytest.approx(after.curvature(0), rel=1e-3, abs=1e-5)


def test_a_closed_spline_has_no_joint_to_mend():
    path = Path([Spline(VINE, HBezier(1), closed=True)], ["G2"])
    assert smooth_joints(path) == (path, {})


@pytest.mark.parametrize("spline", sample_splines(), ids=label)
def test_shaping_finds_the_slider_that_passes_through_the_target(spline):
    other = Umbral([1, -0.1, 0.00390625]) if isinstance(spline.family, Umbral) else HBezier(0.4)
    other = Gelfond(np.array([1, 3, 7, 20]) ** 1.3) if isinstance(spline.family, Gelfond) else other
    t = furthest_from_polygon(spline)
    target = with_points(spline, VINE, family=other).evaluate(t)
    shaped = shape(spline, t, target)
    assert shaped.distance < 1e-7
    assert_allclose(shaped.curve.evaluate(shaped.t[0]), target, atol=1e-7)
    assert np.array_equal(shaped.curve.points, VINE)
    assert (shaped.curve.closed, shaped.curve.spacing) == (spline.closed, spline.spacing)
    assert shaping_point_limit(spline) == (3 if isinstance(spline.family, Umbral) else 1)
    assert np.linalg.norm(guides(spline, [t])[0] - spline.evaluate(t), axis=1).min() < 1e-12


def test_a_short_spline_has_the_sliders_of_its_window():
    short = [Spline(VINE[:count], Umbral([1])) for count in (2, 3, 4)]
    assert [*map(shaping_point_limit, short)] == [0, 1, 2]
    target = Spline(VINE[:3], Gelfond([1, 5])).evaluate(0.5)
    assert shape(Spline(VINE[:3], Gelfond([1, 2, 3, 4])), 0.5, target).distance < 1e-7
