"""Ten times the work"""

import gc
import os
import tracemalloc
from collections.abc import Callable
from pathlib import Path
from typing import Any

import bpy
from timing import RANDOM, Rows, activate, add_curves, empty_file, long_path, medians

from generalized_bezier.core import Curve, Gelfond, fit
from support import outlines

COLUMNS = ("work", "from", "time", "peak memory")
Work = Callable[[int], Any]


def _curves(count: int) -> Work:
    scene = empty_file()
    add_curves(count, "pull", 12)
    return lambda k: scene.frame_set(k + 2)


def _segments(count: int) -> Work:
    empty_file()
    settings = long_path(count).data.gbezier

    def drag(k: int) -> None:
        settings.pull = k / 50
        bpy.context.view_layer.update()

    return drag


def _samples(count: int) -> Work:
    t = RANDOM.random(count)
    return lambda k: Curve(RANDOM.normal(size=(11, 3)), Gelfond(RANDOM.uniform(0.5, 20, 10))).evaluate(t)


def _baked_frames(count: int) -> Work:
    empty_file()
    activate(add_curves(1, "pull", count)[0])
    return lambda k: (bpy.ops.gbezier.bake(frame_start=1, frame_end=count), bpy.ops.gbezier.free_bake())


def _fitted_points(count: int) -> Work:
    points = outlines.wave(count, 0.002)
    return lambda k: fit(points, 0.012)


def _cost(work: Work) -> tuple[float, float]:
    """Milliseconds, and the most that Python and numpy hold at once."""
    time = medians(work, rounds=7)[0]
    tracemalloc.start()
    work(8)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return time, peak


def _resident_megabytes() -> float:
    gc.collect()
    status = Path("/proc/self/statm")
    return int(status.read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6 if status.exists() else float("nan")


def _long_playback() -> str:
    scene = empty_file()
    for slider in ("pull", "strength", "tension"):
        obj = add_curves(1, slider, 12_000)[0]
    activate(obj)
    bpy.ops.gbezier.subdivide()
    sizes = []
    # The first run fills the bounded caches.
    for frames in (range(1, 2001), range(2001, 12_001)):
        for frame in frames:
            scene.frame_set(frame)
        sizes.append(_resident_megabytes())
    return f"{sizes[1] - sizes[0]:+.1f} MB in the process"


def rows() -> Rows:
    for name, prepare, count in (
        ("animated curves", _curves, 100),
        ("segments", _segments, 200),
        ("Gelfond samples", _samples, 100_000),
        ("baked frames", _baked_frames, 250),
        ("noisy points to fit", _fitted_points, 100_000),
    ):
        small, large = _cost(prepare(count)), _cost(prepare(10 * count))
        yield (
            name,
            f"{count:,}: {small[0]:.0f} ms",
            f"× {large[0] / small[0]:.1f}",
            f"× {large[1] / small[1]:.1f}",
        )
    yield "10,000 frames of playback", "", "", _long_playback()
