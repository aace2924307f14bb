"""Points in, curve files through, vectors out, and fits to what is in the scene."""

from itertools import pairwise

import bpy
import numpy as np
import pytest
from mathutils import Vector
from numpy.testing import assert_allclose

from generalized_bezier.addon import create_object, read_segments
from generalized_bezier.core import Bernstein, Curve
from support import outlines
from support.blender import (
    assert_shows,
    control_points,
    every_family,
    inventory,
    make,
    select,
    settings,
    shown,
    to_lines,
    vertices,
)
from support.package import ROOT
from support.shapes import POLYGON, WEIGHTS, dense

pytestmark = pytest.mark.usefixtures("scene")


def in_space(points):
    return np.pad(points, ((0, 0), (0, 3 - points.shape[1])))


def assert_fits(points, tolerance, most=20):
    obj = bpy.context.object
    curves = read_segments(obj)
    assert to_lines(in_space(points), [dense(curve, 6000) for curve in curves]) < tolerance + 2e-6
    assert sum(curve.degree for curve in curves) <= most
    assert_shows(obj)


def test_import_control_points(tmp_path):
    np.savetxt(tmp_path / "Rail.txt", np.column_stack([POLYGON, WEIGHTS]))
    bpy.ops.gbezier.import_points(filepath=str(tmp_path / "Rail.txt"), mode="CONTROL")
    assert bpy.context.object.name == "Rail"
    assert_shows(bpy.context.object, [Curve(POLYGON, Bernstein(), WEIGHTS)])


@every_family
def test_import_and_fit_a_wing(tmp_path, family):
    np.savetxt(tmp_path / "wing.dat", outlines.naca_2412(), header="NACA 2412", comments="")
    bpy.ops.gbezier.import_points(filepath=str(tmp_path / "wing.dat"), mode="FIT", tolerance=1e-4, family=family)
    assert settings(bpy.context.object).family == family
    assert_fits(outlines.naca_2412(), 1e-4, 18)


@pytest.mark.parametrize(("text", "message"), [("1,2\n3,x\n", "Line 2"), ("0.5 1\n" * 200, "limit of degree 128")])
def test_a_bad_file_creates_nothing(tmp_path, text, message):
    (tmp_path / "bad.csv").write_text(text)
    before = inventory()
    with pytest.raises(RuntimeError, match=message):
        bpy.ops.gbezier.import_points(filepath=str(tmp_path / "bad.csv"), mode="CONTROL")
    assert inventory() == before


@every_family
def test_curve_file_round_trip(tmp_path, family):
    obj = make(family, weights=WEIGHTS, name='Rail "é" <1>')
    obj.location, settings(obj).strength, settings(obj).tension, settings(obj).pull = (1, 2, 3), 0.7, 1.3, 0.3
    control_points(obj)[5].radius, control_points(obj)[0].tilt = 2, 0.5
    bpy.ops.gbezier.subdivide(t=0.3, joint="G1")
    bpy.ops.gbezier.export_curves(filepath=str(tmp_path / "a.json"))
    expected = shown(obj)[0]
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.ops.gbezier.import_curves(filepath=str(tmp_path / "a.json"))
    read = bpy.context.object
    assert_allclose(shown(read)[0], expected, atol=1e-5)
    assert (read.name, read.location[:], settings(read).segments[1].joint) == (
        'Rail "é" <1>',
        (1, 2, 3),
        "G1",
    )
    bpy.ops.gbezier.export_curves(filepath=str(tmp_path / "b.json"))
    assert (tmp_path / "b.json").read_text() == (tmp_path / "a.json").read_text()


def world_ends(obj):
    bpy.context.view_layer.update()
    curves = read_segments(obj)
    return [obj.matrix_world @ Vector(point) for point in (curves[0].points[0], curves[-1].points[-1])]


def test_a_sheared_curve_keeps_its_place(tmp_path):
    bpy.ops.object.empty_add()
    parent, obj = bpy.context.object, make()
    parent.scale, obj.parent, obj.rotation_euler.z = (1, 3, 1), parent, 0.7
    expected = world_ends(obj)
    bpy.ops.gbezier.export_curves(filepath=str(tmp_path / "a.json"))
    bpy.ops.gbezier.extract_construction(level=5)
    assert_allclose(world_ends(bpy.context.object), expected, atol=1e-5)
    bpy.ops.gbezier.import_curves(filepath=str(tmp_path / "a.json"))
    assert_allclose(world_ends(bpy.context.object), expected, atol=1e-5)


def test_a_csv_of_two_paths_comes_back_as_two(tmp_path):
    select(create_object([Curve(POLYGON, Bernstein()), Curve(POLYGON + 9, Bernstein())]))
    bpy.ops.gbezier.export_curves(filepath=str(tmp_path / "a.csv"))
    bpy.ops.gbezier.import_points(filepath=str(tmp_path / "a.csv"))
    assert_allclose([spline.points[0].co[:3] for spline in bpy.context.object.data.splines], POLYGON[0] + [[0], [9]])


@every_family
def test_svg_read_by_blender_and_converted_again(scene, tmp_path, family):
    obj = make(family, POLYGON * [1, 1, 0], WEIGHTS)
    obj.scale, scene.unit_settings.scale_length = (2, 2, 2), 0.05
    true = dense(read_segments(obj)[0], 3000) * 0.1
    bpy.ops.gbezier.export_curves(filepath=str(tmp_path / "a.svg"), tolerance=0.001)
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.ops.import_curve.svg(filepath=str(tmp_path / "a.svg"))
    (read,) = bpy.data.objects
    select(read)
    bpy.ops.gbezier.convert()
    found = np.vstack([curve.evaluate(np.linspace(0, 1, 20)) for curve in read_segments(read)]) * read.scale
    # The importer scales each axis in float32, which is off by 2e-4 for any file. The ends measure that.
    stretch = (found[-1] - found[0])[:2] / true[-1, :2]
    assert_allclose(stretch, 1, atol=3e-4)
    assert to_lines((found - found[0])[:, :2] / stretch, [true[:, :2]]) < 0.001 * 0.05


def chain(points, closed=False):
    order = np.random.default_rng(0).permutation(len(points))
    place = np.argsort(order).tolist()
    mesh = bpy.data.meshes.new("Chain")
    mesh.from_pydata(in_space(points)[order].tolist(), list(zip(place, place[1:] + place[:closed], strict=False)), [])
    obj = bpy.data.objects.new("Chain", mesh)
    bpy.context.scene.collection.objects.link(obj)
    return select(obj)


@pytest.mark.parametrize("closed", [0, 1])
def test_fit_a_chain_of_vertices(closed):
    points = outlines.squircle()[:-1] if closed else outlines.helix()
    chain(points, closed).location.z = 2
    bpy.ops.gbezier.fit(tolerance=0.01)
    assert bpy.context.object.data.splines[0].use_cyclic_u == closed
    assert_fits(in_space(points) + np.array([0, 0, 2]), 0.01)


@pytest.mark.parametrize("length", [3, 10, 50])
@pytest.mark.parametrize("poly", [False, True])
def test_a_fit_keeps_to_long_straight_edges(length, poly):
    angles = np.linspace(-np.pi / 2, np.pi / 2, 17)
    end = np.column_stack([length / 2 + np.cos(angles), np.sin(angles)])
    chain(np.vstack([end, -end]), 1)
    if poly:
        bpy.ops.object.convert(target="CURVE")
    bpy.ops.gbezier.fit(tolerance=0.001)
    x, y, _ = abs(vertices(bpy.context.object)).T
    assert y[x < length / 2] == pytest.approx(1, abs=0.002)


def test_fit_selected_edges_only():
    bpy.ops.mesh.primitive_cylinder_add()
    with pytest.raises(RuntimeError, match="branch"):
        bpy.ops.gbezier.fit()
    mesh = bpy.context.object.data
    rim = np.array([vertex.co for vertex in mesh.vertices if vertex.co.z > 0])
    for face in mesh.polygons:
        face.select = False
    for edge in mesh.edges:
        edge.select = all(mesh.vertices[index].co.z > 0 for index in edge.vertices)
    for vertex in mesh.vertices:
        vertex.select = vertex.co.z > 0
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.gbezier.fit(tolerance=0.001)
    assert_fits(rim, 0.001)


def test_fit_a_curve():
    bpy.ops.curve.primitive_nurbs_circle_add()
    points = vertices(bpy.context.object)
    bpy.ops.gbezier.fit(tolerance=0.001)
    assert_fits(points, 0.0011)


def test_fit_grease_pencil():
    modern = bpy.app.version >= (4, 3)
    (bpy.ops.object.grease_pencil_add if modern else bpy.ops.object.gpencil_add)(type="STROKE")
    frames = [layer.frames[0] for layer in bpy.context.object.data.layers]
    strokes = [stroke for frame in frames for stroke in (frame.drawing if modern else frame).strokes]
    points = np.array([point.position if modern else point.co for point in strokes[0].points])
    bpy.ops.gbezier.fit(tolerance=0.02)
    assert_fits(points, 0.02, 40)


def test_there_must_be_an_annotation():
    with pytest.raises(RuntimeError, match="no annotation"):
        bpy.ops.gbezier.fit(source="ANNOTATION")


def test_survey_coordinates_keep_their_precision(tmp_path):
    points = outlines.wave(200) + np.array([5e5, 5.4e6])
    np.savetxt(tmp_path / "road.txt", points)
    bpy.ops.gbezier.import_points(filepath=str(tmp_path / "road.txt"), tolerance=0.01)
    assert_fits(points - np.array(bpy.context.object.location[:2]), 0.01)


@pytest.mark.parametrize(("options", "corners"), [({}, 0), ({"corner_angle": np.pi / 6}, 2)])
def test_a_given_corner_angle_rules(options, corners):
    bpy.ops.gbezier.import_points(
        filepath=str(ROOT / "tests/fixtures/points/round-nose.dat"), tolerance=1e-4, **options
    )
    curves = read_segments(bpy.context.object)
    assert sum(before.tangent(1) @ after.tangent(0) < 0.99 for before, after in pairwise(curves)) == corners


def test_the_dialog_offers_solidworks_curves(tmp_path):
    assert "*.sldcrv" in bpy.ops.gbezier.import_points.get_rna_type().properties["filter_glob"].default.split(";")
    (tmp_path / "a.sldcrv").write_text("0mm\t0mm\t0mm\r\n1mm\t2mm\t0mm\r\n3mm\t2mm\t1mm\r\n")
    bpy.ops.gbezier.import_points(filepath=str(tmp_path / "a.sldcrv"), mode="CONTROL")
    assert read_segments(bpy.context.object)[0].points.tolist() == [[0, 0, 0], [1, 2, 0], [3, 2, 1]]
