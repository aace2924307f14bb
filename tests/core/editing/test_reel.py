"""A reel's frames show each model's own curve."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from generalized_bezier.core.editing.drawing import Inputs
from generalized_bezier.core.editing.model import build_model, smoothed
from generalized_bezier.core.editing.reel import Frame, Reel, Still
from generalized_bezier.core.editing.segment_settings import with_edges
from generalized_bezier.core.editing.sliders import Sliders
from generalized_bezier.core.editing.structure import Segments
from support.polygons import curves, polygon
from support.shapes import dense, distances

POINTS = np.column_stack([np.arange(13), np.sin(np.arange(13)), np.cos(2 * np.arange(13))])


def inputs_of(family, segments, closed=False, steps=b""):
    return Inputs(Sliders(family, 0.1), Segments(segments), polygon(POINTS[: 13 - closed], closed), 12, False, steps)


def varied(segments):
    """Each segment with values of its own, its exponents out of order."""
    return [
        own._replace(
            pull_factor=k / 2,
            coefficients=tuple(0.02 * (k + 1) * (-1) ** j for j in range(1, own.degree)),
            exponents=tuple(1.5 * j + k for j in range(own.degree, 0, -1)),
            start=0.3 * (k == 1),
        )
        for k, own in enumerate(segments)
    ]


def assert_shows_its_model(drawing, inputs, value):
    sliders = inputs.sliders.with_master(value)
    model, problems = smoothed(build_model(sliders, inputs.segment_settings, inputs.polygons))
    shapes = [own.shape for own in model.segments]
    assert drawing.joint_problems == problems
    assert drawing.inputs.sliders == sliders
    assert distances(drawing.table[:, :3], *map(dense, shapes)).max() < 1e-4
    assert distances(np.vstack([dense(shape, 9) for shape in shapes]), drawing.table[:, :3].astype(float)).max() < 0.2


def test_a_frame_of_all_kinds_of_curve():
    inputs = [
        own
        for family in ("H_BEZIER", "UMBRAL", "GELFOND")
        for own in (
            inputs_of(family, varied(curves(3, 1, 5, 3))),
            inputs_of(family, varied(curves(3, 3, 3, 3)), closed=True, steps=bytes([12, 0, 16, 12])),
            inputs_of(family, [own._replace(joint="SMOOTH") for own in varied(curves(4, 3, 5))]),
            inputs_of(family, [own._replace(joint="SMOOTH") for own in curves(3, 1, 1, 4, 3)], closed=True),
            inputs_of(family, [own._replace(joint="G1") for own in curves(4, 4, 4)]),
            inputs_of(family, [with_edges(*curves(3), 12, True)]),
        )
    ]
    reel = Reel(inputs)
    for numbers in (range(18), range(0, 18, 4), [9]):
        values = {number: 0.3 + 0.02 * (number + len(numbers)) for number in numbers}
        frame = Frame(reel, values)
        assert frame.values == values
        for number in numbers:
            drawing, (span,) = Still(frame, number).drawing(), reel.spans[number]
            assert_shows_its_model(drawing, inputs[number], values[number])
            assert_allclose(frame.positions()[span], drawing.lines()[0][0][:, :4].ravel(), rtol=0)


@pytest.mark.parametrize("joint", ["CORNER", "SMOOTH"])
@pytest.mark.parametrize(("family", "bad"), [("H_BEZIER", 1.5), ("UMBRAL", 4.0), ("GELFOND", 8.0)])
def test_a_failure_stays_with_its_own_curve_and_its_own_frame(family, bad, joint):
    # 1 + 3ā2 + ā3 is 0 at the strength 4, and 50⁸ is too large an exponent.
    values = {"joint": joint, "coefficients": (-1 / 16, -1 / 64), "exponents": (1.0, 2.0, 50.0)}
    inputs = inputs_of(family, [own._replace(**values) for own in curves(3, 3, 3, 3)])
    reel = Reel([inputs] * 3)
    first = Still(Frame(reel, {0: 0.2, 1: 0.3, 2: 0.4}), 1)
    frame = Frame(reel, {0: 0.9, 1: bad, 2: 0.6})
    assert list(frame.values) == [0, 2]
    assert_shows_its_model(frame.drawing(2), inputs, 0.6)
    assert_shows_its_model(first.drawing(), inputs, 0.3)
