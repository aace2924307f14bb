"""New curves get as many steps as their shape needs, with room for the slider."""

import bpy
import numpy as np
import pytest

from generalized_bezier.addon import create_object, read_segments
from generalized_bezier.core import Bernstein, Curve, HBezier, Spline, Umbral, fit
from support.blender import (
    MASTERS,
    assert_shows,
    control_points,
    hooked,
    key,
    make,
    reopen,
    select,
    select_points,
    settings,
    shown,
    tab,
    vertices,
)
from support.package import ROOT
from support.shapes import HEART, dense, distances

pytestmark = pytest.mark.usefixtures("scene")

GENTLE = np.array([[0, 0, 0], [1, 0.2, 0], [2, 0.25, 0], [3, 0, 0]])


def count(obj):
    return sum(map(len, shown(obj)))


def area(obj):
    mesh = obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).to_mesh()
    return sum(face.area for face in mesh.polygons)


@pytest.mark.parametrize("options", [{}, {"family": "H_BEZIER", "smooth": True}])
@pytest.mark.parametrize("resolution", [12, 4])
def test_converted_text_is_as_lean_and_as_true_as_blenders(options, resolution):
    bpy.ops.object.text_add()
    obj = bpy.context.object
    obj.data.body, obj.data.fill_mode, obj.data.resolution_u = "Sage 38", "NONE", resolution
    bpy.ops.object.convert(target="CURVE")
    own_count, mesh = len(vertices(obj)), obj.to_mesh()
    own_edges = [np.array([mesh.vertices[k].co for k in edge.vertices]) for edge in mesh.edges]
    bpy.ops.gbezier.convert(**options)
    true = np.vstack([curve.evaluate(np.linspace(0, 1, 49)) for curve in read_segments(obj)])
    assert len(vertices(obj)) <= 1.5 * own_count
    # With few points at a time `distances` looks at every edge.
    ours, blenders = (
        max(distances(some, *lines).max() for some in np.array_split(true, 40)) for lines in (shown(obj), own_edges)
    )
    assert ours <= 1.001 * blenders


@pytest.mark.parametrize("name", ["small-icon-fill", "keyhole-icon-fill"])
@pytest.mark.parametrize("options", [{}, {"family": "H_BEZIER", "smooth": True}])
def test_the_fill_of_a_small_icon_survives(name, options):
    bpy.ops.import_curve.svg(filepath=str(ROOT / f"tests/fixtures/{name}.svg"))
    (obj,) = bpy.context.scene.objects
    before = area(select(obj))
    bpy.ops.gbezier.convert(**options)
    assert area(obj) == pytest.approx(before, rel=0.01)


@pytest.mark.parametrize("family", MASTERS)
@pytest.mark.parametrize("seed", range(4))
def test_one_count_holds_over_the_sliders_whole_range(family, seed):
    bpy.ops.gbezier.add(family=family, degree=3 + seed)
    obj, random = bpy.context.object, np.random.default_rng(seed)
    for point in control_points(obj):
        point.co.xyz = np.add(point.co.xyz, random.normal(0, 0.3, 3))
    name, counts = MASTERS[family][0], set()
    limits = settings(obj).bl_rna.properties[name]
    for value in [*random.uniform(limits.soft_min, limits.soft_max, 4), limits.soft_max]:
        setattr(settings(obj), name, value)
        assert_shows(obj)
        counts.add(count(obj))
    assert len(counts) == 1


@pytest.mark.parametrize(
    "wild",
    [
        lambda obj: key(settings(obj), "pull", {5: 1.4, 1: 0.5}),
        lambda obj: key(settings(obj).segments[0], "pull_factor", {5: 2.8, 1: 1.0}),
        lambda obj: setattr(settings(obj).driver_add("pull").driver, "expression", "frame * 0.28"),
        hooked,
    ],
)
def test_what_may_move_anywhere_gets_all_the_steps(scene, wild):
    obj = make(points=GENTLE)
    assert count(obj) <= 33
    wild(obj)
    for frame in (2, 5, 1):
        scene.frame_set(frame)
        assert count(obj) == 97
        assert_shows(obj)


def test_an_edit_gets_the_steps_that_it_needs_and_gives_them_back(tmp_path):
    obj = select(create_object([Curve(GENTLE + np.array([3 * k, 0, 0]), HBezier(0.5)) for k in range(8)], name="Rail"))
    before = count(obj)
    tab()
    select_points(obj, 4)
    bpy.ops.transform.translate(value=(6, 9, 0))
    assert_shows(obj)
    tab()
    assert_shows(obj)
    bent = count(obj)
    reopen(tmp_path / "bent.blend")
    obj = bpy.data.objects["Rail"]
    assert before < count(obj) == bent < before + 96
    control_points(obj)[4].co.xy = 4, 0.2
    assert count(obj) == before


def test_radius_and_tilt_get_steps_on_a_straight_segment():
    obj = make("BEZIER", GENTLE * [1, 0, 0])
    control_points(obj)[3].tilt = 2
    bpy.context.view_layer.update()
    assert abs(np.diff([point.tilt for point in obj.data.splines[0].points])).max() <= 0.15


def test_old_files_keep_their_steps_until_asked():
    bpy.ops.wm.open_mainfile(filepath=str(ROOT / "tests/fixtures/format-1.blend"))
    obj = bpy.data.objects["H_BEZIER"]
    control_points(obj)[2].co.z += 0.1
    assert count(obj) == 121
    for point in control_points(obj):
        point.co.yz = 0.01 * point.co.x**2, 0
    settings(obj).lean_steps = True
    assert count(obj) < 60
    assert distances(dense(read_segments(obj)[0]), *shown(obj)).max() < 4e-3


def test_a_heavy_weight_gets_a_spline_more_steps():
    assert_shows(create_object([Spline(HEART, Bernstein(), closed=True, weights=[1, 1, 60, 1, 1, 1, 1, 1])]))


def test_the_nose_of_a_fitted_wing_is_round():
    x = (1 - np.cos(np.linspace(0, np.pi, 80))) / 2
    y = 0.6 * (0.2969 * x**0.5 - 0.126 * x - 0.3516 * x**2 + 0.2843 * x**3 - 0.1036 * x**4)
    section = np.vstack([np.column_stack([x, y])[::-1], np.column_stack([x, -y])[1:]])
    steps = np.diff(shown(create_object([fit(section, 1e-4).path]))[0], axis=0)
    assert abs(np.diff(np.unwrap(np.arctan2(steps[:, 1], steps[:, 0])))).max() < 0.25


def test_a_pole_within_the_sliders_range_gets_a_spline_many_steps():
    assert_shows(create_object([Spline(HEART * [1, 0.1, 0], Umbral([1, -0.1196]), 5)]))


@pytest.mark.parametrize("strength", [0.04, 0.2, 0.25])
def test_two_poles_close_together_get_all_the_steps_too(strength):
    # For degree 6 they are at Strength 0.071 and 0.22.
    points = np.column_stack([np.linspace(0, 2, 7), 0.2 * np.sin(np.arange(7)), np.zeros(7)])
    obj = make(Umbral([1, -1.265625]), points)
    settings(obj).strength = strength
    assert count(obj) == 133
    assert_shows(obj)
