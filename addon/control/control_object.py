"""The hidden object that holds the control points.

It is in the scene's own collection, where scripts can select it, but where no instance, Collection Info node
or link of the curve's collections takes it along. It is no child, since that would depend on the curve's path.
"""

import re
from collections.abc import Iterable

import bpy
from bpy.types import Depsgraph, Object, Scene
from mathutils import Matrix

from ...core.editing.polygons import ControlPolygons
from ..blender import channels
from ..blender.caches import Cache
from ..blender.datablocks import CurveData, curve_data, is_local, local_copy
from ..stored.access import TIE, settings_of
from ..stored.layout import stored_polygons
from ..stored.polygons import deformed, write_polygons

CLOCK = "gbezier.clock"
_GIVEN_NAME = re.compile(r"(.*) Control(\.\d+)?")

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
        control = local_copy(like)
        control.data = local_copy(curve_data(like))
        control.name = curve_data(control).name = name
    settings_of(obj.data).control_object = control
    attach(control, obj)
    place(control, [scene for scene in bpy.data.scenes if scene.objects.get(obj.name) == obj])
    return control


def attach(control: Object, obj: Object) -> None:
    """Put the control object in the space of `obj`."""
    control.parent = None
    control.matrix_parent_inverse = control.matrix_basis = Matrix.Identity(4)
    constraint = control.constraints.get(TIE) or control.constraints.new("COPY_TRANSFORMS")
    assert isinstance(constraint, bpy.types.CopyTransformsConstraint)
    constraint.name, constraint.target = TIE, obj
    name_after(control, obj)


def retie_linked(control: Object, obj: Object) -> None:
    """For a control object from a library, and a curve that is linked or overridden. The library stays as it is."""
    constraint: object = control.constraints.get(TIE)
    if control.parent or not isinstance(constraint, bpy.types.CopyTransformsConstraint):
        return
    if control.override_library:
        if constraint.target != obj:
            constraint.target = obj
    elif (holder := constraint.target) and not (
        control.modifiers and (holder.parent or holder.constraints or holder.animation_data)
    ):
        # Make Local passes over an object that a linked one points at.
        control.matrix_basis, constraint.target = holder.matrix_basis, None


def name_after(control: Object, obj: Object) -> None:
    """Edit Mode shows this name. One that the user chose stays."""
    given = _GIVEN_NAME.fullmatch(control.name)
    if given and given[1] != obj.name and is_local(control):
        control.name = curve_data(control).name = f"{obj.name} Control"


def place(control: Object, scenes: Iterable[Scene]) -> None:
    for scene in filter(is_local, scenes):
        if scene.collection.objects.get(control.name) != control:
            scene.collection.objects.link(control)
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
    # The variable makes Blender evaluate what moves the points even where none of it is visible.
    if [variable.targets[0].id for variable in driver.variables] != [control]:
        while driver.variables:
            driver.variables.remove(driver.variables[0])
        target = driver.variables.new().targets[0]
        target.id, target.data_path = control, "dimensions[0]"


def has_animated_sliders(data: CurveData) -> bool:
    paths = (fcurve.data_path for _, fcurve in channels.fcurves(data, "gbezier."))
    return any(path != CLOCK and not path.startswith("gbezier.overlay") for path in paths)


def moved_polygons(data: CurveData, rest: ControlPolygons, depsgraph: Depsgraph) -> ControlPolygons:
    """The control points at the depsgraph's frame. In Edit Mode they are the ones being edited."""
    control = settings_of(data).control_object
    return deformed(control, rest, depsgraph) if can_move(control) and not curve_data(control).is_editmode else rest
