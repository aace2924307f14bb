import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose

from generalized_bezier.addon import create_object, read_segments
from generalized_bezier.core import Bernstein, Curve, Gelfond, HBezier, Path, Umbral
from support.blender import (
    assert_same_shape,
    assert_shows,
    control,
    control_points,
    coordinates,
    every_family,
    hooked,
    key,
    make,
    push,
    select,
    select_points,
    settings,
    shown,
    tab,
)
from support.shapes import FAMILIES, POLYGON, WEIGHTS, T, dense, gap, size

pytestmark = pytest.mark.usefixtures("scene")
both_modes = pytest.mark.parametrize("mode", ["OBJECT", "EDIT_CURVE"])


def degrees(obj):
    return [curve.degree for curve in read_segments(obj)]


@every_family
@both_modes
@pytest.mark.parametrize("weights", [None, WEIGHTS])
def test_subdivide_and_elevate_their_own_results(family, mode, weights):
    obj = make(family, weights=weights)
    (curve,) = read_segments(obj)
    if mode != "OBJECT":
        tab()
    bpy.ops.gbezier.subdivide(t=0.25)
    settings(obj).active_segment = 1
    bpy.ops.gbezier.elevate(times=2)
    bpy.ops.gbezier.subdivide(t=0.5)
    assert bpy.context.mode == mode and degrees(obj) == [5, 7, 7]
    for part, (low, high) in zip(read_segments(obj), [(0, 0.25), (0.25, 0.625), (0.625, 1)], strict=True):
        assert type(part.family) is type(curve.family)
        assert abs(part.evaluate(T) - curve.evaluate(low + (high - low) * T)).max() < 1e-5 * size(POLYGON)
    assert (len(shown(obj)), len(control_points(obj))) == (1, 20)
    assert_shows(obj, [curve])


@every_family
def test_subdivide_into_parts(family):
    obj = make(family)
    before = read_segments(obj)
    bpy.ops.gbezier.subdivide(parts=8)
    assert degrees(obj) == [5] * 8
    assert_same_shape(before, read_segments(obj))


@pytest.mark.parametrize(
    ("family", "name", "value"),
    [("UMBRAL", "strength", 0.7), ("GELFOND", "tension", 1.3), ("H_BEZIER", "pull", 0)],
)
def test_the_master_slider_counts_and_stays(family, name, value):
    obj = make(family)
    setattr(settings(obj), name, value)
    before = read_segments(obj)
    bpy.ops.gbezier.elevate()
    bpy.ops.gbezier.subdivide(t=0.7)
    assert getattr(settings(obj), name) == pytest.approx(value)
    assert_same_shape(before, read_segments(obj))


def test_radius_is_subdivided_too():
    obj = make("BEZIER")
    control_points(obj)[5].radius = 33
    bpy.ops.gbezier.subdivide()
    assert control_points(obj)[5].radius == pytest.approx(2)


@every_family
@both_modes
def test_undo_and_redo_panel(family, mode):
    obj = make(family)
    if mode != "OBJECT":
        tab()
    push()
    bpy.ops.gbezier.subdivide("EXEC_DEFAULT", True, t=0.5)
    bpy.ops.ed.undo()
    obj = bpy.data.objects["Rail"]
    assert degrees(obj) == [5]
    bpy.ops.gbezier.subdivide("EXEC_DEFAULT", True, parts=3)
    bpy.ops.gbezier.elevate("EXEC_DEFAULT", True)
    for step, expected in (
        (bpy.ops.ed.undo, [5, 5, 5]),
        (bpy.ops.ed.undo, [5]),
        (bpy.ops.ed.redo, [5, 5, 5]),
        (bpy.ops.ed.redo, [6, 5, 5]),
    ):
        step()
        obj = bpy.data.objects["Rail"]
        assert degrees(obj) == expected
        assert_shows(obj, [Curve(POLYGON, FAMILIES[family])])


def test_in_edit_mode_the_selection_chooses_the_segment():
    obj = make()
    bpy.ops.gbezier.subdivide(parts=3)
    tab()
    select_points(obj, 12)
    bpy.ops.gbezier.elevate()
    assert degrees(obj) == [5, 5, 6]


def test_halves_that_float32_cannot_hold_become_ordinary(capfd):
    obj = make(HBezier(1), np.column_stack([np.arange(17), np.sin(np.arange(17) / 3)]))
    before = read_segments(obj)
    bpy.ops.gbezier.subdivide()
    assert [curve.family for curve in read_segments(obj)] == [Bernstein()] * 2
    assert "ordinary Bézier" in "".join(capfd.readouterr())
    assert_same_shape(before, read_segments(obj))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: bpy.ops.gbezier.subdivide(t=0), "strictly between"),
        (lambda: bpy.ops.gbezier.elevate(times=128), "limit of 128"),
        (lambda: bpy.ops.gbezier.elevate(keep="POLYGON"), "No parameters"),
        (lambda: bpy.ops.gbezier.elevate(exponent=2), "Only a Gelfond"),
        (lambda: bpy.ops.gbezier.reduce(times=6), "lowest degree"),
        (lambda: bpy.ops.gbezier.dissolve_joint(), "no joint"),
        (lambda: bpy.ops.gbezier.join(), "no second open path"),
        (lambda: bpy.ops.gbezier.extract_construction(level=9), "levels 1 to 6"),
    ],
)
def test_a_failed_operator_changes_nothing(call, message):
    obj = make("UMBRAL", np.vstack([POLYGON, [5, 0, 0]]))
    before = settings(obj).layout, read_segments(obj)[0].family, len(bpy.data.objects)
    with pytest.raises(RuntimeError, match=message):
        call()
    assert (settings(obj).layout, read_segments(obj)[0].family, len(bpy.data.objects)) == before


@pytest.mark.parametrize("family", ["H_BEZIER", "UMBRAL"])
def test_elevation_that_keeps_the_polygon(family):
    obj = make(family)
    before = read_segments(obj)
    bpy.ops.gbezier.elevate(keep="POLYGON")
    assert_allclose(control_points(obj)[3].co[:3], (POLYGON[2] + POLYGON[3]) / 2, atol=1e-6)
    assert_same_shape(before, read_segments(obj))


def test_elevation_by_a_chosen_exponent():
    obj = make("GELFOND")
    settings(obj).tension = 2
    before = read_segments(obj)
    bpy.ops.gbezier.elevate(exponent=2.5)
    assert [item.value for item in settings(obj).segments[0].exponents] == [0.5, 2, 2.5, 3, 7, 20]
    assert_same_shape(before, read_segments(obj))


def test_elevation_along_a_rule():
    obj = make(Gelfond([1, 2, 3]), POLYGON[:4])
    before = read_segments(obj)
    bpy.ops.gbezier.elevate(times=100, rule="SQUARE")
    assert read_segments(obj)[0].family == Gelfond([1, 2, 3, *np.arange(4, 104) ** 2])
    assert_shows(obj, before)


@every_family
def test_reduce(family, capfd):
    obj = make(family)
    before = read_segments(obj)
    bpy.ops.gbezier.elevate()
    bpy.ops.gbezier.reduce()
    assert_allclose(coordinates(control_points(obj)), POLYGON, atol=1e-4)
    capfd.readouterr()
    bpy.ops.gbezier.reduce()
    reported = float("".join(capfd.readouterr()).split("up to ")[1].split()[0])
    assert reported == pytest.approx(gap(dense(before[0]), dense(read_segments(obj)[0])), rel=0.03)


@pytest.mark.parametrize("family", ["H_BEZIER", "UMBRAL"])
def test_to_bezier_and_back_is_exact(family):
    obj = make(family, weights=WEIGHTS)
    before = read_segments(obj)
    bpy.ops.gbezier.change_family(family="BEZIER")
    assert read_segments(obj)[0].family == Bernstein()
    assert_same_shape(before, read_segments(obj))
    bpy.ops.gbezier.change_family(family=family)
    assert_allclose(coordinates(control_points(obj)), POLYGON, atol=1e-5)


@pytest.mark.parametrize("target", ["BEZIER", "H_BEZIER", "UMBRAL"])
def test_gelfond_changes_exactly_if_polynomial_and_else_as_reported(target, capfd):
    obj = make(Gelfond([1, 2, 4, 5, 7]))
    before = read_segments(obj)
    bpy.ops.gbezier.change_family(family=target)
    assert degrees(obj) == [7]
    bpy.ops.gbezier.change_family(family="GELFOND")
    assert_same_shape(before, read_segments(obj))
    assert "approximate" not in "".join(capfd.readouterr())
    obj = make("GELFOND")
    before = read_segments(obj)
    bpy.ops.gbezier.change_family(family=target)
    reported = float("".join(capfd.readouterr()).split("up to ")[1].split()[0])
    assert reported == pytest.approx(gap(dense(before[0]), dense(read_segments(obj)[0])), rel=0.05)
    assert reported < 0.01 * size(POLYGON)


def test_change_family_without_keeping_the_shape():
    obj = make("BEZIER")
    bpy.ops.gbezier.change_family(family="H_BEZIER", keep_shape=False)
    assert_shows(obj, [Curve(POLYGON, HBezier(0.5))])


def test_extract_construction():
    source = make("UMBRAL")
    source.location = (1, 2, 3)
    bpy.ops.gbezier.extract_construction(level=3)
    made = bpy.context.object
    assert made != source and made.location[:] == (1, 2, 3)
    assert_shows(made, [Curve(POLYGON[k : k + 4], FAMILIES["UMBRAL"]) for k in range(3)])


def test_extract_an_ornament():
    angles = np.arange(7) % 6 * np.pi / 3
    corners = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    source = make(Umbral([1, -0.3]), corners)
    assert control(source).data.splines[0].use_cyclic_u
    bpy.ops.gbezier.extract_construction(level=5, closed=True)
    assert_shows(bpy.context.object, [Curve(np.roll(corners[:6], k, axis=0), Umbral([1, -0.3])) for k in range(6)])


@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize("active", [0, 1, 5, 10, 11, 14])
def test_editing_one_segment_of_a_long_path_leaves_the_others(closed, active):
    turns = np.linspace(0, 2 * np.pi * (1 if closed else 0.9), 37)
    ring = np.column_stack([np.cos(turns), np.sin(turns), 0.1 * np.sin(5 * turns)]).round(6)
    curves = [Curve(ring[k : k + 4], HBezier(0.5)) for k in range(0, 36, 3)]
    others = [Curve(POLYGON + np.array([5 * k, 0, 1]), HBezier(0.5)) for k in range(3)]
    obj = select(create_object([Path(curves, ["SMOOTH"] * 12, closed), *(Path([curve]) for curve in others)]))
    hooked(obj, 30)
    key(settings(obj).segments[13], "pull_factor", {1: 1.0, 5: 0.0})
    select(obj)
    before, settings(obj).active_segment = read_segments(obj), active
    bpy.ops.gbezier.subdivide(joint="SMOOTH")
    bpy.ops.gbezier.elevate()
    after = read_segments(obj)
    assert_same_shape(before[active : active + 1], after[active : active + 2])
    for old, new in zip(before[:active] + before[active + 1 :], after[:active] + after[active + 2 :], strict=True):
        assert_allclose(new.points, old.points, atol=1e-5)
    assert_shows(obj)
    bpy.context.scene.frame_set(5)
    moved = read_segments(obj)
    assert moved[13 + (active < 13)].family == Bernstein()
    assert_allclose(moved[10 + (active < 10)].points[0], ring[30] + [0, 2, 0], atol=1e-5)
