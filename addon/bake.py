"""Storing a curve's motion as shape keys, which play without the extension."""

import hashlib
from collections.abc import Iterator, Sequence
from typing import Any

import bpy
import numpy as np

from ..core import CurveError
from ..core.arrays import Array, extent
from . import channels, later, state
from .cage import POSITION, RADIUS, TILT, column, pack, point_rows
from .control import CLOCK
from .drawing import Drawing, draw
from .frames import Job, remove_shape_keys, restoring_frame, store_in_sequence
from .output import read_lines
from .poles import Watch
from .regenerate import refresh


def is_baked(data: Any) -> bool:
    return bool(data.gbezier.bake.signature and data.shape_keys)


def _points(data: Any) -> Array:
    return np.vstack([rows for rows, _ in read_lines(data)])


def bake(objects: Sequence[Any], scene: Any, frames: range) -> Job:
    objects = list({obj.data: obj for obj in objects}.values())
    for obj in objects:
        if obj.data.shape_keys and not is_baked(obj.data):
            raise CurveError(f"{obj.name} has shape keys of its own; put them on its control object instead")
    shapes: dict[Any, list[Array]] = {obj: [] for obj in objects}
    watch = Watch(objects)
    with restoring_frame(scene):
        for done, frame in enumerate(frames):
            yield done / len(frames)
            scene.frame_set(frame)
            watch.look(frame)
            for obj in objects:
                # An earlier bake stays in place until this one is complete.
                shapes[obj].append(_live_points(obj.data) if is_baked(obj.data) else _points(obj.data))
    for obj, rows in shapes.items():
        free(obj)
        with state.paused():
            state.of(obj.data).writable = False
            points = pack(_points(obj.data))
            keys = ({"co": r[:, POSITION], "radius": r[:, RADIUS], "tilt": r[:, TILT]} for r in rows)
            store_in_sequence(obj, frames, keys, scene.render.frame_map_old / scene.render.frame_map_new)
            baked = obj.data.gbezier.bake
            baked.frame_start, baked.frame_end, baked.points = frames[0], frames[-1], points
            baked.signature = _signature(obj.data)
    return watch.warnings()


def _live_points(data: Any) -> Array:
    """What the curve would show without its bake."""
    known = state.of(data)
    if known.inputs is None:
        raise CurveError(known.error or "The curve is hidden, so its frames cannot be read")
    drawing = Drawing(known.inputs, known.lines)
    draw([drawing])
    if drawing.error:
        raise CurveError(drawing.error)
    return np.vstack([rows for rows, _ in drawing.lines()])


def free(obj: Any) -> None:
    if obj.data.gbezier.bake.signature:
        with state.paused():
            remove_shape_keys(obj)
            obj.data.gbezier.property_unset("bake")
        state.of(obj.data).inputs = None
        refresh(obj.data)


def free_later(obj: Any) -> None:
    """For handlers: the shape keys are a datablock."""
    uid = obj.session_uid

    def free_if_there() -> None:
        for found in bpy.data.objects:
            if found.session_uid == uid:
                free(found)

    later.do(free_if_there)


def is_stale(data: Any, scene: Any) -> bool:
    """Whether baking again would give something else."""
    baked, known = data.gbezier.bake, state.of(data)
    if baked.signature != _signature(data):
        return True
    # The signature does not follow drivers and constraints; the present frame shows their effect.
    place = scene.frame_current - baked.frame_start
    if scene.frame_subframe or not 0 <= place < len(data.shape_keys.key_blocks) or known.error:
        return False

    def differs() -> bool:
        stored, live = (
            column(data.shape_keys.key_blocks[place].data, "co", 3),
            _live_points(data)[:, POSITION],
        )
        return stored.shape != live.shape or bool(abs(stored - live).max() > 1e-4 * extent(live))

    return known.inputs is not None and state.derive(data, "stale", (known.version, place, baked.signature), differs)


def _signature(data: Any) -> str:
    """A digest of the settings, the resting points and the keyframes of all that moves the curve."""
    digest = hashlib.sha256()
    for part in _ingredients(data):
        digest.update(part.astype("<f4").tobytes() if isinstance(part, np.ndarray) else repr(part).encode())
    return digest.hexdigest()[:32]


def _ingredients(data: Any) -> Iterator[Any]:
    settings = data.gbezier
    keyed = {fcurve.data_path for _, fcurve in channels.fcurves(data, "gbezier.")}
    values = [(settings, name) for name in ("family", "pull", "strength", "tension", "resolution")]
    for segment in settings.segments:
        values += [(segment, name) for name in ("degree", "joint", "pull_factor", "start")]
        values += [(item, "value") for item in (*segment.coefficients, *segment.exponents)]
    yield [getattr(owner, name) for owner, name in values if not keyed or owner.path_from_id(name) not in keyed]
    yield from _animation(data, "gbezier.")
    held = settings.control_object
    if held is not None and held.type == "CURVE":
        keyed = {fcurve.data_path.rpartition(".")[0] for _, fcurve in channels.fcurves(held.data, "splines[")}
        for number, spline in enumerate(held.data.splines):
            still = [f"splines[{number}].points[{index}]" not in keyed for index in range(len(spline.points))]
            yield from (spline.use_cyclic_u, point_rows(spline)[still])
        yield from _animation(held.data)
        yield from _animation(held.data.shape_keys)
        for block in held.data.shape_keys.key_blocks if held.data.shape_keys else ():
            yield column(block.data, "co", 3)
        for modifier in held.modifiers:
            yield modifier.type, modifier.show_viewport, list(getattr(modifier, "vertex_indices", ()))
            target = getattr(modifier, "object", None)
            while target is not None:
                yield from _animation(target)
                target = target.parent


def _animation(block: Any, prefix: str = "") -> Iterator[Any]:
    for _, fcurve in channels.fcurves(block, prefix):
        if fcurve.data_path != CLOCK and not fcurve.data_path.startswith("gbezier.overlay"):
            yield (
                fcurve.data_path,
                fcurve.array_index,
                fcurve.mute,
                fcurve.extrapolation,
                len(fcurve.modifiers),
            )
            yield (
                fcurve.driver and fcurve.driver.expression,
                [point.interpolation for point in fcurve.keyframe_points],
            )
            yield channels.key_shapes(fcurve)[:, 0]
    for track in block.animation_data.nla_tracks if block and block.animation_data else ():
        yield (
            track.mute,
            [(strip.frame_start, strip.frame_end, strip.mute, strip.blend_type) for strip in track.strips],
        )
