"""Boxes and buttons that several panels and menus have."""

import textwrap
from typing import Literal

from bpy.types import Context, UILayout


def message(
    layout: UILayout, context: Context, text: str, icon: Literal["ERROR", "INFO", "LOCKED"] = "ERROR"
) -> UILayout:
    """A box with wrapped text, since labels do not wrap."""
    box = layout.box()
    column = box.column(align=True)
    width = context.region.width / (context.preferences.system.ui_scale or 1) if context.region else 300
    for number, line in enumerate(textwrap.wrap(text, max(int((width - 85) / 5.9), 16))):
        column.label(text=line, icon="BLANK1" if number else icon)
    return box


def ways_out(layout: UILayout) -> None:
    """For whoever has got into the generated points."""
    layout.operator("gbezier.edit_control_points", icon="EDITMODE_HLT")
    layout.operator("gbezier.make_ordinary", icon="CURVE_DATA").spline_type = "POLY"


def draw_button(layout: UILayout, text: str = "Draw") -> None:
    layout.operator("gbezier.draw", text=text, icon="GREASEPENCIL")


def new_splines(layout: UILayout) -> None:
    layout.operator("gbezier.add_spline", text="Spline", icon="CURVE_PATH").closed = False
    layout.operator("gbezier.add_spline", text="Loop", icon="CURVE_NCIRCLE").closed = True


def point_types(layout: UILayout, ending: str = "") -> None:
    layout.operator("gbezier.set_point_type", text=f"Corner{ending}", icon="HANDLE_VECTOR").kind = "CORNER"
    layout.operator("gbezier.set_point_type", text=f"Smooth{ending}", icon="HANDLE_AUTO").kind = "SMOOTH"
