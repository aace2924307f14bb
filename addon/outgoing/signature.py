"""Telling whether a curve has changed since its bake. Files store the digest, so its ingredients must stay."""

import hashlib
from collections.abc import Iterator

import bpy
import numpy as np

from ..blender import channels
from ..blender.columns import column
from ..blender.datablocks import CurveData, curve_data
from ..control.control_object import CLOCK
from ..stored.access import control_of, settings_of
from ..stored.polygons import point_rows


def signature(data: CurveData) -> str:
    """A digest of the settings, the resting points and the keyframes of all that moves the curve."""
    digest = hashlib.sha256()
    for part in _ingredients(data):
        digest.update(part.astype("<f4").tobytes() if isinstance(part, np.ndarray) else repr(part).encode())
    is_keyed = any(channels.fcurves(data, "gbezier.spacing"))
    return f"{digest.hexdigest()[:32]} {'keyed' if is_keyed else settings_of(data).spacing}"


def matches(data: CurveData, stored: str) -> bool:
    """Files may hold the digest alone, without the spacing."""
    now = signature(data)
    return stored in (now, now.partition(" ")[0])


def _ingredients(data: CurveData) -> Iterator[object]:
    stored = settings_of(data)
    keyed = {fcurve.data_path for _, fcurve in channels.fcurves(data, "gbezier.")}
    values: list[tuple[bpy.types.PropertyGroup, str]] = [
        (stored, name) for name in ("family", "pull", "strength", "tension", "resolution")
    ]
    for segment in stored.segments:
        values += [(segment, name) for name in ("degree", "joint", "pull_factor", "start")]
        values += [(item, "value") for item in (*segment.coefficients, *segment.exponents)]
    yield [getattr(owner, name) for owner, name in values if not keyed or owner.path_from_id(name) not in keyed]
    yield from _animation(data, "gbezier.")
    control = control_of(data)
    if control is not None:
        keyed = {fcurve.data_path.rpartition(".")[0] for _, fcurve in channels.fcurves(curve_data(control), "splines[")}
        for number, spline in enumerate(curve_data(control).splines):
            still = [f"splines[{number}].points[{index}]" not in keyed for index in range(len(spline.points))]
            yield from (spline.use_cyclic_u, point_rows(spline)[still])
        yield from _animation(curve_data(control))
        yield from _animation(curve_data(control).shape_keys)
        for block in curve_data(control).shape_keys.key_blocks if curve_data(control).shape_keys else ():
            yield column(block.data, "co", 3)
        for modifier in control.modifiers:
            yield modifier.type, modifier.show_viewport, list(getattr(modifier, "vertex_indices", ()))
            target = getattr(modifier, "object", None)
            while target is not None:
                yield from _animation(target)
                target = target.parent


def _animation(block: channels.Animated | None, prefix: str = "") -> Iterator[object]:
    for _, fcurve in channels.fcurves(block, prefix):
        if fcurve.data_path != CLOCK and not fcurve.data_path.startswith("gbezier.overlay"):
            yield (fcurve.data_path, fcurve.array_index, fcurve.mute, fcurve.extrapolation, len(fcurve.modifiers))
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
