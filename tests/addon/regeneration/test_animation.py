"""Every source of motion reaches the curve, in any order of frames."""

import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose

from generalized_bezier.addon import read_segments
from generalized_bezier.addon.blender import channels
from generalized_bezier.addon.regeneration.warnings import keyed_warning
from generalized_bezier.core import Curve, Gelfond, HBezier, Umbral
from support.blender import (
    MASTERS,
    animated,
    assert_same_shape,
    assert_shows,
    control,
    control_points,
    coordinates,
    hooked,
    key,
    make,
    raised,
    select,
    settings,
    shown,
    tab,
)
from support.motions import POINT_MOTIONS
from support.shapes import FAMILIES, POLYGON

pytestmark = pytest.mark.usefixtures("scene")

# Each motion is complete at frame 5.
FRAMES = [(5, 0.0), (1, 0.0), (3, 0.5), (2, 0.0)]
EXPECTED = {
    "H_BEZIER": HBezier,
    "UMBRAL": lambda x: Umbral([1, -0.0625 * 1.5 * x, 0.00390625 * (1.5 * x) ** 2]),
    "GELFOND": lambda x: Gelfond(np.array(FAMILIES["GELFOND"].exponents) ** (0.5 + x)),
}


def assert_plays(obj, curve_at):
    counts = set()
    for frame, subframe in FRAMES:
        bpy.context.scene.frame_set(frame, subframe=subframe)
        assert_shows(obj, [curve_at((frame + subframe - 1) / 4)])
        assert_shows(obj)
        counts.add(len(shown(obj)[0]))
    assert len(counts) == 1
    assert bpy.context.scene.render.use_lock_interface


@pytest.mark.parametrize("family", MASTERS)
def test_keyed_master_slider(family):
    assert_plays(animated(family), lambda x: Curve(POLYGON, EXPECTED[family](x)))


def test_keyed_exponent_crosses_the_others():
    obj = make("GELFOND")
    key(settings(obj).segments[0].exponents[0], "value", {1: 1.0, 5: 5.0})
    assert_plays(obj, lambda x: Curve(POLYGON, Gelfond([1 + 4 * x, 2, 3, 7, 20])))


def drive(owner, name):
    """From an empty that goes from 0 to 1."""
    empty = bpy.data.objects.new("Dial", None)
    bpy.context.scene.collection.objects.link(empty)
    key(empty, "location", {1: (0, 0, 0), 5: (1, 0, 0)})
    driver = owner.driver_add(name).driver
    variable = driver.variables.new()
    variable.type, variable.targets[0].id, driver.expression = "TRANSFORMS", empty, "var * 1"


def push_down(data):
    animation = data.animation_data
    animation.nla_tracks.new().strips.new("Strip", 1, animation.action)
    animation.action = None


def test_driver():
    obj = make()
    drive(settings(obj), "pull")
    assert_plays(obj, lambda x: Curve(POLYGON, HBezier(x)))


def test_nla_strip():
    obj = animated()
    push_down(obj.data)
    assert_plays(obj, lambda x: Curve(POLYGON, HBezier(x)))


@pytest.mark.parametrize("motion", POINT_MOTIONS)
@pytest.mark.parametrize("disabled", [False, True])
def test_moving_control_points(motion, disabled):
    obj = make()
    POINT_MOTIONS[motion](obj)
    control(obj).hide_viewport = disabled
    assert_plays(obj, lambda x: Curve(raised(2, 2 * x), HBezier(0.5)))


def test_moving_a_hook_by_hand():
    obj = make()
    empty = hooked(obj)
    empty.animation_data_clear()
    empty.location.y = 1
    assert_shows(obj, [Curve(raised(2, 1), HBezier(0.5))])


@pytest.mark.parametrize("motion", ["hook", "keyframes"])
def test_instanced_collection(scene, motion):
    obj = animated()
    POINT_MOTIONS[motion](obj)
    collection = bpy.data.collections.new("Asset")
    for member in list(scene.collection.objects):
        collection.objects.link(member)
        scene.collection.objects.unlink(member)
    instancer = bpy.data.objects.new("Instance", None)
    instancer.instance_type, instancer.instance_collection = "COLLECTION", collection
    scene.collection.objects.link(instancer)
    scene.frame_set(5)
    instances = bpy.context.evaluated_depsgraph_get().object_instances
    drawn = next(coordinates(i.object.to_mesh().vertices) for i in instances if i.object.name == "Rail")
    assert np.linalg.norm(drawn - raised(2, 2)[2], axis=1).min() < 0.06


@pytest.mark.parametrize("source", ["keyframes", "driver", "strip"])
@pytest.mark.parametrize("mode", ["OBJECT", "EDIT"])
def test_subdividing_keeps_animation_on_the_right_sliders(scene, source, mode, capfd):
    obj = make("UMBRAL")
    bpy.ops.gbezier.subdivide()
    coefficient = settings(obj).segments[1].coefficients[0]
    drive(coefficient, "value") if source == "driver" else key(coefficient, "value", {1: 0.0, 5: 1.0})
    if source == "strip":
        push_down(obj.data)
    scene.frame_set(2)
    before = read_segments(obj)
    if mode == "EDIT":
        tab()
    bpy.ops.gbezier.subdivide()
    settings(obj).active_segment = 2
    bpy.ops.gbezier.elevate()
    bpy.ops.gbezier.subdivide()
    assert_same_shape(before, read_segments(obj))
    assert "only at this frame" in "".join(capfd.readouterr())
    scene.frame_set(5)
    assert [curve.family.coefficients[1] for curve in read_segments(obj)] == [-0.0625, -0.0625, 1, 1]


def test_keyframes_follow_an_exponent_when_another_comes_before_it(scene):
    obj = make("GELFOND")
    key(settings(obj).segments[0].exponents[4], "value", {5: 40.0, 1: 20.0})
    bpy.ops.gbezier.elevate(exponent=1)
    scene.frame_set(5)
    assert read_segments(obj)[0].family.exponents == (0.5, 1, 2, 3, 7, 40)


def test_a_shared_action_is_not_changed_for_the_other_curve(scene):
    obj = make("UMBRAL")
    bpy.ops.gbezier.subdivide()
    key(settings(obj).segments[1].coefficients[0], "value", {1: 0.0, 5: 1.0})
    bpy.ops.object.duplicate()
    copy = bpy.context.object
    copy.data.animation_data.action = obj.data.animation_data.action
    bpy.ops.gbezier.subdivide()
    scene.frame_set(5)
    assert [[c.family.coefficients[1] for c in read_segments(o)] for o in (obj, copy)] == [
        [-0.0625, 1],
        [-0.0625, -0.0625, 1],
    ]


@pytest.mark.parametrize("motion", POINT_MOTIONS)
def test_subdividing_keeps_the_motion_of_control_points(scene, motion, capfd):
    obj = make()
    POINT_MOTIONS[motion](obj)
    select(obj)
    if motion == "armature":
        # No point can be brought into the gap that opens at an envelope's edge, so let it take in all.
        rig = bpy.data.objects["Armature"]
        rig.data.bones[0].envelope_distance, rig.rotation_euler.z = 100, 0.5
        rig.pose.bones[0].rotation_quaternion = (0.5, 0.8, 0, 0.3)
    scene.frame_set(3)
    expected = read_segments(obj)
    assert abs(expected[0].points - POLYGON).max() > 0.9
    bpy.ops.gbezier.subdivide(t=0.6)
    bpy.ops.gbezier.elevate()
    assert_shows(obj, expected)
    exact = motion in ("keyframes", "shape key")
    assert ("only at this frame" in "".join(capfd.readouterr())) != exact
    if exact:
        assert_plays(obj, lambda x: Curve(raised(2, 2 * x), HBezier(0.5)))
    else:
        before = shown(obj)[0]
        scene.frame_set(5)
        assert abs(shown(obj)[0] - before).max() > 0.1


def test_a_driven_control_point_is_not_moved():
    obj = make()
    control_points(obj)[2].driver_add("co", 1).driver.expression = "frame"
    with pytest.raises(RuntimeError, match="has a driver"):
        bpy.ops.gbezier.subdivide()
    bpy.ops.gbezier.add_segment(side="START")
    bpy.context.scene.frame_set(4)
    assert read_segments(obj)[1].points[2, 1] == 4


def test_a_slider_keyed_through_a_pole(scene, capfd):
    obj = make()
    key(settings(obj), "pull", {1: 1.0, 5: 1.5, 9: 1.7})
    scene.frame_end, shapes = 9, []
    for before in (1, 2, 4, 9):
        scene.frame_set(before)
        scene.frame_set(3)
        shapes.append(shown(obj)[0])
        assert "pole" in settings(obj).error
    assert np.isfinite(shapes).all()
    assert_allclose(shapes, [shapes[0]] * 4, atol=0)
    expected = "at frame 3, between frames 8 and 9"
    assert expected in keyed_warning(obj.data)
    push_down(obj.data)
    bpy.ops.gbezier.find_poles()
    assert expected in "".join(capfd.readouterr())


@pytest.mark.parametrize("by_driver", [False, True])
def test_a_coefficient_that_is_left_out_of_the_file_as_0_can_be_animated(by_driver):
    obj = make(Umbral([1, -0.0625]))
    third = settings(obj).segments[0].coefficients[1]
    assert not third.is_property_set("value")
    if by_driver:
        third.driver_add("value").driver.expression = "(frame - 1) / 40"
    else:
        third.keyframe_insert("value", frame=1)
        ((_, fcurve),) = channels.fcurves(obj.data)
        fcurve.keyframe_points[0].interpolation = "LINEAR"
        fcurve.keyframe_points.insert(5, 0.1)
    assert_plays(obj, lambda x: Curve(POLYGON, Umbral([1, -0.0625, 0.1 * x])))
