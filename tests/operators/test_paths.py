import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose

from generalized_bezier.addon import read_segments
from generalized_bezier.core import Curve, Gelfond, HBezier
from support.blender import (
    assert_same_shape,
    assert_shows,
    control,
    control_points,
    coordinates,
    every_family,
    key,
    make,
    select,
    select_points,
    settings,
    shown,
    tab,
)
from support.shapes import FAMILIES, POLYGON, WEIGHTS

pytestmark = pytest.mark.usefixtures("scene")


def assert_smooth(obj, closed=False):
    curves = read_segments(obj)
    assert len(curves) > 1
    for index in range(0 if closed else 1, len(curves)):
        assert_allclose(curves[index - 1].tangent(1), curves[index].tangent(0), atol=2e-4)
    assert len(shown(obj)) == 1
    assert_shows(obj)


@every_family
@pytest.mark.parametrize("side", ["START", "END"])
def test_add_segment(family, side):
    obj = make(family)
    bpy.ops.gbezier.add_segment(side=side, degree=4)
    curves = read_segments(obj)[:: 1 if side == "END" else -1]
    assert [curve.degree for curve in curves] == [5, 4]
    assert_allclose(curves[0].points, POLYGON, atol=1e-5)
    assert_smooth(obj)


@every_family
@pytest.mark.parametrize("weights", [None, np.linspace(1, 2, 6)])
def test_close(family, weights):
    obj = make(family, weights=weights)
    bpy.ops.gbezier.close()
    assert control(obj).data.splines[0].use_cyclic_u and obj.data.splines[0].use_cyclic_u
    assert_smooth(obj, closed=True)
    with pytest.raises(RuntimeError, match="closed already"):
        bpy.ops.gbezier.close()


@pytest.mark.parametrize("other_family", ["BEZIER", "H_BEZIER", "UMBRAL"])
@pytest.mark.parametrize("order", [1, -1])
def test_join(other_family, order):
    other = make(other_family, POLYGON[::order], name="Other")
    other.location = (6, 1, 0)
    obj = select(make("H_BEZIER"), other)
    bpy.ops.gbezier.join()
    bpy.context.view_layer.update()
    assert {o.name for o in bpy.data.objects} == {"Rail", "Rail Control"}
    first, _, last = read_segments(obj)
    assert_same_shape(
        [first, last],
        [Curve(POLYGON, HBezier(0.5)), Curve(POLYGON + np.array([6, 1, 0]), FAMILIES[other_family])],
    )
    assert_smooth(obj)


def test_join_touching_ends_needs_no_new_segment():
    other = make("BEZIER", POLYGON + POLYGON[-1])
    obj = select(make("BEZIER"), other)
    bpy.ops.gbezier.join()
    assert len(read_segments(obj)) == 2 and len(shown(obj)) == 1


@every_family
@pytest.mark.parametrize("weights", [None, WEIGHTS])
def test_dissolve_undoes_subdivide(family, weights):
    obj = make(family, weights=weights)
    bpy.ops.gbezier.subdivide(t=0.3)
    bpy.ops.gbezier.dissolve_joint()
    assert_allclose(coordinates(control_points(obj)), POLYGON, atol=2e-3)
    assert_shows(obj, [Curve(POLYGON, FAMILIES[family], weights)])


@every_family
def test_dissolve_fits_unrelated_segments(family, capfd):
    obj = make(family)
    bpy.ops.gbezier.add_segment()
    before = read_segments(obj)
    tab()
    select_points(obj, 5)
    bpy.ops.gbezier.dissolve_joint()
    assert len(read_segments(obj)) == 1 and "approximate" in "".join(capfd.readouterr())
    assert_same_shape(before, read_segments(obj), 0.02)


@every_family
def test_reverse(family, capfd):
    obj = make(family)
    bpy.ops.gbezier.add_segment()
    before = read_segments(obj)
    bpy.ops.gbezier.reverse()
    assert_allclose(shown(obj)[0][-1], POLYGON[0])
    assert [segment.joint for segment in settings(obj).segments][1] == "G1" or family == "GELFOND"
    assert ("approximate" in "".join(capfd.readouterr())) == (family == "GELFOND")
    assert_same_shape(before, read_segments(obj), 0.02 if family == "GELFOND" else 1e-5)


@pytest.mark.parametrize("kind", ["G1", "C1", "G2"])
def test_joints_hold_while_sliders_and_points_move(kind):
    obj = make("UMBRAL")
    bpy.ops.gbezier.subdivide()
    bpy.ops.gbezier.set_joint(kind=kind)
    key(settings(obj), "strength", {1: 1.0, 5: -2.0})
    control_points(obj)[3].co.z += 0.5
    for frame in (5, 2):
        bpy.context.scene.frame_set(frame)
        assert_smooth(obj)
        before, after = read_segments(obj)
        if kind == "C1":
            assert_allclose(before.derivative(1), after.derivative(0), atol=1e-4)
        if kind == "G2":
            assert before.curvature(1) == pytest.approx(after.curvature(0), rel=1e-3)


@pytest.mark.parametrize(("dragged", "follower"), [(4, 6), (6, 4)])
def test_either_handle_leads_in_edit_mode(dragged, follower):
    obj = make("BEZIER")
    bpy.ops.gbezier.subdivide(joint="C1")
    tab()
    before = coordinates(control_points(obj))
    select_points(obj, dragged)
    bpy.ops.transform.translate(value=(0, 0, 1))
    moves = coordinates(control_points(obj)) - before
    assert_allclose(moves[[dragged, follower]], [[0, 0, 1], [0, 0, -1]], atol=1e-5)
    assert_smooth(obj)


def test_subdividing_beside_a_c1_joint_keeps_the_shape(capfd):
    obj = make("BEZIER")
    bpy.ops.gbezier.subdivide(joint="C1")
    bpy.ops.gbezier.subdivide(t=0.3)
    assert [segment.joint for segment in settings(obj).segments] == ["CORNER", "CORNER", "G1"]
    assert "C1 joint is now G1" in "".join(capfd.readouterr())
    assert_shows(obj, [Curve(POLYGON, FAMILIES["BEZIER"])])


def test_a_family_that_cannot_meet_a_condition_says_so():
    obj = make(Gelfond([2, 3, 4, 5, 6]))
    bpy.ops.gbezier.add_segment()
    with pytest.raises(RuntimeError, match="lowest exponent is 1"):
        bpy.ops.gbezier.set_joint(kind="C1")
    assert settings(obj).segments[1].joint == "G1"


def test_join_keeps_children_materials_and_edits():
    other = make(points=POLYGON + 6, name="Other")
    other.data.materials.append(bpy.data.materials.new("Red"))
    bpy.ops.gbezier.close()
    tail = make(points=POLYGON + 12, name="Tail")
    bpy.ops.object.empty_add()
    child = bpy.context.object
    child.parent, tail.location = tail, (1, 2, 3)
    obj = make()
    tail.data.splines[0].points[5].co.z += 1
    select(obj, other, tail)
    with pytest.raises(RuntimeError, match="Tail: The generated points were edited"):
        bpy.ops.gbezier.join()
    select(tail)
    bpy.ops.gbezier.edit_control_points()
    tab()
    select(obj, other, tail)
    bpy.ops.gbezier.join()
    assert child.parent == obj and child.matrix_world.translation[:] == (1, 2, 3)
    assert [obj.data.materials[spline.material_index] for spline in obj.data.splines] == [
        None,
        bpy.data.materials["Red"],
    ]
