"""Where Blender allows no cure, the panel says so, and its way out works."""

import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose

from generalized_bezier.addon.regeneration.limits import limits
from generalized_bezier.core import Curve, HBezier
from support.blender import animated, assert_shows, coordinates, hooked, idle, make, select, settings, vertices
from support.scenes import follower
from support.shapes import POLYGON

pytestmark = pytest.mark.usefixtures("scene")


def ways_out(obj):
    idle()
    return [limit.operator for limit in limits(obj, bpy.context.scene)]


def riding_plane(obj):
    rider = follower(obj, 1)
    bpy.ops.mesh.primitive_plane_add()
    bpy.context.object.parent = rider
    return bpy.context.object


@pytest.mark.parametrize("kind", ["CLOTH", "SOFT_BODY", "PARTICLE_SYSTEM"])
def test_physics_that_follows_a_moving_curve_asks_for_a_bake(kind):
    obj, bystander = make(), animated()
    riding_plane(obj).modifiers.new("Physics", kind)
    assert ways_out(obj) == []
    hooked(obj, 5)
    assert (ways_out(obj), ways_out(bystander)) == (["gbezier.bake"], [])
    select(obj)
    bpy.ops.gbezier.bake()
    assert ways_out(obj) == []


def test_cloth_pinned_along_a_baked_curve_is_on_time(scene):
    obj = make()
    hooked(obj, 5)
    bpy.ops.gbezier.bake()
    cloth = riding_plane(obj)
    cloth.vertex_groups.new(name="Pin").add([0, 1], 1, "REPLACE")
    cloth.modifiers.new("Cloth", "CLOTH").settings.vertex_group_mass = "Pin"
    for frame in range(1, 6):
        scene.frame_set(frame)
        assert_allclose(vertices(cloth)[:2].mean(axis=0), POLYGON[5] + [0, (frame - 1) / 2 - 1, 0], atol=1e-3)


def test_a_followers_motion_path_moves():
    obj = make()
    hooked(obj, 5)
    rider = select(follower(obj, 1))
    bpy.ops.object.paths_calculate(range="SCENE")
    assert ways_out(obj) == ["gbezier.bake"] * (bpy.app.version >= (5, 0))
    if ways_out(obj):
        select(obj)
        bpy.ops.gbezier.bake()
        select(rider)
        bpy.ops.object.paths_update()
    assert_allclose(coordinates(rider.motion_path.points)[:4, 1], POLYGON[5, 1] + np.arange(4) / 2, atol=1e-3)


def test_shape_keys_on_the_curve_itself():
    obj = make()
    bpy.ops.object.shape_key_add()
    settings(obj).pull = 1
    assert ways_out(obj) == ["gbezier.remove_own_shape_keys"]
    bpy.ops.gbezier.remove_own_shape_keys()
    assert_shows(obj, [Curve(POLYGON, HBezier(1))])
