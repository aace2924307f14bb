"""Which segments the points form after one of Blender's tools."""

from dataclasses import replace

import pytest

from generalized_bezier.core.editing.matching import match
from support.polygons import curves, outline, polygon, splines
from support.shapes import LONG_VINE


def edited(old, order, cyclic):
    """A repeated point is a copy that has been moved away."""
    rows = old.rows[order]
    for place, index in enumerate(order):
        rows[place, 2] += index in order[:place]
    return replace(
        old, rows=rows, tags=old.tags[order], selected=old.selected[order], counts=(len(order),), cyclic=(cyclic,)
    )


ALL = list(range(7))


@pytest.mark.parametrize(
    ("segments", "was_cyclic", "order", "cyclic", "keep_degree", "expected"),
    [
        (curves(3, 3), False, [*ALL, 6], False, False, [(0, 3, "curve", 0), (3, 4, "curve", 1)]),
        (curves(3, 3), False, [*ALL, 6], False, True, [(0, 3, "curve", 0), (3, 4, "spline 3", 1)]),
        (curves(3, 3), False, [0, 1, 3, 4, 5, 6], False, True, [(0, 2, "curve", 0), (2, 3, "curve", 1)]),
        (curves(3, 3), False, [0, 1, 4, 5, 6], False, False, [(0, 4, "curve", 1)]),
        (curves(3, 3), False, ALL[::-1], False, False, [(0, 3, "curve", 1), (3, 3, "curve", 0)]),
        (curves(3, 3), False, ALL, True, True, [(0, 3, "curve", 0), (3, 3, "curve", 1), (6, 1, "curve", None)]),
        (curves(6), False, ALL, True, True, [(0, 7, "loop", 0)]),
        (splines(6), False, [0, 1, 2], False, False, [(0, 2, "spline 4", 0)]),
        (splines(6), False, ALL, True, False, [(0, 7, "loop", 0)]),
        (splines(7, closed=True), True, ALL, False, False, [(0, 6, "spline 4", 0)]),
        (splines(7, closed=True), True, [0, 1, 2, 2, 3, 4, 5, 6], True, False, [(0, 8, "loop", 0)]),
        (splines(2, 4), False, ALL, True, False, [(2, 7, "spline 4", 1)]),
        (splines(7), True, ALL[1:], True, False, [(0, 6, "loop", 0)]),
    ],
)
def test_match(segments, was_cyclic, order, cyclic, keep_degree, expected):
    old = polygon(LONG_VINE[:7], was_cyclic)
    assert outline(match(old, segments, edited(old, order, cyclic), keep_degree)) == expected
