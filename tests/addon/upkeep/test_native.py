"""Blender's own splines in Edit Mode become paths, and too few points draw nothing."""

import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose

from generalized_bezier.addon import read_segments
from generalized_bezier.core import Curve, HBezier, Spline
from support.blender import (
    assert_shows,
    control,
    control_points,
    every_family,
    hooked,
    idle,
    key,
    kinks,
    make,
    push,
    raised,
    select,
    select_points,
    settings,
    shown,
    tab,
    vertices,
)
from support.motions import POINT_MOTIONS
from support.shapes import POLYGON, gap

pytestmark = pytest.mark.usefixtures("scene")
ops = bpy.ops
PRIMITIVES = ["bezier_circle", "bezier_curve", "nurbs_circle", "nurbs_curve", "nurbs_path"]


def blenders_own(name):
    getattr(ops.curve, f"primitive_{name}_add")()
    spline = bpy.context.object.data.splines[0]
    spline.resolution_u = 100
    line = vertices(bpy.context.object)
    line = np.vstack([line, line[: int(spline.use_cyclic_u)]])
    ops.object.delete()
    return line


@every_family
@pytest.mark.parametrize("name", PRIMITIVES)
def test_shift_a_keeps_its_shape(name, family):
    expected, obj = blenders_own(name), make(family)
    before = shown(obj)[0]
    tab()
    getattr(ops.curve, f"primitive_{name}_add")()
    assert not settings(obj).error and gap(shown(obj)[1], expected) < 5e-3
    ops.transform.translate(value=(0, 0, 1))
    tab()
    assert gap(shown(obj)[1], expected + np.array([0, 0, 1])) < 5e-3 and gap(shown(obj)[0], before) < 5e-3
    assert_shows(obj)


def test_smooth_points_stay_smooth_and_undo_works():
    obj = make()
    tab()
    push()
    ops.curve.select_all(action="SELECT")
    ops.curve.delete(type="VERT")
    push()
    ops.curve.primitive_bezier_circle_add()
    push()
    settings(obj).segments[1].pull_factor = 1
    push()
    assert [segment.joint for segment in settings(obj).segments] == ["SMOOTH"] * 4 and max(kinks(obj, True)) < 1e-3
    for lines in (1, 0, 1):
        ops.ed.undo()
        assert len(shown(obj)) == lines
    assert_shows(obj, [Curve(POLYGON, HBezier(0.5))])
    for _ in range(3):
        ops.ed.redo()
        idle()
    assert settings(obj).segments[1].pull_factor == 1
    assert_shows(obj)


@pytest.mark.parametrize("motion", ["hook", "shape key", "keyframes"])
def test_the_other_points_keep_their_motion(scene, motion):
    obj = make()
    POINT_MOTIONS[motion](obj)
    tab()
    ops.curve.primitive_bezier_circle_add()
    circle = shown(obj)[1]
    tab()
    scene.frame_set(5)
    assert_allclose(read_segments(obj)[0].points, raised(2, 2), atol=1e-5)
    assert gap(shown(obj)[1], circle) < 1e-5


@pytest.mark.parametrize("keep_degree", [False, True])
def test_deleting_all_points_and_clicking_anew(keep_degree):
    obj = make()
    settings(obj).keep_degree = keep_degree
    tab()
    ops.curve.select_all(action="SELECT")
    ops.curve.delete(type="VERT")
    assert shown(obj) == []
    for number, point in enumerate(POLYGON[:4] + 1):
        ops.curve.vertex_add(location=point)
        assert len(shown(obj)) == (number > 0)
    tab()
    assert not settings(obj).error
    assert_shows(obj, [(Spline if keep_degree else Curve)(POLYGON[:4] + 1, HBezier(0.5))])


def test_a_lone_point_draws_nothing_and_stops_nothing():
    obj = make()
    tab()
    select_points(obj, 0, 1, 2)
    ops.curve.duplicate()
    select_points(obj, 1, 2, 3, 4, 5)
    ops.curve.delete(type="VERT")
    control_points(obj, 1)[2].co.y += 1
    assert_shows(obj, [Curve(raised(2, 1)[:3], HBezier(0.5))])
    tab()
    assert len(control_points(obj)) == 1 and not settings(obj).error
    ops.gbezier.subdivide()
    assert_shows(obj, [Curve(raised(2, 1)[:3], HBezier(0.5))])


@pytest.mark.parametrize("mover", ["hook", "shape key", "keyframes"])
def test_what_moves_the_points_keeps_them_when_a_lone_one_goes(scene, mover):
    obj = make()
    tab()
    select_points(obj, *range(6))
    ops.curve.duplicate()
    select_points(obj, 1, 2, 3, 4, 5)
    ops.curve.delete(type="VERT")
    tab()
    if mover == "hook":
        hooked(obj, 3)
    elif mover == "keyframes":
        key(control_points(obj, 1)[2], "co", {5: (*raised(2, 2)[2], 1), 1: (*POLYGON[2], 1)})
    else:
        block = [control(obj).shape_key_add(from_mix=False) for _ in range(2)][1]
        block.data[3].co.y += 2
        key(block, "value", {5: 1.0, 1: 0.0})
    other = make(points=POLYGON + 5, name="Other")
    select(obj, other)
    ops.object.join()
    scene.frame_set(5)
    assert not settings(obj).error
    assert_shows(obj, [Curve(raised(2, 2), HBezier(0.5)), Curve(POLYGON + 5, HBezier(0.5))])


def test_a_script_may_set_the_spline_type():
    obj = make()
    spline = control(obj).data.splines[0]
    spline.type, spline.order_u, spline.use_endpoint_u = "NURBS", 6, True
    assert_shows(obj, [Curve(POLYGON, HBezier(0))])
    assert control(obj).data.splines[0].type == "POLY"
