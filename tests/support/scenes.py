"""Curves among other objects: followers, chains, collections and libraries."""

import bpy

from .blender import control, idle, select


def alt_h():
    area = next(area for area in bpy.context.screen.areas if area.type == "VIEW_3D")
    with bpy.context.temp_override(area=area):
        bpy.ops.object.hide_view_clear()


def empty(name="Empty", collection=None):
    obj = bpy.data.objects.new(name, None)
    (collection or bpy.context.scene.collection).objects.link(obj)
    return obj


def follower(rail, place=0.4):
    obj, rail.data.use_path = empty("Follower"), True
    constraint = obj.constraints.new("FOLLOW_PATH")
    constraint.target, constraint.use_fixed_location, constraint.offset_factor = rail, True, place
    return obj


def hook_to(obj, target, index=2):
    """The point moves by the target's location."""
    modifier = control(obj).modifiers.new("Hook", "HOOK")
    modifier.object = target
    modifier.vertex_indices_set([index])
    modifier.matrix_inverse.identity()
    return modifier


def collected(*objects, name="Props"):
    """A new collection of the scene, to which the objects move."""
    collection = bpy.data.collections.new(name)
    bpy.context.scene.collection.children.link(collection)
    for obj in objects:
        for old in obj.users_collection:
            old.objects.unlink(obj)
        collection.objects.link(obj)
    idle()
    return collection


def linked(path, name="Rail", kind="Object", **options):
    """Saves this file as a library, and links an object or collection into an empty one."""
    idle()
    bpy.ops.wm.save_as_mainfile(filepath=str(path))
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.ops.wm.link(directory=f"{path}/{kind}/", filename=name, **options)
    idle()
    return select(bpy.data.objects[name]) if kind == "Object" else bpy.data.collections[name]


def overridden(obj):
    """With its data."""
    obj = obj.override_create(remap_local_usages=True)
    obj.data = obj.data.override_create()
    return select(obj)
