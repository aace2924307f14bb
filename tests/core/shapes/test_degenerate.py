"""Coincident points, extreme exponents, wide weights and extreme sizes."""

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose

from generalized_bezier.core import (
    Bernstein,
    Curve,
    CurveError,
    Gelfond,
    HBezier,
    Path,
    Spline,
    Umbral,
    change_family,
    polyline,
    reduce_degree,
    reverse,
    smooth_joints,
    to_cubics,
)
from support import reference
from support.shapes import POLYGON, VINE, VINE_WEIGHTS, T, distances, label, size

seeds = pytest.mark.parametrize("seed", range(24))


def unit(vector):
    return vector / np.linalg.norm(vector)


def doubled(seed):
    """Points whose first two and last two coincide, with a family that leaves along its polygon, and weights."""
    random = np.random.default_rng(seed)
    degree = int(random.integers(3, 7))
    points = random.normal(size=(degree + 1, 3)).round(1) + random.choice([0, 30])
    points[1], points[-2] = points[0], points[-1]
    exponents = np.cumsum(10 ** random.uniform(-0.5, 0.7, degree))
    family = [Bernstein(), Gelfond(exponents), Gelfond(exponents, random.uniform(0.3, 0.9)), HBezier(0)][seed % 4]
    return points, family, 10 ** random.uniform(-2, 2, degree + 1) if seed % 3 else None


@seeds
def test_doubled_ends_keep_their_direction(seed):
    points, family, weights = doubled(seed)
    curve = Curve(points, family, weights)
    left, right = curve.subdivide(0.7)
    assert np.array_equal([left.points[0], right.points[-1], left.points[-1]], [*points[[0, -1]], right.points[0]])
    spline = Spline(points, family, curve.degree, weights=weights)
    for shape in (curve, curve.elevate(), curve.elevate(3), spline, Path([left, right])):
        assert_allclose(shape.tangent([0, 1]), [unit(points[2] - points[0]), unit(points[-1] - points[-3])], atol=1e-7)
    assert_allclose(curve.tangent([1e-200, 1 - 1e-15]), curve.tangent([0, 1]), atol=1e-7)


@seeds
def test_a_straight_polygon_has_no_curvature(seed):
    points, family, weights = doubled(seed)
    line = np.outer(np.sort(points[:, 0] - points[0, 0]), [0.3, -0.7, 0.1])
    t = [0, 1e-300, 1e-30, 1e-12, 1e-5, 0.3, 1 - 1e-9, 1]
    for shape in (Curve(line, family, weights), Spline(line, family, len(line) - 1, weights=weights)):
        assert not shape.curvature(t).any()
        assert_allclose(shape.tangent(t), [unit(line[-1] - line[0])] * len(t), atol=1e-9)


def test_a_doubled_start_of_a_right_half():
    curve = Curve([[0, 0], [0, 0], [3, 4]], Gelfond([1, 3], 0.5))
    assert_allclose(curve.tangent(0), [0.6, 0.8])
    assert (curve.curvature(0), curve.derivative(0).tolist()) == (0, [0, 0])


@pytest.mark.parametrize("handle", [0, 2e-16])
@pytest.mark.parametrize("moved", [(), (1,)])
@pytest.mark.parametrize("kind", ["G1", "C1", "G2", "SMOOTH"])
def test_a_joint_follows_no_rounding_noise(handle, moved, kind):
    before = Curve([[-3, 1], [-2, 2], [-1, 0], [0.5, 0.5]], Bernstein())
    for points in ([[0.5, 0.5], [0.5 + handle, 0.5], [3, 4]], [[0.5, 0.5], [0.5 + handle, 0.5], [3, 4], [5, 1]]):
        after = Curve(points, Gelfond([1, 3, 4][: len(points) - 1], 0.5))
        path, problems = smooth_joints(Path([before, after], ["CORNER", kind]), moved)
        assert max(abs(curve.points).max() for curve in path.segments) < 30
        assert problems or np.allclose(path.segments[0].tangent(1), path.segments[1].tangent(0))


def test_points_that_differ_by_rounding_coincide():
    assert_allclose(Curve([[0.3, 1], [0.1 + 0.2, 1], [0.3, 2]], Bernstein()).tangent(0), [0, 1])


def test_a_segment_in_one_place_takes_its_neighbours_direction():
    dots = [Curve([point, point], Bernstein()) for point in ([0, 0], [3, 4])]
    path = Path([dots[0], Curve([[0, 0], [3, 4]], Bernstein()), dots[1]])
    assert_allclose(path.tangent(T), [[0.6, 0.8]] * len(T))
    assert not path.curvature(T).any()
    assert_allclose(path.evaluate(path.at_length([0, 2.5, 5])), [[0, 0], [1.5, 2], [3, 4]])


def test_curvature_of_gelfond_curves():
    assert Curve([[0, 0], [1, 2], [3, 2], [4, 0]], Gelfond([1, 1.5, 3])).curvature(0) == np.inf
    curve = Curve([[0, 0], [1, 3], [3, 2], [4, 0]], Gelfond([50, 100, 150]))
    assert_allclose(curve.curvature([0, 1e-9, 0.01, 0.4]), 2 / 3 * 7 / 10**1.5)


@seeds
def test_extreme_exponents_and_wide_weights(seed):
    """Against differences of the definition, in so many digits that nothing cancels."""
    random = np.random.default_rng(seed)
    exponents = np.cumsum(random.uniform(0.2, 1.5, 4)) * 10 ** random.uniform(-3, 2.3)
    points, weights = random.normal(size=(5, 3)), 10 ** random.uniform(-4, 4, 5) if seed % 2 else np.ones(5)
    points[2] = points[2 - seed % 3]
    curve = Curve(points, Gelfond(exponents), weights if seed % 2 else None)
    with mp.workdps(900):
        rows = np.array([[mp.mpf(x) * w for x in (*point, 1)] for point, w in zip(points, weights, strict=True)])
        for t in (max(1e-250, 1e-40 ** (1 / exponents[0])), 0.6, 0.99):
            steps = [t * (1 + k * mp.mpf(10) ** -200) for k in (-1, 0, 1)]
            before, at, after = (
                row[:3] / row[3] for row in np.dot([reference.gelfond_basis(exponents, x) for x in steps], rows)
            )
            first, second = (after - before) / 2, after - 2 * at + before
            speed, turn = mp.norm(list(first)), np.roll(first, 1) * second - first * np.roll(second, 1)
            assert_allclose(curve.evaluate(t), reference.floats(at), atol=1e-11)
            assert_allclose(curve.tangent(t), reference.floats(first / speed), atol=1e-9)
            assert curve.curvature(t) == pytest.approx(float(mp.norm(list(turn)) / speed**3), rel=1e-6, abs=1e-20)


@pytest.mark.parametrize("base", [3.0, 1 / 3])
def test_wide_weights_in_a_large_batch(base):
    """Weights in a geometric row only change the pace."""
    k, t = np.arange(33), np.linspace(0, 1, 1000)
    points = np.column_stack([k, k % 2])
    curve, s = Curve(points, Bernstein(), base**k), base * t / (1 - t + base * t)
    exact = np.column_stack([32 * s, (1 - (1 - 2 * s) ** 32) / 2])
    assert_allclose(curve.evaluate(t), exact, atol=1e-11)
    assert_allclose(Spline(points, Bernstein(), 32, weights=base**k).evaluate(t[::50]), exact[::50], atol=1e-9)
    assert distances(exact, polyline(curve)).max() < 1e-3 * 32
    assert curve.length() == pytest.approx(Curve(points, Bernstein()).length(), rel=1e-10)


@pytest.mark.parametrize("weight", [1e-9, 1e6, 1e12])
def test_a_heavy_weight_leaves_the_polygon_or_the_chord(weight):
    curve = Curve([[0, 0], [3, 4], [6, 0]], Bernstein(), [1, weight, 1])
    assert curve.length() == pytest.approx(6 if weight < 1 else 10, rel=5 / max(weight, 1 / weight) ** 0.9 + 1e-9)
    assert curve.bounds()[1][1] == pytest.approx(4 * weight / (1 + weight), rel=1e-9)


@pytest.mark.parametrize("end", [0.39899266177451637, *np.random.default_rng(0).uniform(-1, 0.99, 12), 0.999])
def test_the_length_of_a_curve_that_turns_back(end):
    """It turns at 1 / (2 − end)."""
    points = [[0, 0], [1, 0], [end, 0]]
    for shape in (Curve(points, Bernstein()), Spline(points, Bernstein()), Curve(points, Gelfond([3, 6]))):
        assert shape.length() == pytest.approx(2 / (2 - end) - end, abs=1e-11)


def test_an_exact_reduction_of_a_curve_that_turns_back():
    assert reduce_degree(Curve(np.array([[0, 0.75, 2, 2.75, 2]]).T, Bernstein())).error == 0


def test_a_t_that_underflows_is_said():
    path = Path([Curve(POLYGON[:3], Gelfond([0.001, 0.002]))])
    for attempt in (lambda: path.nearest(POLYGON[1] / 4), lambda: path.at_length(0.5)):
        with pytest.warns(UserWarning, match="evaluate.t. misses"):
            attempt()


@pytest.mark.parametrize(("scale", "height"), [(1e-150, 0), (1e-290, 0), (1e160, 0), (1e290, 0), (1, 1e19)])
@pytest.mark.parametrize(
    "build",
    [
        lambda points: Curve(points, HBezier(0.5)),
        lambda points: Curve(points[:4], Gelfond([0.5, 2, 7]), VINE_WEIGHTS[:4]),
        lambda points: Spline(points, HBezier(1), weights=VINE_WEIGHTS, spacing=0.5),
        lambda points: Path([Curve(points[:4], Umbral([1, 0.1])), Spline(points[3:], Gelfond([1, 4]))]),
    ],
    ids=["curve", "gelfond", "spline", "path"],
)
def test_size_and_place_change_nothing(build, scale, height):
    flat, lift = VINE * [1, 1, 0], np.array([0, 0, height])
    plain, moved = build(flat), build(flat * scale + lift)

    def back(points):
        return (points - lift) / scale

    assert_allclose(back(moved.evaluate(T)), plain.evaluate(T), atol=1e-12)
    assert_allclose(moved.tangent(T), plain.tangent(T), atol=1e-11)
    assert_allclose(moved.curvature(T) * scale, plain.curvature(T), rtol=1e-9, atol=1e-12)
    assert moved.length() / scale == pytest.approx(plain.length(), rel=1e-11)
    assert moved.at_length(2 * scale) == pytest.approx(plain.at_length(2))
    assert_allclose(back(np.array(moved.bounds())), plain.bounds(), atol=1e-12)
    assert moved.nearest(np.array([2, 1, 0]) * scale + lift).t == pytest.approx(plain.nearest([2, 1, 0]).t)
    assert len(to_cubics(moved, 1e-3 * scale)) == len(to_cubics(plain, 1e-3))
    if scale > 1e30:
        with pytest.raises(CurveError, match="too large"):
            polyline(moved)
    else:
        assert_allclose(back(polyline(moved)), polyline(plain), atol=1e-4 * size(flat))
    if isinstance(plain, Curve):
        assert_allclose(back(moved.subdivide(0.3)[1].points), plain.subdivide(0.3)[1].points, atol=1e-9)
        assert reduce_degree(moved).error / scale == pytest.approx(reduce_degree(plain).error, rel=1e-3)
        assert reverse(moved).error / scale == pytest.approx(reverse(plain).error, rel=1e-3)


@pytest.mark.parametrize("shape", [Curve(POLYGON, Gelfond([1, 2, 3, 4, 9])), Spline(VINE, Bernstein())], ids=label)
@pytest.mark.parametrize("wrong", ["x", None, HBezier, [[0.1], [0.2, 0.3]], 1j, [0.2, 0.4], np.nan], ids=str)
def test_a_wrong_argument_works_or_is_a_curve_error(shape, wrong):
    methods = "evaluate derivative tangent curvature length at_length nearest subdivide elevate blossom de_casteljau"
    calls = [getattr(shape, name) for name in methods.split() if hasattr(shape, name)]
    calls += [lambda x, f=f: f(shape, x) for f in (change_family, reduce_degree, polyline, to_cubics)]
    calls += [reverse, HBezier, Umbral, Gelfond, Path, lambda x: Gelfond([1], x), lambda x: Path([shape], x)]
    calls += [lambda x: change_family(shape, Bernstein(), x), lambda x: Curve(POLYGON, x), lambda x: Spline(x, x)]
    refused = 0
    for call in calls:
        try:
            call(wrong)
        except CurveError:
            refused += 1
    assert refused > len(calls) / 2
