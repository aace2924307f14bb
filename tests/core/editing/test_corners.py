import pytest

from generalized_bezier.core.editing.corners import with_corners, with_smooth_points
from support.polygons import curves, outline, polygon, splines
from support.shapes import HEART


@pytest.mark.parametrize(
    ("segments", "cyclic", "selected", "expected"),
    [
        (splines(7), False, [0, 3, 7], [(0, 3, "spline 4", 0), (3, 4, "spline 4", 0)]),
        (splines(8, closed=True), True, [5], [(5, 8, "spline 4", 0)]),
        (splines(8, closed=True), True, [2, 5], [(2, 3, "spline 4", 0), (5, 5, "spline 4", 0)]),
        (curves(7), False, [2], [(0, 2, "curve", 0), (2, 5, "curve", 0)]),
    ],
)
def test_corners(segments, cyclic, selected, expected):
    assert outline(with_corners(segments, polygon(HEART, cyclic, selected), keep_degree=False)) == expected


@pytest.mark.parametrize(
    ("segments", "cyclic", "selected", "expected", "joints"),
    [
        (splines(3, 4), False, [0, 3], [(0, 7, "spline 4", 1)], ["CORNER"]),
        (splines(3, 5), True, [0], [(3, 8, "spline 4", 1)], ["CORNER"]),
        (splines(3, 5), True, [0, 3], [(0, 8, "loop", 1)], ["CORNER"]),
        (curves(1, 1, 5), False, [1, 2], [(0, 2, "spline 4", 0), (2, 5, "curve", 2)], ["CORNER", "SMOOTH"]),
    ],
)
def test_smooth_points(segments, cyclic, selected, expected, joints):
    matched = with_smooth_points(segments, polygon(HEART, cyclic, selected))
    assert outline(matched) == expected and [settings.joint for settings, _ in matched] == joints
