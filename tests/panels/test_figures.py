"""What the overlays would draw. The window tests see them drawn."""

import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose

from generalized_bezier.core import Bernstein, Curve, HBezier, Umbral
from generalized_bezier.panels.figures import basis_plot
from generalized_bezier.panels.overlays import _STYLES, _colour, curve_figures
from support.blender import control_points, every_family, make, settings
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
