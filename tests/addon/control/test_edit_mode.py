"""Blender's own Edit Mode tools keep each segment's settings with its points."""

import bpy
import numpy as np
import pytest

from generalized_bezier.addon import create_object, read_segments
from generalized_bezier.addon.stored.access import curve_object
from generalized_bezier.core import Curve, HBezier, Umbral
from support.blender import (
    assert_shows,
    control,
    control_points,
    coordinates,
    key,
    make,
    push,
    raised,
    select,
    select_points,
    settings,
    shown,
    tab,
)
from support.shapes import POLYGON

pytestmark = pytest.mark.usefixtures("scene")

A, B, C = 0.125, 0.25, 0.375
ZIGZAG = np.column_stack([np.arange(10), np.arange(10) % 2 * 2, np.arange(10) % 3 / 4])


@pytest.fixture
def path():
    """Three cubics, told apart by ā2, in Edit Mode. Points 3 and 6 are the joints."""
    obj = select(create_object([Curve(ZIGZAG[k : k + 4], Umbral([1, a])) for k, a in ((0, A), (3, B), (6, C))]))
    tab()
    return obj


def summary(obj):
    return [(curve.degree, curve.family.normalized(2)[1]) for curve in read_segments(obj)]


def extrude():
    bpy.ops.curve.extrude_move(TRANSFORM_OT_translate={"value": (0.3, 0.5, 0)})


def delete():
    bpy.ops.curve.delete(type="VERT")


def test_tab_there_and_back():
    obj = make()
    tab()
    assert (bpy.context.mode, bpy.context.object) == ("EDIT_CURVE", control(obj))
    select_points(obj, 2)
    bpy.ops.transform.translate(value=(0, 1, 0))
    assert_shows(obj, [Curve(raised(2, 1), HBezier(0.5))])
    tab()
    assert (bpy.context.mode, bpy.context.object, bpy.context.selected_objects) == ("OBJECT", obj, [obj])
    assert not control(obj).visible_get()
    assert_shows(obj, [Curve(raised(2, 1), HBezier(0.5))])


def test_leaving_by_the_mode_menu_returns_to_the_curve():
    obj = make()
    tab()
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.context.view_layer.update()
    assert bpy.context.object == obj and not control(obj).visible_get()


@pytest.mark.parametrize(
    ("points", "tool", "expected"),
    [
        ([0], extrude, [(4, A), (3, B), (3, C)]),
        ([9], extrude, [(3, A), (3, B), (4, C)]),
        ([4], extrude, [(3, A), (5, B), (3, C)]),
        ([3], extrude, [(3, A), (5, B), (3, C)]),
        ([4], delete, [(3, A), (2, B), (3, C)]),
        ([0], delete, [(2, A), (3, B), (3, C)]),
        ([0, 1, 2], delete, [(3, B), (3, C)]),
        ([2, 3], delete, [(4, B), (3, C)]),
        ([2, 3], bpy.ops.curve.subdivide, [(4, A), (3, B), (3, C)]),
        ([3, 4], bpy.ops.curve.subdivide, [(3, A), (4, B), (3, C)]),
        (range(10), lambda: bpy.ops.curve.subdivide(number_cuts=2), [(9, A), (9, B), (9, C)]),
        ([3, 4, 5, 6], bpy.ops.curve.duplicate, [(3, A), (3, B), (3, C), (3, B)]),
        ([4, 5, 6, 7, 8], bpy.ops.curve.duplicate, [(3, A), (3, B), (3, C), (2, B), (2, C)]),
        ([1], bpy.ops.curve.switch_direction, [(3, C), (3, B), (3, A)]),
        ([6, 7, 8, 9], bpy.ops.curve.split, [(3, A), (3, B), (3, C)]),
        ([4, 5], lambda: bpy.ops.curve.delete(type="SEGMENT"), [(3, A), (1, 0), (1, 0), (3, C)]),
        ([1], bpy.ops.curve.cyclic_toggle, [(3, A), (3, B), (3, C), (1, 0)]),
        (range(10), lambda: bpy.ops.curve.spline_weight_set(weight=0.3), [(3, A), (3, B), (3, C)]),
    ],
)
def test_settings_follow_the_points(path, points, tool, expected):
    select_points(path, *points)
    tool()
    assert summary(path) == expected
    assert_shows(path)
    tab()
    assert summary(path) == expected
    assert_shows(path)


def test_reversing_a_closed_path_and_opening_it_again(path):
    select_points(path, 1)
    bpy.ops.curve.cyclic_toggle()
    bpy.ops.curve.switch_direction()
    assert summary(path) == [(3, C), (3, B), (3, A), (1, 0)]
    bpy.ops.curve.cyclic_toggle()
    assert summary(path) == [(3, C), (3, B), (3, A)]


def test_make_segment_links_two_paths(path):
    select_points(path, 4, 5)
    bpy.ops.curve.delete(type="SEGMENT")
    select_points(path, 4)
    control_points(path, 1)[0].select = True
    bpy.ops.curve.make_segment()
    assert sorted(summary(path)) == [(1, 0)] * 3 + [(3, A), (3, C)]
    assert len(shown(path)) == 1


def test_separate_makes_a_curve_of_its_own(path):
    select_points(path, 6, 7, 8, 9)
    bpy.ops.curve.separate()
    tab()
    (other,) = [obj for obj in bpy.data.objects if settings(obj).format_version and obj != path]
    assert (summary(path), summary(other)) == ([(3, A), (3, B)], [(3, C)])
    assert curve_object(control(other)) == other and len(bpy.data.objects) == 4
    assert_shows(other)


def test_keyframes_follow_their_segment(path):
    key(settings(path).segments[2].coefficients[0], "value", {1: C, 3: 1.0})
    select_points(path, 0, 1, 2)
    delete()
    bpy.context.scene.frame_set(3)
    assert summary(path) == [(3, B), (3, 1.0)]


def test_undo_brings_back_settings_and_keyframes(path):
    key(settings(path).segments[0].coefficients[0], "value", {3: 1.0, 1: A})
    select_points(path, 0, 1, 2)
    push()
    delete()
    push()
    bpy.ops.ed.undo()
    assert summary(path) == [(3, A), (3, B), (3, C)]
    assert_shows(path)
    bpy.ops.ed.redo()
    assert summary(path) == [(3, B), (3, C)]
    bpy.ops.ed.undo()
    bpy.context.scene.frame_set(3)
    assert summary(path) == [(3, 1.0), (3, B), (3, C)]


def test_extruding_does_not_carry_a_curve_over_a_pole():
    bpy.ops.gbezier.add(family="UMBRAL", degree=4)
    obj = bpy.context.object
    tab()
    for last in range(4, 10):
        select_points(obj, last)
        extrude()
    (curve,) = read_segments(obj)
    assert -1 / np.polynomial.hermite_e.hermegauss(10)[0].max() ** 2 < curve.family.coefficients[1] < 0


def test_the_active_segment_follows_the_selection(path):
    for points, expected in (([7], 2), ([6], 2), ([3, 4], 1), ([0], 0)):
        select_points(path, *points)
        bpy.context.view_layer.update()
        assert settings(path).active_segment == expected


def test_materials_stay_with_their_paths(path):
    path.data.materials.append(None)
    path.data.materials.append(None)
    select_points(path, 6, 7, 8, 9)
    bpy.ops.curve.split()
    path.data.splines[1].material_index = 1
    select_points(path, *range(7))
    delete()
    assert [spline.material_index for spline in path.data.splines] == [1]


def _edit_generated_points():
    obj = make()
    bpy.ops.object.mode_set(mode="EDIT")
    assert "generated points" in settings(obj).error
    obj.data.splines[0].points[7].co.z += 1
    bpy.ops.object.mode_set(mode="OBJECT")
    return obj, coordinates(obj.data.splines[0].points)


def test_edits_to_generated_points_are_kept_until_the_user_decides(tmp_path):
    obj, edited = _edit_generated_points()
    settings(obj).pull = 1
    bpy.context.scene.frame_set(3)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "edited.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "edited.blend"))
    obj = bpy.data.objects["Rail"]
    assert np.array_equal(shown(obj)[0], edited)
    assert "were edited" in settings(obj).error
    bpy.ops.gbezier.edit_control_points()
    assert bpy.context.object == control(obj)
    assert_shows(obj, [Curve(POLYGON, HBezier(1))])


def test_make_ordinary_keeps_edited_points():
    obj, edited = _edit_generated_points()
    bpy.ops.gbezier.make_ordinary()
    assert np.array_equal(shown(obj)[0], edited)
    assert list(bpy.data.objects) == [obj] and not settings(obj).format_version


def test_only_looking_at_the_generated_points_changes_nothing():
    obj = make()
    bpy.ops.object.mode_set(mode="EDIT")
    settings(obj).pull = 1
    bpy.ops.object.mode_set(mode="OBJECT")
    assert_shows(obj, [Curve(POLYGON, HBezier(1))])


def test_a_cusp_made_smooth_is_drawn_as_it_is_read():
    there, back = [[0, 0], [1, 2], [2, 1], [3, 0]], [[3, 0], [2, 1], [1, -1], [0, -2]]
    obj = select(create_object([Curve(points, HBezier(0)) for points in (there, back)]))
    settings(obj).segments[1].joint = "SMOOTH"
    assert_shows(obj)
