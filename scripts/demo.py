"""The main job, with the built zip: draw a spline, loft a vase, animate their sliders, export and render."""

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TextIO

import bpy
import numpy as np

import stage
from packing import ROOT, installed

OUTPUT = ROOT / "demo"
LAST_FRAME = 48

_VINE = [
    (-1.1, 0.05), (-0.95, 0.9), (-0.55, 1.0), (-0.3, 0.25), (0.2, 0.2), (0.35, 1.1), (0.05, 1.9),
    (-0.4, 1.8), (-0.15, 1.05), (0.6, 0.55), (1.1, 1.0), (1.05, 1.8), (0.6, 1.8), (0.72, 1.3),
]  # fmt: skip
# The height and the radius of each ring.
_VASE = [(0, 0.3), (0.3, 0.55), (0.8, 0.68), (1.3, 0.25), (1.7, 0.2), (2, 0.36)]


def _vine() -> Any:
    places = [(x, 0.03 * number, z) for number, (x, z) in enumerate(_VINE)]
    vine = stage.draw(places)
    vine.name, vine.data.bevel_depth = "Vine", 0.045
    stage.paint(vine, stage.COLOURS["H_BEZIER"], shiny=True)
    stage.polygon(places, (0, 0, 0), 0.006)
    return vine


def _vase() -> Any:
    angles, ribs = np.arange(12) * np.pi / 6, np.resize([1.08, 0.92], 12)[:, None]
    rings = []
    for z, radius in _VASE:
        ring = radius * ribs * np.column_stack([np.cos(angles + z / 2), np.sin(angles + z / 2)])
        rings.append(stage.draw([(2.3 + x, y, z) for x, y in ring], closed=True))
    stage.select(*rings)
    bpy.ops.gbezier.loft(pull=1)
    vase = bpy.context.object
    vase.name = "Vase"
    stage.paint(vase, stage.COLOURS["UMBRAL"], shiny=True)
    return vase


def _steps() -> Iterator[str]:
    """Each says what it has done."""
    scene = stage.new_scene()
    vine = _vine()
    yield f"Drew a spline of {len(_VINE)} points"
    vase = _vase()
    yield f"Lofted a vase across {len(_VASE)} drawn rings"

    for obj in (vine, vase):
        stage.key_pull(obj, {1: -1.0, LAST_FRAME: 1.0})
    scene.frame_set(36)
    yield f"Keyed Pull on both, from -1 to 1 over {LAST_FRAME} frames"

    stage.select(vine, vase)
    for name, animation, what in (("curves.obj", False, "one frame"), ("curves.glb", True, "the animation")):
        bpy.ops.gbezier.export_mesh(filepath=str(OUTPUT / name), animation=animation, tolerance=0.01)
        yield f"Exported {what} to {name} ({(OUTPUT / name).stat().st_size / 1000:,.0f} kB)"

    stage.sunlight()
    stage.render(OUTPUT / "curves.png", 900, (0, 1, -0.25))
    yield "Rendered curves.png"
    bpy.ops.wm.save_as_mainfile(filepath=str(OUTPUT / "curves.blend"))
    yield "Saved curves.blend"


@contextmanager
def _blender_logged() -> Iterator[TextIO]:
    """Gives the console, and sends all other output to a file. Blender prints from C, past `sys.stdout`."""
    with os.fdopen(os.dup(1), "w", buffering=1) as console, (OUTPUT / "blender.log").open("w") as log:
        os.dup2(log.fileno(), 1)
        try:
            yield console
        finally:
            sys.stdout.flush()
            (ctypes.cdll.ucrtbase if os.name == "nt" else ctypes.CDLL(None)).fflush(None)
            os.dup2(console.fileno(), 1)


if __name__ == "__main__":
    OUTPUT.mkdir(exist_ok=True)
    with _blender_logged() as console, installed():
        print(f"Built the zip and installed it in Blender {bpy.app.version_string}", file=console)
        for done in _steps():
            print(done, file=console)
    print(f"The results and Blender's log are in {OUTPUT}")
