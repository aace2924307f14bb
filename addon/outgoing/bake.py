"""Storing a curve's motion as shape keys, which play without the extension."""

from collections.abc import Sequence
from dataclasses import replace

import bpy
import numpy as np
from bpy.types import Object, Scene

from ...core import CurveError
from ...core.arrays import Array, extent
from ...core.editing.blends import choose_curve_blends
from ...core.editing.placements import stretch
from ...core.editing.polygons import POSITION, RADIUS, TILT, WEIGHT, pack
from ...core.editing.refining import Sweep
from ..blender import later
from ..blender.caches import Memo
from ..blender.datablocks import CurveData, curve_data
from ..blender.jobs import Job, restoring_frame
from ..blender.pause import paused
from ..blender.shape_keys import mixed_positions, remove_shape_keys, store_blends, store_in_sequence
from ..regeneration.regenerate import drawn_inputs, live_lines, refresh
from ..stored.access import is_baked, settings_of
from ..stored.generated import looks_of, make_due, read_lines
from ..stored.status import status_of
from .fine_lines import sweep_of
from .signature import matches, signature
from .watch import Watch

_stale: Memo[bool] = Memo()


def _points(data: CurveData) -> Array:
    return np.vstack([rows for rows, _ in read_lines(data)])


def bake(objects: Sequence[Object], scene: Scene, frames: range, tolerance: float = 0) -> Job:
    """With a tolerance only those frames are kept that the others cannot be mixed from."""
    objects = list({curve_data(obj): obj for obj in objects}.values())
    for obj in objects:
        if curve_data(obj).shape_keys and not is_baked(curve_data(obj)):
            raise CurveError(f"{obj.name} has shape keys of its own; put them on its control object instead")
    shapes: dict[Object, list[Array]] = {obj: [] for obj in objects}
    matrices: dict[Object, list[Array]] = {obj: [] for obj in objects}
    sweeps, watch = dict.fromkeys(objects, Sweep()), Watch(objects)
    with restoring_frame(scene):
        for done, frame in enumerate(frames):
            yield done / len(frames)
            scene.frame_set(frame)
            watch.look(frame)
            for obj in objects:
                matrices[obj].append(np.array(obj.matrix_world))
                sweeps[obj] = max(sweeps[obj], sweep_of(obj, bpy.context.view_layer.depsgraph))
                # An earlier bake stays in place until this one is complete.
                shapes[obj].append(
                    _live_points(curve_data(obj)) if is_baked(curve_data(obj)) else _points(curve_data(obj))
                )
    for obj, rows in shapes.items():
        scale, pace = stretch(matrices[obj]), scene.render.frame_map_old / scene.render.frame_map_new
        keys = [{"co": r[:, POSITION], "radius": r[:, RADIUS], "tilt": r[:, TILT]} for r in rows]
        free(obj)
        with paused():
            points = pack(_points(curve_data(obj)))
            if tolerance:
                lines = np.delete(rows, WEIGHT, axis=2) * np.array([*scale, 1, 1], np.float32)
                counts = [len(spline.points) for spline in curve_data(obj).splines]
                sweep = replace(sweeps[obj], reach=sweeps[obj].reach * scale.max())
                store_blends(obj, frames, keys, choose_curve_blends(lines, counts, sweep, tolerance), pace)
            else:
                store_in_sequence(obj, frames, keys, pace)
            baked = settings_of(obj.data).bake
            baked.frame_start, baked.frame_end, baked.points = frames[0], frames[-1], points
            baked.tolerance = tolerance / min(filter(None, scale), default=1)
            baked.signature = signature(curve_data(obj))
    return watch.warnings()


def _live_points(data: CurveData) -> Array:
    return np.vstack([rows for rows, _ in live_lines(data)])


def free(obj: Object) -> None:
    if settings_of(obj.data).bake.signature:
        with paused():
            remove_shape_keys(obj)
            settings_of(obj.data).property_unset("bake")
        make_due(curve_data(obj), looks_of(curve_data(obj)))
        refresh(curve_data(obj))


def free_later(obj: Object) -> None:
    """For handlers: the shape keys are a datablock."""
    uid = obj.session_uid

    def free_if_there() -> None:
        for found in bpy.data.objects:
            if found.session_uid == uid:
                free(found)

    later.do(free_if_there)


def is_stale(data: CurveData, scene: Scene) -> bool:
    """Whether baking again would give something else."""
    baked, inputs = settings_of(data).bake, drawn_inputs(data)
    if not matches(data, baked.signature):
        return True
    # The signature does not follow drivers and constraints; the present frame shows their effect.
    place = scene.frame_current - baked.frame_start
    if scene.frame_subframe or not 0 <= place <= baked.frame_end - baked.frame_start or status_of(data).error:
        return False

    def differs() -> bool:
        stored, live = mixed_positions(data.shape_keys, place), _live_points(data)[:, POSITION]
        return stored.shape != live.shape or bool(abs(stored - live).max() > baked.tolerance + 1e-4 * extent(live))

    return inputs is not None and _stale.get(data, (inputs, place, baked.signature), differs)
