"""All that is drawn: panels, menus, viewport overlays and gizmos."""

from pathlib import Path

import bpy

from . import control_object, gizmos, loft, menus, overlays, sidebar

_ROOT = str(Path(__file__).parents[1])

_CLASSES = (*sidebar.classes, *control_object.classes, *loft.classes, *menus.classes, *gizmos.classes)


def register() -> None:
    for cls in _CLASSES:
        bpy.utils.register_class(cls)
    menus.register()
    overlays.register()
    bpy.utils.register_preset_path(_ROOT)  # type: ignore[attr-defined]


def unregister() -> None:
    bpy.utils.unregister_preset_path(_ROOT)  # type: ignore[attr-defined]
    overlays.unregister()
    menus.unregister()
    for cls in reversed(_CLASSES):
        bpy.utils.unregister_class(cls)
