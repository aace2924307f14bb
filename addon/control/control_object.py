"""The child object that holds the control points."""

from collections.abc import Iterable

import bpy
from bpy.types import Depsgraph, Object
from mathutils import Matrix

from ...core.editing.polygons import ControlPolygons
from ..blender import channels
from ..blender.caches import Cache
from ..blender.datablocks import CurveData, curve_data, is_local
from ..stored.access import settings_of
from ..stored.layout import stored_polygons
from ..stored.polygons import deformed, write_polygons

CLOCK = "gbezier.clock"
_CONSTRAINT = "Stay with the Curve"

# The control objects that have been hidden once.
seen: Cache[None] = Cache(of_curves=False, outlives_undo=True)


def new_control(obj: Object, like: Object | None = None) -> Object:
    """Give the curve `obj` a control object: a copy of `like`, or one with the stored layout."""
    name = f"{obj.name} Control"
    if like is None:
        control = bpy.data.objects.new(name, bpy.data.curves.new(name, "CURVE"))
        curve_data(control).dimensions = "3D"
        settings_of(control.data).is_control = True
        control.hide_render = control.show_in_front = True
        control.lock_location = control.lock_rotation = control.lock_scale = (True, True, True)
        if settings_of(obj.data).layout:
            write_polygons(curve_data(control), stored_polygons(curve_data(obj)))
    else:
        control = like.copy()
        control.data = like.data.copy()
        control.name = curve_data(control).name = name
    settings_of(obj.data).control_object = control
    attach(control, obj)
    place(control, obj.users_collection)
    return control


def attach(control: Object, obj: Object) -> None:
    """Put the control object in the space of `obj`."""
    control.parent = obj
    control.matrix_parent_inverse = control.matrix_basis = Matrix.Identity(4)
    # The children of a curve with Path Animation would ride along it.
    constraint = control.constraints.get(_CONSTRAINT) or control.constraints.new("COPY_TRANSFORMS")
    assert isinstance(constraint, bpy.types.CopyTransformsConstraint)
    constraint.name, constraint.target = _CONSTRAINT, obj


def place(control: Object, collections: Iterable[bpy.types.Collection]) -> None:
    for collection in collections:
        if is_local(collection) and control.name not in collection.objects:
            collection.objects.link(control)
    hide(control)


def hide(control: Object) -> None:
    """Out of the way in every view layer, yet evaluated there and open to Edit Mode."""
    seen[control.session_uid] = None
    for scene in bpy.data.scenes:
        for view_layer in scene.view_layers:
            # `active` and `hide_get` bring the view layer up to date. Otherwise Blender 5 crashes in a frame change.
            if view_layer.objects.active == control or view_layer.objects.get(control.name) == control:
                control.hide_set(True, view_layer=view_layer)
                control.hide_get(view_layer=view_layer)


def remove(control: Object) -> None:
    data = curve_data(control)
    bpy.data.objects.remove(control)
    if not data.users:
        bpy.data.curves.remove(data)


def can_move(control: Object) -> bool:
    """Whether anything but Edit Mode may move the points."""
    return bool(control.modifiers or curve_data(control).shape_keys or curve_data(control).animation_data)


def prepare_motion(data: CurveData, control: Object) -> None:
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


def has_animated_sliders(data: CurveData) -> bool:
    paths = (fcurve.data_path for _, fcurve in channels.fcurves(data, "gbezier."))
    return any(path != CLOCK and not path.startswith("gbezier.overlay") for path in paths)


def moved_polygons(data: CurveData, rest: ControlPolygons, depsgraph: Depsgraph) -> ControlPolygons:
    """The control points at the depsgraph's frame. In Edit Mode they are the ones being edited."""
    control = settings_of(data).control_object
    return deformed(control, rest, depsgraph) if can_move(control) and not curve_data(control).is_editmode else rest
