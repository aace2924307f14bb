"""The Draw tool in the toolbar."""

import bpy
from bpy.types import Context, UILayout, WorkSpaceTool

from ..operators.draw import GBEZIER_OT_draw, edited_curve

DRAW_TOOL = "gbezier.draw_tool"


def _draw_settings(context: Context, layout: UILayout, tool: WorkSpaceTool) -> None:
    properties = tool.operator_properties(GBEZIER_OT_draw.bl_idname)
    if edited_curve(context) is None:
        layout.prop(properties, "family")
    layout.row().prop(properties, "depth", expand=True)
    if properties.depth == "SURFACE":
        layout.prop(properties, "offset")


def _tool(mode: str) -> type[WorkSpaceTool]:
    keys = tuple(
        (
            GBEZIER_OT_draw.bl_idname,
            {"type": "LEFTMOUSE", "value": "PRESS", "ctrl": corner},
            {"properties": [("wait_for_input", False)]},
        )
        for corner in (False, True)
    )
    members = {
        "bl_space_type": "VIEW_3D",
        "bl_context_mode": mode,
        "bl_idname": DRAW_TOOL,
        "bl_label": "Draw Spline",
        "bl_description": GBEZIER_OT_draw.__doc__,
        "bl_icon": "ops.gpencil.primitive_curve",
        "bl_cursor": "CROSSHAIR",
        "bl_keymap": keys,
        "draw_settings": staticmethod(_draw_settings),
    }
    return type("DrawTool", (WorkSpaceTool,), members)


# Registering changes a tool's keymap, so each registration needs new classes.
_registered: list[type[WorkSpaceTool]] = []


def register() -> None:
    for mode, neighbour in (("OBJECT", "builtin.primitive_cube_add"), ("EDIT_CURVE", "builtin.pen")):
        _registered.append(_tool(mode))
        bpy.utils.register_tool(_registered[-1], after={neighbour}, group=True)


def unregister() -> None:
    while _registered:
        bpy.utils.unregister_tool(_registered.pop())
