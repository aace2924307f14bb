"""The life of an object: copies, deletion, transforms, joins and other files."""

from itertools import product

import bpy
import numpy as np
import pytest
from mathutils import Matrix
from numpy.testing import assert_allclose

from generalized_bezier.addon import read_segments
from generalized_bezier.addon.stored.generated import foreign_checksum
from generalized_bezier.core import Curve, HBezier
from support.blender import (
    animated,
    assert_same_shape,
    assert_shows,
    control,
    control_points,
    idle,
    key,
    make,
    push,
    raised,
    reopen,
    select,
    settings,
    shown,
    tab,
    vertices,
)
from support.motions import POINT_MOTIONS
from support.rendering import run_blender
from support.shapes import POLYGON, gap

pytestmark = pytest.mark.usefixtures("scene")
ORIGINAL = [Curve(POLYGON, HBezier(0.5))]


def names():
    idle()
    return sorted(obj.name for obj in bpy.data.objects)


def assert_editable(obj):
    select(obj)
    tab()
    assert bpy.context.object == control(obj)
    assert_allclose(control(obj).matrix_world, obj.matrix_world, atol=1e-6)
    before = read_segments(obj)[0].points
    control_points(obj)[2].co.y += 1
    tab()
    assert bpy.context.object == obj
    assert_allclose(read_segments(obj)[0].points, raised(2, 1, before), atol=1e-6)
    assert_shows(obj)


@pytest.mark.parametrize("with_control", [False, True])
def test_shift_d_is_independent(with_control):
    obj = make()
    control(obj).hide_set(not with_control)
    select(obj, *[control(obj)] * with_control)
    bpy.ops.object.duplicate_move(TRANSFORM_OT_translate={"value": (0, 0, 2)})
    copy = bpy.context.object
    assert len(names()) == 4 and control(copy).data != control(obj).data
    assert_editable(copy)
    assert_shows(obj, ORIGINAL)


def test_alt_d_is_shared_and_outlives_its_original():
    obj = make()
    bpy.ops.object.duplicate_move_linked(TRANSFORM_OT_translate={"value": (0, 0, 2)})
    copy = bpy.context.object
    assert_editable(copy)
    assert len(names()) == 3 and np.array_equal(shown(obj), shown(copy))
    bpy.ops.object.delete()
    assert len(names()) == 2
    assert_editable(obj)


def test_rename_and_delete():
    obj = make()
    obj.name, control(obj).name, obj.data.name = "A", "B", "C"
    assert_editable(obj)
    push()
    bpy.ops.object.delete()
    assert names() == []
    push()
    bpy.ops.ed.undo()
    assert names() == ["A", "B"]
    assert_editable(bpy.data.objects["A"])


@pytest.mark.parametrize("thoroughly", [False, True])
def test_deleting_the_control_object_alone(thoroughly):
    obj = make()
    control_points(obj)[2].co.y += 1
    control(obj).hide_set(False)
    select(control(obj))
    bpy.data.objects.remove(control(obj)) if thoroughly else bpy.ops.object.delete()
    assert_shows(obj, [Curve(raised(2, 1), HBezier(0.5))])
    assert len(names()) == 2 and not control(obj).visible_get()
    assert_editable(obj)


def test_convert_to_mesh_leaves_no_control_object():
    make().data.bevel_depth = 0.1
    bpy.ops.object.convert(target="MESH")
    assert names() == ["Rail"] and bpy.context.object.data.polygons


@pytest.mark.parametrize("flat", [False, True])
@pytest.mark.parametrize(
    # Blender itself refuses to apply a transform to a curve with shape keys, such as a bake's.
    ("action", "motion"),
    [*product(["apply", "origin"], [None, *POINT_MOTIONS]), ("origin", "baked")],
)
def test_apply_transform_and_set_origin(scene, action, motion, flat):
    obj = make(points=POLYGON * [1, 1, not flat])
    key(settings(obj), "pull", {5: 0.9, 1: 0.5})
    if motion in POINT_MOTIONS:
        POINT_MOTIONS[motion](obj)
    obj.location, obj.rotation_euler, obj.scale = (0.1, 0.2, 0), (0.1, 0.05, 0.1), (1.1, 0.9, 1)
    if motion == "baked":
        bpy.ops.gbezier.bake(frame_end=5)
    expected = {}
    for frame in (5, 1, 2):
        scene.frame_set(frame)
        expected[frame] = vertices(obj)
    bpy.ops.object.transform_apply() if action == "apply" else bpy.ops.object.origin_set(type="ORIGIN_GEOMETRY")
    assert obj.location[:] != pytest.approx((0.1, 0.2, 0))
    if motion == "baked":
        bpy.ops.gbezier.free_bake()
    for frame, points in expected.items():
        scene.frame_set(frame)
        assert gap(vertices(obj), points) < 5e-3
        assert not settings(obj).error
    assert_allclose(control(obj).matrix_world, obj.matrix_world, atol=1e-6)


def test_applied_scale_reaches_the_bevel():
    obj = make()
    obj.data.bevel_depth, obj.scale = 0.1, (2, 2, 2)
    before = vertices(obj)
    bpy.ops.object.transform_apply()
    assert_allclose(vertices(obj), before, atol=2e-3)
    assert_editable(obj)


def test_transforming_the_data_by_script():
    obj = make()
    obj.data.transform(Matrix.Translation((0, 0, 1)) @ Matrix.Scale(-1, 4, (1, 0, 0)))
    assert_shows(obj, [Curve(POLYGON * [-1, 1, 1] + [0, 0, 1], HBezier(0.5))])
    assert not settings(obj).error


@pytest.mark.parametrize("other_family", ["H_BEZIER", "UMBRAL", "native"])
def test_ctrl_j(other_family):
    if other_family == "native":
        bpy.ops.curve.primitive_bezier_circle_add()
        other = bpy.context.object
        other.data.resolution_u = 64
    else:
        other = make(other_family, name="Other")
    other.location, other.rotation_euler.z = (0, 5, 1), 1
    obj = make()
    obj.location.x = 1
    line = vertices(other) - [1, 0, 0]
    select(obj, other)
    bpy.ops.object.join()
    assert names() == ["Rail", "Rail Control"] and not settings(obj).error
    assert gap(shown(obj)[1], np.vstack([line, line[: int(other_family == "native")]])) < 4e-3
    assert_shows(obj)
    assert_editable(obj)
    if other_family == "H_BEZIER":
        assert [curve.family for curve in read_segments(obj)] == [HBezier(0.5)] * 2


def test_several_scenes(scene):
    obj = animated()
    other = bpy.data.scenes.new("Other")
    other.collection.objects.link(obj)
    with bpy.context.temp_override(scene=other, view_layer=other.view_layers[0]):
        other.frame_set(5)
        assert_shows(obj, [Curve(POLYGON, HBezier(1))])
    scene.frame_set(3)
    assert_shows(obj, ORIGINAL)
    bpy.ops.object.delete()
    assert names() == ["Rail", "Rail Control"] and not scene.objects


def test_a_full_copy_of_the_scene():
    obj = make()
    bpy.ops.scene.new(type="FULL_COPY")
    (copy,) = [o for o in bpy.context.scene.objects if settings(o).format_version]
    assert_editable(copy)
    assert_allclose(read_segments(obj)[0].points, POLYGON, atol=1e-6)


@pytest.fixture
def library(tmp_path):
    """A file with Pull keyed on Rail and a hook on Still, both in the asset collection Props."""
    rail, still = animated(), make(name="Still")
    hook = POINT_MOTIONS["hook"](still)
    props = bpy.data.collections.new("Props")
    for obj in (rail, control(rail), still, control(still), hook):
        props.objects.link(obj)
    props.asset_mark()
    rail.asset_mark()
    path = tmp_path / "library.blend"
    bpy.ops.wm.save_as_mainfile(filepath=str(path))
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    return path


@pytest.mark.parametrize("how", ["append", "link"])
@pytest.mark.parametrize("name", ["Rail", "Still"])
def test_append_and_link(library, tmp_path, how, name):
    getattr(bpy.ops.wm, how)(directory=f"{library}/Object/", filename=name)
    for _ in range(2):
        obj = bpy.data.objects[name]
        for frame in (5, 3):
            bpy.context.scene.frame_set(frame)
            share = (frame - 1) / 4
            assert_shows(
                obj,
                [Curve(POLYGON, HBezier(share)) if name == "Rail" else Curve(raised(2, 2 * share), HBezier(0.5))],
            )
        assert not control(obj).visible_get()
        reopen(tmp_path / "shot.blend")
    select(bpy.data.objects[name])
    assert bpy.ops.gbezier.subdivide.poll() == (how == "append")


def test_an_asset(library):
    with bpy.data.libraries.load(str(library), assets_only=True) as (offered, wanted):
        wanted.objects = offered.objects
    (obj,) = wanted.objects
    bpy.context.scene.collection.objects.link(obj)
    assert_editable(obj)


def test_library_override_of_sliders(library, tmp_path):
    with bpy.data.libraries.load(str(library), link=True) as (_, wanted):
        wanted.objects = ["Still"]
    # Blender 5.3 overrides only what the file uses.
    bpy.context.scene.collection.objects.link(wanted.objects[0])
    obj = wanted.objects[0].override_create(remap_local_usages=True)
    obj.data = obj.data.override_create()
    assert bpy.context.scene.objects["Still"].data.override_library
    settings(obj).pull = 2
    settings(obj).segments[0].pull_factor = 0.5
    for _ in range(2):
        bpy.context.scene.frame_set(5)
        assert_shows(bpy.context.scene.objects["Still"], [Curve(raised(2, 2), HBezier(1))])
        reopen(tmp_path / "shot.blend")


def test_a_blender_without_the_extension_loses_nothing(tmp_path):
    obj = animated("GELFOND")
    bpy.ops.gbezier.subdivide()
    bpy.context.scene.frame_set(4)
    expected, path = read_segments(obj), str(tmp_path / "visit.blend")
    bpy.context.scene.frame_set(1)
    bpy.ops.wm.save_as_mainfile(filepath=path)
    run_blender(
        f"bpy.ops.wm.open_mainfile(filepath={path!r})\nbpy.context.scene.frame_set(2)\nbpy.ops.wm.save_mainfile()",
        False,
    )
    bpy.ops.wm.open_mainfile(filepath=path)
    bpy.context.scene.frame_set(4)
    assert_shows(bpy.data.objects["Rail"], expected)
    assert_same_shape(expected, read_segments(bpy.data.objects["Rail"]))


def test_a_newer_format_is_left_untouched(tmp_path):
    obj = animated("UMBRAL")
    before = shown(obj)[0], settings(obj).layout
    settings(obj).format_version = 99
    control_points(obj)[2].co.y += 1
    reopen(tmp_path / "future.blend")
    obj = bpy.data.objects["Rail"]
    bpy.context.scene.frame_set(5)
    assert np.array_equal(shown(obj)[0], before[0]) and settings(obj).layout == before[1]
    assert "newer Generalized Bézier" in settings(obj).error and settings(obj).format_version == 99
    assert not bpy.ops.gbezier.subdivide.poll() and not bpy.ops.gbezier.toggle_edit.poll()
    assert len(names()) == 2


def test_ctrl_j_of_a_shared_copy():
    obj = make()
    bpy.ops.object.duplicate_move_linked(TRANSFORM_OT_translate={"value": (0, 0, 2)})
    select(obj, bpy.context.object)
    bpy.ops.object.join()
    assert [curve.degree for curve in read_segments(obj)] == [5, 5]
    assert_shows(obj, [*ORIGINAL, Curve(POLYGON + np.array([0, 0, 2]), HBezier(0.5))])


def test_ctrl_j_into_a_baked_curve_frees_the_bake(scene):
    obj = animated()
    bpy.ops.gbezier.bake()
    select(obj, make("BEZIER", POLYGON + 3, name="Other"))
    bpy.ops.object.join()
    idle()
    scene.frame_set(5)
    assert obj.data.shape_keys is None
    assert_shows(obj, [Curve(POLYGON, HBezier(1)), Curve(POLYGON + 3, HBezier(0))])


def test_apply_transform_on_a_pole():
    obj = make()
    settings(obj).pull, obj.location = 1.25, (3, 0, 0)
    bpy.ops.object.transform_apply()
    settings(obj).pull = 0.5
    assert_shows(obj, [Curve(POLYGON + np.array([3, 0, 0]), HBezier(0.5))])


def test_the_switch_to_2d_is_no_edit():
    """A G1 joint gives another curve from flattened points than the flattened curve."""
    obj = make("UMBRAL")
    bpy.ops.gbezier.subdivide(joint="G1")
    settings(obj).strength = 0.3
    heights = [point.co.z for point in control_points(obj)]
    idle()
    obj.data.dimensions = "2D"
    assert_shows(obj)
    assert not settings(obj).error and [point.co.z for point in control_points(obj)] == heights


@pytest.mark.parametrize("change", ["2D", "transform"])
def test_a_script_changes_the_points_and_then_a_slider_before_any_update(change):
    obj = make()
    if change == "2D":
        obj.data.dimensions = "2D"
    else:
        obj.data.transform(Matrix.Translation((0, 0, 1)))
    settings(obj).pull, settings(obj).resolution = 1, 16
    assert_shows(obj, [Curve(POLYGON * [1, 1, 0] if change == "2D" else POLYGON + np.array([0, 0, 1]), HBezier(1))])
    assert not settings(obj).error and control_points(obj)[1].co.z == pytest.approx(0.3 + (change != "2D"))


def test_a_hooked_curve_outlives_the_twin_that_held_its_points():
    obj = make()
    POINT_MOTIONS["hook"](obj)
    bpy.ops.object.duplicate_move_linked(TRANSFORM_OT_translate={"value": (0, 1, 0)})
    twin = bpy.context.object
    bpy.data.objects.remove(obj)
    assert_shows(twin, [Curve(raised(2, -1), HBezier(0.5))])


def test_two_control_objects_never_share_their_points():
    obj, other = make(), make(name="Other")
    control(other).data = control(obj).data
    make(name="Third")
    assert_editable(other)
    assert_shows(obj, ORIGINAL)


def test_ctrl_j_into_a_flat_curve_whose_points_were_all_below_it():
    obj = make(HBezier(-0.5), POLYGON - [0, 0, 9])
    obj.data.dimensions = "2D"
    assert not np.signbit(shown(obj)[0][:, 2]).any()
    select(obj, make(name="Other"))
    bpy.ops.object.join()
    assert len(read_segments(obj)) == 2 and not settings(obj).error


def test_a_copy_of_an_override_made_local_gets_a_local_control_object(library):
    bpy.ops.wm.link(directory=f"{library}/Collection/", filename="Props", instance_collections=False)
    bpy.data.collections["Props"].override_hierarchy_create(bpy.context.scene, bpy.context.view_layer)
    obj = bpy.data.objects["Still", None].make_local(clear_liboverride=True)
    obj.data.make_local(clear_liboverride=True)
    make(name="Other")
    idle()
    assert not control(obj).override_library and not control(obj).data.library


def test_a_zero_that_changes_its_sign_is_no_edit():
    obj = make()
    control_points(obj)[0].co.y = -0.0
    bpy.context.view_layer.update()
    assert foreign_checksum(obj.data) is None
