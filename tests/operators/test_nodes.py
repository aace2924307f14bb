"""Putting the spline's modifier on objects."""

import bpy
import numpy as np
import pytest

from generalized_bezier.addon.nodes.groups import group
from generalized_bezier.addon.nodes.modifiers import add_modifier
from generalized_bezier.core import HBezier, Spline
from support.blender import coordinates, select, vertices
from support.nodes import link, poly_curve, samples
from support.outlines import ring

pytestmark = pytest.mark.usefixtures("scene")

POINTS = np.random.default_rng(0).normal(size=(7, 3))


@group("Wire")
def wire(graph):
    graph.output("Mesh", graph.node("CurveToMesh", graph.input("Curve", "Geometry", "")), "")


def made_points(obj):
    add_modifier(obj, wire)
    return vertices(obj)


def edges(closed):
    mesh = bpy.data.meshes.new("Edges")
    mesh.from_pydata(POINTS.tolist(), [(k, (k + 1) % 7) for k in range(6 + closed)], [])
    return link("Edges", mesh)


@pytest.mark.parametrize("closed", [False, True])
def test_on_loose_edges_and_curves_at_once(closed):
    objects = edges(closed), poly_curve([POINTS], closed)
    select(*objects)
    bpy.ops.gbezier.add_spline_modifier(pull=0.8, spacing=1, resolution=4)
    expected = samples(Spline(POINTS, HBezier(0.8), closed=closed, spacing=1), 4)
    for obj in objects:
        gaps = np.linalg.norm(made_points(obj)[:, None] - expected, axis=2)
        assert gaps.shape == (len(expected),) * 2 and gaps.min(axis=0).max() < 1e-5


@pytest.mark.parametrize("kind", ["bezier", "nurbs"])
def test_the_points_of_any_spline_type_are_control_points(kind):
    getattr(bpy.ops.curve, f"primitive_{kind}_circle_add")()
    obj = bpy.context.object
    points = coordinates(obj.data.splines[0].bezier_points or obj.data.splines[0].points)
    bpy.ops.gbezier.add_spline_modifier(pull=1, resolution=3)
    assert made_points(obj) == pytest.approx(samples(Spline(points, HBezier(1), closed=True, spacing=0.5), 3), abs=1e-5)


def test_objects_on_which_it_would_do_nothing_say_why():
    tube = poly_curve([ring(5)])
    tube.data.bevel_depth = 0.1
    with pytest.raises(RuntimeError, match="has a bevel"):
        bpy.ops.gbezier.add_spline_modifier()
    bpy.ops.mesh.primitive_cube_add()
    with pytest.raises(RuntimeError, match="no loose edges"):
        bpy.ops.gbezier.add_spline_modifier()
    assert not bpy.data.node_groups
    bpy.ops.object.empty_add()
    assert not bpy.ops.gbezier.add_spline_modifier.poll()
