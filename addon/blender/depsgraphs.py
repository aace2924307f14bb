"""Telling depsgraphs apart. Those of exporters, motion paths and previews have the mode VIEWPORT too."""

from threading import get_ident, main_thread

import bpy
from bpy.types import Depsgraph, Scene


def is_viewports(depsgraph: Depsgraph) -> bool:
    return depsgraph == depsgraph.view_layer.depsgraph


def on_main_thread() -> bool:
    return get_ident() == main_thread().ident


def is_preview(scene: Scene) -> bool:
    """An asset's preview has a scene outside the file, and is drawn while the user goes on working."""
    return scene not in bpy.data.scenes.values()


def is_rewired(depsgraph: Depsgraph) -> bool:
    """Whether its relations may have changed. That shows only in a scene that is not animated itself."""
    return bool(depsgraph.id_type_updated("SCENE")) and not depsgraph.scene.animation_data


def evaluate_again(depsgraph: Depsgraph) -> None:
    """From inside a handler."""
    if depsgraph.id_type_updated("SCENE"):
        # Blender copies such a scene anew. Unless it is tagged too, the copy has no list of bases, and a later
        # update crashes. Setting a property is the lightest tag, but its notifier is for the main thread alone.
        if on_main_thread():
            depsgraph.scene.render.use_lock_interface |= False
        else:
            depsgraph.scene.update_tag()
    depsgraph.update()
