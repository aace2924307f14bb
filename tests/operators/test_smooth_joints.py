"""Smooth stays smooth under the sliders, and a symmetric figure stays symmetric."""

import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose

from generalized_bezier.addon import read_segments
from support.blender import (
    MASTERS,
    assert_same_shape,
    assert_shows,
    control_points,
    coordinates,
    every_family,
    kinks,
    make,
    select_points,
    settings,
    shown,
    tab,
)
from support.shapes import distances, gap

pytestmark = pytest.mark.usefixtures("scene")
ops = bpy.ops.gbezier


def circle(family="H_BEZIER", add=bpy.ops.curve.primitive_bezier_circle_add):
    add()
    ops.convert(smooth=True, family=family)
    return bpy.context.object


@pytest.mark.parametrize("add", [bpy.ops.curve.primitive_bezier_circle_add, bpy.ops.curve.primitive_nurbs_circle_add])
@pytest.mark.parametrize("family", MASTERS)
def test_a_converted_circle_has_a_slider_and_no_kink(family, add):
    obj = circle(family, add)
    name, low, high = MASTERS[family]
    at_rest, points = shown(obj)[0], coordinates(control_points(obj))
    assert np.ptp(np.linalg.norm(at_rest, axis=1)) < 1e-3
    for value in (low - 0.25, high):
        setattr(settings(obj), name, value)
        assert max(kinks(obj, closed=True)) < 1e-2 and not settings(obj).error
        assert_shows(obj)
        line = shown(obj)[0]
        # A Gelfond segment is not symmetric in itself.
        for image in [line[:, [1, 0, 2]] * [-1, 1, 1], *[line * [-1, 1, 1]] * (family != "GELFOND")]:
            assert distances(image, line).max() < 1e-5
    assert gap(at_rest, line) > 0.005
    tab()
    tab()
    assert np.array_equal(coordinates(control_points(obj)), points)


def test_a_script_converts_as_before():
    bpy.ops.curve.primitive_bezier_circle_add()
    ops.convert()
    stored = settings(bpy.context.object)
    assert (stored.family, stored.keep_degree, {s.joint for s in stored.segments}) == ("BEZIER", False, {"CORNER"})


def test_converted_text_keeps_its_corners_and_its_smooth_points():
    bpy.ops.object.text_add()
    obj = bpy.context.object
    obj.data.body = "S"
    ops.convert(smooth=True, family="H_BEZIER")
    at_rest = np.array(kinks(obj, closed=True))
    settings(obj).pull = 1
    assert ((at_rest < 5) == (np.array(kinks(obj, closed=True)) < 1e-2)).all() and 2 <= (at_rest > 30).sum() <= 6


@every_family
def test_subdivide_keeps_the_shape_and_stays_smooth(family):
    obj = make(family)
    before = read_segments(obj)
    ops.subdivide(parts=3, joint="SMOOTH")
    assert_same_shape(before, read_segments(obj))
    assert [segment.joint for segment in settings(obj).segments] == ["CORNER", "SMOOTH", "SMOOTH"]
    setattr(settings(obj), *MASTERS.get(family, ("pull", 0, 1))[::2])
    assert max(kinks(obj)) < 1e-2
    assert_shows(obj)


def test_an_edit_leaves_the_points_of_other_paths():
    obj = circle()
    tab()
    select_points(obj, *range(12))
    bpy.ops.curve.duplicate_move(TRANSFORM_OT_translate={"value": (3, 0, 0)})
    tab()
    settings(obj).pull, settings(obj).active_segment = 1, 0
    before, points = read_segments(obj), coordinates(control_points(obj, 1))
    ops.subdivide(joint="SMOOTH")
    assert_same_shape(before, read_segments(obj))
    assert np.array_equal(coordinates(control_points(obj, 1)), points)


def test_a_joint_takes_its_neighbours_along_and_a_handle_turns_the_other():
    obj = circle()
    settings(obj).pull = 0.7
    tab()
    expected = coordinates(control_points(obj))
    select_points(obj, 3)
    bpy.ops.transform.translate(value=(0.25, 0.5, 0.125))
    expected[2:5] += [0.25, 0.5, 0.125]
    assert_allclose(coordinates(control_points(obj)), expected, atol=1e-6)
    reach = np.linalg.norm(expected[11] - expected[0])
    select_points(obj, 1)
    bpy.ops.transform.translate(value=(-0.5, 0.25, 0.25))
    expected[1] += [-0.5, 0.25, 0.25]
    expected[11] = expected[0] - reach * (expected[1] - expected[0]) / np.linalg.norm(expected[1] - expected[0])
    assert_allclose(coordinates(control_points(obj)), expected, atol=1e-5)
    assert_shows(obj)


def test_in_a_drag_that_goes_on_the_handles_follow_before_blender_evaluates():
    obj, seen = circle(), []
    tab()
    expected = coordinates(control_points(obj))
    select_points(obj, 3)

    def look(_scene, _depsgraph):
        seen.append(coordinates(control_points(obj)))

    bpy.app.handlers.depsgraph_update_pre.append(look)
    try:
        for _ in range(3):
            control_points(obj)[3].co.x += 0.125
            bpy.context.view_layer.update()
    finally:
        bpy.app.handlers.depsgraph_update_pre.remove(look)
    expected[2:5, 0] += 0.375
    assert_allclose([seen[-1], coordinates(control_points(obj))], [expected] * 2, atol=1e-6)
    assert_shows(obj)


@pytest.mark.parametrize("tool", ["switch_direction", "subdivide", "delete", "cyclic_toggle", "duplicate"])
def test_a_tool_straight_after_a_drag_moves_no_handle(tool):
    obj = circle()
    tab()
    select_points(obj, 3, 4)
    control_points(obj)[3].co.x += 0.125
    bpy.context.view_layer.update()
    seen = []

    def look(_scene, _depsgraph):
        seen.append(coordinates(control_points(obj)))

    handlers = bpy.app.handlers.depsgraph_update_pre
    handlers.insert(0, look)
    handlers.append(look)
    try:
        getattr(bpy.ops.curve, tool)()
    finally:
        handlers.remove(look)
        handlers.remove(look)
    assert np.array_equal(seen[0], seen[1])
    assert_shows(obj)


@pytest.mark.parametrize("side", ["START", "END"])
def test_add_segment_keeps_its_length(side):
    obj = make()
    for _ in range(4):
        ops.add_segment(side=side)
    lengths = [segment.length() for segment in read_segments(obj)]
    assert np.ptp(lengths[1:] if side == "END" else lengths[:-1]) < 1e-4


def test_a_converted_circle_goes_from_slack_to_full_under_pull():
    obj, bulges = circle(), []
    for pull in (-2, -0.5, 0, 0.5, 1):
        settings(obj).pull = pull
        bulges.append(np.linalg.norm(read_segments(obj)[0].evaluate(0.5)))
    assert (np.diff(bulges) > 0.005).all() and bulges[0] < 0.95 and bulges[-1] > 1.05
