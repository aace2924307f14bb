"""Keeping what an animation shows as shape keys."""

from collections.abc import Iterable, Sequence

import bpy
import numpy as np
from bpy.types import Key, Object

from ...core.arrays import Array
from ...core.editing.blends import Blends
from . import channels
from .columns import column, set_column
from .datablocks import curve_data

# Absolute shape keys are this far apart in `eval_time`, whose range ends at about a million.
_KEY_SPACING = 10


def _add_keys(obj: Object, frames: Sequence[int], shapes: Iterable[dict[str, Array]]) -> list[bpy.types.ShapeKey]:
    blocks = []
    for frame, shape in zip(frames, shapes, strict=True):
        blocks.append(obj.shape_key_add(name=f"Frame {frame}", from_mix=False))
        for name, values in shape.items():
            set_column(blocks[-1].data, name, values)
    return blocks


def store_in_sequence(obj: Object, frames: Sequence[int], shapes: Iterable[dict[str, Array]], pace: float = 1) -> None:
    """Absolute shape keys, played by one F-curve. Each shape maps a point property to its values.

    `pace` is the animation time that passes in one frame, which Time Stretching changes.
    """
    for block in _add_keys(obj, frames, shapes):
        block.interpolation = "KEY_LINEAR"
    key = curve_data(obj).shape_keys
    key.use_relative = False
    ends = np.unique([0, len(frames) - 1])
    channels.set_keys(key, [channels.linear_channel("eval_time", 0, (frames[0] + ends) * pace, _KEY_SPACING * ends)])


def store_as_morphs(obj: Object, frames: Sequence[int], shapes: Iterable[dict[str, Array]]) -> None:
    """Relative shape keys, each at full strength on its frame: the form that glTF and FBX know."""
    obj.shape_key_add(name="Basis", from_mix=False)
    keyed = []
    for frame, block in zip(frames, _add_keys(obj, frames, shapes), strict=True):
        near = np.arange(max(frame - 1, frames[0]), min(frame + 1, frames[-1]) + 1)
        keyed.append(channels.linear_channel(block.path_from_id("value"), 0, near, near == frame))
    channels.set_keys(curve_data(obj).shape_keys, keyed)


def store_blends(
    obj: Object, frames: Sequence[int], shapes: Sequence[dict[str, Array]], blends: Blends, pace: float = 1
) -> None:
    """Relative shape keys for the targets alone. The first frame is their basis."""
    blocks = _add_keys(obj, [frames[place] for place in blends.targets], (shapes[place] for place in blends.targets))
    blocks[0].name, keyed = "Basis", []
    for number, block in enumerate(blocks[1:], 1):
        weights = blends.weights(number)
        block.value, changes = weights[0], np.diff(weights) != 0
        places = np.flatnonzero(np.r_[True, changes] | np.r_[changes, True])
        keyed.append(
            channels.linear_channel(block.path_from_id("value"), 0, (frames[0] + places) * pace, weights[places])
        )
    if keyed:
        channels.set_keys(curve_data(obj).shape_keys, keyed)


def mixed_positions(key: Key, place: int) -> Array:
    """What the shape keys that are stored here show at the present frame, which is so far from their first."""
    if not key.use_relative:
        return column(key.key_blocks[min(place, len(key.key_blocks) - 1)].data, "co", 3)
    basis = column(key.reference_key.data, "co", 3)
    active = [block for block in key.key_blocks[1:] if block.value]
    return sum((block.value * (column(block.data, "co", 3) - basis) for block in active), basis)


def remove_shape_keys(obj: Object) -> None:
    """Remove them with their action, leaving the points as they are."""
    animation = curve_data(obj).shape_keys and curve_data(obj).shape_keys.animation_data
    action = animation and animation.action
    obj.shape_key_clear()
    if action and not action.users:
        bpy.data.actions.remove(action)
