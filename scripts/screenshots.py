"""The docs' screenshots and the README's animation, from a real window.

The generators here are scenarios for puppet.py; the rest runs outside Blender.
"""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

# The viewport with its sidebar, in the window.
VIEWPORT = (70, 75, 1152, 715)


def _set_up(puppet: Any, family: str) -> Iterator[None]:
    import bpy

    space = puppet.area().spaces[0]
    space.show_region_ui, space.show_gizmo_navigate, space.show_region_toolbar = True, False, False
    space.overlay.show_cursor = space.overlay.show_text = False
    with puppet.in_viewport():
        bpy.ops.gbezier.add(family=family)
    yield from puppet.look_down((0.4, 0.1, 0), 3.3)
    puppet.region("UI").active_panel_category = "Curve"
    yield from puppet.wait()


def animation(puppet: Any) -> Iterator[None]:
    import bpy

    from generalized_bezier.addon import read_segments
    from generalized_bezier.addon.editing import shaping_points

    yield from _set_up(puppet, "H_BEZIER")
    obj = bpy.context.view_layer.objects.active
    obj.data.bevel_depth = 0.025
    pulls = np.interp(np.arange(18), [0, 4, 13, 17], [0.4, 1, -1.5, 0])
    for number, pull in enumerate(pulls):
        obj.data.gbezier.pull = pull
        yield from puppet.shoot(f"frame{number:02d}")
    (curve,) = read_segments(obj)
    start = curve.evaluate(shaping_points.places(obj.data, curve)[0])
    yield from puppet.move(puppet.pixel(start), 3)
    yield from puppet.event("LEFTMOUSE", "PRESS")
    for number, angle in enumerate(np.linspace(0, 5.6, 18), len(pulls)):
        yield from puppet.move(
            puppet.pixel(start + np.array([0.12 * (1 - np.cos(angle)), 0.05 + 0.33 * np.sin(angle), 0])), 1
        )
        yield from puppet.shoot(f"frame{number:02d}")
    yield from puppet.event("LEFTMOUSE", "RELEASE")


def stills(puppet: Any) -> Iterator[None]:
    import bpy

    yield from _set_up(puppet, "UMBRAL")
    settings = bpy.context.view_layer.objects.active.data.gbezier
    arch = [(-1, -0.7), (-1.15, 0.4), (-0.5, 0.95), (0.1, -0.1), (0.8, 0.85), (1.05, -0.5)]
    for point, place in zip(settings.control_object.data.splines[0].points, arch, strict=True):
        point.co.xy = place
    overlay = settings.overlay
    overlay.show_bezier = overlay.show_construction = overlay.show_comb = overlay.show_basis = True
    yield from puppet.look_down((0.45, -0.1, 0), 3.3)
    yield from puppet.shoot("overlays")
    overlay.show_bezier = overlay.show_construction = overlay.show_comb = overlay.show_basis = False
    with puppet.in_viewport():
        bpy.ops.gbezier.subdivide(t=0.45, joint="G1")
    yield from puppet.press("TAB")
    yield from puppet.click(puppet.pixel(settings.control_object.data.splines[0].points[8].co[:3]))
    yield from puppet.shoot("edit-mode")


def main() -> None:
    from PIL import Image

    from packing import ROOT
    from window import DONE, obstacle, run_scenario

    if obstacle():
        sys.exit(f"No screenshots: {obstacle()}")
    images = ROOT / "docs" / "images"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for scenario in ("stills", "animation"):
            if DONE not in (console := run_scenario(Path(__file__).resolve(), scenario, folder)):
                sys.exit(console)
        pictures = {file.stem: Image.open(file).convert("RGB") for file in sorted(folder.glob("*.png"))}
    for still in ("overlays", "edit-mode"):
        pictures.pop(still).crop((2, 28, 1152, 808)).save(images / f"{still}.png", optimize=True)
    frames = [picture.crop(VIEWPORT).resize((812, 480), Image.Resampling.LANCZOS) for picture in pictures.values()]
    # One palette for all, so that the frames differ only where something moves.
    # Median cut keeps the wide greys true, and maximum coverage the thin coloured lines.
    sample, palette = Image.fromarray(np.vstack(frames[::6])), Image.new("P", (1, 1))
    methods = (Image.Quantize.MEDIANCUT, Image.Quantize.MAXCOVERAGE)
    palette.putpalette([value for method in methods for value in sample.quantize(96, method).getpalette() or ()])
    frames = [frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames]
    frames[0].save(images / "sliders.gif", save_all=True, append_images=frames[1:], duration=140, loop=0)


if __name__ == "__main__":
    main()
