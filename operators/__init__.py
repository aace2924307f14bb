"""User actions. Each reads the segments, calls the core, writes back and reports."""

import bpy

from . import (
    add,
    animation,
    convert,
    editing,
    exporting,
    importing,
    paths,
    picking,
    presets,
    segments,
    shaping,
)

_MODULES = (
    add,
    animation,
    convert,
    editing,
    exporting,
    importing,
    paths,
    picking,
    presets,
    segments,
    shaping,
)

register, unregister = bpy.utils.register_classes_factory([cls for module in _MODULES for cls in module.classes])
