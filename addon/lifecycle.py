"""Keeping each curve with exactly one control object while users duplicate, separate and delete."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import bpy

from . import bake, control, later, state
from .properties import FORMAT_VERSION, is_control, is_generalized, is_local


@dataclass
class Census:
    """Each generalized Curve datablock with its objects; the control objects; each object's collections."""

    users: dict[Any, list[Any]]
    controls: list[Any]
    collections: dict[Any, list[Any]]


def take_census() -> Census:
    census = Census(defaultdict(list), [], defaultdict(list))
    for obj in bpy.data.objects:
        if obj.type == "CURVE":
            if is_control(obj):
                census.controls.append(obj)
            elif is_generalized(obj.data):
                census.users[obj.data].append(obj)
    # `users_collection` searches every collection for each object.
    for collection in (
        [*bpy.data.collections, *(scene.collection for scene in bpy.data.scenes)] if census.controls else ()
    ):
        for obj in collection.objects:
            census.collections[obj].append(collection)
    return census


def give_controls(census: Census) -> set[Any]:
    """See that every curve has its own control object. Returns the curves that got a new one."""
    before = {data: data.gbezier.control_object for data in census.users}
    for data, objects in list(census.users.items()):
        if is_local(data) and data.gbezier.format_version <= FORMAT_VERSION:
            _give_control(data, sorted(objects, key=lambda obj: obj not in census.collections), census)
    claimed = {data.gbezier.control_object for data in census.users}
    for held in census.controls:
        parent = held.parent
        if held not in claimed and is_local(held) and parent and parent.data in census.users and _is_separated(held):
            obj = _curve_for_separated(held)
            census.users[obj.data].append(obj)
        elif held.session_uid not in state.controls and held.mode != "EDIT":
            # Pasting and appending bring it along in view.
            control.hide(held)
    state.owners.clear()
    state.owners.update(
        {obj.session_uid: data.session_uid for data, objects in census.users.items() for obj in objects}
    )
    return {data for data in census.users if data.gbezier.control_object != before.get(data)}


def _give_control(data: Any, objects: list[Any], census: Census) -> None:
    held = data.gbezier.control_object
    if held is None or held.type != "CURVE":
        control.new_control(objects[0])
        return
    parent = held.parent
    taken = parent is not None and parent.data != data and parent.data in census.users
    if held.library or (taken and parent.data.gbezier.control_object == held):
        control.new_control(objects[0], like=held)
        return
    if parent not in objects or (parent not in census.collections and objects[0] in census.collections):
        control.attach(held, objects[0])
    own, wanted = census.collections.get(held, []), census.collections.get(held.parent, [])
    if not set(own) & set(wanted):
        for collection in filter(is_local, own):
            collection.objects.unlink(held)
        control.place(held, wanted)


def _is_separated(held: Any) -> bool:
    own = held.parent.data.gbezier.control_object
    return own is not None and held.data != own.data and is_local(held.parent.data) and held.users > 0


def _curve_for_separated(held: Any) -> Any:
    """The points keep their tags, by which they take their segments' settings along."""
    source = held.parent
    obj = source.copy()
    obj.data = source.data.copy()
    obj.data.gbezier.control_object = held
    if obj.data.gbezier.bake.signature:
        bake.free_later(obj)
    for collection in source.users_collection:
        collection.objects.link(obj)
    held.name = f"{obj.name} Control"
    control.attach(held, obj)
    control.hide(held)
    return obj


def unlink_strays(census: Census) -> None:
    """Take the control objects whose curve was deleted, joined or converted out of the scene."""
    claimed = {data.gbezier.control_object for data in census.users}
    strays = {held for held in census.controls if held not in claimed and held.mode != "EDIT"}
    for held in strays:
        for collection in filter(is_local, census.collections.get(held, [])):
            collection.objects.unlink(held)
    if strays:
        # Without a user a stray is not saved, even if no timer ever frees it.
        for data in bpy.data.curves:
            if not data.users and is_generalized(data) and is_local(data) and data.gbezier.control_object in strays:
                data.gbezier.control_object = None
        later.do(_free_strays)
    state.keep_only({data.session_uid for data in census.users})
    state.controls.intersection_update(held.session_uid for held in claimed if held)


def _free_strays() -> None:
    for held in [obj for obj in bpy.data.objects if not obj.users and is_control(obj) and is_local(obj)]:
        control.remove(held)
