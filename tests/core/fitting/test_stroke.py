import numpy as np
import pytest

from generalized_bezier.core import Bernstein, CurveError, Gelfond, HBezier, Umbral
from generalized_bezier.core.fitting.stroke import fit_spline
from support.shapes import distances
from support.strokes import figure, stroke

T = np.linspace(0, 1, 3001)


def length(line):
    return np.linalg.norm(np.diff(line, axis=0), axis=1).sum()


@pytest.mark.parametrize(
    ("name", "most"),
    [
        ("line", 2),
        ("arc", 4),
        ("wave", 12),
        ("vine", 24),
        ("spiral", 18),
        ("heart", 20),
        ("zigzag", 26),
        ("ellipse", 10),
    ],
)
@pytest.mark.parametrize("count", [120, 2000])
def test_few_tidy_points_follow_the_figure(name, most, count):
    points, closed = stroke(name, count), name == "ellipse"
    spline = fit_spline(points, 4, HBezier(0.5), spacing=0.5, closed=closed)
    line, true = spline.evaluate(T), figure(name, T)
    assert len(spline.points) <= most and spline.closed == closed
    assert closed or np.array_equal(spline.points[[0, -1]], points[[0, -1]])
    assert distances(points[:: count // 120], line).max() <= 4
    assert distances(line[::10], true).max() < (6 if count > 1000 else 12)
    assert length(spline.points) < 1.5 * length(true)


@pytest.mark.parametrize(
    ("family", "degree", "spacing"),
    [
        (Bernstein(), None, 0),
        (Bernstein(), 6, 1),
        (HBezier(1), 2, 0.5),
        (HBezier(-1), None, 0.5),
        (Umbral([1, -0.05]), None, 0),
        (Gelfond([1, 3, 9]), None, 0),
    ],
)
@pytest.mark.parametrize("closed", [False, True])
def test_any_family_keeps_its_values(family, degree, spacing, closed):
    points = stroke("heart", 200) * 1e-3 + 50
    spline = fit_spline(points, 4e-3, family, degree, spacing, closed)
    assert (spline.family, spline.spacing) == (family, spacing) and degree in (None, spline.degree)
    assert distances(points, spline.evaluate(T)).max() <= 4e-3


@pytest.mark.parametrize(
    "points",
    [[[0, 0], [9, 9]], [[0, 0], [0, 0], [0.1, 0]], [[0, 0], [300, 0], [0, 0]], [[0, 0], [90, 0], [90, 90], [0, 90]]],
)
@pytest.mark.parametrize("closed", [False, True])
def test_the_shortest_strokes(points, closed):
    spline = fit_spline(points, 2, HBezier(0.5), spacing=0.5, closed=closed)
    assert distances(np.array(points, float), spline.evaluate(T)).max() <= 2


def test_jitter_above_the_tolerance_is_not_followed():
    spline = fit_spline(stroke("arc", 1000, jitter=1.5), 3, HBezier(0.5), spacing=0.5)
    assert len(spline.points) < 10 and distances(spline.evaluate(T[::10]), figure("arc", T)).max() < 7


@pytest.mark.parametrize(
    ("points", "tolerance", "message"),
    [
        ([[1, 1], [1, 1]], 1, "two different"),
        ([[0, 0], [1, 1]], 0, "above 0"),
        (np.random.default_rng(0).normal(size=(3000, 3)), 1e-3, "too rough"),
    ],
)
def test_bad_input(points, tolerance, message):
    with pytest.raises(CurveError, match=message):
        fit_spline(points, tolerance, Bernstein())
