"""Timing two things against each other, and the scenes to time."""

import statistics
import time
from collections.abc import Callable, Iterator
from typing import Any

import bpy
import numpy as np

from generalized_bezier.addon import create_object, read_segments
from generalized_bezier.core import Curve, Gelfond, HBezier, Umbral

Rows = Iterator[tuple[Any, ...]]
RANDOM = np.random.default_rng(0)

# A family of degree 10 for each master slider, and the slider's values at the first and the last frame.
KEYED = {
    "pull": (HBezier(0), 0.0, 1.0),
    "strength": (Umbral([1, -0.025]), 0.0, 1.4),
    "tension": (Gelfond(range(1, 11)), 0.6, 2.0),
}
# What the Convert button passes.
FROM_THE_MENU = {"family": "H_BEZIER", "smooth": True, "keep_degree": True}


def medians(
    *works: Callable[[int], Any], rounds: int = 41, clock: Callable[[], float] = time.perf_counter
) -> list[float]:
    """Milliseconds for each. They take turns, so that a busy machine slows all alike, and get the round's number."""
    times: list[list[float]] = [[] for _ in works]
    for number in range(rounds):
        for work, own in zip(works, times, strict=True):
            start = clock()
            work(number)
            own.append(1000 * (clock() - start))
    return [statistics.median(own) for own in times]


def ratio_row(name: str, ours: float, peer: float, target: str) -> tuple[str, ...]:
    return name, f"{ours:.3g} ms", f"{peer:.3g} ms", f"{ours / peer:.2g}", target


def empty_file() -> Any:
    bpy.ops.wm.read_homefile(use_empty=True)
    return bpy.context.scene


def add_curves(count: int, slider: str, last_frame: int | None, degree: int = 10) -> list[Any]:
    """Random 3D curves. With a last frame each has its own keyframes on the slider."""
    family, low, high = KEYED[slider]
    objects = [create_object([Curve(RANDOM.normal(size=(degree + 1, 3)), family)]) for _ in range(count)]
    for obj in objects if last_frame else ():
        for frame, value in ((1, low), (last_frame, high)):
            setattr(obj.data.gbezier, slider, value + RANDOM.uniform(-0.02, 0.02))
            obj.data.gbezier.keyframe_insert(slider, frame=frame)
    bpy.context.view_layer.update()
    return objects


def check_drawn(obj: Any) -> None:
    """A fast frame counts only if Blender shows the right curve."""
    evaluated = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
    point, curves = evaluated.to_mesh().vertices[10].co, read_segments(obj)
    if min(curve.nearest(point).distance for curve in curves) > 1e-4 * max(obj.dimensions):
        raise AssertionError(f"{obj.name} does not show its curve")


def long_path(segments: int) -> Any:
    points = np.cumsum(RANDOM.normal([1, 0, 0], 0.6, size=(5 * segments + 1, 3)), axis=0)
    obj = create_object([Curve(points[5 * k : 5 * k + 6], HBezier(0.5)) for k in range(segments)])
    return activate(obj)


def activate(obj: Any) -> Any:
    bpy.context.view_layer.update()
    obj.select_set(True)
    bpy.context.view_layer.objects.active = obj
    return obj
