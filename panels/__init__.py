"""All that is drawn: panels, menus, tools, viewport overlays and gizmos."""

from pathlib import Path

import bpy

from . import control_object, gizmos, menus, overlays, presets, sidebar, tools

_ROOT = str(Path(__file__).parents[1])

_CLASSES = (*presets.classes, *sidebar.classes, *control_object.classes, *menus.classes, *gizmos.classes)


def register() -> None:
    for cls in _CLASSES:
        bpy.utils.register_class(cls)
    menus.register()
    overlays.register()
    tools.register()
    bpy.utils.register_preset_path(_ROOT)  # type: ignore[attr-defined]


def unregister() -> None:
    bpy.utils.unregister_preset_path(_ROOT)  # type: ignore[attr-defined]
    tools.unregister()
    overlays.unregister()
    menus.unregister()
    for cls in reversed(_CLASSES):
        bpy.utils.unregister_class(cls)
