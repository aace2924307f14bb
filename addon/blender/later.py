"""Work that a handler must leave for afterwards: all that frees a datablock.

Blender rebuilds the depsgraph only after the last handler, so the next add-on's would read freed memory.
"""

from collections.abc import Callable

import bpy

from .pause import paused

_RETRY_SECONDS = 0.5

_waiting: list[Callable[[], None]] = []


def do(work: Callable[[], None]) -> None:
    """Undo may come first, so `work` must look for its datablocks anew."""
    if work not in _waiting:
        _waiting.append(work)
    if not bpy.app.timers.is_registered(catch_up):
        bpy.app.timers.register(catch_up, persistent=True)


def catch_up() -> float | None:
    """Blender's timer calls this. Scripts have no timers, so the operators call it too."""
    if _waiting and bpy.app.is_job_running("RENDER"):
        return _RETRY_SECONDS
    with paused():
        while _waiting:
            _waiting.pop(0)()
    return None


def cancel() -> None:
    _waiting.clear()
    if bpy.app.timers.is_registered(catch_up):
        bpy.app.timers.unregister(catch_up)
