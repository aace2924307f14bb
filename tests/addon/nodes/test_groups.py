"""The groups as datablocks: made once, versioned, tidy, and alive without the extension."""

import bpy
import numpy as np
import pytest

from generalized_bezier.addon.nodes import groups
from generalized_bezier.addon.nodes.loft import is_lofted, loft
from generalized_bezier.addon.nodes.spline import generalized_spline
from generalized_bezier.core import HBezier, Spline
from support.blender import reopen
from support.nodes import hair, key_input, poly_curve, samples
from support.outlines import ring
from support.rendering import run_blender

pytestmark = pytest.mark.usefixtures("scene")


def test_a_group_is_made_once_whatever_it_is_called(tmp_path):
    stranger = bpy.data.node_groups.new("Generalized Spline", "GeometryNodeTree")
    stranger.use_fake_user = True
    hair([ring(5)])
    bpy.ops.gbezier.add_spline_modifier()
    bpy.context.object.modifiers[0].node_group.name = "Mine"
    names = sorted(bpy.data.node_groups.keys())
    reopen(tmp_path / "hair.blend")
    assert generalized_spline.tree().name == "Mine" and sorted(bpy.data.node_groups.keys()) == names


def test_a_new_version_leaves_a_files_groups_alone(monkeypatch):
    old = poly_curve([ring(5), ring(5, 1)])
    bpy.ops.gbezier.loft()
    before = set(bpy.data.node_groups)
    monkeypatch.setattr(groups, "VERSION", groups.VERSION + 1)
    poly_curve([ring(5), ring(5, 1)])
    bpy.ops.gbezier.loft()
    assert is_lofted(old) and len(bpy.data.node_groups) == 2 * len(before)
    for tree in bpy.data.node_groups:
        assert all((node.node_tree in before) == (tree in before) for node in tree.nodes if node.type == "GROUP")


def test_the_groups_are_tidy():
    assert generalized_spline.tree().is_modifier and loft.tree().is_modifier
    assert [tree.name for tree in bpy.data.node_groups if tree.name[0] != "."] == ["Generalized Spline", "Loft"]
    for tree in bpy.data.node_groups:
        assert tree.description and all(item.description for item in tree.interface.items_tree)
        assert any(node.type == "FRAME" and node.label for node in tree.nodes)
        places = [tuple(node.location) for node in tree.nodes if node.type != "FRAME"]
        assert len(set(places)) == len(places)
        assert all(link.is_valid and link.from_node.location.x < link.to_node.location.x for link in tree.links)


def test_keyed_files_stay_live_without_the_extension(scene, tmp_path):
    lines = np.random.default_rng(0).normal(size=(6, 7, 3))
    strand = hair(lines[:1])
    bpy.ops.gbezier.add_spline_modifier()
    skin = poly_curve(lines)
    bpy.ops.gbezier.loft(line_up=False)
    for obj in (strand, skin):
        key_input(obj, "Pull", {1: 0.0, 9: 1.0})
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "live.blend"))
    script = f"""
        import numpy as np
        bpy.ops.wm.open_mainfile(filepath={str(tmp_path / "live.blend")!r})
        bpy.data.objects["Sections"].data.splines[2].points[3].co.z += 1
        bpy.context.scene.frame_set(9)
        strand, skin = (bpy.context.evaluated_depsgraph_get().objects[name] for name in ("Hair", "Sections"))
        np.savez(
            {str(tmp_path / "shown.npz")!r},
            strand=[point.position[:] for point in strand.data.points],
            skin=[vertex.co[:] for vertex in skin.to_mesh().vertices],
        )
    """
    run_blender(script, with_extension=False)
    lines[2, 3, 2] += 1
    with np.load(tmp_path / "shown.npz") as shown:
        for name, points in (("strand", lines[0]), ("skin", lines.reshape(6, -1))):
            spline = Spline(points, HBezier(1), spacing=0.5)
            assert shown[name] == pytest.approx(samples(spline, 12).reshape(-1, 3), abs=1e-5)
