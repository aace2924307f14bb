"""Loft: gathering sections, ordering them and lining them up."""

import bpy
import numpy as np
import pytest
from mathutils import Matrix

from generalized_bezier.addon import create_object, read_segments
from generalized_bezier.addon.nodes.modifiers import get_input
from generalized_bezier.core import Gelfond, HBezier, Spline
from support.blender import (
    animated,
    control_points,
    coordinates,
    inventory,
    is_watertight,
    make,
    select,
    select_points,
    settings,
    tab,
    to_lines,
    vertices,
)
from support.nodes import configure, mesh_of, poly_curve
from support.outlines import ring
from support.shapes import POLYGON, dense

pytestmark = pytest.mark.usefixtures("scene")


def circle(kind, z, turn=0.0, upside_down=False):
    getattr(bpy.ops.curve, f"primitive_{kind}_circle_add")(location=(0, 0, z), rotation=(np.pi * upside_down, 0, turn))
    return bpy.context.object


def flattened(obj):
    obj.scale.z = 0
    return obj


def radii(obj):
    return np.hypot(*vertices(obj)[:, :2].T)


@pytest.mark.parametrize("kind", ["bezier", "nurbs", "ours", "mixed"])
def test_circles_in_any_order_start_and_direction_give_a_straight_tube(kind):
    places = [(2, 0.0, False), (0, 2.0, True), (3, -1.1, True), (1, 3.0, False)]
    objects = [circle("nurbs" if kind == "nurbs" else "bezier", *place) for place in places]
    radius = radii(objects[0]).mean()
    for obj in {"ours": objects, "mixed": objects[2:]}.get(kind, []):
        select(obj)
        bpy.ops.gbezier.convert()
    select(*objects)
    bpy.ops.gbezier.loft(pull=1, spacing=0, resolution=4)
    obj = bpy.context.object
    assert [other for other in bpy.context.scene.objects if other.visible_get()] == [obj]
    assert radii(obj) == pytest.approx(radius, rel=0.006)
    heights = vertices(obj)[:, 2].reshape(13, -1)
    assert np.sort(heights, axis=0) == pytest.approx(np.linspace(0 * heights[0], 3, 13), abs=1e-5)
    assert abs(np.diff(heights, axis=0)) == pytest.approx(0.25, abs=1e-5)
    assert is_watertight(mesh_of(obj))


def test_a_circle_follows_a_square_without_twisting():
    round_one = circle("bezier", 2)
    select(round_one, poly_curve([ring(4, phase=np.pi / 4, way=-1)], closed=True))
    bpy.ops.gbezier.loft(resolution=1)
    first, second = vertices(round_one).reshape(2, -1, 3)
    assert abs(np.angle((first[:, 0] + 1j * first[:, 1]) / (second[:, 0] + 1j * second[:, 1]))).max() < 0.1
    assert is_watertight(mesh_of(round_one))


def test_blenders_own_splines_stay_what_they_are():
    first, second = circle("bezier", 0), circle("nurbs", 1)
    second.scale = (2, 1, 1)
    select(first, second)
    before = [vertices(first), vertices(second)]
    bpy.ops.gbezier.loft()
    first.modifiers.clear()
    assert [spline.type for spline in first.data.splines] == ["BEZIER", "NURBS"]
    assert {point.handle_left_type for point in first.data.splines[0].bezier_points} == {"AUTO"}
    assert vertices(first) == pytest.approx(np.vstack(before), abs=1e-5)


def test_a_gelfond_section_that_runs_the_other_way_keeps_its_points_and_its_slider():
    first, second = make("GELFOND"), make("GELFOND", POLYGON[::-1] + np.array([0, 0, 2]))
    select(first, second)
    bpy.ops.gbezier.loft(resolution=1)
    assert coordinates(control_points(first, 1)) == pytest.approx(POLYGON[::-1] + np.array([0, 0, 2]))
    for tension in (1.0, 1.7):
        settings(first).tension = tension
        rows = vertices(first).reshape(2, -1, 3)
        assert rows[1, [0, -1]] - rows[0, [0, -1]] == pytest.approx(np.array([[0, 0, 2]] * 2), abs=1e-5)
        for row, curve in zip(rows, read_segments(first), strict=True):
            assert isinstance(curve.family, Gelfond) and to_lines(row, [dense(curve, 3000)]) < 1e-4


def shield(z, first, backwards):
    """A straight top, a gentle side and a wavy one, from any of its corners and in either direction."""
    points = [
        ([-1, 1], [-0.3, 1], [-0.9, 0.4]),
        ([0, -1], [-0.5, -0.6], [2.5, -1]),
        ([1, 1], [-0.3, 0.3], [0.3, 1]),
    ]
    bpy.ops.curve.primitive_bezier_curve_add(location=(0, 0, z))
    spline = bpy.context.object.data.splines[0]
    spline.bezier_points.add(1)
    spline.use_cyclic_u = True
    for point, number in zip(spline.bezier_points, (first + np.arange(3) * (-1 if backwards else 1)) % 3, strict=True):
        sides = ["left", "right"][:: -1 if backwards else 1]
        point.handle_left_type = point.handle_right_type = "FREE"
        for name, place in zip(["co", *(f"handle_{side}" for side in sides)], points[number], strict=True):
            setattr(point, name, (*place, 0))
        if number != 1:
            setattr(point, f"handle_{sides[number // 2]}_type", "VECTOR")
    return bpy.context.object


@pytest.mark.parametrize("ours", [False, True])
def test_corners_stay_joined_when_the_steps_change(ours):
    obj = select(shield(0, 0, False), shield(1, 1, True), shield(2, 2, False))
    if ours:
        bpy.ops.gbezier.convert()
    bpy.ops.gbezier.loft(pull=1, resolution=1)
    counts = set()
    for resolution in (12, 40):
        if ours:
            settings(obj).resolution = resolution
        for spline in obj.data.splines:
            spline.resolution_u = resolution
        rows = vertices(obj).reshape(3, -1, 3)
        assert np.ptp(rows[..., :2], axis=0).max() < 1e-4
        counts.add(rows.size)
    assert len(counts) == 2


def test_sections_that_are_built_differently_are_matched_by_length():
    line = [[0, 0, 0], [0.1, 0, 0], [0.2, 0, 0], [0.3, 0, 0], [0.4, 0, 0], [3, 0, 0]]
    obj = select(make("BEZIER", line), make("BEZIER", np.linspace([0, 1, 0], [3, 1, 0], 5)))
    bpy.ops.gbezier.loft(resolution=1)
    first, second = vertices(obj)[:, 0].reshape(2, -1)
    assert get_input(obj.modifiers[0], "By Length") and first == pytest.approx(second, abs=1e-5)


def test_the_owners_keyframes_move_all_sections(scene):
    owner = animated()
    scene.frame_set(3)
    other = make(read_segments(owner)[0].family)
    other.location.z = 1
    select(owner, other)
    bpy.ops.gbezier.loft(resolution=1)
    scene.frame_set(5)
    rows = vertices(owner).reshape(2, -1, 3)
    assert [curve.family.pull for curve in read_segments(owner)] == pytest.approx([1, 1])
    assert rows[1] - [0, 0, 1] == pytest.approx(rows[0], abs=1e-5)
    assert to_lines(POLYGON, [rows[0]]) < 0.02


@pytest.mark.parametrize("ours", [False, True])
def test_flat_bevelled_linked_duplicates_with_parents(scene, ours):
    first = circle("bezier", 0)
    first.data.dimensions, first.data.fill_mode, first.data.bevel_depth = "2D", "BOTH", 0.1
    if ours:
        bpy.ops.gbezier.convert()
    second, bystander = first.copy(), first.copy()
    for obj in (second, bystander):
        scene.collection.objects.link(obj)
    second.location.z = 2
    first.parent, first.matrix_parent_inverse = second, Matrix.Translation((0, 0, -2))
    select(first, second)
    before = vertices(bystander)
    bpy.ops.gbezier.loft()
    assert vertices(bystander) == pytest.approx(before)
    assert (vertices(first)[:, 2].min(), vertices(first)[:, 2].max()) == pytest.approx((0, 2), abs=1e-5)
    assert is_watertight(mesh_of(first))


def test_one_object_keeps_its_order_until_asked_and_lofting_again_keeps_the_sliders():
    obj = poly_curve([ring(16, z) for z in (0, 2, 1)], closed=True)
    obj.modifiers.new("Solidify", "SOLIDIFY")
    bpy.ops.gbezier.loft(pull=1, resolution=1)
    assert [modifier.type for modifier in obj.modifiers] == ["NODES", "SOLIDIFY"]
    obj.modifiers.remove(obj.modifiers[1])
    assert vertices(obj)[::16, 2] == pytest.approx([0, 2, 1], abs=1e-5)
    bpy.ops.gbezier.loft(sort=True)
    assert len(obj.modifiers) == 1 and vertices(obj)[::16, 2] == pytest.approx([0, 1, 2], abs=1e-5)


def test_lining_up_reaches_shape_keys():
    obj = poly_curve([ring(16), ring(16, 1, phase=np.pi, way=-1)], closed=True)
    obj.shape_key_add()
    obj.shape_key_add().value = 1
    bpy.ops.gbezier.loft()
    assert radii(obj) == pytest.approx(1, abs=1e-5)


def test_a_bent_pipe_and_a_ring_do_not_twist():
    objects = []
    for k in range(8):
        obj = poly_curve([ring(24, radius=0.5, phase=k * np.pi * 7 / 12, way=(-1) ** k)], closed=True)
        place = Matrix.Translation((2, 0, 0)) @ Matrix.Rotation(np.pi / 2, 4, "X")
        obj.matrix_world = Matrix.Rotation(k * np.pi / 4, 4, "Z") @ place
        objects.append(obj)
    obj = select(*objects[::2], *objects[1::2])
    bpy.ops.gbezier.loft(pull=1)
    configure(obj, closed_across=True)
    assert np.hypot(radii(obj) - 2, vertices(obj)[:, 2]) == pytest.approx(0.5, abs=0.005)
    assert is_watertight(mesh_of(obj))


@pytest.mark.parametrize("family", ["H_BEZIER", "GELFOND"])
@pytest.mark.parametrize("shape", ["PATCH", "TUBE"])
def test_an_added_surface_passes_through_its_sections_as_they_are_edited(shape, family):
    bpy.ops.gbezier.add_surface(shape=shape, family=family)
    obj = bpy.context.object
    mesh = mesh_of(obj)
    assert is_watertight(mesh) if shape == "TUBE" else min(face.normal.z for face in mesh.polygons) > 0
    configure(obj, pull=1.0, resolution=2)
    tab()
    select_points(obj, 1, spline=2)
    bpy.ops.transform.translate(value=(0, 0, 0.6))
    for _ in range(2):
        rows = vertices(obj).reshape(9, -1, 3)[::2]
        assert rows[2, :, 2].max() > 0.2
        for row, section in zip(rows, read_segments(obj), strict=True):
            assert to_lines(row, [dense(section, 3000)]) < 1e-4
        tab()


def test_the_surface_of_a_net_is_the_tensor_product():
    net = np.random.default_rng(0).normal(size=(6, 7, 3)) / 4 + np.mgrid[:6, :7, :1][..., 0].transpose(1, 2, 0)
    obj = select(*(create_object([Spline(row, HBezier(0.3))]) for row in net))
    bpy.ops.gbezier.loft(pull=0.9, spacing=0, resolution=2)
    across = Spline(np.eye(6), HBezier(0.9)).evaluate(np.linspace(0, 1, 11))
    for row, weights in zip(vertices(obj).reshape(11, -1, 3), across, strict=True):
        assert to_lines(row, [dense(Spline(np.tensordot(weights, net, 1), HBezier(0.3)), 3000)]) < 1e-4


@pytest.mark.parametrize(
    ("prepare", "message"),
    [
        (lambda: [make()], "at least two sections"),
        (lambda: [poly_curve([]), poly_curve([[[0, 0, 0]], [[0, 0, 1]]])], "at least two sections"),
        (lambda: [flattened(circle("bezier", 0)), circle("bezier", 1)], "scale of 0"),
        (lambda: [make(), circle("bezier", 1)], r"Open sections \(1\) are mixed with closed ones \(1\)"),
        (lambda: [circle("bezier", 0), (obj := circle("bezier", 1)), obj.shape_key_add()][:2], "shape keys"),
    ],
)
def test_what_cannot_be_lofted_says_why_and_changes_nothing(prepare, message):
    select(*prepare())
    before = inventory()
    with pytest.raises(RuntimeError, match=message):
        bpy.ops.gbezier.loft()
    assert inventory() == before and not bpy.context.object.modifiers
