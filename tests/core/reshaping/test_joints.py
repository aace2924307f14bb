import numpy as np
import pytest
from numpy.testing import assert_allclose

from generalized_bezier.core import Bernstein, Curve, CurveError, Gelfond, HBezier, Path, smooth_joints
from support.shapes import FAMILIES, POLYGON, WEIGHTS

FOLLOWING = POLYGON[-1] + POLYGON * [1, -1, 2]
SMOOTHABLE = [*list(FAMILIES.values())[:3], Gelfond([1, 2, 3.5, 7, 9]), Gelfond([0.5, 2, 3, 7, 9], 0.4)]


def assert_holds(kind, before, after):
    assert_allclose(before.tangent(1), after.tangent(0), atol=1e-5)
    if kind == "C1":
        assert_allclose(before.derivative(1), after.derivative(0), atol=1e-4)
    if kind == "G2":
        assert before.curvature(1) == pytest.approx(after.curvature(0), rel=1e-3)
        assert_allclose(before.tangent(1) - before.tangent(1 - 1e-4), 0, atol=0.1)
        turns = before.tangent(1) - before.tangent(1 - 1e-4), after.tangent(1e-4) - after.tangent(0)
        assert turns[0] @ turns[1] > 0.98 * np.linalg.norm(turns[0]) * np.linalg.norm(turns[1])


@pytest.mark.parametrize("kind", ["G1", "C1", "G2"])
@pytest.mark.parametrize("weights", [None, WEIGHTS])
@pytest.mark.parametrize("family", SMOOTHABLE, ids=str)
@pytest.mark.parametrize("moved", [(), (1,)])
def test_joint_holds(family, weights, kind, moved):
    path = Path([Curve(POLYGON, family, weights), Curve(FOLLOWING, family, weights)], ["CORNER", kind])
    smoothed, problems = smooth_joints(path, moved)
    assert not problems
    assert_holds(kind, *smoothed.segments)
    leader = 1 if moved else 0
    assert smoothed.segments[leader] is path.segments[leader]
    assert smooth_joints(smoothed).path is smoothed


def test_closed_umbral_path():
    ring = np.array([[np.cos(a), np.sin(a) * 2, np.cos(3 * a) / 4] for a in np.arange(16) * 2 * np.pi / 15])
    segments = [Curve(ring[k : k + 6], FAMILIES["UMBRAL"]) for k in (0, 5, 10)]
    smoothed, problems = smooth_joints(Path(segments, ["C1", "G1", "G2"], closed=True))
    assert not problems
    for index, kind in enumerate(smoothed.joints):
        assert_holds(kind, smoothed.segments[index - 1], smoothed.segments[index])


def test_the_curve_gives_way_to_a_straight_segment():
    line = Curve(FOLLOWING[:2], Bernstein())
    smoothed, problems = smooth_joints(Path([Curve(POLYGON, Bernstein()), line], ["CORNER", "G1"]))
    assert not problems
    assert_holds("G1", smoothed.segments[0], line)


@pytest.mark.parametrize(
    ("kind", "segments", "reason"),
    [
        ("C1", [Curve(p, Gelfond([2, 3, 4, 5, 6])) for p in (POLYGON, FOLLOWING)], "lowest exponent is 1"),
        ("G2", [Curve(p, Gelfond([2, 3, 4, 5, 6])) for p in (POLYGON, FOLLOWING)], "infinitely curved"),
        ("G1", [Curve(p, Bernstein()) for p in (POLYGON[-2:], FOLLOWING[:2])], "degree 2"),
    ],
)
def test_what_cannot_hold_is_said(kind, segments, reason):
    path = Path(segments, ["CORNER", kind])
    smoothed, problems = smooth_joints(path)
    assert reason in problems[1]
    assert smoothed.segments == path.segments


def test_a_path_has_no_gaps():
    with pytest.raises(CurveError, match="Segment 2 does not start"):
        Path([Curve(POLYGON, Bernstein())] * 2)


@pytest.mark.parametrize("pull", [-2, -1, 0.5, 1])
def test_both_sides_of_a_smooth_joint_give_way_equally(pull):
    k, turn = 0.5523, np.array([[0, 1], [-1, 0]])
    quarters = [np.array([[1, 0], [1, k], [k, 1], [0, 1]]) @ np.linalg.matrix_power(turn, n) for n in range(4)]
    path, problems = smooth_joints(Path([Curve(own, HBezier(pull)) for own in quarters], ["SMOOTH"] * 4, True))
    first = path.segments[0]
    assert not problems
    assert_allclose(first.tangent([0, 1]), [[0, 1], [-1, 0]], atol=1e-12)
    assert_allclose(first.points[::-1, ::-1], first.points, atol=1e-12)
    assert_allclose(path.segments[1].points, first.points @ turn, atol=1e-12)
    assert smooth_joints(path).path.segments == path.segments


def test_a_straight_side_sets_the_direction_of_a_smooth_joint():
    line, arc = Curve([[-1, 0], [0, 0]], HBezier(1)), Curve([[0, 0], [1, 1], [2, 1], [3, 0]], HBezier(1))
    path, problems = smooth_joints(Path([line, arc], ["CORNER", "SMOOTH"]))
    assert not problems and path.segments[0] is line
    assert_allclose(path.segments[1].tangent(0), [1, 0], atol=1e-12)
    assert list(smooth_joints(Path([line, Curve([[0, 0], [1, 1]], HBezier(1))], ["CORNER", "SMOOTH"])).problems) == [1]
