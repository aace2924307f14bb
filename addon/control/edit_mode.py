"""Editing a curve means editing its control object. This gets there and back."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import cast

import bpy
from bpy.types import Object, Scene, ViewLayer

from ...core import CurveError
from ..blender.caches import Cache
from ..blender.datablocks import CurveData, curve_data, show_in_local_view
from ..blender.pause import paused
from ..stored.access import holder_of, settings_of
from . import control_object
from .motion import is_rigged

# Control objects in Edit Mode, each with the name of the curve object to return to.
_editing: Cache[str] = Cache(of_curves=False)


def enter(objects: Sequence[Object], view_layer: ViewLayer, space: bpy.types.Space | None = None) -> None:
    """Edit the control points of these curves; the first becomes active."""
    controls = []
    for obj in {curve_data(obj): obj for obj in reversed(objects)}.values():
        control = settings_of(obj.data).control_object or control_object.new_control(obj)
        # Hooks and armatures work in world space, so there the points stay with their own instance.
        if holder_of(control) != obj and not control.modifiers:
            control_object.attach(control, obj)
        control.hide_viewport = control.hide_select = False
        control_object.name_after(control, obj)
        control_object.place(control, [cast(Scene, view_layer.id_data)])
        control.hide_set(False, view_layer=view_layer)
        show_in_local_view(control, space)
        _editing[control.session_uid] = obj.name
        controls.append(control)
    with paused():
        for obj in list(view_layer.objects.selected):
            obj.select_set(False, view_layer=view_layer)
        for control in controls:
            control.select_set(True, view_layer=view_layer)
        view_layer.objects.active = settings_of(objects[0].data).control_object
        bpy.ops.object.mode_set(mode="EDIT")


def note_editing(controls: Iterable[Object]) -> None:
    """Undo and opening a file get into Edit Mode without `enter`."""
    for control in controls:
        if control.mode == "EDIT" and (obj := holder_of(control)):
            _editing.setdefault(control.session_uid, obj.name)


def leave(view_layer: ViewLayer) -> None:
    note_editing(bpy.context.objects_in_mode)
    bpy.ops.object.mode_set(mode="OBJECT")
    finish(view_layer)


def finish(view_layer: ViewLayer) -> None:
    """Return to the curves whose control objects have left Edit Mode, by whatever way."""
    if not _editing:
        return
    for control in [obj for obj in view_layer.objects if obj and obj.session_uid in _editing and obj.mode != "EDIT"]:
        obj = view_layer.objects.get(_editing.pop(control.session_uid)) or holder_of(control)
        control_object.hide(control)
        if obj is not None and obj.name in view_layer.objects:
            obj.select_set(True, view_layer=view_layer)
            if view_layer.objects.active == control:
                view_layer.objects.active = obj


def reveal(control: Object, view_layer: ViewLayer) -> None:
    """Undo can return to Edit Mode on a control object that has been hidden since."""
    obj = holder_of(control)
    if obj and view_layer.objects.get(control.name) == control and control.hide_get(view_layer=view_layer):
        control.hide_set(False, view_layer=view_layer)
        obj.select_set(False, view_layer=view_layer)
        control.select_set(True, view_layer=view_layer)
        _editing[control.session_uid] = obj.name


@contextmanager
def suspended(data: CurveData | None = None) -> Iterator[None]:
    """Out of Edit Mode for a moment. With `data`, for a change to that curve's control points."""
    if bpy.context.mode == "OBJECT":
        yield
        return
    if data is not None and is_rigged(settings_of(data).control_object):
        raise CurveError("Edit Mode cannot undo this for hooks or shape keys; press Tab and do it in Object Mode")
    mode, editing = bpy.context.object.mode, dict(_editing)
    _editing.clear()
    with paused():
        bpy.ops.object.mode_set(mode="OBJECT")
    try:
        yield
    finally:
        with paused():
            bpy.ops.object.mode_set(mode=mode)
        _editing.update(editing)
