"""The mesh that the Loft group makes."""

import bpy
import numpy as np
import pytest

from generalized_bezier.addon.blender.columns import column
from generalized_bezier.addon.nodes.loft import is_lofted, loft
from generalized_bezier.addon.nodes.modifiers import add_modifier
from generalized_bezier.core import HBezier, Spline
from support.blender import is_watertight, to_lines, vertices
from support.nodes import configure, mesh_of, poly_curve, samples
from support.outlines import blunt_airfoil, ring

pytestmark = pytest.mark.usefixtures("scene")


def lofted(lines, closed=False, **inputs):
    obj = poly_curve(lines, closed)
    add_modifier(obj, loft)
    configure(obj, **inputs)
    return obj


def face_uvs(mesh):
    uvs = column(mesh.uv_layers["UVMap"].data, "uv", 2)
    return [uvs[face.loop_start : face.loop_start + face.loop_total] for face in mesh.polygons]


def signed_area(corners):
    x, y = corners.T
    return (x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize("closed_across", [False, True])
def test_smooth_quads_whose_uvs_tile_the_unit_square(closed, closed_across):
    lines = [ring(16, z, radius) for z, radius in ((0, 1), (1, 2), (2, 1))]
    mesh = mesh_of(lofted(lines, closed, closed_across=closed_across, resolution=4))
    rings = 12 if closed_across else 9
    assert len(mesh.vertices) == 16 * rings and not mesh.validate()
    assert [face.loop_total for face in mesh.polygons] == [4] * (15 + closed) * (rings - 1 + closed_across)
    assert len(mesh.edges) == len({key for face in mesh.polygons for key in face.edge_keys})
    assert all(face.use_smooth for face in mesh.polygons) and not any(edge.use_edge_sharp for edge in mesh.edges)
    areas = np.array([signed_area(corners) for corners in face_uvs(mesh)])
    assert areas.min() > 0 and areas.sum() == pytest.approx(1, abs=1e-5)
    assert mesh.uv_layers["UVMap"].active_render


@pytest.mark.parametrize("closed_across", [False, True])
@pytest.mark.parametrize(("count", "pull", "spacing"), [(2, 0.5, 0.5), (4, 0.0, 0.0), (7, 1.0, 0.5), (9, -0.7, 1.0)])
def test_it_is_the_cores_spline_whose_control_points_are_whole_sections(count, pull, spacing, closed_across):
    lines = np.random.default_rng(count).normal(size=(count, 6, 3)).cumsum(axis=0)
    obj = lofted(lines, pull=pull, spacing=spacing, closed_across=closed_across, resolution=5)
    spline = Spline(lines.reshape(count, -1), HBezier(pull), closed=closed_across, spacing=spacing)
    assert vertices(obj) == pytest.approx(samples(spline, 5).reshape(-1, 3), abs=1e-5)


def test_uvs_follow_the_length():
    xs, ys = np.array([0, 0.1, 0.5, 2]), np.array([0, 3, 4])
    obj = lofted([np.column_stack([xs, 0 * xs + y, 0 * xs]) for y in ys], pull=1.0, resolution=3)
    mesh = mesh_of(obj)
    at_corners = vertices(obj)[column(mesh.loops, "vertex_index", dtype=np.int32)[:, 0]]
    assert np.vstack(face_uvs(mesh)) == pytest.approx(at_corners[:, :2] / [2, 4], abs=1e-5)


def test_caps_make_it_watertight_and_flip_turns_it_inside_out():
    obj = lofted([ring(4), ring(4, 3)], closed=True, caps=True)
    for flip, volume in ((False, 6), (True, -6)):
        configure(obj, flip=flip)
        mesh = mesh_of(obj)
        assert is_watertight(mesh) != flip
        assert sum(face.center @ face.normal * face.area for face in mesh.polygons) / 3 == pytest.approx(volume, 1e-5)
    configure(obj, flip=False)
    mesh = mesh_of(obj)
    assert [abs(face.normal.z) > 0.5 for face in mesh.polygons] == [not face.use_smooth for face in mesh.polygons]
    assert min(signed_area(corners) for corners in face_uvs(mesh)) > 0
    assert sum(edge.use_edge_sharp for edge in mesh.edges) == 4 * 12
    configure(obj, sharp_angle=2.0)
    assert not any(edge.use_edge_sharp for edge in mesh_of(obj).edges)


def test_open_sections_can_have_caps_and_only_two_points():
    mesh = mesh_of(lofted([ring(8)[:5], ring(8, 1)[:5]], caps=True, resolution=1))
    assert sorted(face.loop_total for face in mesh.polygons) == [4, 4, 4, 4, 5, 5]
    strip = mesh_of(lofted([ring(2), ring(2, 1)], resolution=3))
    assert (len(strip.vertices), len(strip.edges), len(strip.polygons)) == (8, 10, 3) and not strip.validate()


@pytest.mark.parametrize("closed", [False, True])
def test_unlike_sections_are_resampled_by_length_and_keep_their_corners(closed):
    corners = np.array([[1, 0, 1], [-0.3, 1.1, 1], [-1, -0.2, 1], [0.2, -0.7, 1]])
    lines = [ring(60), corners, ring(45, 2)]
    rows = vertices(lofted(lines, closed, pull=1.0, resolution=1)).reshape(3, 119 + closed, 3)
    for row, line in zip(rows, lines, strict=True):
        outline = np.vstack([line, line[: int(closed)]])
        assert to_lines(row, [outline]) < 1e-5
        steps = np.linalg.norm(np.diff(np.vstack([row, row[: int(closed)]]), axis=0), axis=1)
        assert steps / np.linalg.norm(np.diff(outline, axis=0), axis=1).sum() == pytest.approx(1 / 120, rel=0.6)
    assert np.linalg.norm(rows[1][:, None] - corners, axis=2).min(axis=0).max() < 1e-5


def test_a_blunt_edge_much_shorter_than_a_step_keeps_both_corners():
    lines = [blunt_airfoil(count, z) for z, count in enumerate((41, 57))]
    for way in (lines, [np.roll(line[::-1], 1, axis=0) for line in lines]):
        rows = vertices(lofted(way, closed=True, resolution=1)).reshape(2, -1, 3)
        for row, line in zip(rows, lines, strict=True):
            assert np.linalg.norm(row[:, None] - line[[0, -1]], axis=2).min(axis=0).max() < 1e-5


def test_a_long_straight_side_does_not_cut_the_other_section_short():
    half_moon, full_moon = ring(96)[:49], ring(40, 1)
    rows = vertices(lofted([half_moon, full_moon], closed=True, resolution=1)).reshape(2, -1, 3)
    assert to_lines(full_moon, [np.vstack([rows[1], rows[1, :1]])]) < 0.02


def test_by_length_overrides_equal_counts():
    even, bunched = np.linspace(0, 1, 9), np.linspace(0, 1, 9) ** 3
    obj = lofted([np.column_stack([x, 0 * x + y, 0 * x]) for y, x in enumerate([even, bunched])], resolution=1)
    assert vertices(obj)[:, 0] == pytest.approx(np.append(even, bunched), abs=1e-6)
    configure(obj, by_length=True)
    first, second = vertices(obj)[:, 0].reshape(2, 17)
    assert first == pytest.approx(second, abs=1e-6) and np.diff(first).min() > 0.01


def test_a_single_point_is_a_tip():
    obj = lofted([ring(12), [[0, 0, 2]]], closed=True, caps=True, resolution=2)
    assert vertices(obj)[:24] == pytest.approx(np.vstack([ring(12), ring(12, 1, 0.5)]), abs=1e-6)
    assert is_watertight(mesh_of(obj))


def test_tilt_turns_the_start_of_a_closed_section():
    obj = lofted([ring(12), ring(12, 1)], closed=True, resolution=1)
    for point in obj.data.splines[1].points:
        point.tilt = -np.pi / 2
    assert vertices(obj)[12:] == pytest.approx(ring(12, 1, phase=-np.pi / 2), abs=1e-6)


def test_one_section_stays_a_curve():
    obj = lofted([ring(12)], closed=True)
    assert is_lofted(obj) and not is_lofted(poly_curve([ring(12)]))
    assert not any(item.object.type == "MESH" for item in bpy.context.evaluated_depsgraph_get().object_instances)


def test_the_skin_shows_the_objects_material_as_it_changes():
    def shown():
        items = bpy.context.evaluated_depsgraph_get().object_instances
        (name,) = (
            item.object.material_slots[item.object.data.polygons[0].material_index].material.name
            for item in items
            if item.object.type == "MESH"
        )
        return name

    obj = lofted([ring(12), ring(12, 1)])
    obj.data.materials.append(bpy.data.materials.new("Red"))
    assert shown() == "Red"
    obj.active_material = bpy.data.materials.new("Blue")
    assert shown() == "Blue"
