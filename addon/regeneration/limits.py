"""Where Blender keeps a curve from being right, for the panel to say so and offer the way out."""

from typing import NamedTuple

import bpy
from bpy.types import Object, Scene

from ..blender.caches import Cache
from ..blender.datablocks import CurveData, curve_data, is_local
from ..blender.dependencies import Dependencies
from ..control.control_object import can_move, has_animated_sliders
from ..stored.access import control_of, holder_of, is_baked

_SIMULATIONS = {"CLOTH", "SOFT_BODY", "PARTICLE_SYSTEM", "DYNAMIC_PAINT", "FLUID", "COLLISION"}
# Blender 5 calculates motion paths without calling any handler.
_FROZEN_PATHS = bpy.app.version >= (5, 0)

# Those exporters take hidden objects too, and the control object must be in the scene for scripts to select it.
EXPORTERS = (
    "With Viewport settings, Blender's own Alembic and USD export also write the control polygon"
    if bpy.app.version >= (5, 0)
    else "Blender's own Alembic export, and USD with Viewport settings, also write the control polygon"
) + ". Export only selected objects there"


class Limit(NamedTuple):
    text: str
    # The operator that is the way out.
    operator: str = ""
    # Or the tool setting that is.
    switch: str = ""


# By scene and curve: the first simulation and the first motion path that follow the curve.
_late: Cache[dict[int, dict[str, str]]] = Cache(of_curves=False)


def forget() -> None:
    _late.clear()


def limits(obj: Object, scene: Scene) -> list[Limit]:
    data, control, found = curve_data(obj), control_of(obj.data), []
    if control is None:
        return []
    if not is_baked(data) and (can_move(control) or has_animated_sliders(data)):
        way, bake = ("", "gbezier.bake") if is_local(data) else (" in its own file", "")
        found += [Limit(f"{text}. Bake the curve{way}", bake) for text in _late_followers(data, scene)]
    if data.shape_keys and not is_baked(data):
        text = "Shape keys on the curve itself hide every change. Put them under Hooks and Shape Keys instead"
        found.append(Limit(text, "gbezier.remove_own_shape_keys"))
    tools = scene.tool_settings
    if control.mode == "EDIT" and tools.use_snap and tools.use_snap_nonedit and "VERTEX" in tools.snap_elements:
        text = "Snapping finds the curve's many points before the control points. To get only those, untick"
        found.append(Limit(text, switch="use_snap_nonedit"))
    if obj.library and holder_of(control) == obj:
        found.append(
            Limit("Blender's Make Local leaves this curve linked, unless you choose All", "gbezier.make_local")
        )
    if control.library and control.parent:
        found.append(Limit("Open and save its library, or Collection Info gets the control polygon too"))
    return found


def _late_followers(data: CurveData, scene: Scene) -> list[str]:
    if scene.session_uid not in _late:
        dependencies, late = Dependencies(), _late.setdefault(scene.session_uid, {})
        for obj in scene.objects:
            for kind, text in _lateness(obj, dependencies).items():
                for source in dependencies.upstream([obj]):
                    late.setdefault(source.session_uid, {}).setdefault(kind, text)
    return list(_late[scene.session_uid].get(data.session_uid, {}).values())


def _lateness(obj: Object, dependencies: Dependencies) -> dict[str, str]:
    found = {}
    if _simulates(obj, dependencies):
        found["simulation"] = f"Blender steps the physics of {obj.name} before this curve has its shape for the frame"
    if _FROZEN_PATHS and (obj.motion_path or (obj.pose and any(bone.motion_path for bone in obj.pose.bones))):
        found["path"] = f"The motion path of {obj.name} sees this curve standing still"
    return found


def _simulates(obj: Object, dependencies: Dependencies) -> bool:
    if obj.rigid_body or (obj.field and obj.field.type != "NONE"):
        return True
    if any(modifier.type in _SIMULATIONS for modifier in obj.modifiers):
        return True
    groups = [own.node_group for own in obj.modifiers if isinstance(own, bpy.types.NodesModifier) and own.node_group]
    trees = [tree for tree in dependencies.upstream(groups) if isinstance(tree, bpy.types.NodeTree)]
    return any(node.type == "SIMULATION_OUTPUT" for tree in trees for node in tree.nodes)
