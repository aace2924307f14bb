"""The group Generalized Spline against the core."""

import bpy
import numpy as np
import pytest

from generalized_bezier.addon.blender.columns import column
from generalized_bezier.addon.nodes.groups import Group
from generalized_bezier.addon.nodes.modifiers import add_modifier
from generalized_bezier.addon.nodes.spline import generalized_spline
from generalized_bezier.core import HBezier, Spline
from support.nodes import attribute, configure, evaluated_data, hair, samples, strands_of

pytestmark = pytest.mark.usefixtures("scene")

SLIDERS = [(0.0, 0.0), (1.0, 0.0), (0.6, 0.5), (1.0, 0.5), (1.0, 1.0), (-2.0, 0.3)]


def polygons(*counts):
    random = np.random.default_rng(sum(counts))
    return [random.normal(size=(count, 3)).astype(np.float32).astype(float) for count in counts]


def expected(points, pull=0.5, spacing=0.5, closed=False, resolution=12):
    return samples(Spline(points, HBezier(pull), closed=closed, spacing=spacing), resolution)


def in_a_tree(obj, build):
    """`build(graph, geometry, spline)` uses the group as a node."""

    def whole(graph):
        geometry = graph.input("Geometry", "Geometry", "")
        made = build(graph, geometry, lambda *inputs: graph.group(generalized_spline.tree(), *inputs)[0])
        graph.output("Geometry", made, "")

    add_modifier(obj, Group("Test", whole))


def test_open_and_cyclic_curves_of_any_length_in_one_object():
    counts = [2, 3, 4, 5, 6, 7, 30, 3, 4, 5, 6, 30]
    strands, closed = polygons(*counts), [False] * 7 + [True] * 5
    obj = hair(strands, closed)
    bpy.ops.gbezier.add_spline_modifier(resolution=7)
    for pull, spacing in SLIDERS:
        configure(obj, pull=pull, spacing=spacing)
        for made, points, cyclic in zip(strands_of(obj), strands, closed, strict=True):
            assert made == pytest.approx(expected(points, pull, spacing, cyclic, 7), abs=1e-5)
            assert cyclic or (made[[0, -1]] == points[[0, -1]]).all()


@pytest.mark.parametrize("closed", [False, True])
def test_single_and_coincident_points(closed):
    single, doubled, pair = polygons(1, 9, 2)
    doubled[[1, 5, 6]] = doubled[[0, 4, 4]]
    obj = hair([single, np.repeat(single, 6, axis=0), doubled, pair], closed)
    bpy.ops.gbezier.add_spline_modifier()
    for pull, spacing in SLIDERS:
        configure(obj, pull=pull, spacing=spacing)
        first, second, third, fourth = strands_of(obj)
        assert abs(np.vstack([first, second]) - single).max() < 1e-6
        spline = Spline(doubled, HBezier(pull), closed=closed, spacing=spacing)
        assert max(spline.nearest(point).distance for point in third[::5]) < 1e-4
        assert np.linalg.norm(np.cross(fourth - pair[0], pair[1] - pair[0]), axis=1).max() < 1e-5


@pytest.mark.parametrize(("scale", "shift"), [(1e-6, 0), (1e6, 0), (1, 1000)])
def test_the_error_stays_that_of_float32(scale, shift):
    points = ((polygons(3000)[0] + shift) * scale).astype(np.float32).astype(float)
    obj = hair([points])
    bpy.ops.gbezier.add_spline_modifier(pull=1, resolution=3)
    assert abs(strands_of(obj)[0] - expected(points, 1, resolution=3)).max() < scale * (2e-5 + 5e-7 * shift)


def test_each_strand_has_its_own_pull_and_unselected_ones_stay():
    strands = polygons(6, 7, 8, 9)
    obj = hair(strands)
    in_a_tree(obj, lambda graph, curves, spline: spline(curves, graph.index % 3 < 2, graph.index / 3))
    made = strands_of(obj)
    for number in (0, 1, 3):
        assert made[number] == pytest.approx(expected(strands[number], number / 3), abs=1e-5)
    assert (made[2] == strands[2]).all()
    assert [item.value for item in evaluated_data(obj).attributes["curve_type"].data] == [1, 1, 0, 1]


def test_attributes_and_the_hairs_surface_carry_over():
    obj = hair(polygons(4, 3))
    obj.data.surface = bpy.data.objects.new("Scalp", bpy.data.meshes.new("Scalp"))
    values = np.array([1, 2, 4, 8, 3, 5, 0.0])
    for name in ("radius", "tilt", "age"):
        attribute(obj.data, name, values)
    attribute(obj.data, "lock", [7, 9], "INT", "CURVE")
    bpy.ops.gbezier.add_spline_modifier(resolution=2)
    made = evaluated_data(obj)
    for name in ("radius", "tilt", "age"):
        assert column(made.attributes[name].data, "value")[:, 0] == pytest.approx(
            [1, 1.5, 2, 3, 4, 6, 8, 3, 4, 5, 2.5, 0]
        )
    assert [item.value for item in made.attributes["lock"].data] == [7, 9] and made.surface.name == "Scalp"


def test_other_geometry_beside_the_curves_neither_disturbs_nor_changes():
    (points,) = polygons(7)
    obj = hair([points])

    def beside(graph, curves, spline):
        others = graph.node("MeshCube"), graph.node("Points", 5), graph.node("GeometryToInstance", curves)
        parts = graph.components(spline(graph.join(curves, *others)))
        faces = graph.node("AttributeDomainSize", parts["Mesh"])["Face Count"]
        instanced = graph.node("RealizeInstances", parts["Instances"])
        return graph.join(graph.node("SetPosition", parts["Curve"], Offset=faces), instanced)

    in_a_tree(obj, beside)
    made, instanced = strands_of(obj)
    assert made - 6 == pytest.approx(expected(points), abs=1e-5) and (instanced == points).all()
