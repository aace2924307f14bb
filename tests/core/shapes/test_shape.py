"""Curves, splines and paths answer the same questions."""

from xml.etree import ElementTree

import numpy as np
import pytest
from numpy.testing import assert_allclose

from generalized_bezier.core import Bernstein, Curve, CurveError, Gelfond, HBezier, Path, Spline, polyline, to_cubics
from generalized_bezier.core.shapes.path import paths_of
from support.shapes import POLYGON, VINE, T, dense, distances, gap, label, sample_curves, sample_splines, size

MIXED = Path([Curve(POLYGON[::-1], Gelfond([0.5, 2, 3, 7, 20])), Spline(VINE - VINE[0], HBezier(1), spacing=0.5)])
QUARTER = np.array([[2, 0], [2, 2], [0, 2]])
CIRCLE = Path(
    [Curve(QUARTER @ np.linalg.matrix_power([[0, 1], [-1, 0]], k), Bernstein(), [1, 0.5**0.5, 1]) for k in range(4)],
    closed=True,
)
every_shape = pytest.mark.parametrize(
    "shape", [*sample_curves()[5::2], *sample_splines()[1::2], Spline(VINE, Bernstein(), 1), MIXED], ids=label
)


def test_a_circle_of_four_segments():
    angles = np.linspace(0, 2 * np.pi, 14)
    assert CIRCLE.length() == pytest.approx(4 * np.pi, abs=1e-12)
    assert_allclose(CIRCLE.evaluate(CIRCLE.at_length(2 * angles)) @ [1, 1j], 2 * np.exp(1j * angles), atol=1e-12)
    assert_allclose(CIRCLE.curvature(T), 0.5)
    assert_allclose(CIRCLE.bounds(), [[-2, -2], [2, 2]], atol=1e-14)
    assert_allclose(CIRCLE.nearest([-3, -4]).point, [-1.2, -1.6], atol=1e-12)
    assert CIRCLE.nearest([0, 0]).distance == pytest.approx(2)


def test_segments_share_t_evenly():
    first, second = MIXED.segments
    assert_allclose(MIXED.evaluate([0.8, 0.1]), [second.evaluate(0.6), first.evaluate(0.2)], atol=1e-13)
    assert_allclose(MIXED.derivative(0.75, 2), 4 * second.derivative(0.5, 2))
    assert_allclose(MIXED.tangent(0.5), second.tangent(0))
    assert MIXED.length(0.5, 1) == pytest.approx(second.length(), rel=1e-11)


@every_shape
def test_measures_agree_with_a_fine_polyline(shape):
    line = dense(shape, 8001)
    assert shape.length() == pytest.approx(np.linalg.norm(np.diff(line, axis=0), axis=1).sum(), rel=5e-6)
    low, high = shape.bounds()
    slack = np.array([line.min(axis=0) - low, high - line.max(axis=0)])
    assert -1e-13 < slack.min() <= slack.max() < 2e-5
    for point in np.random.default_rng(0).uniform(-1, 4, (3, 3)):
        found = shape.nearest(point)
        assert found.distance == pytest.approx(distances([point], line)[0], abs=2e-5)
        assert_allclose(shape.evaluate(found.t), found.point, atol=1e-9)


@every_shape
def test_at_length_undoes_length(shape):
    assert_allclose(shape.at_length(shape.length(0, T[:-1])), T[:-1], atol=1e-10)
    assert shape.at_length([0, shape.length()]).tolist() == [0, 1]
    assert shape.length([0.9, 0.2], [0.3, 0.2]).tolist() == pytest.approx([shape.length(0.3, 0.9), 0], rel=1e-11)


@every_shape
def test_shapes_of_results(shape):
    for method in (shape.evaluate, shape.derivative, shape.tangent):
        assert [method(t).shape for t in (0.5, [0.5], [], [[0.5], [1]])] == [(3,), (1, 3), (0, 3), (2, 1, 3)]
    for method in (shape.curvature, shape.at_length, shape.length):
        assert isinstance(method(0.5), float)
        assert [method(t).shape for t in ([0.5], [], [[0.5], [1]])] == [(1,), (0,), (2, 1)]


@every_shape
def test_polyline_and_cubics(shape):
    true, cubics = dense(shape, 4001), to_cubics(shape, 1e-3)
    assert distances(true, polyline(shape)).max() < 1e-3 * size(true)
    assert np.array_equal(polyline(shape)[0], polyline(shape)[-1]) == getattr(shape, "closed", False)
    assert gap(Path(cubics).evaluate(np.linspace(0, 1, 100 * len(cubics) + 1)), true) < 1e-3


def test_the_highest_of_many_peaks():
    k = np.arange(600)
    wave = Spline(np.column_stack([k, k % 2 * (1 + 1e-7 * (k == 301))]), HBezier(1), 2, closed=True)
    assert wave.bounds()[1][1] == pytest.approx(1 + 1e-7, abs=1e-13)


def test_a_closed_spline_is_a_path_by_itself():
    loop, line = Spline(VINE, Bernstein(), closed=True), Curve(VINE[[-1, 0]], Bernstein())
    paths = paths_of([line, loop, loop, line, Spline(VINE, Bernstein())])
    assert [(len(path.segments), path.closed) for path in paths] == [(1, False), (1, True), (1, True), (2, True)]
    assert Path([loop]).closed
    with pytest.raises(CurveError, match="no ends"):
        Path([loop, line])


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: CIRCLE.at_length(13), "between 0 and the length, 12.566"),
        (lambda: CIRCLE.at_length([1, -1]), "not -1"),
        (lambda: CIRCLE.at_length(np.nan), "NaN"),
        (lambda: CIRCLE.length([0, 1], [0, 0.5, 1]), "differ in shape"),
        (lambda: CIRCLE.nearest([1, 2, 3]), "2 coordinates"),
        (lambda: Path(CIRCLE.segments[0]), "a list"),
        (lambda: polyline(VINE), "a Curve, a Spline or a Path"),
        (lambda: to_cubics(VINE, 1), "a Curve, a Spline or a Path"),
        (lambda: to_cubics(CIRCLE, 1e-18), "too small"),
    ],
)
def test_bad_input_is_named(attempt, message):
    with pytest.raises(CurveError, match=message):
        attempt()


def test_a_notebook_shows_the_shape_upright_with_its_polygon():
    polygon, line, dots = ElementTree.fromstring(Curve([[0, 0], [1, 2], [2, 0]], Bernstein())._repr_svg_())
    corners, drawn = (np.array([xy.split(",") for xy in own.get("points").split()], float) for own in (polygon, line))
    assert corners.tolist() == [[8, 328], [168, 8], [328, 328]]
    assert_allclose(drawn[:, 1], 168 + (drawn[:, 0] - 168) ** 2 / 160, atol=0.2)
    assert len(dots) == 3
    for shape in (MIXED, Curve([[1], [3], [2]], Gelfond([1, 5])), Spline(np.ones((4, 2)), Bernstein(), closed=True)):
        assert "nan" not in shape._repr_svg_()
