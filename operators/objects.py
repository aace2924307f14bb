"""The objects that an operator finds, selects, places and removes."""

import bpy
from bpy.types import Context, Object

from ..addon.blender import later
from ..addon.blender.datablocks import curve_data, show_in_local_view
from ..addon.control import edit_mode
from ..addon.regeneration.regenerate import shown_segment
from ..addon.stored.access import StoredSegment, curve_object, settings_of
from ..addon.stored.settings import active_index
from ..core import Curve, Spline


def active_curve(context: Context) -> Object | None:
    return curve_object(getattr(context, "object", None) or context.view_layer.objects.active)


def active_segment(obj: Object) -> StoredSegment:
    return settings_of(obj.data).segments[active_index(curve_data(obj))]


def active_shape(obj: Object) -> Curve | Spline | None:
    """The active segment as last drawn, for code that may not evaluate anything."""
    return shown_segment(curve_data(obj), active_index(curve_data(obj)))


def selected_objects(context: Context) -> list[Object]:
    """The active one first, or alone if nothing is selected. A control object stands for its curve."""
    active, selected = context.view_layer.objects.active, list(context.view_layer.objects.selected)
    chosen = [active] * (active is not None and (active in selected or not selected)) + selected
    return list(dict.fromkeys(curve_object(obj) or obj for obj in chosen))


def selected_curves(context: Context) -> list[Object]:
    """The selected generalized curves, the active one first. With nothing selected, the active one."""
    found = [curve for obj in context.view_layer.objects.selected if (curve := curve_object(obj))]
    active = active_curve(context)
    return list(dict.fromkeys([active] * (active is not None and (active in found or not found)) + found))


def select_only(context: Context, objects: list[Object]) -> None:
    context.view_layer.update()
    for obj in list(context.view_layer.objects.selected):
        obj.select_set(False)
    for obj in objects:
        show_in_local_view(obj, context.space_data)
        obj.select_set(True)
    context.view_layer.objects.active = objects[0]


def place_like(obj: Object, source: Object) -> None:
    """With the same parent, which alone can give a shear."""
    obj.parent, obj.matrix_parent_inverse = source.parent, source.matrix_parent_inverse
    obj.matrix_world = source.matrix_world


def to_object_mode(context: Context) -> None:
    if context.mode != "OBJECT":
        edit_mode.leave(context.view_layer)


def free_stray_controls(context: Context) -> None:
    """After curves were removed or converted, so that no script has to wait for a timer."""
    context.view_layer.update()
    later.catch_up()


def absorb(context: Context, owner: Object, others: list[Object]) -> None:
    """Remove objects whose curves `owner` has taken over. Their children stay in place."""
    for obj in others:
        for child in obj.children:
            place = child.matrix_world.copy()
            child.parent = obj.parent if child == owner or owner in child.children_recursive else owner
            child.matrix_world = place
        bpy.data.objects.remove(obj)
    free_stray_controls(context)
