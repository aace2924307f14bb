import numpy as np
import pytest
from numpy.testing import assert_allclose

from generalized_bezier.core import Bernstein, Curve, CurveError, Gelfond, HBezier, Path, Spline, intersections
from support.shapes import VINE

PARABOLA = Curve([[-1, 1], [0, -1], [1, 1]], Bernstein())


def level(y, left=-2, right=2):
    return Curve([[left, y], [right, y]], Bernstein())


@pytest.mark.parametrize("seed", range(12))
def test_against_the_bezier_package(seed):
    bezier = pytest.importorskip("bezier")
    first, second = (np.random.default_rng([seed, n]).normal(size=(n + seed % 3, 2)) for n in (4, 5))
    expected = bezier.Curve.from_nodes(first.T).intersect(bezier.Curve.from_nodes(second.T)).T
    found = intersections(Curve(first, Bernstein()), Curve(second, Bernstein()))
    assert_allclose(found, expected[expected[:, 0].argsort()], atol=1e-11)


@pytest.mark.parametrize("y", [0.3, 1e-4, 1e-9, 1])
def test_two_crossings_however_close(y):
    x = np.array([-1, 1]) * y**0.5
    assert_allclose(intersections(PARABOLA, level(y)), np.column_stack([(x + 1) / 2, (x + 2) / 4]), atol=1e-11)


def test_touching_counts_once_and_missing_not_at_all():
    assert_allclose(intersections(PARABOLA, level(0)), [[0.5, 0.5]], atol=1e-7)
    assert intersections(PARABOLA, level(-1e-12)).shape == (0, 2)
    assert intersections(level(0), level(1)).shape == (0, 2)
    cubic = Curve([[-1, -1], [-1 / 3, 1], [1 / 3, -1], [1, 1]], Bernstein())
    assert_allclose(intersections(cubic, level(0)), [[0.5, 0.5]], atol=1e-5)


def test_halves_share_their_joint():
    assert intersections(*PARABOLA.subdivide(0.3)).tolist() == [[1, 0]]
    assert intersections(level(0, 0, 1), level(0, 1, 2)).tolist() == [[1, 0]]


def test_a_gelfond_curve_is_met_at_its_own_t():
    power = Curve([[0, 0], [0.5, 0], [1, 1]], Gelfond([20, 40]))
    assert_allclose(intersections(power, level(0.25, 0, 1)), [[0.5 ** (1 / 20), 0.5]], atol=1e-12)


def test_joints_and_seams_count_once():
    square = Spline([[1, 0], [0, 1], [-1, 0], [0, -1]], HBezier(1), closed=True)
    for shape in (square, square.to_bezier()):
        assert_allclose(intersections(shape, level(0)), [[0, 0.75], [0.5, 0.25]], atol=1e-12)


def test_a_long_wave():
    k = np.arange(101)
    found = intersections(Spline(np.column_stack([k, (-1) ** k]), HBezier(1)), Path([level(0, 0, 100)]))
    assert len(found) == 100
    assert_allclose(found[5:-5].T, [(k[5:-6] + 0.5) / 100] * 2, atol=1e-12)


def test_what_has_no_answer():
    with pytest.raises(CurveError, match="run along each other"):
        intersections(PARABOLA, PARABOLA.part(0.2, 0.4))
    with pytest.raises(CurveError, match="two coordinates"):
        intersections(PARABOLA, Spline(VINE, Bernstein()))
