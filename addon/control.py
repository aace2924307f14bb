"""The child object that holds the control points."""

from collections.abc import Iterable
from typing import Any

import bpy
from mathutils import Matrix

from . import channels, state
from .cage import write_cage
from .layout import stored_cage
from .properties import is_local

CLOCK = "gbezier.clock"
_CONSTRAINT = "Stay with the Curve"


def new_control(obj: Any, like: Any = None) -> Any:
    """Give the curve `obj` a control object: a copy of `like`, or one with the stored layout."""
    name = f"{obj.name} Control"
    if like is None:
        control = bpy.data.objects.new(name, bpy.data.curves.new(name, "CURVE"))
        control.data.dimensions = "3D"
        control.data.gbezier.is_control = True
        control.hide_render = control.show_in_front = True
        control.lock_location = control.lock_rotation = control.lock_scale = (True, True, True)
        if obj.data.gbezier.layout:
            write_cage(control.data, stored_cage(obj.data))
    else:
        control = like.copy()
        control.data = like.data.copy()
        control.name = control.data.name = name
    obj.data.gbezier.control_object = control
    attach(control, obj)
    place(control, obj.users_collection)
    return control


def attach(control: Any, obj: Any) -> None:
    """Put the control object in the space of `obj`."""
    control.parent = obj
    control.matrix_parent_inverse = control.matrix_basis = Matrix.Identity(4)
    # The children of a curve with Path Animation would ride along it.
    constraint = control.constraints.get(_CONSTRAINT) or control.constraints.new("COPY_TRANSFORMS")
    constraint.name, constraint.target = _CONSTRAINT, obj


def place(control: Any, collections: Iterable[Any]) -> None:
    for collection in collections:
        if is_local(collection) and control.name not in collection.objects:
            collection.objects.link(control)
    hide(control)


def hide(control: Any) -> None:
    """Out of the way in every view layer, yet evaluated there and open to Edit Mode."""
    state.controls.add(control.session_uid)
    for scene in bpy.data.scenes:
        for view_layer in scene.view_layers:
            # `active` and `hide_get` bring the view layer up to date. Otherwise Blender 5 crashes in a frame change.
            if view_layer.objects.active == control or view_layer.objects.get(control.name) == control:
                control.hide_set(True, view_layer=view_layer)
                control.hide_get(view_layer=view_layer)


def remove(control: Any) -> None:
    data = control.data
    bpy.data.objects.remove(control)
    if not data.users:
        bpy.data.curves.remove(data)


def can_move(control: Any) -> bool:
    """Whether anything but Edit Mode may move the points."""
    return bool(control.modifiers or control.data.shape_keys or control.data.animation_data)


def prepare_motion(data: Any, control: Any) -> None:
    """Set up what Blender needs for moving control points to reach the curve everywhere."""
    if not is_local(data):
        return
    moving = can_move(control)
    for modifier in control.modifiers if is_local(control) else ():
        if modifier.type == "ARMATURE" and not modifier.use_apply_on_spline:
            modifier.use_apply_on_spline = True
    clock = data.animation_data and data.animation_data.drivers.find(CLOCK)
    if not moving:
        if clock:
            data.driver_remove(CLOCK)
        return
    # Alembic and USD write one frozen shape unless the Curve datablock itself is animated.
    driver = (clock or data.driver_add(CLOCK)).driver
    if driver.expression != "frame":
        driver.expression = "frame"
    # The variable makes Blender evaluate what moves the points even where none of it is visible. With Path
    # Animation the child depends on the curve, and the variable would close a cycle.
    if [variable.targets[0].id for variable in driver.variables] != [control] * (not data.use_path):
        while driver.variables:
            driver.variables.remove(driver.variables[0])
        if not data.use_path:
            target = driver.variables.new().targets[0]
            target.id, target.data_path = control, "dimensions[0]"


def has_animated_sliders(data: Any) -> bool:
    paths = (fcurve.data_path for _, fcurve in channels.fcurves(data, "gbezier."))
    return any(path != CLOCK and not path.startswith("gbezier.overlay") for path in paths)
