"""Edits that renumber segments and points keep every kind of F-curve, and shape keys."""

import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose

from generalized_bezier.addon import read_segments
from generalized_bezier.addon.blender.channels import fcurves
from support.blender import assert_same_shape, control_points, key, make, settings
from support.motions import POINT_MOTIONS

pytestmark = pytest.mark.usefixtures("scene")


def sample(fcurve):
    fcurve.convert_to_samples(1, 6)


def envelope(fcurve):
    modifier = fcurve.modifiers.new("ENVELOPE")
    for frame in (1, 4):
        modifier.control_points.add(frame)
    modifier.control_points.foreach_set("min", (-1, -0.5))
    modifier.control_points.foreach_set("max", (1, 0.75))


def generate(fcurve):
    fcurve.keyframe_points.clear()
    fcurve.modifiers.new("GENERATOR").coefficients = (0.25, 0.125)


def moving(kind, target):
    obj = make()
    if target == "slider":
        owner, name, values = settings(obj).segments[0], "pull_factor", {1: 0.25, 5: 1.0}
    else:
        owner, name, values = control_points(obj)[2], "co", {1: (1, 2, 0, 1), 5: (2, 4, 1, 1)}
    key(owner, name, values)
    (fcurve,) = [
        own for _, own in fcurves(owner.id_data, owner.path_from_id(name)) if own.array_index == (name == "co")
    ]
    kind(fcurve)
    return obj, owner.id_data


def moved(curve):
    return np.append(curve.points[2], curve.family.pull)


def frames(obj):
    for frame in (1, 2, 4, 5, 3):
        bpy.context.scene.frame_set(frame)
        yield read_segments(obj)


@pytest.mark.parametrize("target", ["slider", "point"])
@pytest.mark.parametrize("kind", [sample, envelope, generate])
def test_add_segment(kind, target):
    obj, block = moving(kind, target)
    before = [moved(curves[0]) for curves in frames(obj)]
    assert abs(before[0] - before[3]).max() > 0.01
    bpy.ops.gbezier.add_segment(side="START")
    assert_allclose([moved(curves[1]) for curves in frames(obj)], before, atol=1e-5)
    assert any(fcurve.sampled_points for _, fcurve in fcurves(block)) == (kind is sample)


@pytest.mark.parametrize("kind", [sample, envelope])
def test_subdivide_mixes_them(kind):
    obj, _ = moving(kind, "point")
    before = list(frames(obj))
    bpy.ops.gbezier.subdivide()
    for expected, found in zip(before, frames(obj), strict=True):
        assert_same_shape(expected, found)


def test_a_point_that_only_a_modifier_moves_is_not_mixed():
    moving(generate, "point")
    with pytest.raises(RuntimeError, match="only a modifier"):
        bpy.ops.gbezier.subdivide()


def test_fewer_points_keep_their_shape_keys():
    obj = make()
    POINT_MOTIONS["shape key"](obj)
    before = list(frames(obj))
    bpy.ops.gbezier.elevate()
    bpy.ops.gbezier.reduce()
    for expected, found in zip(before, frames(obj), strict=True):
        assert_same_shape(expected, found, 1e-4)
