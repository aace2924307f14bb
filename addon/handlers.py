"""When to regenerate. Handlers may run on the render thread, so they never touch `bpy.context`."""

import functools
import logging
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import bpy
from bpy.app.handlers import persistent

from ..core import CurveError
from . import callbacks, channels, control, editmode, foreign, later, layout, lifecycle, playback, state
from .properties import FORMAT_VERSION, is_control, is_generalized, is_local
from .regenerate import Request, refresh, regenerate

_log = logging.getLogger(__name__)

_object_count = -1


def _handler(function: Callable[..., None]) -> Callable[..., None]:
    """A handler never raises, never runs inside another, and outlives a file load."""

    @functools.wraps(function)
    def guarded(first: Any = None, second: Any = None) -> None:
        if state.is_paused():
            return
        try:
            with state.paused():
                function(first, second)
        except Exception:
            _log.exception("Generalized Bézier could not update its curves")

    return persistent(guarded)


def _changed_curves(depsgraph: Any, by_user: bool) -> tuple[dict[int, Request], bool]:
    """The curves that this update touched, and whether it brought objects that are not known yet."""
    # Each look-up in `bpy.types` is a search.
    object_type, curve_type = bpy.types.Object, bpy.types.Curve
    blocks = [update.id for update in depsgraph.updates]
    requests: dict[int, Request] = {}
    for block in blocks:
        if type(block) is curve_type:
            data = block.original
            if (uid := data.session_uid) in state.ahead or is_generalized(data):
                requests[uid] = Request(data, block, False)
    objects = [block for block in blocks if type(block) is object_type]
    if len(objects) == len(requests.keys() & state.ahead.keys()):
        # Each curve that was drawn ahead brings its object, and there is no other.
        return requests, False
    controls, unknown = [], False
    for obj in (block.original for block in objects):
        uid = obj.session_uid
        if uid in state.owners:
            unknown |= by_user and getattr(obj.data, "session_uid", None) != state.owners[uid]
        elif is_control(obj):
            controls.append(obj)
            unknown |= uid not in state.controls
        else:
            unknown |= is_generalized(obj.data)
    for held in controls:
        if held.parent and is_generalized(data := held.parent.data):
            requests[data.session_uid] = Request(data, data.evaluated_get(depsgraph))
    return requests, unknown


def _tend(data: Any, depsgraph: Any) -> bool:
    """The upkeep after a change by the user. Returns whether it has outdated the evaluated control object."""
    held = data.gbezier.control_object
    if data.gbezier.format_version > FORMAT_VERSION or held is None or held.type != "CURVE":
        return False
    rewritten = foreign.review(data, depsgraph)
    control.prepare_motion(data, held)
    # Regenerating reports what is wrong with the points.
    with suppress(CurveError):
        cage = layout.synced_cage(data)
        if held.mode == "EDIT":
            editmode.reveal(held, depsgraph.view_layer)
            editmode.follow_selection(data, cage)
            cage = editmode.align_handles(data, cage)
        if is_local(data) and cage.is_finite and not (held.data.animation_data and held.mode != "EDIT"):
            layout.remember_points(data, cage)
    return rewritten


def _lock_interface(scene: Any, requests: dict[int, Request]) -> None:
    """Rendering writes the curves from another thread, which is safe only while the interface waits."""
    if scene.render.use_lock_interface or scene.library:
        return
    if any(request.data.animation_data and _is_animated(request.data) for request in requests.values()):
        scene.render.use_lock_interface = True


def _is_animated(data: Any) -> bool:
    return data.gbezier.format_version <= FORMAT_VERSION and channels.is_animated(data, "gbezier.")


def _update(depsgraph: Any, by_user: bool, recount: bool) -> None:
    global _object_count
    requests, unknown = _changed_curves(depsgraph, by_user)
    moved = [] if by_user else [request.data for request in requests.values()]
    requests = playback.confirm(requests, depsgraph)
    playback.note_frame(moved, depsgraph)
    if depsgraph.mode == "VIEWPORT":
        census = lifecycle.take_census() if recount or unknown or len(bpy.data.objects) != _object_count else None
        if census:
            rebuilt = lifecycle.give_controls(census)
            for data in census.users:
                if data in rebuilt:
                    requests[data.session_uid] = Request(data, data, evaluated=False)
                elif state.of(data).inputs is None and data.evaluated_get(depsgraph).is_evaluated:
                    requests.setdefault(data.session_uid, Request(data, data))
        for uid, (data, values, points_changed, evaluated) in requests.items():
            known = state.of(data)
            if by_user or known.inputs is None or (points_changed and not known.moving):
                rewritten = _tend(data, depsgraph)
                # The active depsgraph copies animated values back, and upkeep may have changed others.
                requests[uid] = Request(data, data if by_user else values, evaluated=evaluated and not rewritten)
        _lock_interface(depsgraph.scene, requests)
        if census:
            lifecycle.unlink_strays(census)
            _object_count = len(bpy.data.objects)
        if state.editing:
            editmode.finish(depsgraph.view_layer)
    regenerate(requests.values(), depsgraph)


@_handler
def on_depsgraph_update(_scene: Any, depsgraph: Any) -> None:
    _update(depsgraph, True, depsgraph.id_type_updated("COLLECTION"))


@_handler
def before_frame_change(scene: Any, _unused: Any) -> None:
    playback.draw_ahead(scene)


@_handler
def on_frame_change(_scene: Any, depsgraph: Any) -> None:
    _update(depsgraph, False, False)


@_handler
def on_undo(_scene: Any, _unused: Any) -> None:
    state.curves.clear()
    _start_over()


@_handler
def on_load(_path: Any, _unused: Any) -> None:
    state.clear()
    _start_over()
    # Opening a file brings no update, yet the panel and the overlays need the curves' state.
    for window in bpy.data.window_managers[0].windows if state.controls and bpy.data.window_managers else ():
        window.view_layer.update()
        _update(window.view_layer.depsgraph, True, True)


def _start_over() -> None:
    """Have the next update look at every curve. An undo step is saved before any upkeep."""
    global _object_count
    _object_count = -1
    state.playing.clear()
    state.editing.clear()
    for obj in bpy.data.objects:
        if is_control(obj):
            state.controls.add(obj.session_uid)
            if obj.mode == "EDIT" and obj.parent:
                state.editing[obj.session_uid] = obj.parent.name
        elif is_generalized(obj.data):
            obj.data.update_tag()


@_handler
def on_slider(data: Any, _unused: Any) -> None:
    if is_generalized(data):
        state.of(data).notice = ""
        refresh(data)


_HANDLERS = {
    "depsgraph_update_post": on_depsgraph_update,
    "frame_change_pre": before_frame_change,
    "frame_change_post": on_frame_change,
    "undo_post": on_undo,
    "redo_post": on_undo,
    "load_post": on_load,
}


def register() -> None:
    for name, handler in _HANDLERS.items():
        getattr(bpy.app.handlers, name).append(handler)
    callbacks.listeners.append(on_slider)


def unregister() -> None:
    global _object_count
    _object_count = -1
    callbacks.listeners.clear()
    later.cancel()
    for name, handler in _HANDLERS.items():
        with suppress(ValueError):
            getattr(bpy.app.handlers, name).remove(handler)
    state.clear()
