"""Keeping control objects out of sight after Alt+H, in new view layers and in collections that come back."""

from bpy.types import Scene, ViewLayer

from ..blender.caches import Cache
from ..control.control_object import seen

# For each scene, the object that was last active in each view layer.
_active: Cache[dict[str, int]] = Cache(of_curves=False)


def keep_hidden(scene: Scene) -> None:
    """A control object shows only in Edit Mode, or while a script or the user has made one active."""
    last = _active.setdefault(scene.session_uid, {})
    for view_layer in scene.view_layers if seen else ():
        active = view_layer.objects.active
        uid = active.session_uid if active else 0
        if uid in seen and last.get(view_layer.name, uid) != uid and active.hide_get(view_layer=view_layer):
            # A script that revealed it may have let an update pass before it made it active.
            active.hide_set(False, view_layer=view_layer)
            active.select_set(True, view_layer=view_layer)
        last[view_layer.name] = uid
        _hide(view_layer, spare_selected=uid in seen)


def _hide(view_layer: ViewLayer, spare_selected: bool) -> None:
    shown = [
        obj for obj in view_layer.objects if obj and obj.session_uid in seen and not obj.hide_get(view_layer=view_layer)
    ]
    for control in shown:
        in_use = control == view_layer.objects.active or (spare_selected and control.select_get(view_layer=view_layer))
        if control.mode != "EDIT" and not in_use:
            control.hide_set(True, view_layer=view_layer)
            control.hide_get(view_layer=view_layer)
