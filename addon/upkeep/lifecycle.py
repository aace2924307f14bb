"""Keeping each curve with exactly one control object while users duplicate, separate and delete."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import bpy
from bpy.types import Object, Scene

from ..blender import caches, later
from ..blender.caches import Cache
from ..blender.datablocks import CurveData, curve_data, is_local, local_copy
from ..control import control_object
from ..outgoing import bake
from ..stored.access import control_of, holder_of, is_control, is_generalized, is_newer, settings_of


@dataclass
class Census:
    """Each generalized Curve datablock with its objects; the control objects; each object's collections and scenes."""

    users: dict[CurveData, list[Object]]
    controls: list[Object]
    collections: dict[Object, list[bpy.types.Collection]]
    scenes: dict[Object, list[Scene]]


# The curve objects of the last census, each with its data; and how many objects there were in all.
_owners: Cache[int] = Cache(of_curves=False)
_object_count = -1


def distrust_census() -> None:
    global _object_count
    _object_count = -1


def needs_census(changed: Iterable[Object], by_user: bool) -> bool:
    """Whether objects have come or gone, or changed their data."""
    for obj in changed:
        uid = obj.session_uid
        if uid in _owners:
            if by_user and getattr(obj.data, "session_uid", None) != _owners[uid]:
                return True
        elif uid not in control_object.seen and (is_control(obj) or is_generalized(obj.data)):
            return True
    return len(bpy.data.objects) != _object_count


def take_census() -> Census:
    census = Census(defaultdict(list), [], defaultdict(list), defaultdict(list))
    for obj in bpy.data.objects:
        if obj.type == "CURVE":
            if is_control(obj):
                census.controls.append(obj)
            elif is_generalized(obj.data):
                census.users[curve_data(obj)].append(obj)
    # `users_collection` searches every collection for each object.
    for collection in (
        [*bpy.data.collections, *(scene.collection for scene in bpy.data.scenes)] if census.controls else ()
    ):
        for obj in collection.objects:
            census.collections[obj].append(collection)
    for scene in bpy.data.scenes if census.controls else ():
        for obj in scene.objects:
            census.scenes[obj].append(scene)
    return census


def give_controls(census: Census) -> set[CurveData]:
    """See that every curve has its own control object. Returns the curves whose one is new or has moved."""
    before = {data: _tie(data) for data in census.users}
    for data, objects in list(census.users.items()):
        if is_local(data) and not is_newer(data):
            _give_control(data, sorted(objects, key=lambda obj: obj not in census.collections), census)
        elif not is_newer(data) and (control := control_of(data)):
            control_object.retie_linked(control, holder if (holder := holder_of(control)) in objects else objects[0])
    claimed = {settings_of(data).control_object for data in census.users}
    for control in census.controls:
        source = holder_of(control)
        if control not in claimed and source and curve_data(source) in census.users and _is_separated(control, source):
            obj = _curve_for_separated(control, source)
            census.users[curve_data(obj)].append(obj)
        elif control.session_uid not in control_object.seen and control.mode != "EDIT":
            # Pasting and appending bring it along in view.
            control_object.hide(control)
    _owners.clear()
    _owners.update({obj.session_uid: data.session_uid for data, objects in census.users.items() for obj in objects})
    return {data for data in census.users if _tie(data) != before.get(data)}


def _tie(data: CurveData) -> tuple[Object | None, Object | None]:
    control = control_of(data)
    return control, control and holder_of(control)


def _give_control(data: CurveData, objects: list[Object], census: Census) -> None:
    control = control_of(data)
    if control is None:
        control_object.new_control(objects[0])
        return
    holder = holder_of(control)
    taken = holder is not None and curve_data(holder) != data and curve_data(holder) in census.users
    if not is_local(control) or (taken and settings_of(holder.data).control_object == control):
        control_object.new_control(objects[0], like=control)
        # A hook that came from a library with the curve has no user, and would not be saved.
        for target in {getattr(modifier, "object", None) for modifier in control.modifiers}:
            for collection in filter(is_local, census.collections.get(objects[0], ())):
                if target and not target.users:
                    collection.objects.link(target)
        return
    if not is_local(control.data) or control.data.users - control.data.use_fake_user > 1:
        # Overrides share it, and still do when they are made local.
        control.data = local_copy(curve_data(control))
    if holder not in objects or (holder not in census.collections and objects[0] in census.collections):
        control_object.attach(control, objects[0])
    elif control.parent:
        control_object.attach(control, holder)
    scenes = {scene for obj in objects for scene in census.scenes.get(obj, ()) if is_local(scene)}
    own, wanted = set(census.collections.get(control, ())), {scene.collection for scene in scenes}
    for collection in filter(is_local, own - wanted):
        collection.objects.unlink(control)
    if wanted - own:
        control_object.place(control, scenes)


def _is_separated(control: Object, source: Object) -> bool:
    own = settings_of(curve_data(source)).control_object
    return (
        own is not None
        and control.data != own.data
        and is_local(control)
        and is_local(source.data)
        and control.users > 0
    )


def _curve_for_separated(control: Object, source: Object) -> Object:
    """The points keep their tags, by which they take their segments' settings along."""
    obj = source.copy()
    obj.data = curve_data(source).copy()
    settings_of(obj.data).control_object = control
    if settings_of(obj.data).bake.signature:
        bake.free_later(obj)
    for collection in source.users_collection:
        collection.objects.link(obj)
    control_object.attach(control, obj)
    control_object.hide(control)
    return obj


def unlink_strays(census: Census) -> None:
    """Take the control objects whose curve was deleted, joined or converted out of the scene."""
    global _object_count
    claimed = {settings_of(data).control_object for data in census.users}
    strays = {control for control in census.controls if control not in claimed and control.mode != "EDIT"}
    for control in strays:
        for collection in filter(is_local, census.collections.get(control, [])):
            collection.objects.unlink(control)
    if strays:
        # Without a user a stray is not saved, even if no timer ever frees it.
        for data in bpy.data.curves:
            if (
                not data.users
                and is_generalized(data)
                and is_local(data)
                and settings_of(data).control_object in strays
            ):
                settings_of(data).control_object = None
        later.do(_free_strays)
    caches.keep_only({data.session_uid for data in census.users})
    for uid in control_object.seen.keys() - {control.session_uid for control in claimed if control}:
        del control_object.seen[uid]
    _object_count = len(bpy.data.objects)


def _free_strays() -> None:
    for control in [obj for obj in bpy.data.objects if not obj.users and is_control(obj)]:
        control_object.remove(control)
