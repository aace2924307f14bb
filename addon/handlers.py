"""When to regenerate. Handlers may run on the render thread, so they never touch `bpy.context`."""

import functools
import logging
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from typing import TypeVar, cast

import bpy
from bpy.app.handlers import persistent
from bpy.types import ID, Depsgraph, Scene

from ..core import CurveError
from .blender import caches, later
from .blender.datablocks import curve_data, is_local
from .blender.depsgraphs import is_preview, is_viewports, on_main_thread
from .blender.pause import after_the_pause, is_paused, paused
from .control import control_object, edit_mode, mirror, slider_steps
from .editing.write import redraw, set_spline_degree
from .nodes.loft import follow_materials
from .regeneration import chains, limits, playback
from .regeneration.changes import changed_curves
from .stored import callbacks, layout
from .stored.access import control_of, curve_object, is_control, is_generalized
from .stored.status import status_of
from .upkeep import drivers, editors, lifecycle
from .upkeep.editing import align_ahead
from .upkeep.tend import tend

_log = logging.getLogger(__name__)

# The extension may be enabled while a file is open, which `register` is not allowed to look at.
_newly_enabled = False
_handling = ContextVar("handling", default=False)

First, Second = TypeVar("First"), TypeVar("Second")


def _handler(function: Callable[[First, Second], None]) -> Callable[..., None]:
    """A handler never raises, never runs inside another, and outlives a file load."""

    @functools.wraps(function)
    def guarded(first: First = None, second: Second = None) -> None:
        if _handling.get():
            return
        before = _handling.set(True)
        try:
            if not is_paused():
                with paused():
                    function(first, second)
            elif isinstance(second, Depsgraph):
                after_the_pause(functools.partial(_tag, set(changed_curves(second, set())[0])))
        except Exception:
            _log.exception("Generalized Bézier could not update its curves")
        finally:
            _handling.reset(before)

    return cast(Callable[..., None], persistent(guarded))


def _tag(missed: set[int]) -> None:
    """Blender reports a change once, and an update during a pause may have moved any curve's hooks."""
    for data in bpy.data.curves if missed else ():
        if data.session_uid in missed:
            data.update_tag()


def _update(depsgraph: Depsgraph, by_user: bool) -> None:
    if is_preview(depsgraph.scene):
        return
    changes, found, objects = changed_curves(depsgraph, playback.drawn_ahead())
    playback.confirm(found, changes, depsgraph, new_frame=not by_user)
    if is_viewports(depsgraph) and on_main_thread():
        tend(changes, objects, depsgraph, by_user)
        if by_user:
            follow_materials(depsgraph)
    chains.settle(list(changes.values()), depsgraph)


@_handler
def on_depsgraph_update(_scene: Scene, depsgraph: Depsgraph) -> None:
    limits.forget()
    _update(depsgraph, by_user=True)


@_handler
def before_frame_change(scene: Scene, _unused: None) -> None:
    if _newly_enabled and on_main_thread():
        _wake()
    if not is_preview(scene):
        handlers = bpy.app.handlers
        watched = handlers.frame_change_pre[-1] is before_frame_change and len(handlers.frame_change_post) == 1
        playback.draw_ahead(scene, watched)


@_handler
def on_frame_change(_scene: Scene, depsgraph: Depsgraph) -> None:
    _update(depsgraph, by_user=False)


@_handler
def on_undo(_scene: Scene, _unused: None) -> None:
    _after_step("undo")


@_handler
def on_redo(_scene: Scene, _unused: None) -> None:
    _after_step("redo")


def _after_step(step: str) -> None:
    caches.clear(for_undo=True)
    _start_over()
    editors.note_step(step)
    for control in [obj for obj in bpy.data.objects if obj.mode == "EDIT" and is_control(obj)]:
        if obj := curve_object(control):
            # The step holds the materials and shading, and tells the sliders.
            mirror.show(control, obj, with_looks=False)
            with suppress(CurveError):
                layout.sync(curve_data(obj))
                slider_steps.restore(curve_data(obj))


@_handler
def on_load(_path: str, _unused: None) -> None:
    caches.clear()
    _wake()
    _draw_for_windows()


@_handler
def before_update(_scene: Scene, _unused: None) -> None:
    if on_main_thread():
        if _newly_enabled:
            _wake()
        align_ahead()


def _after_enabling() -> None:
    if _newly_enabled:
        _wake()
        _draw_for_windows()


def _wake() -> None:
    global _newly_enabled
    _newly_enabled = False
    drivers.revive()
    _start_over()


def _draw_for_windows() -> None:
    """Opening a file brings no update, yet the panel and the overlays need the curves drawn."""
    for window in bpy.data.window_managers[0].windows if control_object.seen and bpy.data.window_managers else ():
        window.view_layer.update()
        _update(window.view_layer.depsgraph, by_user=True)


def _start_over() -> None:
    """Have the next update look at every curve. An undo step is saved before any upkeep."""
    lifecycle.distrust_census()
    chains.forget()
    for obj in bpy.data.objects:
        if is_control(obj):
            control_object.seen[obj.session_uid] = None
            edit_mode.note_editing([obj])
        elif is_generalized(obj.data):
            obj.data.update_tag()


@_handler
def on_slider(data: ID, _unused: None) -> None:
    if is_generalized(data):
        status_of(data).notice = ""
        redraw(data)
        if (control := control_of(data)) and control.mode == "EDIT":
            with suppress(CurveError):
                slider_steps.stamp(data)


@_handler
def on_spline_degree(data: ID, degree: int) -> None:
    if is_generalized(data) and is_local(data):
        try:
            set_spline_degree(data, degree)
        except CurveError as error:
            status_of(data).notice = str(error)


_HANDLERS = {
    "depsgraph_update_pre": before_update,
    "depsgraph_update_post": on_depsgraph_update,
    "frame_change_pre": before_frame_change,
    "frame_change_post": on_frame_change,
    "undo_post": on_undo,
    "redo_post": on_redo,
    "load_post": on_load,
}


def register() -> None:
    global _newly_enabled
    _newly_enabled = True
    later.do(_after_enabling)
    editors.start()
    for name, handler in _HANDLERS.items():
        getattr(bpy.app.handlers, name).append(handler)
    callbacks.listeners.append(on_slider)
    callbacks.degree_listeners.append(on_spline_degree)


def unregister() -> None:
    lifecycle.distrust_census()
    chains.forget()
    callbacks.listeners.clear()
    callbacks.degree_listeners.clear()
    later.cancel()
    editors.stop()
    for name, handler in _HANDLERS.items():
        with suppress(ValueError):
            getattr(bpy.app.handlers, name).remove(handler)
    caches.clear()
