"""No frame is late or frozen: chains, other depsgraphs and threads, libraries, and a late start."""

import threading
from itertools import pairwise

import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose

from generalized_bezier.addon import handlers, read_segments
from generalized_bezier.addon.blender.pause import is_paused, paused
from generalized_bezier.addon.stored.access import is_control
from generalized_bezier.core import Curve, CurveError, HBezier
from support import rendering
from support.blender import (
    animated,
    assert_shows,
    control,
    control_points,
    hooked,
    idle,
    key,
    make,
    raised,
    reopen,
    select,
    settings,
    shown,
    tab,
)
from support.rendering import coverage, difference, run_blender, still
from support.scenes import collected, empty, follower, hook_to, linked, overridden
from support.shapes import POLYGON, dense, gap

pytestmark = pytest.mark.usefixtures("scene")


def chain(length):
    """Each curve's last point is hooked to an empty on the end of the one before."""
    curves = [make(name=f"Link {number}") for number in range(length)]
    for leader, led in pairwise(curves):
        hook_to(led, follower(leader, 1), 5)
    return curves


def assert_settled(curves, rise):
    for number, obj in enumerate(curves):
        assert_allclose(shown(obj)[0][-1], POLYGON[5] * (number + 1) + [0, rise, 0], atol=1e-3)


@pytest.mark.parametrize("length", [2, 3, 12])
def test_a_chain_settles_after_an_edit_and_in_every_frame(scene, length):
    curves = chain(length)
    assert_settled(curves, 0)
    control_points(curves[0])[5].co.y += 1
    assert_settled(curves, 1)
    hooked(curves[0], 5)
    for frame in (5, 2, 3):
        scene.frame_set(frame)
        assert_settled(curves, 1 + (frame - 1) / 2)


def test_a_follower_keeps_up_with_an_operator_in_edit_mode():
    leader, led = make(name="Leader"), make()
    hook_to(led, target := follower(leader, 0.5), 5)
    select(leader)
    before = np.array(target.matrix_world.translation)
    tab()
    bpy.ops.gbezier.reduce()
    idle()
    assert np.linalg.norm(np.array(target.matrix_world.translation) - before) > 1e-3
    assert_allclose(shown(led)[0][-1], POLYGON[5] + target.matrix_world.translation, atol=1e-5)


def test_an_update_during_a_pause_is_made_up_for():
    obj = make()
    hook_to(obj, target := empty(), 5)
    idle()
    with paused():
        target.location.y = 1
        bpy.context.view_layer.update()
    assert_shows(obj, [Curve(raised(5, 1), HBezier(0.5))])


def test_a_hook_at_nan_is_named_as_a_cause():
    """Blender 4 puts the follower of a curve of no length there."""
    led = make()
    hook_to(led, target := empty())
    target.location.x = np.nan
    with pytest.raises(CurveError, match="check its hooks") as refusal:
        read_segments(led)
    assert settings(led).error == str(refusal.value)


def test_a_leader_that_loses_all_its_points_lets_go():
    leader, led = chain(2)
    idle()
    control(leader).data.splines.clear()
    assert_shows(led, [Curve(POLYGON, HBezier(0.5))])


def test_a_link_made_between_two_frames_counts_at_once(scene):
    leader, led = make(name="Leader"), make()
    hooked(leader, 5)
    scene.frame_set(2)
    hook_to(led, follower(leader, 1), 5)
    scene.frame_set(5)
    assert_settled([leader, led], 2)


def _by_nodes(leader, in_modifier):
    """An empty that clings to the end of a mesh, which Geometry Nodes makes of the leader."""
    tree = bpy.data.node_groups.new("Take", "GeometryNodeTree")
    tree.interface.new_socket("Geometry", in_out="OUTPUT", socket_type="NodeSocketGeometry")
    socket = tree.interface.new_socket("Source", socket_type="NodeSocketObject")
    info, mesh, start, end = map(
        tree.nodes.new,
        (
            "GeometryNodeObjectInfo",
            "GeometryNodeCurveToMesh",
            "NodeGroupInput",
            "NodeGroupOutput",
        ),
    )
    tree.links.new(info.outputs["Geometry"], mesh.inputs[0])
    tree.links.new(mesh.outputs[0], end.inputs[0])
    bpy.ops.mesh.primitive_plane_add()
    modifier = bpy.context.object.modifiers.new("Take", "NODES")
    modifier.node_group = tree
    if in_modifier:
        tree.links.new(start.outputs[0], info.inputs[0])
        if hasattr(modifier, "properties"):
            getattr(modifier.properties.inputs, socket.identifier).value = leader
        else:
            modifier[socket.identifier] = leader
    else:
        info.inputs[0].default_value = leader
    rider = empty()
    rider.location, constraint = (1000, 1000, 0), rider.constraints.new("SHRINKWRAP")
    constraint.target, constraint.shrinkwrap_type = bpy.context.object, "NEAREST_VERTEX"
    return rider


@pytest.mark.parametrize("in_modifier", [False, True])
def test_a_chain_through_geometry_nodes(scene, in_modifier):
    leader, led = make(name="Leader"), make()
    hook_to(led, _by_nodes(leader, in_modifier), 5)
    hooked(leader, 5)
    scene.frame_set(5)
    assert_settled([leader, led], 2)


def test_a_slider_driven_by_a_follower(scene):
    leader, led = make(name="Leader"), make()
    hooked(leader, 5)
    driver = settings(led).driver_add("pull").driver
    variable = driver.variables.new()
    variable.type, driver.expression = "TRANSFORMS", f"(var - {POLYGON[5, 1]}) / 2"
    variable.targets[0].id, variable.targets[0].transform_type = follower(leader, 1), "LOC_Y"
    for frame in (5, 2):
        scene.frame_set(frame)
        assert_shows(led, [Curve(POLYGON, HBezier((frame - 1) / 4))])


def test_curves_without_a_chain_cost_no_further_pass(scene):
    hooked(make())
    follower(animated())
    passes = []
    bpy.app.handlers.depsgraph_update_post.append(lambda *_: passes.append(1))
    scene.frame_set(3)
    bpy.app.handlers.depsgraph_update_post.pop()
    assert not passes


@pytest.mark.parametrize("persistent", [False, True])
def test_a_chain_renders_on_time(scene, tmp_path, persistent):
    rendering.set_up(scene, tmp_path)
    scene.camera.data.ortho_scale, scene.camera.location.x = 16, 6
    curves = chain(3)
    for obj in curves:
        obj.data.bevel_depth = 0.2
    hooked(curves[0], 5)
    bpy.ops.mesh.primitive_cube_add()
    bystander = bpy.context.object
    bystander.location.y = -4
    key(bystander.modifiers.new("Grow", "DISPLACE"), "strength", {1: 0.0, 5: 4.0})
    bpy.ops.mesh.primitive_cube_add(location=(8, -4, 0))
    material = bpy.data.materials.new("Fading")
    bpy.context.object.data.materials.append(material)
    if not material.node_tree:
        material.use_nodes = True
    key(material.node_tree.nodes["Principled BSDF"].inputs["Alpha"], "default_value", {1: 1.0, 3: 0.0, 5: 1.0})
    key(scene.camera.data, "ortho_scale", {1: 16, 5: 18})
    scene.frame_step, scene.render.use_persistent_data = 2, persistent
    bpy.ops.render.render(animation=True)
    scene.render.use_persistent_data = False
    for frame in (3, 5):
        scene.frame_set(frame)
        assert_settled(curves, (frame - 1) / 2)
        expected = still(scene, tmp_path / "still.png")
        assert difference(coverage(tmp_path / f"frame_{frame:04d}.png"), expected) < 0.01


@pytest.mark.parametrize("kind", ["abc", "usdc"])
@pytest.mark.parametrize("mode", ["VIEWPORT", "RENDER"])
def test_blenders_exporters_get_every_frame(scene, tmp_path, kind, mode):
    animated()
    scene.frame_set(2)
    path = str(tmp_path / f"take.{kind}")
    if kind == "abc":
        bpy.ops.wm.alembic_export(filepath=path, evaluation_mode=mode, selected=True, as_background_job=False)
    else:
        bpy.ops.wm.usd_export(filepath=path, evaluation_mode=mode, export_animation=True, selected_objects_only=True)
    assert_shows(bpy.context.object, [Curve(POLYGON, HBezier(0.25))])
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.wm.alembic_import(filepath=path) if kind == "abc" else bpy.ops.wm.usd_import(filepath=path)
    (obj,) = [obj for obj in bpy.data.objects if obj.data]
    for frame in (1, 3, 5):
        bpy.context.scene.frame_set(frame)
        points = [point.position for point in obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).data.points]
        assert gap(np.array(points, float), dense(Curve(POLYGON, HBezier((frame - 1) / 4)))) < 0.01


def test_a_pause_does_not_stop_another_thread():
    found = []
    with paused():
        thread = threading.Thread(target=lambda: found.append(is_paused()))
        thread.start()
        thread.join()
        assert is_paused()
    assert found == [False] and not is_paused()


def test_no_upkeep_on_another_thread(scene):
    obj = make()
    control(obj).hide_set(False)
    scene.collection.objects.unlink(control(obj))
    found = []

    def elsewhere(*arguments):
        thread = threading.Thread(target=handlers.on_depsgraph_update, args=arguments)
        thread.start()
        thread.join()
        found.append(len(scene.objects))

    bpy.app.handlers.depsgraph_update_post.insert(0, elsewhere)
    idle()
    bpy.app.handlers.depsgraph_update_post.remove(elsewhere)
    assert found[0] == 1 and len(scene.objects) == 2


def test_lock_interface_comes_back_at_once(scene):
    animated()
    scene.render.use_lock_interface = False
    idle()
    assert scene.render.use_lock_interface
    bpy.ops.object.delete()
    make()
    scene.render.use_lock_interface = False
    idle()
    assert not scene.render.use_lock_interface


@pytest.mark.parametrize("flat", [False, True])
@pytest.mark.parametrize("how", ["override", "ALL", "SELECT_OBDATA"])
def test_a_linked_curve_that_has_played_can_be_taken_over(tmp_path, how, flat):
    points = POLYGON * [1, 1, not flat]
    obj = make(points=points)
    obj.data.dimensions = "2D" if flat else "3D"
    hooked(obj)
    obj = linked(tmp_path / "library.blend")
    bpy.context.scene.frame_set(3)
    overridden(obj) if how == "override" else bpy.ops.object.make_local(type=how)
    for _ in range(2):
        obj = bpy.context.scene.objects["Rail"]
        for frame in (5, 2):
            bpy.context.scene.frame_set(frame)
            assert_shows(obj, [Curve(raised(2, (frame - 1) / 2, points), HBezier(0.5))])
        assert not settings(obj).error and not obj.library and not obj.data.library
        reopen(tmp_path / "shot.blend")


@pytest.mark.parametrize("instanced", [False, True])
def test_an_overridden_rig_follows_its_own_hook(tmp_path, instanced):
    obj, hook = make(), empty("Hook")
    hook_to(obj, hook)
    collected(obj, hook)
    props = linked(tmp_path / "library.blend", "Props", "Collection", instance_collections=instanced)
    props.override_hierarchy_create(bpy.context.scene, bpy.context.view_layer, do_fully_editable=True)
    for height in (1, 2):
        idle()
        obj, hook = bpy.data.objects["Rail", None], bpy.data.objects["Hook", None]
        obj.location, hook.location = (3, 0, 0), (3, height, 0)
        assert_shows(obj, [Curve(raised(2, height), HBezier(0.5))])
        assert not any(is_control(other) for other in bpy.context.visible_objects)
        reopen(tmp_path / "shot.blend")


def test_umbral_bars_work_on_an_override(tmp_path):
    make("UMBRAL")
    first, second = settings(overridden(linked(tmp_path / "library.blend"))).segments[0].coefficients[:2]
    assert not first.is_property_readonly("amount")
    # The second is beyond its bar's range.
    first.amount, second.value = 0.5, -3
    expected = [first.value, -3]
    assert first.value > 0
    reopen(tmp_path / "shot.blend")
    coefficients = settings(bpy.context.scene.objects["Rail"]).segments[0].coefficients
    assert [item.value for item in coefficients[:2]] == expected


def test_enabling_the_extension_revives_the_drivers_of_an_open_file(tmp_path):
    obj, reader = make(), empty("Reader")
    settings(obj).driver_add("pull").driver.expression = "frame / 10"
    driver = reader.driver_add("location", 0).driver
    target = driver.variables.new().targets[0]
    target.id_type, target.id, target.data_path, driver.expression = "CURVE", obj.data, "gbezier.pull", "var"
    hooked(obj)
    path = str(tmp_path / "driven.blend")
    bpy.ops.wm.save_as_mainfile(filepath=path)
    script = f"""
        bpy.ops.wm.open_mainfile(filepath={path!r})
        bpy.context.scene.frame_set(2)
        from support import package
        package.load().register()
        from generalized_bezier.core import Curve, HBezier
        from support.blender import assert_shows, raised
        for frame in (5, 3):
            bpy.context.scene.frame_set(frame)
            assert_shows(bpy.data.objects["Rail"], [Curve(raised(2, (frame - 1) / 2), HBezier(frame / 10))])
            assert abs(bpy.data.objects["Reader"].location.x - frame / 10) < 1e-6
        print("alive", flush=True)
        import os; os._exit(0)
    """
    assert "alive" in run_blender(script, with_extension=False)
