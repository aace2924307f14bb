"""A spline is a kind of segment: all that works on one works on it."""

import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose

from generalized_bezier.addon import create_object, read_segments
from generalized_bezier.core import Bernstein, Curve, CurveError, HBezier, Spline
from support.blender import (
    MASTERS,
    assert_same_shape,
    assert_shows,
    control,
    control_points,
    coordinates,
    every_family,
    hooked,
    key,
    kinks,
    push,
    raised,
    reopen,
    select,
    select_points,
    settings,
    shown,
    tab,
    vertices,
)
from support.motions import POINT_MOTIONS
from support.shapes import HEART, SPLINE_FAMILIES, dense, distances, gap, size
from support.shapes import LONG_VINE as VINE

pytestmark = pytest.mark.usefixtures("scene")
ops = bpy.ops.gbezier


def spline(family="H_BEZIER", points=VINE, closed=False, weights=None):
    spacing = 0.5 if family in ("BEZIER", "H_BEZIER") else 0
    return Spline(points, SPLINE_FAMILIES[family], 4, closed, weights, spacing)


def make(*arguments, **named):
    return select(create_object([spline(*arguments, **named)], name="Vine"))


def summary(obj):
    return [(type(s).__name__, s.degree, len(s.points), getattr(s, "closed", False)) for s in read_segments(obj)]


def assert_mirrored(obj):
    line = np.vstack([dense(segment, 900) for segment in read_segments(obj)])
    assert distances(line[::7] * [-1, 1, 1], line).max() < 1e-4 * size(line)


@every_family
@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize("weighted", [False, True])
def test_splines_go_in_and_come_out(family, closed, weighted, tmp_path):
    given = spline(family, closed=closed, weights=1 + np.arange(20) % 3 / 4 if weighted else None)
    create_object([given], name="Vine")
    reopen(tmp_path / "vine.blend")
    obj = bpy.data.objects["Vine"]
    (found,) = read_segments(obj)
    assert (type(found), found.degree, found.closed, found.spacing) == (Spline, 4, closed, given.spacing)
    assert_allclose(found.points, VINE, atol=1e-6)
    assert obj.data.splines[0].use_cyclic_u == closed
    assert_shows(obj, [given])


def test_one_object_holds_one_spacing():
    with pytest.raises(CurveError, match="one spacing"):
        create_object([spline(), Spline(VINE + 1, HBezier(0.5))])
    assert not bpy.data.objects


@every_family
@pytest.mark.parametrize("closed", [False, True])
def test_an_added_spline_is_right_at_every_slider_value(family, closed):
    ops.add_spline(family=family, closed=closed)
    obj, lines = bpy.context.object, []
    assert summary(obj) == [("Spline", 4, 10 if closed else 7, closed)] and settings(obj).spacing == 0.5
    name = MASTERS.get(family, ["pull"])[0]
    limits = settings(obj).bl_rna.properties[name]
    for value in np.linspace(limits.soft_min, limits.soft_max, 5):
        setattr(settings(obj), name, value)
        assert_shows(obj)
        lines.append(shown(obj)[0])
    assert len({len(line) for line in lines}) == 1
    assert (gap(lines[0], lines[-1]) > 0.1) == (family != "BEZIER")


def test_pull_one_passes_through_every_point_without_swinging(scene):
    obj = make()
    key(settings(obj), "pull", {1: 0.0, 5: 1.0})
    for frame in (2, 3, 5):
        scene.frame_set(frame)
        assert_shows(obj, [Spline(VINE, HBezier((frame - 1) / 4), spacing=0.5)])
    assert distances(VINE, shown(obj)[0]).max() < 1e-3 * size(VINE) and size(shown(obj)[0]) < 1.1 * size(VINE)


def test_degree_and_spacing_leave_the_points():
    obj = make("UMBRAL")
    key(settings(obj).segments[0].coefficients[0], "value", {1: 0.25, 5: 0.5})
    settings(obj).spline_degree = 3
    settings(obj).family, settings(obj).spacing = "H_BEZIER", 1
    assert settings(obj).spline_degree == 3
    assert_shows(obj, [Spline(VINE, HBezier(0.5), 3, spacing=1)])
    settings(obj).family = "UMBRAL"
    bpy.context.scene.frame_set(5)
    assert read_segments(obj)[0].family.coefficients[1] == 0.5


@pytest.mark.parametrize("motion", POINT_MOTIONS)
def test_moving_points(scene, motion):
    obj = make(points=VINE[:6])
    POINT_MOTIONS[motion](obj)
    scene.frame_set(3)
    moved = read_segments(obj)[0].points
    assert abs(moved - VINE[:6]).max() > 0.1 or motion == "armature"
    assert_shows(obj, [spline(points=moved)])


def test_radius_and_tilt_follow_the_points():
    obj = make()
    settings(obj).pull = 1
    control_points(obj)[7].radius, control_points(obj)[7].tilt = 3, 1
    bpy.context.view_layer.update()
    points = obj.data.splines[0].points
    at = points[int(np.linalg.norm(coordinates(points) - VINE[7], axis=1).argmin())]
    assert (at.radius, at.tilt) == pytest.approx((3, 1), abs=1e-4)
    assert (points[-1].radius, points[-1].tilt) == pytest.approx((1, 0), abs=1e-6)


def extrude(obj, *points):
    select_points(obj, *points)
    bpy.ops.curve.extrude_move(TRANSFORM_OT_translate={"value": (0.5, 0.4, 0)})


@pytest.mark.parametrize(("keep", "expected"), [(True, ("Spline", 5, 13, False)), (False, ("Curve", 12, 13, False))])
def test_gaining_points(keep, expected):
    ops.add(**({"keep_degree": True} if keep else {}))
    obj = bpy.context.object
    tab()
    for last in range(5, 12):
        extrude(obj, last)
    assert summary(obj) == [expected]
    assert_shows(obj)


@pytest.mark.parametrize(
    ("tool", "count"),
    [
        (lambda obj: extrude(obj, 19), 21),
        (lambda obj: (select_points(obj, 17), bpy.ops.curve.delete(type="VERT")), 19),
        (lambda obj: (select_points(obj, 16, 17), bpy.ops.curve.subdivide()), 21),
    ],
)
def test_edit_mode_changes_a_spline_only_nearby(tool, count):
    obj = make()
    before = spline().evaluate(np.linspace(0, 0.45, 200))
    tab()
    tool(obj)
    assert summary(obj) == [("Spline", 4, count, False)]
    assert distances(before, dense(read_segments(obj)[0], 20_000)).max() < 1e-5
    assert_shows(obj)


@pytest.mark.parametrize("how", ["Alt+C", "close"])
@pytest.mark.parametrize("start", ["spline", "segment"])
def test_closing_leaves_no_seam(how, start):
    obj = make(points=HEART) if start == "spline" else select(create_object([Curve(HEART, HBezier(0.5))]))
    settings(obj).keep_degree = True
    tab()
    select_points(obj, 1)
    bpy.ops.curve.cyclic_toggle() if how == "Alt+C" else ops.close()
    assert summary(obj) == [("Spline", 4 if start == "spline" else 7, 8, True)]
    for pull in (-1, 1):
        settings(obj).pull = pull
        assert_mirrored(obj)
        assert_shows(obj)
    assert_allclose(coordinates(control_points(obj)), HEART, atol=1e-6)
    select_points(obj, 1)
    bpy.ops.curve.cyclic_toggle()
    assert summary(obj)[0][2:] == (8, False)


def test_a_heart_with_two_corners_and_back():
    obj = make(points=HEART, closed=True)
    hooked(obj, 1)
    select(obj)
    tab()
    select_points(obj, 0, 4)
    push()
    ops.set_point_type(kind="CORNER")
    push()
    halves = [Spline(HEART[rows], HBezier(0.5), spacing=0.5) for rows in ([0, 1, 2, 3, 4], [4, 5, 6, 7, 0])]
    assert_shows(obj, halves)
    assert min(kinks(obj, closed=True)) > 30
    bpy.ops.ed.undo()
    assert summary(obj) == [("Spline", 4, 8, True)]
    bpy.ops.ed.redo()
    select_points(obj, 0)
    ops.set_point_type(kind="SMOOTH")
    assert summary(obj) == [("Spline", 4, 9, False)]
    assert_mirrored(obj)
    assert_shows(obj)
    select_points(obj, 4)
    ops.set_point_type(kind="SMOOTH")
    tab()
    bpy.context.scene.frame_set(5)
    assert_shows(obj, [spline(points=raised(1, 2, HEART), closed=True)])


def test_closing_a_path_with_a_corner_joins_its_end_splines():
    obj = make(points=HEART)
    tab()
    select_points(obj, 4)
    ops.set_point_type(kind="CORNER")
    bpy.ops.curve.cyclic_toggle()
    assert_shows(obj, [spline(points=HEART[[4, 5, 6, 7, 0, 1, 2, 3, 4]])])


def test_a_corner_cuts_a_segment_and_smooth_makes_a_smooth_joint():
    obj = select(create_object([Curve(VINE[:7], HBezier(0.5))]))
    tab()
    select_points(obj, 3)
    ops.set_point_type(kind="CORNER")
    assert_shows(obj, [Curve(VINE[:4], HBezier(0.5)), Curve(VINE[3:7], HBezier(0.5))])
    assert kinks(obj)[0] > 5
    ops.set_point_type(kind="SMOOTH")
    assert kinks(obj)[0] < 1e-3
    assert_shows(obj)


def test_set_joint_acts_on_the_selected_point():
    obj = make()
    tab()
    select_points(obj, 8)
    ops.set_joint(kind="G2", cut=True)
    before, after = read_segments(obj)
    assert (len(before.points), len(after.points)) == (9, 12) and kinks(obj)[0] < 1e-3
    assert before.curvature(1) == pytest.approx(after.curvature(0), rel=1e-3)
    assert_shows(obj)


@every_family
@pytest.mark.parametrize("closed", [False, True])
def test_make_segments(family, closed):
    obj = make(family, VINE[:9], closed)
    ops.make_segments(tolerance=1e-3)
    assert {kind for kind, *_ in summary(obj)} == {"Curve"}
    assert_same_shape([spline(family, VINE[:9], closed)], read_segments(obj), 1e-3 if family == "GELFOND" else 1e-5)
    if family in MASTERS:
        before = shown(obj)[0]
        setattr(settings(obj), MASTERS[family][0], 0.8)
        assert max(kinks(obj, closed)) < 1e-2 and gap(before, shown(obj)[0]) > 1e-4
    assert_shows(obj)


@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize(
    ("edit", "counts"),
    [
        (lambda: ops.subdivide(t=0.4, joint="SMOOTH"), None),
        (ops.elevate, (5, 21)),
        (ops.reduce, (3, 19)),
        (lambda: ops.change_family(family="GELFOND"), (4, 20)),
    ],
)
def test_refitting_reports_how_far_it_moved(edit, counts, closed, capfd):
    obj = make(closed=closed)
    before = dense(read_segments(obj)[0], 6000)
    edit()
    assert [s[1:3] for s in summary(obj)] == [counts] if counts else [s[0] for s in summary(obj)] == ["Spline"] * 2
    moved = gap(before, np.vstack([dense(segment, 6000) for segment in read_segments(obj)]))
    lines = [line for line in "".join(capfd.readouterr()).splitlines() if "up to" in line]
    reported = sum(float(line.split("up to ")[1].split()[0]) for line in lines)
    assert 0.3 * reported < moved < 1.1 * reported and moved < 0.04 * size(before)
    assert_shows(obj)


def test_make_spline_from_mesh_edges():
    bpy.ops.mesh.primitive_circle_add(vertices=7, location=(1, 2, 3))
    circle = bpy.context.object
    ops.make_spline(degree=3)
    obj = bpy.context.object
    settings(obj).pull = 1
    assert summary(obj) == [("Spline", 3, 7, True)]
    assert distances(vertices(circle), np.vstack([vertices(obj)] * 2)).max() < 1e-5


def test_make_spline_from_a_poly_line():
    obj = bpy.data.objects.new("Line", bpy.data.curves.new("Line", "CURVE"))
    obj.data.dimensions = "3D"
    bpy.context.scene.collection.objects.link(obj)
    points = obj.data.splines.new("POLY").points
    points.add(19)
    points.foreach_set("co", np.column_stack([VINE, np.ones(20)]).ravel())
    select(obj)
    ops.make_spline()
    assert_shows(obj, [Spline(VINE, HBezier(settings(obj).pull), spacing=0.5)])


def test_make_spline_from_segments():
    obj = select(create_object([Curve(VINE[k : k + 4], HBezier(0.5)) for k in (0, 3, 6)]))
    ops.make_spline()
    assert_shows(obj, [spline(points=VINE[:10])])


def test_make_spline_can_keep_the_shape_and_the_corners():
    bpy.ops.object.text_add()
    obj = bpy.context.object
    obj.data.body = "D"
    ops.convert()
    before = read_segments(obj)
    ops.make_spline(keep_corners=True, keep_shape=True)
    assert 4 <= len(read_segments(obj)) < len(before)
    assert_same_shape(before, read_segments(obj), 0.01)


def test_joining_and_dissolving_give_one_spline():
    obj, other = make(points=VINE[:10]), make(points=VINE[10:][::-1])
    select(obj, other)
    ops.join()
    assert_shows(obj, [spline()])
    tab()
    select_points(obj, 9)
    ops.set_point_type(kind="CORNER")
    ops.dissolve_joint()
    assert summary(obj) == [("Spline", 4, 20, False)]


@every_family
def test_a_segment_joins_a_spline_smoothly(family):
    obj = make(family)
    ops.add_segment(joint="SMOOTH")
    ops.add_segment(side="START")
    assert [s[0] for s in summary(obj)] == ["Curve", "Spline", "Curve"]
    setattr(settings(obj), MASTERS.get(family, ["spacing"])[0], 0.9)
    assert max(kinks(obj)) < 1e-2
    assert_shows(obj)


@pytest.mark.parametrize("closed", [False, True])
def test_reverse(closed):
    obj = make(closed=closed)
    ops.reverse()
    assert_shows(obj, [spline(closed=closed)])
    t = spline(closed=closed).nearest(VINE[9]).t
    found = read_segments(obj)[0]
    assert_allclose(found.tangent(found.nearest(VINE[9]).t), -spline(closed=closed).tangent(t), atol=1e-4)


def test_shaping_moves_the_slider():
    obj = make()
    wanted = Spline(VINE, HBezier(0.8), spacing=0.5)
    ops.shape(t=0.37, target=wanted.evaluate(0.37))
    assert read_segments(obj)[0].nearest(wanted.evaluate(0.37)).distance < 1e-4
    assert_allclose(coordinates(control_points(obj)), VINE, atol=1e-6)


def test_presets_and_bakes(scene):
    obj = make("GELFOND")
    ops.apply_preset(family="H_BEZIER", master=1)
    settings(obj).spacing = 0.5
    key(settings(obj), "pull", {1: 1.0, 3: 0.0})
    ops.bake(frame_end=3)
    scene.frame_set(2)
    assert_shows(obj, [spline()])


@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize("kind", ["NURBS", "BEZIER"])
def test_make_ordinary(kind, closed):
    obj = make(closed=closed)
    ops.make_ordinary(spline_type=kind, tolerance=1e-4)
    assert control(obj) is None
    assert distances(vertices(obj), dense(spline(closed=closed), 30_000)).max() < (2e-5 if kind == "NURBS" else 1.2e-4)
    ops.convert()
    assert all(segment.family == Bernstein() for segment in read_segments(obj))
    assert_same_shape([spline(closed=closed)], read_segments(obj), 1e-5 if kind == "NURBS" else 1e-4)


@every_family
def test_a_curve_file_holds_splines(family, tmp_path):
    obj = make(family, HEART, closed=True)
    control_points(obj)[3].radius = 2
    ops.export_curves(filepath=str(tmp_path / "heart.json"))
    ops.import_curves(filepath=str(tmp_path / "heart.json"))
    assert bpy.context.object != obj and control_points(bpy.context.object)[3].radius == 2
    assert_shows(bpy.context.object, [spline(family, HEART, closed=True)])
