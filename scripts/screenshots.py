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


_VINE = [
    (-1.1, -0.6), (-0.95, 0.0), (-0.55, 0.1), (-0.3, -0.55), (0.2, -0.6), (0.35, 0.1), (0.05, 0.7),
    (-0.4, 0.6), (-0.15, 0.05), (0.6, -0.35), (1.1, 0.0), (1.05, 0.65), (0.6, 0.65), (0.72, 0.25),
]  # fmt: skip
_HALF_HEART = [(0.3, 0.95), (0.8, 0.9), (0.95, 0.35), (0.45, -0.3)]
_HEART = [(0, 0.45), *_HALF_HEART, (0, -0.85), *[(-x, y) for x, y in _HALF_HEART[::-1]]]


def _set_up(puppet: Any) -> Iterator[None]:
    space = puppet.area().spaces[0]
    space.show_gizmo_navigate = space.overlay.show_cursor = space.overlay.show_text = False
    space.overlay.show_axis_x = space.overlay.show_axis_y = False
    yield from puppet.look_down((0.35, 0.05, 0), 3.1)
    yield from puppet.show_panel()


def animation(puppet: Any) -> Iterator[None]:
    """The frames of the drawing sort last, so that the first shows the finished curve."""
    import bpy

    yield from _set_up(puppet)
    with puppet.in_viewport():
        bpy.ops.gbezier.draw("INVOKE_DEFAULT")
    for number, place in enumerate(_VINE):
        yield from puppet.move(puppet.pixel((*place, 0)), 1)
        yield from puppet.press("LEFTMOUSE")
        yield from puppet.shoot(f"second{number:02d}")
    yield from puppet.press("RET")
    data = bpy.context.view_layer.objects.active.data
    data.bevel_depth, data.gbezier.overlay.show_shaping = 0.02, False
    for number, pull in enumerate(np.interp(np.arange(26), [0, 4, 6, 17, 18, 25], [0.6, 1, 1, -0.3, -0.3, 0.6])):
        data.gbezier.pull = pull
        yield from puppet.shoot(f"first{number:02d}")


def stills(puppet: Any) -> Iterator[None]:
    import bpy

    import stage

    yield from _set_up(puppet)
    with puppet.in_viewport():
        bpy.ops.gbezier.add(family="UMBRAL")
    settings = bpy.context.view_layer.objects.active.data.gbezier
    arch = [(-1, -0.7), (-1.15, 0.4), (-0.5, 0.95), (0.1, -0.1), (0.8, 0.85), (1.05, -0.5)]
    for point, place in zip(settings.control_object.data.splines[0].points, arch, strict=True):
        point.co.xy = place
    overlay = settings.overlay
    overlay.show_bezier = overlay.show_construction = overlay.show_comb = overlay.show_basis = True
    yield from puppet.look_down((0.45, -0.1, 0), 3.3)
    yield from puppet.shoot("overlays")
    with puppet.in_viewport():
        bpy.ops.object.delete()
        stage.draw([(x, y, 0) for x, y in _HEART], (0, len(_HALF_HEART) + 1), closed=True)
    yield from puppet.press("TAB")
    yield from puppet.click(puppet.pixel((*_HEART[0], 0)))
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
