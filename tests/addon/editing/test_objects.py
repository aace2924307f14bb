"""Making, reading and drawing curve objects."""

import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose

from generalized_bezier.addon import create_object, read_segments
from generalized_bezier.addon.regeneration.warnings import swing_warning
from generalized_bezier.addon.stored.access import curve_object
from generalized_bezier.core import Bernstein, Curve, CurveError, Gelfond, HBezier, Umbral
from support.blender import (
    MASTERS,
    assert_shows,
    control,
    control_points,
    coordinates,
    every_family,
    make,
    raised,
    select,
    settings,
    shown,
    vertices,
)
from support.shapes import FAMILIES, POLYGON, WEIGHTS, gap, label, sample_curves

pytestmark = pytest.mark.usefixtures("scene")


@pytest.mark.parametrize("curve", sample_curves(), ids=label)
def test_round_trip(curve):
    obj = create_object([curve], name="Rail")
    (read,) = read_segments(obj)
    assert (obj.name, read.family) == ("Rail", curve.family)
    assert_allclose(read.points, curve.points, atol=1e-6)
    assert (read.weights is None) if curve.weights is None else np.array_equal(read.weights, curve.weights)
    assert_shows(obj, [curve])
    assert curve_object(control(obj)) == obj
    assert control(obj).hide_render and not control(obj).visible_get()


def test_segments_whose_ends_meet_form_one_spline():
    first, second = (
        Curve(POLYGON, HBezier(0.25)),
        Curve(POLYGON[::-1] * [1, 1, -1] + [0, 0, 0.8], HBezier(1), 2 * WEIGHTS),
    )
    apart = Curve([[5, 5], [6, 7], [7, 5], [5, 5]], Bernstein())
    obj = create_object([first, second, apart])
    assert [(len(s.points), s.use_cyclic_u) for s in control(obj).data.splines] == [(11, False), (3, True)]
    assert [curve.family for curve in read_segments(obj)] == [HBezier(0.25), HBezier(1), Bernstein()]
    assert len(shown(obj)) == 2
    assert_shows(obj, [first, second, Curve(np.pad(apart.points, ((0, 0), (0, 1))), Bernstein())])


@pytest.mark.parametrize(
    ("curves", "message"),
    [
        ([], "at least one"),
        ([Curve(POLYGON, HBezier(1)), Curve(POLYGON, FAMILIES["GELFOND"])], "one family"),
        ([Curve(np.eye(4), Bernstein())], "3 coordinates"),
        ([Curve(POLYGON, Bernstein())] * 10_001, "10,000"),
    ],
)
def test_refusals_create_nothing(curves, message):
    with pytest.raises(CurveError, match=message):
        create_object(curves)
    assert not bpy.data.objects and not bpy.data.curves


@every_family
@pytest.mark.parametrize("degree", [1, 2, 3, 5, 12, 40, 128])
def test_add(family, degree):
    bpy.context.scene.cursor.location = (1, 2, 3)
    bpy.ops.gbezier.add(family=family, degree=degree)
    obj = bpy.context.object
    assert (settings(obj).family, read_segments(obj)[0].degree, obj.location[:]) == (
        family,
        degree,
        (1, 2, 3),
    )
    assert bpy.context.selected_objects == [obj]
    assert not settings(obj).error
    assert obj.dimensions.x == pytest.approx(2, abs=0.01)
    if degree <= 12:
        assert_shows(obj)


@pytest.mark.parametrize("family", MASTERS)
@pytest.mark.parametrize("degree", [2, 3, 5, 10])
def test_a_new_curve_shows_its_family_and_its_slider_works_at_once(family, degree):
    bpy.ops.gbezier.add(family=family, degree=degree)
    obj = bpy.context.object
    before = shown(obj)[0]
    plain = Curve(read_segments(obj)[0].points, Bernstein()).evaluate(np.linspace(0, 1, 200))
    assert gap(before, plain) > 0.03
    setattr(settings(obj), MASTERS[family][0], 0.3)
    after = shown(obj)[0]
    assert len(after) == len(before) and gap(before, after) > 0.03


def test_sliders_mean_what_they_say():
    obj = make("UMBRAL")
    settings(obj).strength = 0.5
    settings(obj).segments[0].coefficients[3].value = 0.25
    assert_shows(obj, [Curve(POLYGON, Umbral([1, -0.0625 / 2, 0.00390625 / 4, 0, 0.25 / 16]))])
    settings(obj).family, settings(obj).tension = "GELFOND", 2
    settings(obj).segments[0].exponents[0].value = 3
    assert_shows(obj, [Curve(POLYGON, Gelfond([4, 9, 9, 16, 25]))])


@pytest.mark.parametrize("degree", [3, 8, 30])
def test_a_coefficient_slider_ends_just_before_the_pole(degree):
    bpy.ops.gbezier.add(family="UMBRAL", degree=degree)
    coefficient = settings(bpy.context.object).segments[0].coefficients[0]
    coefficient.amount = -1
    assert coefficient.value == pytest.approx(-0.9 / np.polynomial.hermite_e.hermegauss(degree)[0].max() ** 2)
    coefficient.amount = 0.5
    assert coefficient.value > 0 and coefficient.amount == pytest.approx(0.5)


@pytest.mark.parametrize("exponents", [(2, 50, 100), (0.1, 0.2, 3)])
def test_extreme_exponents_and_resolution(exponents):
    obj = make(Gelfond(exponents), POLYGON[:4])
    assert_shows(obj)
    steps = len(shown(obj)[0]) - 1
    settings(obj).resolution *= 2
    assert len(shown(obj)[0]) - 1 == 2 * steps


def test_points_weights_radius_and_tilt_reach_the_curve():
    obj = make("BEZIER")
    points = control_points(obj)
    points[2].co.y += 1
    points[1].weight = 3
    assert_shows(obj, [Curve(raised(2, 1), Bernstein(), [1, 3, 1, 1, 1, 1])])
    obj.data.bevel_depth, points[5].radius, points[5].tilt = 0.1, 3, 0.5
    ends = vertices(obj)
    assert np.sort(np.linalg.norm(ends - POLYGON[5], axis=1))[0] == pytest.approx(0.3, abs=0.02)
    assert np.sort(np.linalg.norm(ends - POLYGON[0], axis=1))[0] == pytest.approx(0.1, abs=0.01)
    assert obj.data.splines[0].points[-1].tilt == 0.5


def test_a_flat_closed_curve_fills():
    obj = select(create_object([Curve([[0, 0], [3, 3], [-3, 3], [0, 0]], Bernstein())]))
    obj.data.dimensions, obj.data.fill_mode = "2D", "BOTH"
    bpy.ops.gbezier.to_mesh()
    # Green's theorem gives this loop the area 27/10.
    assert sum(face.area for face in bpy.context.object.data.polygons) == pytest.approx(2.7, rel=3e-3)


def _setting(owner, name, value):
    def spoil(obj):
        target = owner(obj)
        before = getattr(target, name)
        before = before[:] if name == "co" else before
        setattr(target, name, value)
        return lambda: setattr(target, name, before)

    return spoil


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (_setting(settings, "pull", 1.25), "pole"),
        (_setting(lambda obj: control_points(obj)[2], "co", (np.nan, 0, 0, 1)), "NaN"),
        (_setting(lambda obj: control_points(obj)[2], "co", (0, 0, 0, -9)), "weights cancel"),
    ],
)
def test_the_last_good_shape_stays_and_the_reason_is_given(spoil, reason):
    obj = make("H_BEZIER")
    good = shown(obj)[0]
    mend = spoil(obj)
    assert np.array_equal(shown(obj)[0], good)
    assert reason in settings(obj).error
    with pytest.raises(CurveError, match=reason):
        read_segments(obj)
    mend()
    settings(obj).pull = 1
    assert_shows(obj, [Curve(POLYGON, HBezier(1))])
    assert not settings(obj).error


def test_the_points_stay_with_a_curve_that_is_a_path():
    obj = make()
    obj.data.use_path, obj.data.eval_time, obj.location = True, 50, (1, 2, 3)
    bpy.context.view_layer.update()
    assert_allclose(control(obj).matrix_world, obj.matrix_world)
    assert_allclose(coordinates(control_points(obj)), POLYGON, atol=1e-6)


def test_ordinary_curves_are_left_alone():
    bpy.ops.curve.primitive_bezier_curve_add()
    plain = bpy.context.object
    make()
    bpy.context.scene.frame_set(2)
    assert not plain.data.is_property_set("gbezier") and not plain.data.keys()
    with pytest.raises(CurveError, match="not a generalized"):
        read_segments(plain)


def test_a_wild_swing_is_pointed_out():
    bpy.ops.gbezier.add(family="H_BEZIER", degree=64)
    obj = bpy.context.object
    assert not swing_warning(obj.data)
    settings(obj).pull = 1
    assert "swings far" in swing_warning(obj.data)
