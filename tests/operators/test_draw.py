"""The Draw tool from a list of points. The window tests use the mouse."""

import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose

from generalized_bezier.addon import create_object, read_segments
from generalized_bezier.core import Curve, HBezier, Spline
from support.blender import (
    assert_shows,
    control,
    control_points,
    every_family,
    hooked,
    inventory,
    push,
    select,
    settings,
    tab,
)

pytestmark = pytest.mark.usefixtures("scene")

POINTS = np.array([[0, 0, 0], [1, 2, 0], [2, 0, 0], [3, 2, 0], [4, 0, 0], [2, -2, 0]], float)
MORE = np.array([[0, -4, 0], [-3, -3, 0]], float)


def draw(points, corners=(), freehand=(), **options):
    kinds = ["CORNER" if k in corners else "FREEHAND" if k in freehand else "SMOOTH" for k in range(len(points))]
    items = [{"name": "", "location": list(place), "kind": kind} for place, kind in zip(points, kinds, strict=True)]
    bpy.ops.gbezier.draw(points=items, **options)
    return bpy.context.object


def counts(obj):
    return [len(segment.points) for segment in read_segments(obj)]


@every_family
@pytest.mark.parametrize("closed", [False, True])
def test_clicks_are_control_points(family, closed):
    obj = draw(POINTS, family=family, closed=closed)
    (spline,) = read_segments(obj)
    assert (spline.closed, spline.degree, settings(obj).family) == (closed, 4, family)
    assert_allclose(spline.points, POINTS)
    assert_shows(obj)


@pytest.mark.parametrize(
    ("corners", "closed", "expected"),
    [([2], False, [3, 4]), ([0, 5], False, [6]), ([0], True, [7]), ([2], True, [7]), ([0, 2], True, [3, 5])],
)
def test_corners(corners, closed, expected):
    obj = draw(POINTS, corners, closed=closed)
    assert counts(obj) == expected and len(control_points(obj)) == 6 and obj.data.splines[0].use_cyclic_u == closed
    assert_allclose(read_segments(obj)[-1].points[0], POINTS[corners[-1] % 5])


def test_the_points_are_in_the_world():
    obj = draw(POINTS[:, [0, 2, 1]], location=(1, 0, 0), rotation=(np.pi / 2, 0, 0))
    assert_allclose(read_segments(obj)[0].points, POINTS - [1, 0, 0], atol=1e-6)


@every_family
@pytest.mark.parametrize("closed", [False, True])
def test_freehand_takes_few_points(family, closed):
    turn = np.linspace(0, 2 * np.pi if closed else 5, 200)
    stroke = np.column_stack([2 * np.cos(turn), np.sin(turn), 0 * turn])
    (spline,) = read_segments(draw(stroke, freehand=range(1, 200), family=family, closed=closed, tolerance=0.02))
    assert spline.closed == closed and len(spline.points) <= 16
    assert max(spline.nearest(point).distance for point in stroke[::5]) < 0.0201


def test_a_click_and_a_stroke_from_it_share_their_point():
    stroke = np.linspace(POINTS[2], POINTS[4], 30)
    obj = draw([*POINTS[:3], *stroke], corners=[3], freehand=range(4, 33))
    assert counts(obj) == [3, 2]


@pytest.mark.parametrize("end", [0, -1])
def test_edit_mode_carries_on_from_an_end(end):
    obj = draw(POINTS)
    obj.location, obj.scale = (100, 0, 0), (2, 2, 2)
    control_points(obj)[end].radius = 3
    tab()
    push()
    draw(2 * np.vstack([POINTS[end], MORE]) + [100, 0, 0])
    push()
    (spline,) = read_segments(obj)
    assert_allclose(spline.points, np.vstack([POINTS, MORE] if end else [MORE[::-1], POINTS]), atol=1e-5)
    assert bpy.context.mode == "EDIT_CURVE" and control_points(obj)[end].radius == pytest.approx(3)
    bpy.ops.ed.undo()
    assert counts(bpy.context.object) == [6]


@pytest.mark.parametrize("end", [0, -1])
@pytest.mark.parametrize(("corners", "expected"), [((), [8]), ([0], [9]), ([3], [9]), ([0, 3], [4, 6])])
def test_carrying_on_to_the_other_end_closes(end, corners, expected):
    obj = draw(POINTS)
    tab()
    draw([POINTS[end], *MORE, POINTS[-1 - end]], corners, closed=True)
    assert sorted(counts(obj)) == expected and len(control_points(obj)) == 8 and obj.data.splines[0].use_cyclic_u


def test_edit_mode_adds_a_path_and_leaves_segments_alone():
    obj = select(create_object([Curve(POINTS, HBezier(0.3))]))
    tab()
    draw(POINTS + 10)
    draw([POINTS[-1], *MORE])
    first, carried, added = read_segments(obj)
    assert isinstance(first, Curve) and isinstance(carried, Spline) and len(obj.data.splines) == 2
    assert_allclose(first.points, POINTS)
    assert (added.family.pull, added.spacing) == (pytest.approx(0.3), 0.5)


@pytest.mark.parametrize(
    ("points", "closed", "message"),
    [([], False, "two different"), (POINTS[[1, 1]], False, "two different"), (POINTS[:2], True, "at least 3")],
)
def test_too_little_changes_nothing(points, closed, message):
    before = inventory()
    with pytest.raises(RuntimeError, match=message):
        draw(points, closed=closed)
    assert inventory() == before


def test_a_hooked_curve_is_not_carried_on():
    hooked(draw(POINTS))
    tab()
    with pytest.raises(RuntimeError, match="hooks or shape keys"):
        draw([POINTS[-1], *MORE])


@pytest.mark.parametrize("active_key", [0, 1])
@pytest.mark.parametrize("undone", [False, True])
def test_a_new_path_leaves_hooks_and_shape_keys_alone(active_key, undone):
    obj = select(create_object([Curve(POINTS, HBezier(0.3))], name="Rail"))
    hooked(obj)
    control(obj).shape_key_add(name="Basis")
    lifted = control(obj).shape_key_add(name="Lifted")
    lifted.data[4].co.z, lifted.value, control(obj).active_shape_key_index = 1, 0.5, active_key
    bpy.context.scene.frame_set(5)
    (before,) = read_segments(obj)
    tab()
    push()
    draw(POINTS + 10, corners=[0, 2], closed=True)
    push()
    assert counts(obj) == [6, 3, 5] and bpy.context.mode == "EDIT_CURVE"
    if undone:
        bpy.ops.ed.undo()
    tab()
    obj = bpy.data.objects["Rail"]
    old, *new = read_segments(obj)
    assert_allclose(old.points, before.points, atol=1e-5)
    assert (len(new), settings(obj).spacing) == ((0, 0) if undone else (2, 0.5))
    if new:
        assert_allclose(np.vstack([own.points[:-1] for own in new]), POINTS + 10, atol=1e-5)
    assert_shows(obj)
