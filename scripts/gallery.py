"""The docs' pictures and the example files, made with the built zip.

The papers give their figures' parameters but not their control points, so the polygons are our own.
"""

import sys
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import bpy
import numpy as np

import stage
from packing import ROOT, installed

IMAGES, FILES = ROOT / "docs" / "images", ROOT / "gallery"
ARCH = np.array([[0, 0], [-0.3, 1.3], [0.7, 2.1], [1.5, 0.7], [2.6, 1.9], [2.8, 0]])
HOOK = np.array([[0, 0], [0.2, 2], [2.4, 2], [2.8, 0]])
SHADES = [(0.5, 0.52, 0.56), (0.02, 0.3, 0.75), (0.04, 0.45, 0.16), (0.9, 0.25, 0.03), (0.6, 0.02, 0.25)]

# The way the camera looks, for scenes that are not flat.
View = Sequence[float] | None


def draw(curves: Sequence[Any], place: Sequence[float], colour: Sequence[float], width: float = 0.016) -> Any:
    obj = addon.create_object(list(curves))
    obj.location, obj.data.bevel_depth = (*place, 0), width
    stage.paint(obj, colour)
    stage.select(obj)
    return obj


def panel(points: Any, place: Sequence[float], caption: str, families: Sequence[Any] = (), below: float = 0.5) -> None:
    stage.polygon(points, (*place, 0), 0.008)
    stage.label(caption, (place[0] + np.ptp(points[:, 0]) / 2 + points[:, 0].min(), place[1] - below, 0), 0.21)
    for family, colour in zip(families, SHADES, strict=False):
        draw([core.Curve(points, family)], place, colour)


def families() -> View:
    panel(ARCH, (0, 0), "h-Bézier: Pull 0, -2, 0.6, 1", [core.HBezier(pull) for pull in (0, -2, 0.6, 1)])
    umbral = [core.Umbral([1, -0.07 * strength]) for strength in (0, -3, 0.8, 1.25)]
    panel(ARCH, (4.2, 0), "Umbral: Strength 0, -3, 0.8, 1.25", umbral)
    gelfond = [core.Gelfond(np.arange(1, 6) ** tension) for tension in (1, 0.3, 2.5, 6)]
    panel(ARCH, (8.4, 0), "Gelfond: Tension 1, 0.3, 2.5, 6", gelfond)
    return None


def splines() -> View:
    """A drawn loop with two corners, and converted text."""
    half = [(0.35, 0.35), (1.15, 0.3), (1.3, 1), (0.55, 0.85), (1.05, 1.8), (0.5, 1.7)]
    leaf = np.array([(0, 0), *half, (0, 2.5), *[(-x, y) for x, y in half[::-1]]])
    looks = [("H_BEZIER", "pull", -1), ("H_BEZIER", "pull", 0.3), ("H_BEZIER", "pull", 0.7), ("GELFOND", "tension", 3)]
    for column, (family, slider, value) in enumerate(looks):
        place = (3.2 * column, 0)
        panel(np.vstack([leaf, leaf[:1]]), place, f"{slider.title()} {value}", below=2.1)
        loop = stage.draw([(x, y, 0) for x, y in leaf], (0, len(half) + 1), closed=True, family=family)
        loop.location.x, loop.data.bevel_depth = place[0], 0.022
        bpy.ops.object.text_add(location=(place[0], -1.25, 0), radius=1.4)
        text = bpy.context.object
        text.data.body, text.data.align_x = "Sage", "CENTER"
        bpy.ops.gbezier.convert(family=family, smooth=True)
        for obj in (loop, text):
            setattr(obj.data.gbezier, slider, value)
            stage.paint(obj, stage.COLOURS[family])
    return None


def winkel() -> View:
    figures = {"Fig. 4: ā2 = -0.1": [1, -0.1], "Fig. 5: interpolating": [1, -1 / 5, 2 / 25, -6 / 125, 24 / 625]}
    for column, (caption, coefficients) in enumerate(figures.items()):
        place, curve = (4.2 * column, 0), core.Curve(ARCH, core.Umbral(coefficients))
        panel(ARCH, place, caption, below=0.8)
        for level, colour in zip((2, 3, 4), SHADES, strict=False):
            draw(core.intermediary_curves(curve, level), place, colour, 0.007)
        draw([curve], place, SHADES[3], 0.022)
    corners = _ring([1.05], 6) + np.array([1.4, 1])
    panel(corners, (8.2, 0), "Fig. 9: ā2 = -0.3, level 5", below=0.8)
    draw(core.intermediary_curves(core.Curve(corners, core.Umbral([1, -0.3])), 5, closed=True), (8.2, 0), SHADES[1])
    return None


def gelfond() -> View:
    spaces = [core.Gelfond(exponents) for exponents in ([1, 2, 3], [1, 2, 20], [2, 50, 100])]
    panel(HOOK, (0, 0), "Fig. 1: (1,2,3), (1,2,20), (2,50,100)", spaces)
    rules: list[tuple[str, list[int], Callable[[int], float], Sequence[float]]] = [
        ("Fig. 5: 100 elevations by 2j", [1, 2, 3], lambda j: 2 * j, (4, 0)),
        ("Fig. 6: 100 elevations by j²", [1, 2, 3], lambda j: j * j, (8, 0)),
        ("Fig. 7: (2,4,14), then 2j + 10", [2, 4, 14], lambda j: 2 * j + 10, (0, -3.2)),
    ]
    for caption, exponents, rule, place in rules:
        curve = core.Curve(HOOK, core.Gelfond(exponents))
        panel(HOOK, place, caption)
        for steps in (1, 2, 4, 10, 30, 100):
            stage.polygon(core.elevate_along(curve, rule, steps).points, (*place, 0), 0.005, dots=False)
        draw([curve], place, SHADES[3])
    first = core.Shifted(core.Curve([[0, 0.6], [0.5, 2], [2.4, 2], [2.6, 1.7]], core.Gelfond([2, 3, 5])), 1, 2)
    ends = np.array([[0, 0], [0, 0], [5.8, 0.1], [6.8, 2]])
    second = first.continued_by(core.Curve(ends, core.Gelfond([1, 10, 25])), 3)
    panel(np.vstack([first.curve.points, second.curve.points[1:]]), (4, -3.2), "Fig. 8: (2,3,5) joins (1,10,25) C1")
    draw([first.curve], (4, -3.2), SHADES[1])
    draw([second.curve], (4, -3.2), SHADES[2])
    return None


def vase() -> View:
    """One profile with Pull keyed. The other vases are its meshes at earlier frames."""
    profile = np.array([[0.3, 0], [0.55, 0.25], [0.8, 0.75], [0.5, 1.3], [0.17, 1.7], [0.22, 2.1], [0.42, 2.35]])
    points = np.column_stack([profile[:, 0], np.zeros(7), profile[:, 1]])
    base = core.Curve([[0, 0, 0], points[0]], core.Bernstein())
    obj = addon.create_object([base, core.Curve(points, core.HBezier(1))], name="Vase")
    screw = obj.modifiers.new("Screw", "SCREW")
    screw.steps = screw.render_steps = 64
    screw.use_merge_vertices = True
    obj.modifiers.new("Solidify", "SOLIDIFY").thickness = 0.03
    stage.paint(obj, (0.02, 0.2, 0.5), shiny=True)
    stage.key_pull(obj, {1: -4.0, 60: 1.0})
    stage.earlier_shapes(obj, (1, 38, 48), 1.75)
    return 0, 1, -0.3


def _ring(radii: Sequence[float], count: int) -> Any:
    steps = np.arange(count + 1) % count
    angles = 2 * np.pi * steps / count
    return np.column_stack([np.cos(angles), np.sin(angles)]) * np.resize(radii, count)[steps, None]


def ornament() -> View:
    """Extract Construction around closed polygons."""
    designs = [([1.3], 5, 4, -0.45), ([1.3], 7, 5, -0.2), ([1.3], 12, 7, -0.12)]
    for column, (radii, count, level, coefficient) in enumerate(designs):
        source = draw([core.Curve(_ring(radii, count), core.Umbral([1, coefficient]))], (0, 0), SHADES[0], 0.025)
        bpy.ops.gbezier.extract_construction(level=level, closed=True)
        bpy.data.objects.remove(source)
        made = bpy.context.object
        made.name, made.location.x = "Ornament", 3.4 * column
        made.scale = [3 / max(made.dimensions)] * 3
        stage.paint(made, (0.45, 0.2, 0.015), shiny=True)
    return 0, 0, -1


def wing() -> View:
    """A point file, fitted, closed, filled and extruded."""
    sys.path.append(str(ROOT / "tests"))
    from support.outlines import naca_2412

    np.savetxt(FILES / "naca2412.dat", naca_2412(), "%.6f", header="NACA 2412", comments="")
    bpy.ops.gbezier.import_points(filepath=str(FILES / "naca2412.dat"), mode="FIT", tolerance=1e-4)
    obj = bpy.context.object
    section = addon.read_segments(obj)
    bpy.ops.gbezier.toggle_edit()
    bpy.ops.curve.select_all(action="SELECT")
    bpy.ops.curve.cyclic_toggle()
    bpy.ops.gbezier.toggle_edit()
    obj.data.dimensions, obj.data.fill_mode, obj.data.extrude = "2D", "BOTH", 0.45
    obj.rotation_euler.x, obj.location.y = np.pi / 2, 0.45
    obj.data.gbezier.resolution = 48
    stage.paint(obj, (0.4, 0.09, 0.02), shiny=True)
    for curve in section:
        stage.polygon(curve.points[:, [0, 2, 1]], (0, -0.004, 0), 0.0012)
    return 0.45, 1, -0.28


if __name__ == "__main__":
    FILES.mkdir(exist_ok=True)
    with installed():
        import gallery_surfaces
        from generalized_bezier import addon, core

        scenes: dict[str, Callable[[], View]] = {
            build.__name__: build for build in (families, splines, winkel, gelfond, vase, ornament, wing)
        }
        scenes |= {build.__name__: partial(build, FILES) for build in gallery_surfaces.SCENES}
        for name in sys.argv[1:] or scenes:
            stage.new_scene()
            view = scenes[name]()
            if view:
                stage.sunlight()
            stage.render(IMAGES / f"{name}.png", 1000 if view else 1200, view or (0, 0, -1))
            bpy.ops.wm.save_as_mainfile(filepath=str(FILES / f"{name}.blend"), compress=True)
