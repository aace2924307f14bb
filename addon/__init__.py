"""Blender's data: properties, reading and writing objects, regeneration, meshes and baking."""

import bpy

from . import handlers
from .editing.read import read_segments
from .editing.write import create_object
from .stored import properties

__all__ = ["create_object", "read_segments"]


def register() -> None:
    for cls in properties.classes:
        bpy.utils.register_class(cls)
    bpy.types.Curve.gbezier = bpy.props.PointerProperty(  # type: ignore[attr-defined]
        type=properties.GBezierSettings, name="Generalized Bézier", override={"LIBRARY_OVERRIDABLE"}
    )
    handlers.register()


def unregister() -> None:
    handlers.unregister()
    del bpy.types.Curve.gbezier  # type: ignore[attr-defined]
    for cls in reversed(properties.classes):
        bpy.utils.unregister_class(cls)
