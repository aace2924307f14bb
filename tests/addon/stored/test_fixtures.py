"""Files of every released format keep opening."""

import bpy
import numpy as np
import pytest

from generalized_bezier.addon import read_segments
from generalized_bezier.addon.outgoing import bake
from generalized_bezier.core import Curve, Gelfond, HBezier, Spline, Umbral
from support.blender import assert_shows, kinks, raised, select, settings
from support.package import ROOT
from support.shapes import FAMILIES, HEART, POLYGON, WEIGHTS


def test_format_1(scene):
    """Saved by Blender 4.2. All motion runs linearly from frame 1 to frame 5."""
    bpy.ops.wm.open_mainfile(filepath=str(ROOT / "tests/fixtures/format-1.blend"))
    for frame in (5, 2):
        bpy.context.scene.frame_set(frame)
        x = (frame - 1) / 4
        expected = {
            "BEZIER": Curve(raised(2, 2 * x), FAMILIES["BEZIER"]),
            "H_BEZIER": Curve(POLYGON, HBezier(x)),
            "UMBRAL": Curve(POLYGON, Umbral([1, -0.0625, 0.00390625, x / 8])),
            "GELFOND": Curve(POLYGON, Gelfond(np.array(FAMILIES["GELFOND"].exponents) ** (0.5 + x))),
            "Baked": Curve(POLYGON, HBezier(x)),
            "Path": Curve(POLYGON, FAMILIES["GELFOND"], WEIGHTS),
        }
        for name, curve in expected.items():
            assert_shows(bpy.data.objects[name], [curve])
            assert not settings(bpy.data.objects[name]).error
    assert not bake.is_stale(bpy.data.objects["Baked"].data, bpy.context.scene)
    path = select(bpy.data.objects["Path"])
    bpy.ops.gbezier.elevate()
    assert [segment.joint for segment in settings(path).segments] == ["CORNER", "G1"]
    assert read_segments(path)[1].family.start == pytest.approx(0.5)


def test_format_2(scene):
    """Saved by Blender 4.2. All motion runs linearly from frame 1 to frame 5."""
    bpy.ops.wm.open_mainfile(filepath=str(ROOT / "tests/fixtures/format-2.blend"))
    halves = [HEART[rows] for rows in ([0, 1, 2, 3, 4], [4, 5, 6, 7, 0])]
    for frame in (5, 2):
        bpy.context.scene.frame_set(frame)
        x = (frame - 1) / 4
        expected = {
            "Loop": [Spline(HEART, HBezier(x), 3, closed=True, spacing=0.5)],
            "Heart": [Spline(half, Gelfond(np.array([1, 3, 6, 10]) ** (0.5 + x))) for half in halves],
            "Hooked": [Spline(raised(2, 2 * x), FAMILIES["UMBRAL"], weights=WEIGHTS)],
        }
        for name, shapes in expected.items():
            assert_shows(bpy.data.objects[name], shapes)
            assert not settings(bpy.data.objects[name]).error
        circle = bpy.data.objects["Circle"]
        assert max(kinks(circle, closed=True)) < 1e-2 and len(circle.data.splines[0].points) == 64
        assert read_segments(circle)[0].family == HBezier(x)
        assert_shows(circle)
