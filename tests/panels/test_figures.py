"""What the overlays would draw. The window tests see them drawn."""

import cProfile

import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose

from generalized_bezier.addon import read_segments
from generalized_bezier.core import Bernstein, Curve, HBezier, Umbral
from generalized_bezier.panels.figures import MOST_ANALYSED, basis_plot, unselected_points
from generalized_bezier.panels.overlays import _STYLES, _colour, curve_figures
from support.blender import control, control_points, coordinates, every_family, make, select_points, settings, tab
from support.shapes import POLYGON, dense, distances

pytestmark = pytest.mark.usefixtures("scene")


def with_overlays(obj):
    for name in ("bezier", "bezier_polygon", "construction", "comb"):
        setattr(settings(obj).overlay, f"show_{name}", True)
    bpy.context.view_layer.update()
    return {(figure.style, figure.points): figure.vertices for figure in curve_figures(obj.data, False)}


def test_each_overlay_shows_its_thing():
    figures, curve = with_overlays(make(HBezier(1))), Curve(POLYGON, HBezier(1))
    assert_allclose(figures["polygon", True], POLYGON, atol=1e-6)
    assert_allclose(figures["result", True], POLYGON[2:3], atol=1e-6)
    assert len(figures["construction", True]) == 15
    assert distances(figures["comparison", False], dense(Curve(POLYGON, Bernstein()))).max() < 1e-4
    assert_allclose(Curve(figures["bezier polygon", True], Bernstein()).evaluate(0.3), curve.evaluate(0.3), atol=1e-5)


def test_the_comb_of_a_circle_is_even():
    obj = make(Bernstein(), np.array([[2, 0, 0], [2, 2, 0], [0, 2, 0]]), [1, 0.5**0.5, 1])
    radii = np.linalg.norm(with_overlays(obj)["comb", False], axis=1)
    assert_allclose(np.unique(radii.round(4)), [2, radii.max()], atol=1e-4)
    assert radii.max() > 2.2


@every_family
def test_figures_are_kept_until_something_changes(family):
    obj = make(family)
    bpy.ops.gbezier.subdivide()
    assert {("active", False), ("corner", True)} <= with_overlays(obj).keys()
    first = curve_figures(obj.data, False)
    bpy.context.scene.frame_set(3)
    assert curve_figures(obj.data, False) is first
    control_points(obj)[1].co.x += 1
    bpy.context.view_layer.update()
    assert curve_figures(obj.data, False) is not first


def test_what_cannot_be_constructed_is_left_out():
    assert ("construction", False) not in with_overlays(make(Umbral([1, -1])))
    assert ("bezier polygon", False) not in with_overlays(make("GELFOND"))


def test_basis_plot_fills_its_square():
    vertices = basis_plot(HBezier(1), 5)[1].vertices
    assert_allclose([vertices.min(axis=0), vertices.max(axis=0)], [[0, 0, 0], [1, 1, 0]], atol=1e-12)


def test_the_theme_has_every_colour():
    theme = bpy.context.preferences.themes[0]
    names = {style[0] for style in _STYLES.values()}
    assert [name for name in names if _colour(theme, name) == theme.view_3d.vertex_select[:]] == ["vertex_select"]


@pytest.mark.parametrize("closed", [False, True])
def test_a_spline_has_a_polygon_and_a_comb_but_no_joint(closed):
    bpy.ops.gbezier.add_spline(closed=closed)
    figures, (spline,) = with_overlays(bpy.context.object), read_segments(bpy.context.object)
    legs = figures["polygon", False].reshape(-1, 2, 3)
    assert_allclose(legs[:, 1], np.vstack([spline.points[1:], spline.points[0 if closed else -1]]), atol=1e-6)
    assert distances(figures["comb", False][::4], dense(spline)).max() < 1e-4
    assert not {"corner", "smooth joint", "construction"} & {style for style, _ in figures}


def test_the_polygon_stays_put_while_smooth_joints_give_way():
    bpy.ops.curve.primitive_bezier_circle_add()
    bpy.ops.gbezier.convert(family="H_BEZIER", smooth=True)
    obj = bpy.context.object
    settings(obj).pull = 1
    figures, stored = with_overlays(obj), coordinates(control_points(obj))
    assert abs(read_segments(obj)[0].points - stored[:4]).max() > 0.01
    assert_allclose(figures["polygon", True], stored)
    assert_allclose(figures["smooth joint", True], stored[::3])


def test_a_drag_on_a_large_object_builds_only_what_it_shows():
    bpy.ops.object.text_add()
    bpy.context.object.data.body = "Sage and Rue"
    bpy.ops.gbezier.convert(family="H_BEZIER", smooth=True)
    obj = bpy.context.object
    tab()
    assert len(settings(obj).segments) > 2 * MOST_ANALYSED
    for comb, most in ((False, 1), (True, MOST_ANALYSED + 1)):
        settings(obj).overlay.show_comb = comb
        control_points(obj)[1].co.x += 0.01
        bpy.context.view_layer.update()
        with cProfile.Profile() as profile:
            figures = {figure.style: figure.vertices for figure in curve_figures(obj.data, True)}
        calls = {getattr(entry.code, "co_name", ""): entry.callcount for entry in profile.getstats()}
        assert 0 < calls["shape_of"] <= most and "build_model" not in calls
    assert_allclose(figures["curve"][::2], np.vstack([coordinates(spline.points) for spline in obj.data.splines]))


def test_points_that_are_not_selected_are_drawn_again():
    obj = make()
    tab()
    select_points(obj, 0, 2)
    control_points(obj)[5].hide = True
    (figure,) = unselected_points(control(obj).data)
    assert_allclose(figure.vertices, POLYGON[[1, 3, 4]], atol=1e-6)
