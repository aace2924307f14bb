"""Meshes at a tolerance of 0.1% of their size, against the same meshes as shown"""

import io
import tempfile
import time
from collections.abc import Callable
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from timing import Rows, activate, empty_file

from generalized_bezier.addon import create_object, read_segments
from generalized_bezier.core import Curve, HBezier
from support.shapes import FAMILIES, POLYGON, dense, fewest_steps, gap
from support.surfaces import apart, fine_surface, in_each_frame, made, read_back, surface

COLUMNS = ("work", "at the tolerance", "as shown", "error over tolerance", "at most")
FRAMES = 250
# Degree 6, which is shown as a tube of 1,600 vertices.
SWEEP = np.vstack([POLYGON, [5, 2.4, -0.3]])


def _timed(work: Callable[[], Any]) -> str:
    start = time.process_time()
    work()
    return f"{time.process_time() - start:.2g} s"


def _still(depth: float, share: float) -> tuple[str, ...]:
    """The worst of the four families."""
    ratios, errors = [], []
    for family in FAMILIES.values():
        empty_file()
        obj = create_object([Curve(POLYGON, family)])
        obj.data.bevel_depth, tolerance, true = depth, 4 * share, dense(read_segments(obj)[0], 6000)
        meshes = made(obj, tolerance), made(obj, 0)
        ratios.append(
            [(len(own.data.vertices) / (12 if depth else 1) - 1) / fewest_steps(true, tolerance) for own in meshes]
        )
        found = surface(meshes[0])
        errors.append((apart(found, fine_surface(obj, 20), 20_000) if depth else gap(found[0], true)) / tolerance)
    ours, shown = np.max(ratios, axis=0)
    name = f"{f'tube of radius {depth / 4:.0%}' if depth else 'line'}, steps over the fewest at {100 * share:g}%"
    return name, f"{ours:.2f}", f"{shown:.2f}", f"{max(errors):.2f}", "1.3"


def _text() -> tuple[str, ...]:
    empty_file()
    bpy.ops.object.text_add()
    obj = bpy.context.object
    obj.data.body, obj.data.extrude = "The quick brown fox jumps over the lazy dog\n" * 2, 0.05
    bpy.ops.gbezier.convert()
    cells = []
    for tolerance in (0.001, 0):
        seconds = _timed(lambda tolerance=tolerance: made(obj, tolerance))  # type: ignore[misc]
        cells.append((f"{len(bpy.context.object.data.vertices):,} vertices, {seconds}", surface(bpy.context.object)))
    error = apart(cells[0][1], fine_surface(obj, 2), 20_000) / 0.001
    return (
        f"text of {len(read_segments(obj)):,} segments, at 0.1% of its font size",
        cells[0][0],
        cells[1][0],
        f"{error:.2f}",
        "",
    )


def _sweep() -> tuple[Any, float]:
    empty_file().frame_end = FRAMES
    obj = create_object([Curve(SWEEP, HBezier(0))])
    obj.data.bevel_depth = 0.05
    for frame, pull in ((FRAMES, 1), (1, 0)):
        obj.data.gbezier.pull = pull
        obj.data.gbezier.keyframe_insert("pull", frame=frame)
    bpy.context.scene.frame_set(1)
    return activate(obj), max(obj.dimensions) / 1000


def _error(obj: Any, true: list[Any], tolerance: float) -> str:
    found = in_each_frame(surface, obj, FRAMES)
    return f"{max(apart(own, other, 300) for own, other in zip(found, true, strict=True)) / tolerance:.2f}"


def _stored(path: Path, tolerance: float) -> tuple[str, Any]:
    """For the sweep that is in the scene."""
    if path.suffix == ".blend":
        seconds, obj = _timed(lambda: bpy.ops.gbezier.bake(tolerance=tolerance)), bpy.context.object
        bpy.ops.wm.save_as_mainfile(filepath=str(path), compress=False)
    else:
        seconds = _timed(lambda: bpy.ops.gbezier.export_mesh(filepath=str(path), animation=True, tolerance=tolerance))
        (obj,) = read_back(path)
    keys = obj.data.shape_keys
    count = f"{len(keys.key_blocks) - keys.use_relative} targets, " if keys else ""
    return f"{count}{path.stat().st_size / 1e6:.2g} MB, {seconds}", obj


def rows() -> Rows:
    yield from (_still(depth, share) for depth, share in ((0, 1e-3), (0, 1e-5), (0.04, 1e-3)))
    yield _text()
    fine, shown = (in_each_frame(read, _sweep()[0], FRAMES) for read in (fine_surface, surface))
    with tempfile.TemporaryDirectory() as folder:
        for name, ending in (("glTF", ".glb"), ("FBX", ".fbx"), ("baked", ".blend"), ("Alembic", ".abc")):
            path, tolerance = Path(folder, f"sweep{ending}"), _sweep()[1]
            with redirect_stdout(io.StringIO()):
                peer = _stored(path, 0)[0]
                _sweep()
                ours, obj = _stored(path, tolerance)
            error = _error(obj, shown if name == "baked" else fine, tolerance)
            yield f"{FRAMES} frames of Pull, {name}", ours, peer, error, "24 targets" * (name != "Alembic")
