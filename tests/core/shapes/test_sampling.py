import numpy as np
import pytest
from numpy.testing import assert_allclose

from generalized_bezier.core import Bernstein, Curve, CurveError, Gelfond, HBezier, Spline, Umbral, polyline
from generalized_bezier.core.shapes.geometry import project
from generalized_bezier.core.shapes.sampling import spline_polylines
from support.shapes import POLYGON, dense, distances, size

CASES = [
    (3, Bernstein()),
    (20, Bernstein()),
    (5, HBezier(1)),
    (10, HBezier(1)),
    (16, HBezier(0.9)),
    (6, HBezier(-5)),
    (5, Umbral([1, -0.115])),
    (5, Umbral([1, -0.3])),
    (32, Umbral([1, -0.009])),
    (3, Gelfond([2, 50, 100])),
    (3, Gelfond([0.1, 0.2, 3])),
    (3, Gelfond([2, 50, 100], 0.5)),
    (3, Gelfond([0.001, 0.002, 1000], 0.3)),
    (3, Gelfond([0.01, 1, 1000])),
    (5, Gelfond([2, 2, 2, 2, 2])),
    (4, Gelfond([0.2, 3, 60, 1000])),
    (10, Gelfond(np.arange(1, 11) ** 2.5)),
]


def error(curve, resolution=12):
    true = dense(curve, 3000)
    return distances(true, polyline(curve, resolution)).max() / size(true)


@pytest.mark.parametrize(("degree", "family"), CASES, ids=lambda value: str(value)[:40])
@pytest.mark.parametrize("dimension", [2, 3])
def test_default_drawing_is_within_a_thousandth(degree, family, dimension):
    for seed in range(3):
        assert error(Curve(np.random.default_rng(seed).normal(size=(degree + 1, dimension)), family)) < 1e-3


@pytest.mark.parametrize(
    "family",
    [
        Gelfond(np.arange(1, 11) ** 0.6, 0.875),
        Gelfond(np.arange(1, 11) ** 2.0, 0.5),
        Gelfond([2] * 5 + [3] * 5, 0.999),
        # In float64 these two are off by more than 0.001, so they must be noticed and take the slow way.
        Gelfond([*np.geomspace(1e-3, 1e-2, 10), 200, 300], 0.3),
        Gelfond(np.arange(1, 25) ** 0.5, 0.9),
    ],
    ids=lambda family: str(family)[:40],
)
def test_drawn_points_of_a_right_half_lie_on_it(family):
    curve = Curve(np.random.default_rng(1).normal(size=(len(family.exponents) + 1, 3)), family)
    assert max(curve.nearest(point).distance for point in polyline(curve)[::9]) < 1e-6


@pytest.mark.parametrize("weight", [0.001, 10, 1000])
def test_heavy_weights(weight):
    assert error(Curve(POLYGON, Bernstein(), [1, weight, 1, 1, weight, 1])) < 1e-3


@pytest.mark.parametrize("reach", np.linspace(3, 6, 12))
def test_a_curve_that_turns_back_on_a_line(reach):
    points = np.outer([0, reach, -4, 5, -5, 4, -3, 1], [1, 0])
    assert error(Curve(points, HBezier(1))) < 1e-3


def test_resolution_makes_it_finer():
    curve = Curve(POLYGON, HBezier(1))
    assert error(curve, 48) < error(curve) / 8


@pytest.mark.parametrize(
    "family",
    [lambda x: HBezier(1.1 * x), lambda x: Gelfond(np.array([0.8, 3, 2 + 2 * x, 6, 9]) ** (0.2 + 2.5 * x))],
)
def test_points_move_without_popping(family):
    """Ten times finer slider steps give about ten times smaller moves; a pop would stay."""

    def moves(values):
        lines = np.array([polyline(Curve(POLYGON, family(x))) for x in values])
        return np.linalg.norm(np.diff(lines, axis=0), axis=2).max(axis=1)

    values = np.linspace(0, 1, 201)
    coarse = moves(values)
    worst = coarse.argmax()
    assert moves(np.linspace(values[worst], values[worst + 1], 11)).max() < 0.3 * coarse[worst]


def test_rounding_noise_is_not_drawn():
    with pytest.raises(CurveError, match="too high"):
        polyline(Curve(np.arange(65.0)[:, None] * [1, 2], HBezier(1)))


@pytest.mark.parametrize(
    ("families", "spacing"),
    [
        ([HBezier(pull) for pull in (1, -1, 0.5, 0.5, 0, 1)], [0.5, 0, 1, 0.5, 0, 0]),
        ([Umbral([1, a]) for a in (0, -0.1, 0.2, 0.2, 0.05, 0)], 0),
        ([Gelfond(np.arange(1, 5) ** power) for power in (0.01, 1, 2, 2, 5, 0.5)], 0),
    ],
    ids=["pull", "strength", "tension"],
)
@pytest.mark.parametrize("weighted", [False, True])
def test_splines_drawn_together_lie_on_each(families, spacing, weighted):
    counts, closed, random = [9, 2, 3, 4, 12, 5], [False, False, True, False, True, False], np.random.default_rng(0)
    for count, loop, power in zip(counts, closed, np.broadcast_to(spacing, 6).tolist(), strict=True):
        points = random.normal(size=(6, count, 3))
        weights = random.uniform(0.9, 1.1, (6, count)) if weighted else None
        riding = np.concatenate([points, 50 * points[..., :1]], axis=2)
        lines = spline_polylines(families, 4, riding, loop, weights, power, 3, spatial=3)
        for k, line in enumerate(lines):
            spline = Spline(points[k], families[k], 4, loop, weights[k] if weighted else None, power)
            assert len(line) == 3 * (count - (not loop)) + 1
            assert project(spline, line[:, :3])[1].max() < 1e-5
            assert_allclose(line[[0, -1], :3], spline.evaluate([0, 1]), atol=1e-5)
            assert_allclose(line[:, 3], 50 * line[:, 0], atol=1e-10)
