"""Exported meshes, read back by Blender's importers."""

import bmesh
import bpy
import numpy as np
import pytest
from scipy.spatial import KDTree

from generalized_bezier.addon.outgoing.mesh_files import export_meshes
from support.blender import animated, hooked, inventory, is_watertight, key, make, select, tab, vertices

pytestmark = pytest.mark.usefixtures("scene")

IMPORTERS = {
    ".obj": lambda path: bpy.ops.wm.obj_import(filepath=path),
    ".stl": lambda path: bpy.ops.wm.stl_import(filepath=path),
    ".ply": lambda path: bpy.ops.wm.ply_import(filepath=path),
    ".glb": lambda path: bpy.ops.import_scene.gltf(filepath=path),
    ".gltf": lambda path: bpy.ops.import_scene.gltf(filepath=path),
    ".fbx": lambda path: bpy.ops.import_scene.fbx(filepath=path, anim_offset=0),
    ".abc": lambda path: bpy.ops.wm.alembic_import(filepath=path, as_background_job=False),
    ".usdc": lambda path: bpy.ops.wm.usd_import(filepath=path),
}


def read_back(path):
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    IMPORTERS[path.suffix](str(path))
    return sorted((obj for obj in bpy.data.objects if obj.type != "EMPTY"), key=lambda obj: obj.name)


def assert_same_points(first, second):
    assert max(KDTree(first).query(second)[0].max(), KDTree(second).query(first)[0].max()) < 2e-4


def tube(obj):
    obj.data.bevel_depth, obj.location, obj.rotation_euler.x = 0.1, (1, 2, 3), 0.4
    obj.data.materials.append(bpy.data.materials.new("Brass"))
    return obj


@pytest.mark.parametrize("ending", IMPORTERS)
def test_still(tmp_path, ending):
    obj = tube(make("GELFOND"))
    obj.modifiers.new("Array", "ARRAY")
    bpy.ops.mesh.primitive_cube_add()
    select(obj, bpy.context.object)
    expected, before = vertices(obj), inventory()
    path = tmp_path / f"râil{ending}"
    bpy.ops.gbezier.export_mesh(filepath=str(path))
    assert inventory() == before and not list(tmp_path.glob(".*"))
    (read,) = read_back(path)
    assert_same_points(vertices(read), expected)
    if ending not in (".stl", ".ply"):
        assert read.name.startswith("Rail") and read.data.uv_layers and "Brass" in read.data.materials[0].name
    if ending in (".glb", ".gltf", ".ply"):
        # These formats repeat a vertex for each of its UVs.
        merged = bmesh.new()
        merged.from_mesh(read.data)
        bmesh.ops.remove_doubles(merged, verts=merged.verts, dist=1e-6)
        merged.to_mesh(read.data)
    assert is_watertight(read.data)


@pytest.mark.parametrize("ending", [".abc", ".usdc", ".glb", ".fbx", ".obj", ".stl", ".ply"])
def test_motion_of_two_curves(scene, tmp_path, ending):
    first, second = tube(animated("GELFOND")), tube(make(name="Second"))
    hooked(second)
    key(second, "location", {1: (0, 0, 0), 5: (0, 0, 4)})
    select(first, second)
    expected = {}
    for frame in (1, 5, 2, 3):
        scene.frame_set(frame)
        expected[frame] = np.vstack([vertices(first), vertices(second)])
    before = inventory()
    bpy.ops.gbezier.export_mesh(filepath=str(tmp_path / f"take{ending}"), animation=True)
    assert inventory() == before
    numbered = ending in (".obj", ".stl", ".ply")
    assert len(list(tmp_path.glob(f"*{ending}"))) == (5 if numbered else 1)
    counts = set()
    for frame, points in expected.items():
        objects = read_back(tmp_path / f"take{f'_{frame:04d}' * numbered}{ending}")
        bpy.context.scene.frame_set(frame)
        found = np.vstack([vertices(obj) for obj in objects])
        assert {obj.type for obj in objects} == {"MESH"}
        assert_same_points(found, points)
        counts.add(sum(len(obj.data.polygons) for obj in objects))
    assert len(counts) == 1


@pytest.mark.parametrize("ending", [".abc", ".usdc"])
@pytest.mark.parametrize("motion", ["slider", "hook"])
def test_blenders_own_export_carries_the_motion(scene, tmp_path, ending, motion):
    obj = animated() if motion == "slider" else make()
    if motion == "hook":
        hooked(obj)
    expected = {}
    for frame in (5, 3, 1):
        scene.frame_set(frame)
        expected[frame] = vertices(obj)
    path = tmp_path / f"own{ending}"
    if ending == ".abc":
        bpy.ops.wm.alembic_export(filepath=str(path), selected=True, as_background_job=False)
    else:
        bpy.ops.wm.usd_export(filepath=str(path), selected_objects_only=True, export_animation=True)
    (read,) = read_back(path)
    for frame, points in expected.items():
        bpy.context.scene.frame_set(frame)
        evaluated = read.evaluated_get(bpy.context.evaluated_depsgraph_get())
        found = vertices(read) if read.type == "CURVE" else np.array([p.position for p in evaluated.data.points])
        assert_same_points(found, points)


def test_from_edit_mode(tmp_path):
    expected = vertices(tube(make()))
    tab()
    before = inventory()
    bpy.ops.gbezier.export_mesh(filepath=str(tmp_path / "rail.glb"))
    assert inventory() == before
    assert_same_points(vertices(read_back(tmp_path / "rail.glb")[0]), expected)


def test_a_line_exports_where_the_format_has_edges(tmp_path):
    expected = vertices(make())
    with pytest.raises(RuntimeError, match=r"no surface.*bevel"):
        bpy.ops.gbezier.export_mesh(filepath=str(tmp_path / "line.stl"))
    bpy.ops.gbezier.export_mesh(filepath=str(tmp_path / "line.obj"))
    assert_same_points(vertices(read_back(tmp_path / "line.obj")[0]), expected)


@pytest.mark.parametrize(
    ("name", "message"), [("rail.xyz", "no known mesh ending"), ("missing/rail.obj", "folder that exists")]
)
def test_bad_paths(tmp_path, name, message):
    tube(make())
    before = inventory()
    with pytest.raises(RuntimeError, match=message):
        bpy.ops.gbezier.export_mesh(filepath=str(tmp_path / name))
    assert inventory() == before and not list(tmp_path.iterdir())


def test_changing_topology_is_refused(tmp_path):
    obj = tube(animated())
    key(obj.modifiers.new("Array", "ARRAY"), "count", {1: 1, 5: 3})
    with pytest.raises(RuntimeError, match="number of vertices at frame"):
        bpy.ops.gbezier.export_mesh(filepath=str(tmp_path / "rail.abc"), animation=True)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("steps", [3, 8])
def test_cancelling_keeps_the_old_files_and_the_scene(tmp_path, steps):
    obj = tube(animated())
    (tmp_path / "take_0001.obj").write_text("good")
    before = inventory()
    job = export_meshes([obj], tmp_path / "take.obj", bpy.context, range(1, 6))
    for _ in range(steps):
        next(job)
    job.close()
    assert inventory() == before
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("take_0001.obj", "good")]


def test_a_mirrored_moving_curve_is_not_inside_out(tmp_path):
    obj = tube(make())
    obj.scale.x = -1
    key(obj, "location", {1: (0, 0, 0), 2: (1, 0, 0)})
    bpy.ops.gbezier.export_mesh(filepath=str(tmp_path / "m.stl"), animation=True, frame_end=2)
    assert is_watertight(read_back(tmp_path / "m_0002.stl")[0].data)
