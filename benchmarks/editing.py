"""Interactive work"""

import os
import subprocess
import sys
from typing import Any

import bpy
from timing import Rows, activate, add_curves, check_drawn, empty_file, long_path, medians

from generalized_bezier.panels.overlays import curve_figures
from packing import MODULE

COLUMNS = ("work", "time")


def _drag(joint: str) -> float:
    """One step of a drag, with the overlays' geometry but without drawing it."""
    empty_file()
    obj = long_path(200)
    settings = obj.data.gbezier
    for segment in settings.segments:
        segment.joint = joint
    for name in ("bezier", "bezier_polygon", "construction", "comb"):
        setattr(settings.overlay, f"show_{name}", True)
    bpy.ops.gbezier.toggle_edit()
    point = settings.control_object.data.splines[0].points[502]
    point.select = True

    def step(_number: int) -> Any:
        point.co.z += 0.01
        bpy.context.view_layer.update()
        return curve_figures(obj.data, True)

    return medians(step)[0]


def _subdivide(segments: int) -> float:
    empty_file()
    settings = long_path(segments).data.gbezier

    def step(number: int) -> None:
        settings.active_segment = 10 + 3 * number
        bpy.ops.gbezier.subdivide()

    return medians(step, rounds=11)[0]


def _cut_gelfond() -> float:
    scene = empty_file()
    obj = activate(add_curves(1, "tension", 100)[0])
    bpy.ops.gbezier.subdivide(parts=8)
    time = medians(lambda k: scene.frame_set(k + 2), rounds=99)[0]
    check_drawn(obj)
    return time


def _enabling() -> float:
    """In a new process that has numpy loaded, as Blender's own add-ons see to."""
    script = (
        f"import bpy, numpy, time, addon_utils; start = time.perf_counter(); assert addon_utils.enable({MODULE!r}); "
        f"print(1000 * (time.perf_counter() - start)); addon_utils.disable({MODULE!r})"
    )
    # Users have the bytecode from the second start on.
    variables = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    return min(
        float(subprocess.check_output([sys.executable, "-c", script], text=True, env=variables).split()[-1])
        for _ in range(3)
    )


def rows() -> Rows:
    yield "dragging a point of a 200-segment path, all overlays on", f"{_drag('CORNER'):.1f} ms a step"
    yield "the same with 199 G1 joints", f"{_drag('G1'):.1f} ms a step"
    for segments in (200, 2000):
        yield f"Subdivide on one of {segments:,} segments", f"{_subdivide(segments):.0f} ms"
    frame = _cut_gelfond()
    yield (
        "Tension keyed on a degree-10 Gelfond curve cut into 8",
        f"{frame:.1f} ms a frame ({1000 / frame:.0f} a second)",
    )
    yield "enabling the extension", f"{_enabling():.0f} ms"
