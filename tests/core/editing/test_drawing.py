"""Drawing on arrays, and drawing only what has changed, give the model's own curve."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from generalized_bezier.core.editing.drawing import Drawing, Inputs
from generalized_bezier.core.editing.model import build_model, smoothed
from generalized_bezier.core.editing.sheet import draw
from generalized_bezier.core.editing.sliders import Sliders
from generalized_bezier.core.editing.structure import Segments
from support.polygons import curves, polygon
from support.shapes import dense, distances


def drawn(inputs, earlier=None):
    drawing = Drawing(inputs, earlier)
    draw([drawing])
    assert not drawing.error and not drawing.joint_problems
    return drawing


@pytest.mark.parametrize("sliders", [Sliders("BEZIER"), Sliders("H_BEZIER", 0.4), Sliders("GELFOND", tension=1.2)])
@pytest.mark.parametrize("joints", [["CORNER"], ["SMOOTH"], ["G1"], ["SMOOTH", "CORNER", "G1"]])
@pytest.mark.parametrize("closed", [False, True])
def test_each_edit_is_drawn_as_the_whole_model_would_be(sliders, joints, closed):
    random, turns = np.random.default_rng(0), np.arange(160 + (not closed)) * np.pi / 80
    polygons = polygon(np.column_stack([np.cos(turns), np.sin(turns), 0.02 * np.sin(9 * turns)]) * 20, closed)
    segments = Segments(own._replace(joint=joints[k % len(joints)]) for k, own in enumerate(curves(*[4] * 40)))
    drawing = drawn(Inputs(sliders, segments, polygons, 6, False))
    for row in (81, 80, 1, 159):
        rows = polygons.rows.copy()
        rows[row, :4] += random.normal(0, 0.1, 4)
        polygons = replace(polygons, rows=rows)
        drawing = drawn(Inputs(sliders, segments, polygons, 6, False), drawing)
        shapes = [segment.shape for segment in smoothed(build_model(sliders, segments, polygons))[0].segments]
        assert_allclose([drawing.shape(k).points for k in range(40)], [shape.points for shape in shapes], atol=1e-4)
        near = shapes[row // 4]
        assert distances(dense(near, 30), drawing.table[:, :3].astype(float)).max() < 0.02
        assert_allclose(drawing.table, drawn(drawing.inputs).table, atol=1e-4)


def test_an_error_names_its_segment():
    segments = Segments(own._replace(pull_factor=1.5 if k == 2 else 1.0) for k, own in enumerate(curves(3, 3, 3, 3)))
    drawing = Drawing(
        Inputs(Sliders("H_BEZIER", 1.0), segments, polygon(np.arange(39.0).reshape(13, 3) ** 2), 12, False)
    )
    draw([drawing])
    assert drawing.error.startswith("Segment 2: Pull 1.5 is a pole")
