"""All that is drawn: panels, menus, viewport overlays and gizmos."""

from pathlib import Path

import bpy

from . import gizmos, menus, overlays, sidebar

_ROOT = str(Path(__file__).parents[1])

_register_classes, _unregister_classes = bpy.utils.register_classes_factory(
    (*sidebar.classes, *menus.classes, *gizmos.classes)
)


def register() -> None:
    _register_classes()
    menus.register()
    overlays.register()
    bpy.utils.register_preset_path(_ROOT)


def unregister() -> None:
    bpy.utils.unregister_preset_path(_ROOT)
    overlays.unregister()
    menus.unregister()
    _unregister_classes()
