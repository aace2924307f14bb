"""Exported meshes, read back by Blender's importers."""

import bpy

# isort: split
# The wheels have `bmesh` only once `bpy` is loaded.
import bmesh
import numpy as np
import pytest
from scipy.spatial import KDTree

from generalized_bezier.addon.outgoing.mesh_files import export_meshes
from generalized_bezier.core.formats.files import file_stem, in_place, staging
from generalized_bezier.operators.animation import GBEZIER_OT_bake
from generalized_bezier.operators.exporting import GBEZIER_OT_export_mesh
from support.blender import animated, hooked, inventory, is_watertight, key, make, select, settings, tab, vertices
from support.surfaces import IMPORTERS, read_back

pytestmark = pytest.mark.usefixtures("scene")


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


@pytest.mark.parametrize("ending", [".abc", ".usdc", ".glb", ".fbx", ".obj"])
def test_frames_before_zero(scene, tmp_path, ending, capfd):
    obj = tube(make())
    key(settings(obj), "pull", {-5: 0.0, 3: 1.0})
    expected = {}
    for frame in (-5, -2, 3):
        scene.frame_set(frame)
        expected[frame] = vertices(obj)
    before = inventory()
    bpy.ops.gbezier.export_mesh(filepath=str(tmp_path / f"take{ending}"), animation=True, frame_start=-5, frame_end=3)
    assert inventory() == before
    slides = ending in (".usdc", ".glb", ".fbx")
    assert ("frame -5 is its frame 0" in "".join(capfd.readouterr())) == slides
    for frame, points in expected.items():
        (read,) = read_back(tmp_path / f"take{f'_{frame:04d}' * (ending == '.obj')}{ending}")
        bpy.context.scene.frame_set(frame + 5 * slides)
        assert_same_points(vertices(read), points)


def test_frames_that_blender_does_not_have_are_refused(tmp_path):
    tube(make())
    with pytest.raises(RuntimeError, match="no frames beyond"):
        bpy.ops.gbezier.export_mesh(
            filepath=str(tmp_path / "a.abc"), animation=True, frame_start=1_048_570, frame_end=1_048_580
        )


@pytest.mark.parametrize("ending", [".obj", ".fbx", ".gltf", ".usda"])
def test_textures_are_found_after_the_folder_has_moved(tmp_path, ending):
    project = tmp_path / "project"
    (project / "maps").mkdir(parents=True)
    image = bpy.data.images.new("Grain", 2, 2)
    image.save(filepath=str(project / "maps/grain.png"))
    material = tube(make()).data.materials[0]
    if bpy.app.version < (5, 0):
        material.use_nodes = True
    tree = material.node_tree
    texture = tree.nodes.new("ShaderNodeTexImage")
    texture.image = bpy.data.images.load(str(project / "maps/grain.png"))
    tree.links.new(texture.outputs["Color"], tree.nodes["Principled BSDF"].inputs["Base Color"])
    bpy.ops.gbezier.export_mesh(filepath=str(project / f"rail{ending}"))
    moved = project.rename(tmp_path / "moved")
    assert not any(b".gbezier" in file.read_bytes() for file in moved.glob("rail.*"))
    if ending == ".fbx":
        assert b"../maps" not in (moved / "rail.fbx").read_bytes()
    read_back(moved / f"rail{ending}")
    assert [tuple(image.size) for image in bpy.data.images] == [(2, 2)]


def test_a_failed_exporter_leaves_the_old_files(tmp_path):
    for name in ("rail.obj", "rail.mtl"):
        (tmp_path / name).write_text("good")
    with pytest.raises(KeyError), staging(tmp_path / "rail.obj") as folder:  # noqa: SIM117
        with in_place([tmp_path / name for name in ("rail.obj", "rail.mtl", "rail.bin")], folder):
            for name in ("rail.obj", "rail.bin"):
                (tmp_path / name).write_text("half")
            raise KeyError
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"rail.obj": "good", "rail.mtl": "good"}


def test_the_staging_folder_is_as_open_as_any_other(tmp_path):
    """On Windows, files keep the access rights of the folder in which they were made."""
    (tmp_path / "plain").mkdir()
    with staging(tmp_path / "rail.obj") as folder:
        assert folder.stat().st_mode == (tmp_path / "plain").stat().st_mode


@pytest.mark.parametrize("ending", [".svg", ".step", ".usda"])
def test_the_unit_scale_needs_a_unit_system(scene, tmp_path, ending):
    tube(make())
    export = bpy.ops.gbezier.export_mesh if ending == ".usda" else bpy.ops.gbezier.export_curves
    texts = []
    for system, scale in (("METRIC", 1), ("NONE", 0.25)):
        scene.unit_settings.system, scene.unit_settings.scale_length = system, scale
        export(filepath=str(tmp_path / f"rail{ending}"))
        texts.append([line for line in (tmp_path / f"rail{ending}").read_text().splitlines() if "FILE_" not in line])
    assert texts[0] == texts[1] and scene.unit_settings.scale_length == 0.25


def test_paths_relative_to_the_blend_file(tmp_path, capfd, recwarn):
    tube(make())
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"))
    bpy.ops.gbezier.export_mesh(filepath="//rail.obj", file_format="STL")
    for name, read in (("rail.json", bpy.ops.gbezier.import_curves), ("rail.csv", bpy.ops.gbezier.import_points)):
        bpy.ops.gbezier.export_curves(filepath=f"//{name}")
        assert read(filepath=f"//{name}") == {"FINISHED"}
    assert {file.name for file in tmp_path.glob("rail.*")} == {"rail.stl", "rail.json", "rail.csv"}
    assert "relative" not in "".join([*capfd.readouterr(), *(str(warning.message) for warning in recwarn)])


@pytest.mark.parametrize(
    ("name", "stem"),
    [("h-Bézier", "h-Bézier"), ("曲线 2.001", "曲线 2.001"), ('../a:"b"', "_a__b_"), ("Aux", "_Aux"), ("..", "Curve")],
)
def test_the_proposed_file_name_keeps_its_letters(name, stem):
    assert file_stem(name) == stem


@pytest.mark.parametrize("operator", [GBEZIER_OT_bake, GBEZIER_OT_export_mesh])
def test_dismissing_a_dialog_is_quiet(operator):
    """Blender then calls `cancel` on an operator that has not run. The window tests do that for real."""
    assert operator.cancel(operator, bpy.context) is None
