"""The contents of the panels. Each function draws one section for a curve object."""

import textwrap
from typing import Literal

from bpy.types import Context, Object, UILayout

from ..addon.blender import channels
from ..addon.blender.datablocks import curve_data
from ..addon.outgoing import bake
from ..addon.regeneration.limits import EXPORTERS, limits
from ..addon.regeneration.warnings import keyed_warning, swing_warning
from ..addon.stored.access import is_baked, is_newer, settings_of
from ..addon.stored.generated import is_edited
from ..addon.stored.layout import stored_polygons
from ..addon.stored.settings import active_index
from ..addon.stored.status import status_of
from ..core.editing.sliders import FAMILY_TABLE

# Working out a coefficient's range takes a moment at high degree, so the rest have a number field alone.
_RANGED_COEFFICIENTS = 16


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


def main(layout: UILayout, context: Context, obj: Object) -> None:
    data, status = curve_data(obj), status_of(obj.data)
    stored = settings_of(data)
    if status.error:
        box = message(layout, context, status.error)
        if data.is_editmode or is_edited(data):
            ways_out(box)
    if is_newer(data):
        return
    layout.prop(stored, "family")
    if master := FAMILY_TABLE[stored.family].master:
        layout.prop(stored, master, slider=True)
    for joint, reason in list(status.joint_problems.items())[:3]:
        message(layout, context, f"The joint before segment {joint} cannot hold: {reason}")
    for text in filter(None, (status.notice, keyed_warning(data) or swing_warning(data))):
        message(layout, context, text)
    for limit in limits(obj, context.scene):
        box = message(layout, context, limit.text, "INFO")
        if limit.operator:
            box.operator(limit.operator)
        if limit.switch:
            box.use_property_split = False
            box.prop(context.scene.tool_settings, limit.switch, text="Include Non-Edited")
    if is_baked(data):
        stale = bake.is_stale(data, context.scene)
        text = "The bake is out of date; bake again or free it" if stale else "Showing the bake"
        message(layout, context, text, "ERROR" if stale else "INFO")
    if not data.is_editmode and not is_edited(data):
        editing = context.mode == "EDIT_CURVE"
        text = "Back to Curve" if editing else "Edit Control Points"
        layout.operator("gbezier.toggle_edit", text=text, icon="OBJECT_DATAMODE" if editing else "EDITMODE_HLT")


def segment(layout: UILayout, context: Context, obj: Object) -> None:
    stored = settings_of(obj.data)
    active = stored.segments[active_index(curve_data(obj))]
    fields = FAMILY_TABLE[stored.family].fields
    if len(stored.segments) > 1:
        row = layout.row(align=True)
        row.use_property_decorate = False
        row.prop(stored, "active_segment", text=f"Active (0–{len(stored.segments) - 1})")
        row.operator("gbezier.pick", text="", icon="EYEDROPPER").action = "ACTIVATE"
    layout.label(text=f"Degree {active.degree}")
    column = layout.column(align=True)
    for index, item in enumerate(active.coefficients if "coefficients" in fields else ()):
        row = column.row(align=True)
        row.use_property_split = False
        if index < _RANGED_COEFFICIENTS:
            row.prop(item, "amount", text=f"ā{index + 2}", slider=True)
        row.prop(item, "value", text="" if index < _RANGED_COEFFICIENTS else f"ā{index + 2}")
        row.prop_decorator(item, "value")
    for index, exponent in enumerate(active.exponents if "exponents" in fields else ()):
        column.prop(exponent, "value", text=f"{'Exponent ' * (not index)}{index + 1}")
    if "start" in fields and active.start:
        layout.prop(active, "start")
    if "pull_factor" in fields:
        layout.prop(active, "pull_factor")
    _selected_point(layout, context)
    grid = layout.grid_flow(row_major=True, columns=2, align=True, even_columns=True)
    grid.operator("gbezier.subdivide", text="Subdivide")
    grid.operator("gbezier.pick", text="At Click")
    grid.operator("gbezier.elevate", text="Elevate")
    grid.operator("gbezier.reduce", text="Reduce")


def _selected_point(layout: UILayout, context: Context) -> None:
    """Blender's own sidebar calls the soft body goal "Weight", and this one "W"."""
    spline = curve_data(context.edit_object).splines.active if context.mode == "EDIT_CURVE" else None
    point = spline and next((point for point in spline.points if point.select), None)
    if point:
        layout.prop(point, "weight", text="Point Weight")


def path(layout: UILayout, context: Context, obj: Object) -> None:
    active = settings_of(obj.data).segments[active_index(curve_data(obj))]
    if active.first or stored_polygons(curve_data(obj)).cyclic[active.spline]:
        label = layout.enum_item_name(active, "joint", active.joint)
        layout.operator_menu_enum("gbezier.set_joint", "kind", text=f"Joint: {label}")
    else:
        layout.operator_menu_enum("gbezier.set_joint", "kind")
    grid = layout.grid_flow(row_major=True, columns=2, align=True, even_columns=True)
    for name, text in (
        ("add_segment", "Add Segment"),
        ("close", "Close"),
        ("join", "Join"),
        ("dissolve_joint", "Dissolve Joint"),
        ("reverse", "Reverse"),
    ):
        grid.operator(f"gbezier.{name}", text=text)
    if context.mode == "OBJECT" and active.spline < len(curve_data(obj).splines):
        layout.use_property_decorate = False
        layout.prop(curve_data(obj).splines[active.spline], "material_index", text="Material Slot")
        layout.prop(curve_data(obj).splines[active.spline], "use_smooth", text="Shade Smooth")


def shaping(layout: UILayout, _context: Context, obj: Object) -> None:
    stored = settings_of(obj.data)
    layout.use_property_decorate = False
    layout.prop(stored.overlay, "show_shaping", text="Show")
    layout.prop(stored, "shaping_result", text="Afterwards")
    row = layout.row(align=True)
    row.operator("gbezier.add_shaping_point", text="Add", icon="ADD")
    row.operator("gbezier.remove_shaping_point", text="Remove", icon="REMOVE")


def overlays(layout: UILayout, _context: Context, obj: Object) -> None:
    overlay = settings_of(obj.data).overlay
    column = layout.column(align=True)
    column.use_property_split = False
    details = {"show_construction": "construction_t", "show_comb": "comb_scale"}
    for name in (
        "show_polygon",
        "show_bezier",
        "show_bezier_polygon",
        "show_construction",
        "show_comb",
        "show_basis",
    ):
        column.prop(overlay, name)
        if name in details and getattr(overlay, name):
            column.prop(overlay, details[name])


def animation(layout: UILayout, context: Context, obj: Object) -> None:
    baked = settings_of(obj.data).bake
    if is_baked(curve_data(obj)):
        layout.label(text=f"Baked: frames {baked.frame_start} to {baked.frame_end}")
    row = layout.row(align=True)
    row.operator("gbezier.bake")
    row.operator("gbezier.free_bake")
    layout.operator("gbezier.find_poles")
    if channels.is_animated(curve_data(obj), "gbezier.") and context.scene.render.use_lock_interface:
        message(layout, context, "Lock Interface is kept on, so that rendering this animation is safe", "LOCKED")


def output(layout: UILayout, context: Context, obj: Object) -> None:
    layout.prop(settings_of(obj.data), "resolution")
    layout.prop(curve_data(obj), "bevel_depth", text="Bevel")
    layout.prop(curve_data(obj), "extrude")
    column = layout.column(align=True)
    column.operator("gbezier.export_mesh", text="Export Mesh…", icon="EXPORT")
    column.operator("gbezier.export_curves", text="Export Curves…", icon="EXPORT")
    column = layout.column(align=True)
    column.operator("gbezier.to_mesh", icon="MESH_DATA")
    column.operator_menu_enum("gbezier.make_ordinary", "spline_type", icon="CURVE_DATA")
    column.operator_menu_enum("gbezier.change_family", "family")
    column.operator("gbezier.extract_construction")
    message(layout, context, EXPORTERS, "INFO")
