"""Edits keep the shape, and say which stored points each new one is made of."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from generalized_bezier.core import Curve, HBezier, Spline
from generalized_bezier.core.editing import edits
from generalized_bezier.core.editing.model import build_model
from generalized_bezier.core.editing.plan import plan
from generalized_bezier.core.editing.sliders import Sliders
from support.polygons import curves, polygon, splines
from support.shapes import HEART, POLYGON, dense, gap

SLIDERS = Sliders("H_BEZIER", 0.5, spacing=0.5)


def line_of(planned):
    model = build_model(SLIDERS, planned.segment_settings, planned.polygons)
    return np.vstack([dense(segment.shape, 3000) for segment in model.segments])


@pytest.mark.parametrize(
    ("points", "segments", "shape", "edit"),
    [
        (
            POLYGON,
            curves(5),
            Curve(POLYGON, HBezier(0.5)),
            lambda model: model.with_segments(0, edits.cut(model.segment(0), SLIDERS, [0.3, 0.6], "SMOOTH")[0]),
        ),
        (HEART, splines(7), Spline(HEART, HBezier(0.5), spacing=0.5), lambda model: edits.in_segments(model, 0)[0]),
        (
            HEART,
            splines(7),
            Spline(HEART, HBezier(0.5), spacing=0.5),
            lambda model: model.with_path(0, edits.reversed_path(model.paths[0])[0]),
        ),
    ],
)
def test_exact_edits(points, segments, shape, edit):
    polygons = polygon(points)
    planned = plan(edit(build_model(SLIDERS, segments, polygons)))
    assert gap(line_of(planned), dense(shape, 3000)) < 2e-5
    assert_allclose(planned.blends.of(polygons.rows), planned.polygons.rows, atol=1e-6)
    assert set(planned.origins) == {0}


def test_closing_a_spline_keeps_its_points():
    polygons = polygon(HEART)
    model = build_model(SLIDERS, splines(7), polygons)
    planned = plan(model.with_path(0, edits.closed(model, 0, "SMOOTH")))
    assert planned.polygons.cyclic == (True,) and np.array_equal(planned.polygons.rows, polygons.rows)
    assert gap(line_of(planned), dense(Spline(HEART, HBezier(0.5), closed=True, spacing=0.5), 3000)) < 1e-9
