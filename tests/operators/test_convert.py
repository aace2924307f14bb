import bpy
import numpy as np
import pytest

from generalized_bezier.addon import read_segments
from generalized_bezier.core import Gelfond
from support.blender import (
    assert_shows,
    control_points,
    every_family,
    is_watertight,
    make,
    select,
    settings,
    to_lines,
    vertices,
)
from support.shapes import POLYGON, WEIGHTS, dense, size

pytestmark = pytest.mark.usefixtures("scene")


def native(kind, count, **options):
    data = bpy.data.curves.new("Native", "CURVE")
    data.dimensions, data.resolution_u = "3D", 40
    spline, random = data.splines.new(kind), np.random.default_rng(count)
    points = spline.bezier_points if kind == "BEZIER" else spline.points
    points.add(count - 1)
    for point in points:
        if kind == "BEZIER":
            point.co, point.handle_left, point.handle_right = random.normal(size=(3, 3))
        else:
            point.co = (*random.normal(size=3), random.uniform(0.4, 2.5))
    for name, value in options.items():
        setattr(spline, name, value)
    obj = bpy.data.objects.new("Native", data)
    bpy.context.scene.collection.objects.link(obj)
    return select(obj)


def assert_converts_exactly(obj):
    before = vertices(obj)
    bpy.ops.gbezier.convert()
    lines = [dense(curve, 3000) for curve in read_segments(obj)]
    assert to_lines(before, lines) < 1e-5 * size(before)
    # Nothing was added either.
    assert to_lines(np.vstack(lines)[::50], [np.vstack([before, before[:1]])]) < 0.02 * size(before)


@pytest.mark.parametrize("kind", ["BEZIER", "POLY"])
@pytest.mark.parametrize("cyclic", [False, True])
def test_bezier_and_poly(kind, cyclic):
    obj = native(kind, 4, use_cyclic_u=cyclic)
    assert_converts_exactly(obj)
    assert obj.data.splines[0].use_cyclic_u == cyclic and len(obj.data.splines) == 1


@pytest.mark.parametrize("cyclic", [False, True])
@pytest.mark.parametrize("endpoint", [False, True])
@pytest.mark.parametrize("bezier", [False, True])
@pytest.mark.parametrize(("count", "order"), [(6, 2), (8, 3), (9, 4), (12, 4), (12, 5), (10, 6)])
def test_nurbs(cyclic, endpoint, bezier, count, order):
    assert_converts_exactly(
        native("NURBS", count, order_u=order, use_cyclic_u=cyclic, use_endpoint_u=endpoint, use_bezier_u=bezier)
    )


def test_a_nurbs_circle_stays_round_and_keeps_its_looks():
    bpy.ops.curve.primitive_nurbs_circle_add()
    obj = bpy.context.object
    for name in "AB":
        obj.data.materials.append(bpy.data.materials.new(name))
    obj.data.splines[0].material_index, obj.data.bevel_depth = 1, 0.25
    obj.modifiers.new("Array", "ARRAY")
    before = vertices(obj)
    bpy.ops.gbezier.convert()
    assert (obj.data.bevel_depth, obj.data.splines[0].material_index, len(obj.modifiers)) == (0.25, 1, 1)
    assert np.ptp(vertices(obj), axis=0) == pytest.approx(np.ptp(before, axis=0), abs=0.01)


def area(obj):
    return sum(face.area for face in obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).to_mesh().polygons)


@pytest.mark.parametrize("offset", [0.005, 0.01, -0.005])
def test_text_with_an_offset_keeps_its_fill(offset):
    bpy.ops.object.text_add()
    obj = bpy.context.object
    obj.data.body, obj.data.offset = "Bag Hö8", offset
    before = area(obj)
    bpy.ops.gbezier.convert()
    assert area(obj) == pytest.approx(before, rel=0.01)


def test_text_keeps_its_holes():
    bpy.ops.object.text_add()
    obj = bpy.context.object
    obj.data.body, obj.data.resolution_u = "Bé8", 40
    before = area(obj)
    bpy.ops.gbezier.convert()
    assert settings(obj).format_version == 2
    assert area(obj) == pytest.approx(before, rel=1e-3)


def test_what_would_be_lost_is_refused():
    obj = native("BEZIER", 3)
    obj.shape_key_add()
    with pytest.raises(RuntimeError, match="shape keys"):
        bpy.ops.gbezier.convert()
    assert len(bpy.data.objects) == 1


@every_family
@pytest.mark.parametrize("closed", [False, True])
def test_make_ordinary_bezier(family, closed):
    obj = make(family, weights=WEIGHTS)
    if closed:
        bpy.ops.gbezier.close()
    lines = [dense(curve, 3000) for curve in read_segments(obj)]
    bpy.ops.gbezier.make_ordinary(spline_type="BEZIER", tolerance=0.002)
    assert [(spline.type, spline.use_cyclic_u) for spline in obj.data.splines] == [("BEZIER", closed)]
    assert to_lines(vertices(obj), lines) < 0.002
    assert list(bpy.data.objects) == [obj] and len(bpy.data.curves) == 1


@pytest.mark.parametrize("family", ["BEZIER", "H_BEZIER", "UMBRAL", Gelfond([1, 2, 3, 5, 9])], ids=str)
@pytest.mark.parametrize("action", ["none", "subdivide", "close"])
def test_make_ordinary_nurbs_is_exact(family, action):
    obj = make(family, weights=WEIGHTS)
    if action != "none":
        getattr(bpy.ops.gbezier, action)()
    lines = [dense(curve, 3000) for curve in read_segments(obj)]
    bpy.ops.gbezier.make_ordinary(spline_type="NURBS")
    drawn = vertices(obj)
    assert obj.data.splines[0].type == "NURBS"
    assert to_lines(drawn, lines) < 1e-5 * size(drawn)
    assert to_lines(np.vstack(lines)[::50], [np.vstack([drawn, drawn[:1]])]) < 0.01 * size(drawn)


@pytest.mark.parametrize("name", ["radius", "tilt"])
def test_make_ordinary_bezier_follows_radius_and_tilt(name):
    obj = make("BEZIER", np.outer(range(4), [1, 0, 0]))
    obj.data.extrude = 1
    for point, value in zip(control_points(obj), (0.2, 1.5, 1.5, 0.2), strict=True):
        setattr(point, name, value)
    bpy.ops.gbezier.make_ordinary(spline_type="BEZIER")
    x, y, z = abs(vertices(obj)).T
    assert (z if name == "radius" else np.arctan2(y, z)) == pytest.approx(0.2 + 3.9 * x / 3 * (1 - x / 3), abs=0.015)


def test_nurbs_need_a_polynomial():
    obj = make("GELFOND")
    with pytest.raises(RuntimeError, match="no polynomial"):
        bpy.ops.gbezier.make_ordinary(spline_type="NURBS")
    assert_shows(obj)


@pytest.mark.parametrize("keep", [True, False])
def test_make_mesh(keep):
    obj = make()
    obj.data.bevel_depth, obj.location = 0.1, (1, 2, 3)
    before = vertices(obj)
    bpy.ops.gbezier.to_mesh(keep_original=keep)
    mesh = bpy.context.object
    assert is_watertight(mesh.data) and mesh.data.uv_layers
    assert np.array_equal(np.unique(vertices(mesh), axis=0), np.unique(before, axis=0))
    assert len(bpy.data.objects) == (3 if keep else 1)


@pytest.mark.parametrize("offset", [0, 5, 200])
def test_tubes_are_watertight_far_from_their_origin(offset):
    make(points=POLYGON + offset).data.bevel_depth = 0.05
    bpy.ops.gbezier.to_mesh()
    assert is_watertight(bpy.context.object.data)


@pytest.mark.parametrize("welded", [False, True])
def test_a_modifier_that_opens_the_caps_is_reported(welded, capfd):
    obj = make()
    obj.data.bevel_depth = 0.05
    for kind in ["WELD"] * welded + ["SUBSURF"]:
        obj.modifiers.new(kind, kind)
    bpy.ops.gbezier.to_mesh()
    assert is_watertight(bpy.context.object.data) == welded == ("not watertight" not in "".join(capfd.readouterr()))


def test_make_mesh_in_place_keeps_the_object():
    obj = make()
    bpy.ops.object.empty_add()
    child = bpy.context.object
    child.parent = select(obj)
    bpy.ops.gbezier.to_mesh(keep_original=False)
    assert obj.type == "MESH" and obj.children == (child,)


def test_a_2d_curve_is_flat_everywhere():
    obj = make()
    obj.data.dimensions = "2D"
    assert not read_segments(obj)[0].points[:, 2].any()
    assert_shows(obj)


def test_nurbs_of_high_degree_are_drawn_finely():
    bpy.ops.gbezier.add(degree=10)
    bpy.ops.gbezier.make_ordinary(spline_type="NURBS")
    assert 100 < len(vertices(bpy.context.object)) < 140
