"""Upkeep that needs a window, and so runs from a timer: a script's own way into Edit Mode is left alone."""

from collections.abc import Iterator

import bpy
from bpy.types import Object, SpaceProperties, Window

from ..blender.datablocks import curve_data
from ..control import edit_mode
from ..stored.access import curve_object, is_control, is_generalized, is_newer
from ..stored.generated import foreign_checksum

_SECONDS = 0.1
# Pinning an object hides the tabs of the scene.
_OBJECT_TABS = {"OBJECT", "MODIFIER", "PHYSICS", "CONSTRAINT", "DATA", "MATERIAL"}

# The Properties editors that were pinned, each with its curve.
_pinned: dict[int, int] = {}
_step = ""


def watch(step: str = "") -> None:
    """For as long as a curve is in Edit Mode. `step` is "undo" or "redo" if that has just led there."""
    global _step
    _step = step or _step
    if not bpy.app.timers.is_registered(_look):
        bpy.app.timers.register(_look, persistent=True)


def stop() -> None:
    _unpin()
    if bpy.app.timers.is_registered(_look):
        bpy.app.timers.unregister(_look)


def _look() -> float | None:
    global _step
    if bpy.app.is_job_running("RENDER"):
        return _SECONDS
    step, _step, editing = _step, "", False
    for window in bpy.context.window_manager.windows:
        with bpy.context.temp_override(window=window):
            if bpy.context.mode == "EDIT_CURVE":
                _lead_to_control_points(window, step)
        active = window.view_layer.objects.active
        if active and active.mode == "EDIT" and is_control(active) and (obj := curve_object(active)):
            _pin(window, obj)
            editing = True
    if not editing:
        _unpin()
    return _SECONDS if editing or edit_mode.is_editing() else None


def _lead_to_control_points(window: Window, step: str) -> None:
    """From the generated points, where the mode menu and workspaces lead. Whoever has edited those may go on."""
    in_mode = list(bpy.context.objects_in_mode)
    ours = [obj for obj in in_mode if is_generalized(obj.data) and not is_newer(curve_data(obj))]
    if not ours or any(foreign_checksum(curve_data(obj)) is not None for obj in ours):
        return
    if step and getattr(bpy.ops.ed, step).poll():
        # Leading on from this step again would trap the user.
        getattr(bpy.ops.ed, step)()
        return
    view_layer = window.view_layer
    active, spaces = view_layer.objects.active, [area.spaces.active for area in window.screen.areas]
    edit_mode.leave(view_layer)
    curves = dict.fromkeys(filter(None, map(curve_object, (active, *in_mode))))
    edit_mode.enter(list(curves), view_layer, *spaces, active=None if curve_object(active) else active)
    bpy.ops.ed.undo_push(message="Edit Control Points")


def _properties_editors(screen: bpy.types.Screen) -> Iterator[SpaceProperties]:
    return (space for area in screen.areas for space in area.spaces if isinstance(space, SpaceProperties))


def _pin(window: Window, obj: Object) -> None:
    """So that the Properties editor stays with the curve. The user may unpin it, or have pinned something else."""
    for space in _properties_editors(window.screen):
        known, pinned = _pinned.get(space.as_pointer()), space.pin_id and space.pin_id.session_uid
        # A file that was saved in Edit Mode comes with the pin.
        free = pinned == known or (known is None and space.pin_id == obj)
        if free and known != obj.session_uid and space.context in _OBJECT_TABS:
            space.pin_id, space.use_pin_id = obj, True
            _pinned[space.as_pointer()] = obj.session_uid


def _unpin() -> None:
    for screen in bpy.data.screens if _pinned else ():
        for space in _properties_editors(screen):
            if space.pin_id and space.pin_id.session_uid == _pinned.get(space.as_pointer()):
                space.pin_id, space.use_pin_id = None, False
    _pinned.clear()
