"""The control object never shows, joins, instances or exports, and scripts can still reach it."""

import shutil
from itertools import pairwise

import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose

from generalized_bezier.addon import read_segments
from generalized_bezier.addon.regeneration.limits import limits
from generalized_bezier.addon.stored.access import curve_object, is_control, is_generalized
from generalized_bezier.core import Curve, HBezier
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
    select_points,
    shown,
    tab,
    vertices,
)
from support.motions import POINT_MOTIONS
from support.package import ROOT
from support.scenes import alt_h, collected, empty, linked

pytestmark = pytest.mark.usefixtures("scene")
ops = bpy.ops


def _exclude_and_include():
    for exclude in (True, False):
        bpy.context.view_layer.layer_collection.children[0].exclude = exclude
        idle()


@pytest.mark.parametrize("action", [alt_h, _exclude_and_include])
def test_select_all_and_join_takes_no_polygon(action):
    obj = make()
    collected(obj, make(name="Other"))
    action()
    ops.object.select_all(action="SELECT")
    assert {own.name for own in bpy.context.visible_objects} == {"Rail", "Other"}
    bpy.context.view_layer.objects.active = obj
    ops.object.join()
    assert len(shown(obj)) == 2


def test_a_new_view_layer_and_a_linked_copy_of_the_scene(scene):
    obj = make()
    layer = scene.view_layers.new("Second")
    idle()
    assert obj.visible_get(view_layer=layer) and not control(obj).visible_get(view_layer=layer)
    ops.scene.new(type="LINK_COPY")
    idle()
    assert bpy.context.scene != scene and bpy.context.visible_objects == [obj]


@pytest.mark.parametrize("update_between", [False, True])
def test_a_script_may_reveal_select_and_edit_it(update_between):
    obj = make()
    collected(obj)
    control(obj).hide_set(False)
    if update_between:
        ops.object.select_all(action="DESELECT")
    obj.select_set(False)
    control(obj).select_set(True)
    bpy.context.view_layer.objects.active = control(obj)
    ops.object.mode_set(mode="EDIT")
    select_points(obj, 2)
    ops.transform.translate(value=(0, 1, 0))
    ops.object.mode_set(mode="OBJECT")
    assert bpy.context.object == control(obj)
    assert_shows(obj, [Curve(raised(2, 1), HBezier(0.5))])
    control(obj).hide_set(True)
    idle()
    assert not control(obj).visible_get()


def test_the_panel_selects_it_until_something_else_is():
    obj = make()
    ops.gbezier.select_control_object()
    idle()
    assert bpy.context.selected_objects == [control(obj)] == [bpy.context.object]
    select(obj)
    idle()
    assert bpy.context.visible_objects == [obj]


def _collection_info(collection):
    tree = bpy.data.node_groups.new("Take", "GeometryNodeTree")
    tree.interface.new_socket("Geometry", in_out="OUTPUT", socket_type="NodeSocketGeometry")
    kinds = "GeometryNodeCollectionInfo", "GeometryNodeRealizeInstances", "GeometryNodeCurveToMesh", "NodeGroupOutput"
    nodes = list(map(tree.nodes.new, kinds))
    nodes[0].inputs[0].default_value = collection
    for before, after in pairwise(nodes):
        tree.links.new(before.outputs[0], after.inputs[0])
    ops.mesh.primitive_plane_add()
    bpy.context.object.modifiers.new("Take", "NODES").node_group = tree
    return bpy.context.object


def test_collection_info_and_instances_get_the_curve_alone(scene):
    obj = make()
    props = collected(obj, control(obj))
    assert len(vertices(_collection_info(props))) == len(shown(obj)[0])
    instancer = empty()
    instancer.instance_type, instancer.instance_collection = "COLLECTION", props
    scene.collection.children.unlink(props)
    idle()
    control_points(obj)[2].co.y += 1
    assert_shows(obj, [Curve(raised(2, 1), HBezier(0.5))])
    assert {own.object.name for own in bpy.context.evaluated_depsgraph_get().object_instances if own.parent} == {"Rail"}


@pytest.mark.parametrize(
    ("kind", "mode", "only_selected"),
    [
        ("abc", "RENDER", bpy.app.version < (5, 0)),
        ("abc", "VIEWPORT", True),
        ("usdc", "RENDER", False),
        ("usdc", "VIEWPORT", True),
    ],
)
def test_blenders_exporters_leave_it_out_as_the_panel_says(tmp_path, kind, mode, only_selected):
    hooked(make())
    options = {"filepath": str(tmp_path / f"take.{kind}"), "evaluation_mode": mode}
    if kind == "abc":
        ops.wm.alembic_export(**options, selected=only_selected, as_background_job=False)
    else:
        ops.wm.usd_export(**options, selected_objects_only=only_selected)
    ops.wm.read_homefile(use_empty=True)
    (ops.wm.alembic_import if kind == "abc" else ops.wm.usd_import)(filepath=options["filepath"])
    assert [obj.name for obj in bpy.data.objects if obj.type == "CURVES"] == ["Rail"]


@pytest.mark.parametrize("motion", POINT_MOTIONS)
def test_path_animation_makes_no_cycle(scene, motion, capfd):
    obj = make()
    obj.data.use_path, obj.data.eval_time = True, 50
    POINT_MOTIONS[motion](obj)
    scene.frame_set(5)
    assert_shows(obj, [Curve(raised(2, 2), HBezier(0.5))])
    assert "cycle" not in "".join(capfd.readouterr())


def test_it_follows_a_rename():
    obj = make()
    obj.name = "Vine"
    tab()
    assert bpy.context.object.name == "Vine Control"


@pytest.mark.parametrize("riding", [False, True])
def test_make_local(tmp_path, riding):
    """Hooks on a moving curve need the tie that Blender's Make Local stops at."""
    obj = animated()
    if riding:
        hooked(obj)
        key(obj, "scale", {1: (1, 1, 1)})
    obj = linked(tmp_path / "library.blend")
    assert [limit.operator for limit in limits(obj, bpy.context.scene)] == ["gbezier.make_local"] * riding
    ops.gbezier.make_local() if riding else ops.object.make_local(type="SELECT_OBDATA")
    idle()
    reopen(tmp_path / "shot.blend")
    obj = select(bpy.context.scene.objects["Rail"])
    assert not any(block.library for block in (obj, obj.data, control(obj), control(obj).data))
    bpy.context.scene.frame_set(5)
    assert_shows(obj, [Curve(raised(2, 2 * riding), HBezier(1))])
    assert ops.gbezier.subdivide() == {"FINISHED"}


def _shapes(objects):
    bpy.context.scene.frame_set(3)
    return {obj.name: np.vstack([curve.points for curve in read_segments(obj)]) for obj in objects}


def test_an_old_file_is_brought_up_to_date_and_plays_when_linked(tmp_path):
    path = str(shutil.copy(ROOT / "tests/fixtures/format-1.blend", tmp_path))
    ops.wm.open_mainfile(filepath=path)
    idle()
    curves = [obj for obj in bpy.data.objects if is_generalized(obj.data)]
    for obj in curves:
        assert control(obj).parent is None and curve_object(control(obj)).data == obj.data
        assert control(obj).users_collection == (bpy.context.scene.collection,)
        assert_allclose(control(obj).matrix_world, curve_object(control(obj)).matrix_world, atol=1e-6)
    expected = _shapes(curves)
    assert expected
    ops.wm.read_homefile(use_empty=True)
    with bpy.data.libraries.load(path, link=True) as (offered, wanted):
        wanted.objects = offered.objects
    for obj in wanted.objects:
        bpy.context.scene.collection.objects.link(obj)
    curves = [obj for obj in wanted.objects if is_generalized(obj.data)]
    for name, points in _shapes(curves).items():
        assert_allclose(points, expected[name], atol=1e-6)
    for obj in curves:
        assert_shows(obj)
        assert control(obj).parent and "its library" in limits(obj, bpy.context.scene)[-1].text
    assert not any(map(is_control, bpy.context.visible_objects))


def test_blenders_operators_reach_it_as_the_panel_calls_them():
    obj = make()
    hooked(obj)
    with bpy.context.temp_override(object=control(obj)):
        ops.object.shape_key_add(from_mix=False)
        ops.object.modifier_remove(modifier="Hook")
    assert control(obj).data.shape_keys and not control(obj).modifiers and not obj.data.shape_keys
