"""A loft's net and the panel's warnings."""

import bpy
import numpy as np
import pytest

from generalized_bezier.panels.loft import net_figures, problem
from support.blender import select, settings
from support.nodes import configure, poly_curve
from support.outlines import ring

pytestmark = pytest.mark.usefixtures("scene")


def test_the_net_of_blenders_curves_follows_their_lining_up():
    obj = select(poly_curve([ring(8)], closed=True), poly_curve([ring(8, 1, phase=np.pi / 2, way=-1)], closed=True))
    bpy.ops.gbezier.loft()
    (net,) = net_figures(obj)
    assert net.vertices[1::2] - net.vertices[::2] == pytest.approx(np.array([[0, 0, 1]] * 8), abs=1e-6)


def test_the_net_of_ours_closes_across_and_goes_with_the_polygon():
    bpy.ops.gbezier.add_surface(shape="TUBE")
    obj = bpy.context.object
    for closed, lines in ((False, 4 * 8), (True, 5 * 8)):
        configure(obj, closed_across=closed)
        bpy.context.view_layer.update()
        assert len(net_figures(obj)[0].vertices) == 2 * lines
    settings(obj).overlay.show_polygon = False
    assert not net_figures(obj)


def test_open_sections_have_a_net_too():
    bpy.ops.gbezier.add_surface(shape="PATCH")
    assert len(net_figures(bpy.context.object)[0].vertices) == 2 * 4 * 5
    arc = ring(8)[:4]
    obj = select(poly_curve([arc]), poly_curve([arc[::-1] + np.array([0, 0, 1])]))
    bpy.ops.gbezier.loft()
    (net,) = net_figures(obj)
    assert net.vertices[1::2] - net.vertices[::2] == pytest.approx(np.array([[0, 0, 1]] * 4), abs=1e-6)


def test_the_panel_says_why_a_skin_is_missing_or_odd():
    obj = poly_curve([ring(8), ring(8, 1)], closed=True)
    bpy.ops.gbezier.loft()
    assert not problem(obj)
    obj.data.splines[1].use_cyclic_u = False
    assert "mixed" in problem(obj)
    obj.data.splines.remove(obj.data.splines[1])
    assert "two sections" in problem(obj)
    obj.data.bevel_depth = 0.1
    assert "bevel" in problem(obj)
