import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose

from generalized_bezier.addon import read_segments
from generalized_bezier.addon.editing import shaping_points
from generalized_bezier.core import Bernstein, Curve, Gelfond, HBezier, Umbral
from support.blender import assert_shows, control_points, coordinates, make, settings, shown, to_lines
from support.shapes import FAMILIES, POLYGON

pytestmark = pytest.mark.usefixtures("scene")
ARCH = np.array([[0, 0, 0], [-0.5, 2, 0], [1, 3.5, 0], [3, 3, 0], [4.5, 2, 0], [4, 0, 0]])


@pytest.mark.parametrize(
    ("family", "wanted", "value"),
    [
        ("BEZIER", Umbral([1, -0.09]), lambda s: s.segments[0].coefficients[0].value / -0.09),
        ("UMBRAL", Umbral([1, 0.2, 0.00390625]), lambda s: s.segments[0].coefficients[0].value / 0.2),
        ("H_BEZIER", HBezier(0.9), lambda s: s.pull / 0.9),
        ("GELFOND", Gelfond(np.array(FAMILIES["GELFOND"].exponents) ** 1.4), lambda s: s.tension / 1.4),
    ],
)
def test_shape_moves_the_slider_and_not_the_points(family, wanted, value):
    obj = make(family)
    curve = Curve(POLYGON, wanted)
    bpy.ops.gbezier.shape(t=0.75, target=curve.evaluate(0.8))
    assert value(settings(obj)) == pytest.approx(1, abs=1e-3)
    assert_allclose(coordinates(control_points(obj)), POLYGON, atol=1e-6)
    assert_shows(obj, [curve])


def test_apply_gives_an_ordinary_polygon():
    obj, curve = make("BEZIER"), Curve(POLYGON, Umbral([1, -0.09]))
    bpy.ops.gbezier.shape(t=0.3, target=curve.evaluate(0.3), apply=True)
    assert (settings(obj).family, read_segments(obj)[0].family) == ("BEZIER", Bernstein())
    assert_shows(obj, [curve])


def test_other_shaping_points_hold_still():
    obj = make(Umbral([1, -0.02]), ARCH)
    settings(obj).lean_steps = False
    (curve,) = read_segments(obj)
    bpy.ops.gbezier.add_shaping_point()
    moved, held = shaping_points.places(obj.data, curve)
    target = curve.evaluate(moved) * 0.99
    bpy.ops.gbezier.shape(t=moved, target=target)
    assert to_lines([target, curve.evaluate(held)], shown(obj)) < 2e-3
    assert settings(obj).segments[0].coefficients[1].value != 0
    bpy.ops.gbezier.add_shaping_point()
    bpy.ops.gbezier.add_shaping_point()
    assert not bpy.ops.gbezier.add_shaping_point.poll()


def test_a_segment_after_a_smooth_joint_reaches_its_target():
    obj = make(Umbral([1, -0.05]), ARCH)
    bpy.ops.gbezier.subdivide(joint="G1")
    settings(obj).active_segment = 1
    target = read_segments(obj)[1].evaluate(0.5) + np.array([0.03, 0.03, 0])
    bpy.ops.gbezier.shape(t=0.5, target=target)
    assert to_lines([target], shown(obj)) < 1e-3


def test_out_of_reach_stops_before_the_pole(capfd):
    obj = make("H_BEZIER", ARCH)
    bpy.ops.gbezier.shape(t=0.5, target=(2, 500, 0))
    assert 1 < settings(obj).pull < 1.25 and "out of reach" in "".join(capfd.readouterr())


def test_auto_keying(scene):
    obj = make("H_BEZIER")
    scene.tool_settings.use_keyframe_insert_auto = True
    for frame, pull in ((1, 0.1), (9, 0.9)):
        scene.frame_set(frame)
        bpy.ops.gbezier.shape(t=0.3, target=Curve(POLYGON, HBezier(pull)).evaluate(0.3))
    scene.frame_set(5)
    assert settings(obj).pull == pytest.approx(0.5, abs=1e-3)


def test_without_strength_nothing_changes():
    obj = make("UMBRAL")
    settings(obj).strength = 0
    with pytest.raises(RuntimeError, match="Strength is 0"):
        bpy.ops.gbezier.shape(t=0.3, target=(1, 2, 0))
    assert settings(obj).segments[0].coefficients[0].value == -0.0625
