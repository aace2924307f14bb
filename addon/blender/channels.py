"""F-curves as plain values: finding them in any Blender version, copying and mixing them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import bpy
import numpy as np
from bpy.types import ID, FCurve

from ...core.arrays import Array
from .columns import column, set_column

DRIVERS = -1

Animated: TypeAlias = bpy.types.Curve | bpy.types.Object | bpy.types.Key

_HAS_SLOTS = bpy.app.version >= (4, 4)

_SHAPE = ("co", "handle_left", "handle_right")
_STYLES = {
    **dict.fromkeys(("interpolation", "handle_left_type", "handle_right_type", "easing", "type"), np.int32),
    **dict.fromkeys(("back", "amplitude", "period"), np.float32),
}
_LINEAR, _FREE = 1, 0
# The settings of modifiers that are values of the F-curve.
_LEVELS = {"ENVELOPE": ("reference_value",), "LIMITS": ("min_y", "max_y")}


@dataclass(frozen=True, eq=False)
class Channel:
    """A copy of an F-curve. `holder` is its place in `holders`, or DRIVERS; `keys` is (count, 3, 2)."""

    holder: int
    path: str
    index: int
    keys: Array
    styles: dict[str, Array]
    settings: dict[str, Any]
    group: str = ""
    # Each with its type, its settings and an Envelope's points.
    modifiers: tuple[tuple[Any, dict[str, Any], list[tuple[float, float, float]]], ...] = ()
    driver: tuple[dict[str, Any], list[Any]] | None = None
    # Whether the keys are samples, one for each frame.
    sampled: bool = False

    def shifted(self, offset: float) -> "Channel":
        modifiers = tuple(
            (
                kind,
                values | {name: values[name] + offset for name in _LEVELS.get(kind, ())},
                [(frame, low + offset, high + offset) for frame, low, high in points],
            )
            for kind, values, points in self.modifiers
        )
        return replace(self, keys=self.keys + np.array([0, offset]), modifiers=modifiers)


def _action_users(block: Animated) -> Iterator[Any]:
    """The animation data and the NLA strips: everything that plays an action on `block`."""
    animation = block.animation_data
    if animation:
        yield animation
        strips = [strip for track in animation.nla_tracks for strip in track.strips]
        for strip in strips:
            strips.extend(strip.strips)
            yield strip


def _holder(user: Any) -> Any:
    """What has the `fcurves` and `groups`: the action itself before Blender 4.4, later a channelbag."""
    action = user.action
    if action is None or not _HAS_SLOTS:
        return action
    try:
        slot = user.action_slot
        return slot and action.layers[0].strips[0].channelbag(slot)
    except IndexError:
        return None


def holders(block: Animated) -> list[Any]:
    """The active action's holder first, then those of the NLA strips. None where there is none, or a repeat."""
    found: list[Any] = []
    for user in _action_users(block):
        holder = _holder(user)
        found.append(None if holder in found else holder)
    return found


def fcurves(block: Animated | None, prefix: str = "") -> Iterator[tuple[int, FCurve]]:
    """The keyframed and driven F-curves whose path starts with `prefix`, each with its holder's number."""
    if block is None or block.animation_data is None:
        return
    for number, holder in enumerate(holders(block)):
        yield from (
            (number, fcurve) for fcurve in (holder.fcurves if holder else ()) if fcurve.data_path.startswith(prefix)
        )
    yield from ((DRIVERS, fcurve) for fcurve in block.animation_data.drivers if fcurve.data_path.startswith(prefix))


def only_keyed(block: Animated, prefix: str) -> tuple[str, FCurve] | None:
    """The path and F-curve under `prefix`, if there is just one and no driver or strip can interfere."""
    animation = block.animation_data
    holder = animation and not animation.drivers and not animation.nla_tracks and _holder(animation)
    found = (
        [(path, fcurve) for fcurve in holder.fcurves[:] if (path := fcurve.data_path).startswith(prefix)]
        if holder
        else []
    )
    return found[0] if len(found) == 1 else None


def is_animated(block: Animated, prefix: str = "") -> bool:
    return next(fcurves(block, prefix), None) is not None


def has_values(fcurve: FCurve) -> bool:
    return bool(fcurve.keyframe_points or fcurve.sampled_points or fcurve.modifiers)


def key_shapes(fcurve: FCurve) -> Array:
    if fcurve.sampled_points:
        return np.repeat(column(fcurve.sampled_points, "co", 2)[:, None], 3, axis=1).astype(float)
    return np.stack([column(fcurve.keyframe_points, name, 2) for name in _SHAPE], axis=1).astype(float)


def capture(block: Animated, prefix: str) -> list[Channel]:
    return [_copy(number, fcurve) for number, fcurve in fcurves(block, prefix)]


def _copy(number: int, fcurve: FCurve) -> Channel:
    driver = None
    if fcurve.driver:
        variables = [(_settings(own), [_settings(target) for target in own.targets]) for own in fcurve.driver.variables]
        driver = _settings(fcurve.driver), variables
    return Channel(
        number,
        fcurve.data_path,
        fcurve.array_index,
        key_shapes(fcurve),
        {"interpolation": np.full(len(fcurve.sampled_points), _LINEAR)}
        if fcurve.sampled_points
        else {name: column(fcurve.keyframe_points, name, dtype=dtype) for name, dtype in _STYLES.items()},
        {name: getattr(fcurve, name) for name in ("extrapolation", "mute", "lock", "hide", "auto_smoothing")},
        fcurve.group.name if fcurve.group else "",
        tuple((modifier.type, _settings(modifier), _envelope(modifier)) for modifier in fcurve.modifiers),
        driver,
        bool(fcurve.sampled_points),
    )


def _envelope(modifier: bpy.types.FModifier) -> list[tuple[float, float, float]]:
    return [(point.frame, point.min, point.max) for point in getattr(modifier, "control_points", ())]


def _settings(struct: bpy.types.bpy_struct) -> dict[str, Any]:
    """A struct's writable values, with a datablock as its `session_uid`."""
    values = {}
    for prop in struct.bl_rna.properties:
        if not struct.is_property_readonly(prop.identifier) and prop.type != "COLLECTION":
            value = getattr(struct, prop.identifier)
            if prop.type == "POINTER":
                value = value and value.session_uid
            values[prop.identifier] = tuple(value) if getattr(prop, "is_array", False) else value
    return values


def _apply(struct: bpy.types.bpy_struct, values: dict[str, Any]) -> None:
    # A target's type must be set before its datablock.
    for name in sorted(values, key=lambda name: name == "id"):
        value = _datablock(values[name]) if name == "id" else values[name]
        if not struct.is_property_readonly(name) and getattr(struct, name) != value:
            setattr(struct, name, value)


def _datablock(uid: int | None) -> ID | None:
    lists = (getattr(bpy.data, prop.identifier) for prop in bpy.data.bl_rna.properties if prop.type == "COLLECTION")
    return next((block for blocks in lists for block in blocks if block.session_uid == uid), None)


def rewrite(block: Animated, prefix: str, channels: Sequence[Channel]) -> None:
    """Make `channels` the only F-curves under `prefix`."""
    if not channels and not is_animated(block, prefix):
        return
    animation = block.animation_data or block.animation_data_create()
    _own_actions(block)
    places = holders(block)
    for number, fcurve in list(fcurves(block, prefix)):
        (animation.drivers if number == DRIVERS else places[number].fcurves).remove(fcurve)
    for channel in channels:
        if channel.holder == DRIVERS:
            _fill(animation.drivers.new(channel.path, index=channel.index), channel)
        elif channel.holder < len(places) and (holder := places[channel.holder]):
            fcurve = holder.fcurves.new(channel.path, index=channel.index)
            if channel.group:
                fcurve.group = holder.groups.get(channel.group) or holder.groups.new(channel.group)
            _fill(fcurve, channel)


def _own_actions(block: Animated) -> None:
    """Copy the actions that another datablock plays too, since their paths are about to change."""
    users = [user for user in _action_users(block) if user.action]
    for action in {user.action for user in users}:
        own = [user for user in users if user.action == action]
        slot = getattr(own[0], "action_slot", None)
        shared = len(set(slot.users())) > 1 if slot else action.users - action.use_fake_user > len(own)
        if shared or action.library:
            copy = action.copy()
            for user in own:
                slot = getattr(user, "action_slot", None)
                user.action = copy
                if slot:
                    user.action_slot = copy.slots[slot.identifier]


def _fill(fcurve: FCurve, channel: Channel) -> None:
    points = fcurve.keyframe_points
    points.clear()
    points.add(len(channel.keys))
    for name, style in channel.styles.items():
        set_column(points, name, style, _STYLES[name])
    for place, name in enumerate(_SHAPE):
        set_column(points, name, channel.keys[:, place])
    _apply(fcurve, channel.settings)
    if channel.sampled:
        # Blender samples what the F-curve gives, so this comes before its modifiers and its driver's settings.
        fcurve.convert_to_samples(round(channel.keys[0, 0, 0]), round(channel.keys[-1, 0, 0]) + 1)
    for kind, values, envelope in channel.modifiers:
        modifier: Any = fcurve.modifiers.new(kind)
        _apply(modifier, values)
        for frame, _, _ in envelope:
            modifier.control_points.add(frame)
        if envelope:
            # Assigning to a single point now and then crashes Blender 5.2; this way runs no update.
            set_column(modifier.control_points, "min", np.array(envelope)[:, 1])
            set_column(modifier.control_points, "max", np.array(envelope)[:, 2])
    if channel.driver:
        _apply(fcurve.driver, channel.driver[0])
        for values, targets in channel.driver[1]:
            variable = fcurve.driver.variables.new()
            _apply(variable, values)
            for target, target_values in zip(variable.targets, targets, strict=False):
                _apply(target, target_values)
    fcurve.update()


def linear_channel(path: str, index: int, frames: Array, values: Array, holder: int = 0) -> Channel:
    keys = np.repeat(np.column_stack([frames, values])[:, None], 3, axis=1).astype(float)
    return Channel(holder, path, index, keys, {"interpolation": np.full(len(keys), _LINEAR)}, {})


def set_keys(block: Animated, channels: Sequence[Channel]) -> None:
    """Animate a datablock that has no keyframes yet."""
    # Only inserting a keyframe sets up an action in the same way in every version.
    block.keyframe_insert(channels[0].path)
    rewrite(block, "", channels)


def mix(number: int, path: str, index: int, terms: Sequence[tuple[float, FCurve]], offset: float) -> Channel:
    """The channel Σ weight · F-curve + offset. Exact if the F-curves are keyed alike, else at whole frames."""
    copies = [_copy(number, fcurve) for _, fcurve in terms]
    first = copies[0]
    if len(terms) == 1 and abs(terms[0][0] - 1) < 1e-9:
        return replace(first.shifted(offset), path=path, index=index)
    alike = all(
        np.array_equal(copy.keys[..., 0], first.keys[..., 0])
        and np.array_equal(copy.styles["interpolation"], first.styles["interpolation"])
        and (copy.modifiers, copy.sampled) == (first.modifiers, first.sampled)
        and not any(kind in _LEVELS for kind, _, _ in copy.modifiers)
        for copy in copies
    )
    if not alike:
        marks = [point[0] for copy in copies for _, _, points in copy.modifiers for point in points]
        times = np.concatenate([*(copy.keys[:, 0, 0] for copy in copies), marks])
        frames = np.union1d(np.arange(np.floor(times.min()), times.max() + 1), times)
        values = [offset + sum(weight * fcurve.evaluate(frame) for weight, fcurve in terms) for frame in frames]
        return linear_channel(path, index, frames, np.array(values), number)
    keys = first.keys.copy()
    keys[..., 1] = offset + sum(weight * copy.keys[..., 1] for (weight, _), copy in zip(terms, copies, strict=True))
    styles = first.styles
    if len(terms) > 1:
        # Automatic handles are not linear in the values.
        styles = styles | {side: np.full(len(keys), _FREE) for side in ("handle_left_type", "handle_right_type")}
    return replace(first, path=path, index=index, keys=keys, styles=styles)
