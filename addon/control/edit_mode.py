"""Editing a curve means editing its control object. This gets there and back."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import NamedTuple, cast

import bpy
from bpy.types import Object, Scene, Space, ViewLayer
from mathutils import Matrix

from ...core import CurveError
from ..blender.caches import Cache
from ..blender.datablocks import CurveData, curve_data, show_in_local_view
from ..blender.pause import paused
from ..stored.access import curve_object, holder_of, is_control, is_generalized, settings_of
from . import control_object, mirror, slider_steps
from .motion import hooks, is_rigged


class _Visit(NamedTuple):
    """The objects to select again afterwards, the edited one first, and how that one was parented."""

    objects: list[int]
    parent: tuple[int, str, Matrix]


# By control object.
_editing: Cache[_Visit] = Cache(of_curves=False)


def _visit(obj: Object, *twins: Object) -> _Visit:
    parent = obj.parent.session_uid if obj.parent else 0, obj.parent_type, obj.matrix_parent_inverse.copy()
    return _Visit([own.session_uid for own in (obj, *twins)], parent)


def enter(
    objects: Sequence[Object], view_layer: ViewLayer, *spaces: Space | None, active: Object | None = None
) -> None:
    """Edit the control points of these curves, with any ordinary curves that are selected.

    The first becomes active, unless one of the ordinary curves is to be.
    """
    controls, selected = [], list(view_layer.objects.selected)
    for data, obj in {curve_data(obj): obj for obj in reversed(objects)}.items():
        control = settings_of(data).control_object or control_object.new_control(obj)
        # Hooks and armatures work in world space, so there the points stay with their own instance.
        if holder_of(control) != obj and not control.modifiers:
            control_object.attach(control, obj)
        control.hide_viewport = control.hide_select = False
        control_object.name_after(control, obj)
        control_object.place(control, [cast(Scene, view_layer.id_data)])
        control.hide_set(False, view_layer=view_layer)
        for space in spaces:
            show_in_local_view(control, space)
        _editing[control.session_uid] = _visit(obj, *(own for own in selected if own.data == data))
        controls.append(control)
    with paused():
        for control in controls:
            control.select_set(True, view_layer=view_layer)
        view_layer.objects.active = active or settings_of(objects[0].data).control_object
        _open(view_layer)


def _open(view_layer: ViewLayer) -> None:
    """Blender opens all selected curves, so ours must not be among them."""
    for obj in list(view_layer.objects.selected):
        if is_generalized(obj.data):
            obj.select_set(False, view_layer=view_layer)
    bpy.ops.object.mode_set(mode="EDIT")
    for control in bpy.context.objects_in_mode:
        if (obj := curve_object(control)) and obj != control:
            begin(control, obj)
            keep_company(control, view_layer)


def begin(control: Object, obj: Object) -> None:
    """Put into the control splines all that undo is to bring back."""
    mirror.show(control, obj)
    with suppress(CurveError):
        slider_steps.stamp(curve_data(obj))


def keep_company(control: Object, view_layer: ViewLayer) -> None:
    """Keep an animated curve selected, so that its keys stay in the Timeline, yet out of Ctrl+H and Ctrl+P."""
    visit, obj = _editing.get(control.session_uid), holder_of(control)
    if visit is None or obj is None or not curve_data(obj).animation_data:
        return
    obj = obj if obj.session_uid == visit.objects[0] else _find(view_layer, visit.objects[0]) or obj
    others = [own for own in view_layer.objects.selected if own.mode != "EDIT" and own != obj]
    for hook in [own for own in hooks(control) if own.object == obj]:
        if others:
            hook.object = others[0]
        else:
            control.modifiers.remove(hook)
    if obj.parent == control:
        obj.parent = _find(view_layer, visit.parent[0])
        _, obj.parent_type, obj.matrix_parent_inverse = visit.parent  # type: ignore[assignment]
    # Hook to Selected Object Bone gives up if another object comes first.
    wanted = all(own.type != "ARMATURE" for own in others)
    if obj.visible_get(view_layer=view_layer) and obj.select_get(view_layer=view_layer) != wanted:
        obj.select_set(wanted, view_layer=view_layer)


def _find(view_layer: ViewLayer, uid: int) -> Object | None:
    return next((obj for obj in view_layer.objects if obj and obj.session_uid == uid), None)


def note_editing(controls: Iterable[Object]) -> None:
    """Undo and opening a file get into Edit Mode without `enter`."""
    for control in controls:
        if control.mode == "EDIT" and (obj := curve_object(control)) and obj != control:
            _editing.setdefault(control.session_uid, _visit(obj))


def leave(view_layer: ViewLayer) -> None:
    note_editing(bpy.context.objects_in_mode)
    bpy.ops.object.mode_set(mode="OBJECT")
    finish(view_layer)


def finish(view_layer: ViewLayer) -> None:
    """Return to the curves whose control objects have left Edit Mode, by whatever way."""
    if not _editing:
        return
    for control in [obj for obj in view_layer.objects if obj and obj.session_uid in _editing and obj.mode != "EDIT"]:
        obj, *twins = (_find(view_layer, uid) for uid in _editing.pop(control.session_uid).objects)
        control_object.hide(control)
        mirror.withdraw(control)
        for own in filter(None, (obj, *twins)):
            own.select_set(True, view_layer=view_layer)
        if obj and view_layer.objects.active == control:
            view_layer.objects.active = obj


def reveal(control: Object, view_layer: ViewLayer) -> None:
    """Undo can return to Edit Mode on a control object that has been hidden since."""
    obj = holder_of(control)
    if obj and view_layer.objects.get(control.name) == control and control.hide_get(view_layer=view_layer):
        control.hide_set(False, view_layer=view_layer)
        obj.select_set(False, view_layer=view_layer)
        control.select_set(True, view_layer=view_layer)
        _editing[control.session_uid] = _visit(obj)


@contextmanager
def suspended(data: CurveData | None = None) -> Iterator[None]:
    """Out of Edit Mode for a moment. With `data`, for a change to that curve's control points."""
    if bpy.context.mode == "OBJECT":
        yield
        return
    if data is not None and is_rigged(settings_of(data).control_object):
        raise CurveError("Edit Mode cannot undo this for hooks or shape keys; press Tab and do it in Object Mode")
    view_layer = bpy.context.view_layer
    active, editing = view_layer.objects.active, dict(_editing)
    mode, in_mode = active.mode, list(bpy.context.objects_in_mode)
    _editing.clear()
    with paused():
        bpy.ops.object.mode_set(mode="OBJECT")
    try:
        yield
    finally:
        _editing.update(editing)
        with paused():
            for obj in in_mode:
                obj.hide_set(False)
                obj.select_set(True)
            _open(view_layer) if mode == "EDIT" and is_control(active) else bpy.ops.object.mode_set(mode=mode)
