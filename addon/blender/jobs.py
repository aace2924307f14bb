"""Long work, and stepping through an animation."""

from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from typing import TypeAlias

from bpy.types import Scene

from ...core import CurveError

# Long work yields its progress from 0 to 1 and returns its warnings. Closing it cancels it, and it
# then leaves everything as it was.
Job: TypeAlias = Generator[float, None, list[str]]

# So many absolute shape keys still fit the range of `eval_time`.
_MAX_FRAMES = 100_000
# Blender stays at this frame, or at its negative, when it is asked for one beyond.
_LAST_FRAME = 1_048_574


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
    if max(last, -first) > _LAST_FRAME:
        raise CurveError(f"Blender has no frames beyond ±{_LAST_FRAME:,}")
    return range(first, last + 1)


@contextmanager
def restoring_frame(scene: Scene) -> Iterator[None]:
    frame, subframe = scene.frame_current, scene.frame_subframe
    try:
        yield
    finally:
        scene.frame_set(frame, subframe=subframe)
