"""Animations at a tolerance: exported, read back and compared in every frame, or baked."""

import json
import struct

import bpy
import numpy as np
import pytest

from generalized_bezier.addon import create_object
from generalized_bezier.addon.blender.channels import fcurves
from generalized_bezier.addon.nodes.loft import loft
from generalized_bezier.addon.nodes.modifiers import add_modifier
from generalized_bezier.addon.outgoing import bake
from generalized_bezier.addon.outgoing.mesh_files import export_meshes
from generalized_bezier.core import HBezier, Spline
from support.blender import (
    MASTERS,
    animated,
    control_points,
    hooked,
    inventory,
    is_watertight,
    key,
    make,
    reopen,
    select,
    settings,
    vertices,
)
from support.nodes import key_input, poly_curve
from support.outlines import ring
from support.shapes import POLYGON
from support.surfaces import apart, fine_surface, in_each_frame, read_back, surface

pytestmark = pytest.mark.usefixtures("scene")


def tube(obj):
    obj.data.bevel_depth, obj.data.bevel_resolution = 0.05, 1
    return obj


def exported(path, tolerance, true, samples=400):
    """The object that is read back, once it has proved to be within the tolerance in every frame."""
    before = inventory()
    bpy.ops.gbezier.export_mesh(filepath=str(path), animation=True, tolerance=tolerance)
    assert inventory() == before and not bpy.data.shape_keys
    (read,) = read_back(path)
    found = in_each_frame(surface, read, len(true))
    assert max(apart(own, other, samples) for own, other in zip(found, true, strict=True)) <= tolerance
    return read


def targets(obj):
    return obj.data.shape_keys.key_blocks[1:] if obj.data.shape_keys else []


def glb_json(path):
    data = path.read_bytes()
    return json.loads(data[20 : 20 + struct.unpack_from("<I", data, 12)[0]])


def assert_weights_are_shares(obj, last):
    weights = np.array([[curve.evaluate(f) for _, curve in fcurves(obj.data.shape_keys)] for f in range(1, last + 1)])
    assert weights.min() >= 0 and weights.sum(axis=1).max() <= 1 + 1e-5 and (weights > 1e-6).sum(axis=1).max() <= 2


def test_a_long_sweep_needs_few_morph_targets(tmp_path):
    obj = tube(animated(last=60))
    size = max(obj.dimensions)
    read = exported(tmp_path / "sweep.glb", size / 1000, in_each_frame(fine_surface, obj, 60), 60)
    (primitive,) = glb_json(tmp_path / "sweep.glb")["meshes"][0]["primitives"]
    assert 3 < len(primitive["targets"]) <= 24 and all("NORMAL" in target for target in primitive["targets"])
    assert_weights_are_shares(read, 60)


@pytest.mark.parametrize("ending", [".fbx", ".abc", ".usdc"])
def test_one_topology_holds_in_every_frame(tmp_path, ending):
    obj = tube(animated("GELFOND", last=30))
    hooked(obj, last=30)
    key(obj.data, "bevel_depth", {1: 0.03, 30: 0.06})
    count = len(vertices(obj))
    read = exported(tmp_path / f"take{ending}", 0.02, in_each_frame(lambda o: fine_surface(o, 2), obj, 30))
    assert is_watertight(read.data) and len(read.data.vertices) < count
    if ending == ".fbx":
        assert 1 < len(targets(read)) < 20
        assert_weights_are_shares(read, 30)


def test_a_spline_whose_knots_move(scene, tmp_path):
    obj = tube(select(create_object([Spline(POLYGON, HBezier(0.5), closed=True, spacing=0.5)])))
    hooked(obj, last=12)
    key(settings(obj), "pull", {1: 0.0, 12: 1.0})
    assert 1 < len(targets(exported(tmp_path / "a.glb", 0.02, in_each_frame(fine_surface, obj, 12)))) < 10


def test_a_curve_that_passes_through_a_cusp_or_a_pole(scene, tmp_path, capfd):
    obj, scene.frame_end = make("BEZIER", np.array([[0, 0, 0], [2, 1, 0], [0, 1, 0], [2, 0, 0]])), 21
    key(control_points(obj)[1], "co", {1: (1.99, 1, 0, 1), 21: (2.01, 1, 0, 1)})
    settings(obj).resolution = 11
    bpy.ops.gbezier.export_mesh(filepath=str(tmp_path / "cusp.obj"), animation=True, tolerance=1e-4)
    key(settings(tube(make())), "pull", {1: 1.0, 3: 1.5})
    bpy.ops.gbezier.export_mesh(filepath=str(tmp_path / "pole.glb"), animation=True, frame_end=3, tolerance=0.05)
    assert len(list(tmp_path.glob("cusp*.obj"))) == 21 and "pole" in "".join(capfd.readouterr()).split("Warning")[-1]


def test_numbered_files_share_their_faces(tmp_path):
    true = in_each_frame(fine_surface, tube(animated(last=3)), 3)
    bpy.ops.gbezier.export_mesh(filepath=str(tmp_path / "take.obj"), animation=True, tolerance=0.004)
    found = [surface(read_back(tmp_path / f"take_000{frame}.obj")[0]) for frame in (1, 2, 3)]
    assert max(map(apart, found, true)) <= 0.004 and len({len(points) for points, _ in found}) == 1


def test_a_shape_that_recurs_is_stored_once(scene, tmp_path):
    counts = []
    for keys in ({1: 0.0, 21: 1.0}, {1: 0.0, 21: 1.0, 25: 1.0, 45: 0.0, 65: 1.0, 66: 0.0, 76: 1.0}):
        bpy.ops.wm.read_homefile(use_empty=True)
        obj, bpy.context.scene.frame_end = tube(make()), max(keys)
        key(settings(obj), "pull", keys)
        counts.append(len(targets(exported(tmp_path / "a.glb", 0.02, in_each_frame(surface, obj, max(keys)), 100))))
    assert 2 < counts[0] == counts[1] < 12


@pytest.mark.parametrize("ending", [".glb", ".fbx", ".abc", ".usdc"])
@pytest.mark.parametrize("deforms", [False, True])
def test_motion_as_a_whole_needs_no_morph_targets(scene, tmp_path, ending, deforms):
    obj, scene.frame_end = tube(animated(last=8) if deforms else make()), 8
    key(obj, "rotation_euler", {1: (0, 0, 0), 8: (1, 2, 7)})
    key(obj, "scale", {1: (1, -1, 1), 8: (2, -1, 0.5)})
    read = exported(tmp_path / f"a{ending}", 0.02, in_each_frame(fine_surface, obj, 8))
    assert bool(targets(read)) == (deforms and ending in (".glb", ".fbx"))


def test_a_sheared_motion_goes_into_the_vertices(scene, tmp_path):
    obj, scene.frame_end = tube(make()), 6
    obj.parent = bpy.data.objects.new("Squash", None)
    obj.parent.scale.x = 2
    scene.collection.objects.link(obj.parent)
    key(obj, "rotation_euler", {1: (0, 0, 0), 6: (0, 0, 0.2)})
    assert targets(exported(tmp_path / "a.glb", 0.01, in_each_frame(fine_surface, obj, 6)))


def test_keyed_modifiers_and_a_taper(scene, tmp_path):
    obj = tube(animated(last=6))
    obj.data.taper_object = poly_curve([[[0, 0.5, 0], [0.3, 2, 0], [1, 1, 0]]])
    key(obj.modifiers.new("Twist", "SIMPLE_DEFORM"), "angle", {1: 0.0, 6: 1.0})
    obj.modifiers.new("Array", "ARRAY")
    obj.modifiers["Array"].use_relative_offset, obj.modifiers["Array"].use_constant_offset = False, True
    key(obj.modifiers["Array"], "constant_offset_displace", {1: (0, 0, 2), 6: (0, 0, 3)})
    exported(tmp_path / "a.glb", 0.02, in_each_frame(fine_surface, select(obj), 6))


def test_a_loft_of_blenders_own_curves(scene, tmp_path):
    obj = poly_curve([ring(5, z, radius) for z, radius in ((0, 1), (1, 0.3), (2, 1), (3, 0.6))], True)
    add_modifier(obj, loft)
    key_input(obj, "Pull", {1: 0.0, 10: 1.0})
    scene.frame_end = 10
    assert 0 < len(targets(exported(tmp_path / "a.glb", 0.02, in_each_frame(surface, obj, 10)))) < 4


@pytest.mark.parametrize("tolerance", [0, 0.01])
def test_ends_that_touch_only_at_first_stay_apart(scene, tmp_path, tolerance):
    obj, scene.frame_end = tube(make()), 3
    key(control_points(obj)[0], "radius", {1: 0.0, 3: 1.0})
    obj.data.use_fill_caps = False
    true = in_each_frame(surface, obj, 3)
    bpy.ops.gbezier.export_mesh(filepath=str(tmp_path / "a.abc"), animation=True, tolerance=tolerance)
    assert max(map(apart, in_each_frame(surface, read_back(tmp_path / "a.abc")[0], 3), true)) < tolerance + 1e-4


@pytest.mark.parametrize("steps", [2, 7, 12, 16])
def test_cancelling_leaves_no_doubles(tmp_path, steps):
    obj = tube(animated())
    obj.modifiers.new("Array", "ARRAY")
    before = inventory()
    job = export_meshes([obj], tmp_path / "take.glb", bpy.context, range(1, 6), 0.01)
    progress = [next(job) for _ in range(steps)]
    job.close()
    assert progress == sorted(progress) and progress[-1] < 1
    assert inventory() == before and not bpy.data.node_groups and not list(tmp_path.iterdir())


@pytest.mark.parametrize("family", MASTERS)
def test_a_bake_keeps_few_frames(scene, tmp_path, family):
    obj = tube(animated(family, last=60))
    key(control_points(obj)[1], "radius", {1: 1.0, 60: 2.0})
    key(control_points(obj)[4], "tilt", {1: 0.0, 60: 1.0})
    true = in_each_frame(vertices, obj, 60)
    bpy.ops.gbezier.bake(tolerance=0.01)
    reopen(tmp_path / "baked.blend")
    obj, scene = bpy.data.objects["Rail"], bpy.context.scene
    assert 1 < len(targets(obj)) <= 24
    assert_weights_are_shares(obj, 60)
    assert np.linalg.norm(np.array(in_each_frame(vertices, obj, 60)) - true, axis=2).max() <= 0.01
    assert not any(in_each_frame(lambda own: bake.is_stale(own.data, scene), obj, 60))
    control_points(obj)[2].co.x += 0.5
    scene.frame_set(7)
    assert bake.is_stale(obj.data, scene)
    bpy.ops.gbezier.free_bake()
    assert obj.data.shape_keys is None


def test_a_still_curve_bakes_to_one_shape(scene):
    obj = make()
    before = vertices(obj)
    bpy.ops.gbezier.bake(tolerance=0.001, frame_start=-3, frame_end=9)
    assert len(obj.data.shape_keys.key_blocks) == 1 and np.array_equal(vertices(obj), before)
    assert not bake.is_stale(obj.data, scene)


def _filled(obj, last, extrude=0):
    obj.data.dimensions, obj.data.fill_mode, obj.data.extrude = "2D", "BOTH", extrude
    bpy.context.scene.frame_end = last
    return select(obj)


@pytest.mark.parametrize("extrude", [0, 0.1])
def test_a_moving_fill_does_not_fold_over(tmp_path, extrude, capfd):
    outlines = ring(10) * np.tile([[2], [0.9]], (5, 1)), ring(4, 0, 0.3)
    obj = _filled(create_object([Spline(points, HBezier(0), closed=True) for points in outlines]), 10, extrude)
    key(settings(obj), "pull", {1: 0.0, 10: 1.0})
    read = exported(tmp_path / "star.abc", 0.005, in_each_frame(fine_surface, obj, 10), 2000)
    assert is_watertight(read.data) == bool(extrude) and "overlaps" not in "".join(capfd.readouterr())


def test_a_fill_that_no_triangles_fit_is_reported(tmp_path, capfd):
    obj = _filled(create_object([Spline(ring(6), HBezier(1), closed=True)]), 3)
    key(control_points(obj)[0], "co", {1: (1, 0, 0, 1), 3: (-3, 0, 0, 1)})
    bpy.ops.gbezier.export_mesh(filepath=str(tmp_path / "a.abc"), animation=True, tolerance=0.005)
    assert "overlaps itself in" in "".join(capfd.readouterr())


def test_a_new_spacing_outdates_a_bake_in_any_frame(scene):
    bpy.ops.gbezier.add_spline()
    obj = bpy.context.object
    key(settings(obj), "pull", {1: 0.0, 3: 1.0})
    bpy.ops.gbezier.bake(frame_start=1, frame_end=3)
    scene.frame_set(9)
    assert not bake.is_stale(obj.data, scene)
    settings(obj).spacing = 1
    assert bake.is_stale(obj.data, scene)
