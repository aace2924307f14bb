"""Carrying the control points' keyframes, shape keys and hooks over to new points."""

import re
from dataclasses import dataclass, replace

import bpy
import numpy as np
from bpy.types import FCurve, Object
from mathutils import Matrix

from ...core import CurveError
from ...core.arrays import Array
from ...core.editing.plan import PointBlends
from ...core.editing.polygons import POSITION, RADIUS, TILT, WEIGHT, ControlPolygons, mapped
from ..blender import channels
from ..blender.columns import column, integers, set_column
from ..blender.datablocks import CurveData, curve_data
from ..stored.polygons import native_splines, polygon_numbers, write_polygons

POINTS = "splines["
_POINT_PATH = re.compile(r"splines\[(\d+)\]\.points\[(\d+)\]\.(co|weight|radius|tilt)$")
_COLUMNS = {"weight": WEIGHT, "radius": RADIUS, "tilt": TILT}
_KEY_SETTINGS = ("slider_max", "slider_min", "slider_max", "value", "mute", "interpolation")


@dataclass(frozen=True, eq=False)
class Motion:
    """What moves the points of `polygons`, in a form that can be written again. Shape keys are offsets."""

    polygons: ControlPolygons
    keyed: list[channels.Channel]
    shape_keys: list[Array]
    hooks: list[list[int]]


def hooks(control: Object) -> list[bpy.types.HookModifier]:
    return [modifier for modifier in control.modifiers if isinstance(modifier, bpy.types.HookModifier)]


def _key_blocks(control: Object) -> list[bpy.types.ShapeKey]:
    return list(curve_data(control).shape_keys.key_blocks) if curve_data(control).shape_keys else []


def is_rigged(control: Object) -> bool:
    """Whether anything outside the points refers to them by number."""
    return bool(hooks(control) or _key_blocks(control))


def _target(polygons: ControlPolygons, path: str, index: int, places: dict[int, int]) -> tuple[int, int] | None:
    """The row and column that an F-curve animates. `places` has the polygon for the number of Blender's spline."""
    found = _POINT_PATH.match(path)
    if not found or int(found[1]) not in places:
        return None
    polygon, point = places[int(found[1])], int(found[2])
    return (
        (polygons.offsets[polygon] + point, _COLUMNS.get(found[3], index)) if point < polygons.counts[polygon] else None
    )


def _address(polygons: ControlPolygons, row: int, place: int) -> tuple[str, int]:
    spline = int(np.searchsorted(polygons.offsets, row, side="right")) - 1
    name = {RADIUS: "radius", TILT: "tilt"}.get(place, "co")
    return f"splines[{spline}].points[{row - polygons.offsets[spline]}].{name}", place if name == "co" else 0


def carry(
    control: Object, old: ControlPolygons, new: ControlPolygons, blends: PointBlends, linear: Array | None = None
) -> Motion:
    """The motion for the points `new`, each a blend of `old` ones, its position then mapped by `linear`.

    Both polygons are at rest. Whatever else separates a new point from its blend stays as a constant offset.
    """
    points = curve_data(control)
    if native_splines(points):
        raise CurveError("There is an unfinished spline among the control points; delete or finish it first")
    # A lone point has a number but no row, and is left behind.
    counts = integers(points.splines, "point_count_u")
    numbers = np.flatnonzero(np.repeat(np.isin(np.arange(len(counts)), polygon_numbers(points)), counts))
    mixing = np.eye(6)
    if linear is not None:
        mixing[POSITION, POSITION] = linear
    shape_keys = []
    for block in _key_blocks(control):
        rows = old.rows.copy()
        rows[:, POSITION] = column(block.data, "co", 3)[numbers]
        rows[:, [RADIUS, TILT]] = np.hstack([column(block.data, "radius"), column(block.data, "tilt")])[numbers]
        offsets = rows - old.rows
        shape_keys.append(blends.of(offsets) @ mixing.T)
    hooked = []
    for hook in hooks(control):
        held = np.isin(numbers, hook.vertex_indices[:])
        hooked.append(np.flatnonzero(blends.of(held) >= 0.5).tolist())
    return Motion(new, _carry_keyframes(curve_data(control), old, new, blends, mixing), shape_keys, hooked)


def _carry_keyframes(
    data: CurveData, old: ControlPolygons, new: ControlPolygons, blends: PointBlends, mixing: Array
) -> list[channels.Channel]:
    found: dict[int, dict[tuple[int, int], FCurve]] = {}
    places = {spline: polygon for polygon, spline in enumerate(polygon_numbers(data))}
    for number, fcurve in channels.fcurves(data, POINTS):
        target = _target(old, fcurve.data_path, fcurve.array_index, places)
        if target and (number == channels.DRIVERS or channels.has_values(fcurve)):
            found.setdefault(number, {})[target] = fcurve
    result = []
    for number, fcurves in found.items():
        for row, (sources, shares) in enumerate(blends):
            for place in range(6):
                weights = {
                    (source, other): share * mixing[place, other]
                    for source, share in zip(sources.tolist(), shares.tolist(), strict=True)
                    for other in range(6)
                    if (source, other) in fcurves and abs(share * mixing[place, other]) > 1e-9
                }
                if not weights:
                    continue
                offset = new.rows[row, place] - sum(weight * old.rows[at] for at, weight in weights.items())
                terms = [(weight, fcurves[at]) for at, weight in weights.items()]
                unchanged = len(terms) == 1 and abs(terms[0][0] - 1) < 1e-9 and abs(offset) < 1e-6
                if number == channels.DRIVERS and not unchanged:
                    raise CurveError("This would move a control point that has a driver; remove the driver first")
                if not unchanged and not all(len(channels.key_shapes(fcurve)) for _, fcurve in terms):
                    raise CurveError(
                        "This would move a control point that only a modifier animates; give it a keyframe"
                    )
                result.append(channels.mix(number, *_address(new, row, place), terms, 0.0 if unchanged else offset))
    return result


def write_motion(control: Object, motion: Motion, nudge: Array | None = None) -> None:
    """Write the points, each moved by `nudge` at every frame, with all that moves them."""
    shift = np.zeros_like(motion.polygons.rows)
    if nudge is not None:
        shift[:, POSITION] = nudge
    polygons = replace(motion.polygons, rows=motion.polygons.rows + shift)
    # Afterwards a shape key that is too long would claim the curve's length.
    resized = motion.shape_keys and len(_key_blocks(control)[0].data) != len(polygons.rows)
    write_polygons(curve_data(control), polygons)
    if resized:
        _resize_shape_keys(control)
        write_polygons(curve_data(control), polygons)
    for block, offsets in zip(_key_blocks(control), motion.shape_keys, strict=True):
        rows = polygons.rows + offsets
        for name, place in (("co", POSITION), ("radius", RADIUS), ("tilt", TILT)):
            set_column(block.data, name, rows[:, place])
    for hook, rows_held in zip(hooks(control), motion.hooks, strict=True):
        hook.vertex_indices_set(rows_held)
    places = {polygon: polygon for polygon in range(len(polygons.counts))}
    keyed = [
        c.shifted(0 if c.driver else float(shift[_target(polygons, c.path, c.index, places)])) for c in motion.keyed
    ]
    channels.rewrite(curve_data(control), POINTS, keyed)
    control.update_tag()


def _resize_shape_keys(control: Object) -> None:
    """Replace each shape key by one for the present number of points, keeping its animation."""
    key, active = curve_data(control).shape_keys, control.active_shape_key_index
    old = _key_blocks(control)
    saved = [(block.name, block.relative_key.name, [getattr(block, name) for name in _KEY_SETTINGS]) for block in old]
    # Removing a shape key would remove its drivers.
    paths = [(fcurve, fcurve.data_path) for _, fcurve in channels.fcurves(key)]
    for fcurve, path in paths:
        fcurve.data_path = f"_{path}"
    # Only a key made from the mix takes the curve's size instead of the first key's.
    new = [control.shape_key_add(name="Resized", from_mix=True) for _ in old]
    for block in reversed(old):
        control.shape_key_remove(block)
    for block, (name, _, values) in zip(new, saved, strict=True):
        block.name = name
        for setting, value in zip(_KEY_SETTINGS, values, strict=True):
            setattr(block, setting, value)
    for block, (_, relative, _) in zip(new, saved, strict=True):
        block.relative_key = key.key_blocks[relative]
    for fcurve, path in paths:
        fcurve.data_path = path
    control.active_shape_key_index = active


def transform_points(control: Object, polygons: ControlPolygons, matrix: Array, radius_scale: float) -> None:
    """Map the control points, and their motion, into a new object space."""
    blends = PointBlends(np.arange(len(polygons.rows)), {})
    write_motion(control, carry(control, polygons, mapped(polygons, matrix, radius_scale), blends, matrix[:3, :3]))
    change = Matrix(matrix.tolist())
    for hook in hooks(control):
        hook.matrix_inverse = hook.matrix_inverse @ change.inverted_safe()
        hook.center = change @ hook.center
