"""User actions. Each reads the segments, calls the core, writes back and reports."""

import bpy

from . import (
    add,
    animation,
    control_object,
    convert,
    draw,
    edit_mode,
    exporting,
    importing,
    meshes,
    nodes,
    paths,
    picking,
    presets,
    segments,
    shaping,
    splines,
    surfaces,
)

_MODULES = (
    add,
    animation,
    control_object,
    convert,
    draw,
    edit_mode,
    exporting,
    importing,
    meshes,
    nodes,
    paths,
    picking,
    presets,
    segments,
    shaping,
    surfaces,
    splines,
)

_CLASSES = [cls for module in _MODULES for cls in module.classes]


def register() -> None:
    for cls in _CLASSES:
        bpy.utils.register_class(cls)


def unregister() -> None:
    for cls in reversed(_CLASSES):
        bpy.utils.unregister_class(cls)
