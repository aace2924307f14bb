"""Stepping through an animation, and keeping what it shows as shape keys."""

from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeAlias

import bpy
import numpy as np

from ..core import CurveError
from ..core.arrays import Array
from . import channels
from .cage import set_column

# Long work yields its progress from 0 to 1 and returns its warnings. Closing it cancels it, and it
# then leaves everything as it was.
Job: TypeAlias = Generator[float, None, list[str]]

# Absolute shape keys are this far apart in `eval_time`, whose range ends at about a million.
_KEY_SPACING = 10
_MAX_FRAMES = 100_000


def run(job: Job, progress: Callable[[float], None] = lambda share: None) -> list[str]:
    """Do a job in one go."""
    try:
        while True:
            progress(next(job))
    except StopIteration as done:
        return done.value
    finally:
        job.close()


def frame_range(first: int, last: int) -> range:
    if last < first:
        raise CurveError(f"The last frame, {last}, comes before the first, {first}")
    if last - first >= _MAX_FRAMES:
        raise CurveError(f"{last - first + 1:,} frames are past the limit of {_MAX_FRAMES:,}")
    return range(first, last + 1)


@contextmanager
def restoring_frame(scene: Any) -> Iterator[None]:
    frame, subframe = scene.frame_current, scene.frame_subframe
    try:
        yield
    finally:
        scene.frame_set(frame, subframe=subframe)


def _add_keys(obj: Any, frames: Sequence[int], shapes: Iterable[dict[str, Array]]) -> list[Any]:
    blocks = []
    for frame, shape in zip(frames, shapes, strict=True):
        blocks.append(obj.shape_key_add(name=f"Frame {frame}", from_mix=False))
        for name, values in shape.items():
            set_column(blocks[-1].data, name, values)
    return blocks


def store_in_sequence(obj: Any, frames: Sequence[int], shapes: Iterable[dict[str, Array]], pace: float = 1) -> None:
    """Absolute shape keys, played by one F-curve. Each shape maps a point property to its values.

    `pace` is the animation time that passes in one frame, which Time Stretching changes.
    """
    for block in _add_keys(obj, frames, shapes):
        block.interpolation = "KEY_LINEAR"
    key = obj.data.shape_keys
    key.use_relative = False
    ends = np.unique([0, len(frames) - 1])
    channels.set_keys(key, [channels.linear_channel("eval_time", 0, (frames[0] + ends) * pace, _KEY_SPACING * ends)])


def store_as_morphs(obj: Any, frames: Sequence[int], shapes: Iterable[dict[str, Array]]) -> None:
    """Relative shape keys, each at full strength on its frame: the form that glTF and FBX know."""
    obj.shape_key_add(name="Basis", from_mix=False)
    keyed = []
    for frame, block in zip(frames, _add_keys(obj, frames, shapes), strict=True):
        near = np.arange(max(frame - 1, frames[0]), min(frame + 1, frames[-1]) + 1)
        keyed.append(channels.linear_channel(block.path_from_id("value"), 0, near, near == frame))
    channels.set_keys(obj.data.shape_keys, keyed)


def remove_shape_keys(obj: Any) -> None:
    """Remove them with their action, leaving the points as they are."""
    animation = obj.data.shape_keys and obj.data.shape_keys.animation_data
    action = animation and animation.action
    obj.shape_key_clear()
    if action and not action.users:
        bpy.data.actions.remove(action)
