"""Upkeep that needs a window, and so runs from a timer: a script's own way into Edit Mode is left alone."""

import logging
from collections.abc import Iterator

import bpy
from bpy.types import Object, SpaceProperties, Window

from ..blender.caches import Cache
from ..blender.datablocks import curve_data
from ..control import edit_mode
from ..regeneration.regenerate import drawn_inputs
from ..stored.access import curve_object, is_control, is_generalized, is_newer
from ..stored.generated import foreign_checksum
from . import hiding, native

_log = logging.getLogger(__name__)

_SECONDS = 0.1
# Pinning an object hides the tabs of the scene.
_OBJECT_TABS = {"OBJECT", "MODIFIER", "PHYSICS", "CONSTRAINT", "DATA", "MATERIAL"}

# The Properties editors that were pinned, each with its curve.
_pinned: dict[int, int] = {}
_step = ""
# The scene and view layer that each window was last seen with.
_view_layers: Cache[tuple[int, str]] = Cache(of_curves=False, outlives_undo=True)


def start() -> None:
    bpy.app.timers.register(look, persistent=True)


def stop() -> None:
    _unpin()
    if bpy.app.timers.is_registered(look):
        bpy.app.timers.unregister(look)


def note_step(step: str) -> None:
    """That "undo" or "redo" has just been used."""
    global _step
    _step = step


def look() -> float:
    global _step
    if bpy.app.is_job_running("RENDER") or bpy.context.window_manager.is_interface_locked:
        return _SECONDS
    step, _step, editing = _step, "", False
    try:
        for window in bpy.context.window_manager.windows:
            editing |= _look_at(window, step)
        if not editing:
            _unpin()
    except Exception:
        # Blender would drop the timer.
        _log.exception("Generalized Bézier could not look after the editors")
    return _SECONDS


def _look_at(window: Window, step: str) -> bool:
    """Returns whether it is editing control points."""
    _follow_view_layer(window)
    active = window.view_layer.objects.active
    if active is None or active.mode != "EDIT" or active.type != "CURVE":
        return False
    with bpy.context.temp_override(window=window):
        _lead_to_control_points(window, step)
    active = window.view_layer.objects.active
    if active is None or active.mode != "EDIT" or not is_control(active) or (obj := curve_object(active)) is None:
        return False
    _pin(window, obj)
    if native.can_go_on(curve_data(obj), active):
        active.data.update_tag()
    return True


def _follow_view_layer(window: Window) -> None:
    """Blender evaluates a view layer for the first time without calling any handler."""
    shown = window.scene.session_uid, window.view_layer.name
    if _view_layers.get(window.as_pointer()) != shown:
        _view_layers[window.as_pointer()] = shown
        hiding.keep_hidden(window.scene)
        for obj in window.view_layer.objects:
            if obj and is_generalized(obj.data) and (obj.data.animation_data or not drawn_inputs(obj.data)):
                obj.data.update_tag()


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
