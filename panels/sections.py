"""The contents of the panels. Each function draws one section for a curve object."""

import textwrap
from typing import Literal

import numpy as np
from bpy.types import Context, Object, UILayout

from ..addon.blender import channels, columns
from ..addon.blender.datablocks import curve_data
from ..addon.nodes.loft import is_lofted
from ..addon.nodes.modifiers import arrives_as_mesh
from ..addon.outgoing import bake
from ..addon.regeneration.limits import EXPORTERS, limits
from ..addon.regeneration.warnings import keyed_warning, swing_warning
from ..addon.stored.access import StoredSegment, control_of, is_baked, is_newer, settings_of
from ..addon.stored.generated import is_edited
from ..addon.stored.layout import stored_polygons
from ..addon.stored.status import status_of
from ..core.editing.sliders import FAMILY_TABLE
from ..operators.objects import active_segment, selected_curves
from .figures import MOST_ANALYSED, is_analysed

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


def draw_button(layout: UILayout, text: str = "Draw") -> None:
    layout.operator("gbezier.draw", text=text, icon="GREASEPENCIL")


def new_splines(layout: UILayout) -> None:
    layout.operator("gbezier.add_spline", text="Spline", icon="CURVE_PATH").closed = False
    layout.operator("gbezier.add_spline", text="Loop", icon="CURVE_NCIRCLE").closed = True


def point_types(layout: UILayout, ending: str = "") -> None:
    layout.operator("gbezier.set_point_type", text=f"Corner{ending}", icon="HANDLE_VECTOR").kind = "CORNER"
    layout.operator("gbezier.set_point_type", text=f"Smooth{ending}", icon="HANDLE_AUTO").kind = "SMOOTH"


def start(layout: UILayout, context: Context) -> None:
    """The ways to a generalized curve from what is selected."""
    obj = context.object if context.object and context.object.select_get() else None
    kind = obj.type if obj else ""
    if context.mode == "OBJECT":
        column = layout.column(align=True)
        draw_button(column)
        new_splines(column.row(align=True))
    column = layout.column(align=True)
    if kind in ("CURVE", "FONT"):
        column.operator("gbezier.convert", text="Give It Sliders (Convert)", icon="CURVE_BEZCURVE")
    if kind == "CURVE":
        column.operator("gbezier.make_spline", icon="CURVE_PATH")
        _loft_button(column, context)
    if kind == "MESH":
        column.operator("gbezier.make_spline", text="Spline on the Edges", icon="CURVE_PATH")
        column.operator("gbezier.fit", text="Fit to the Edges", icon="CURVE_BEZCURVE").source = "OBJECT"


def _loft_button(layout: UILayout, context: Context) -> None:
    several = sum(own.type == "CURVE" for own in context.selected_objects) > 1
    if context.mode == "OBJECT" and several:
        layout.operator("gbezier.loft", text="Skin Them (Loft)", icon="SURFACE_DATA")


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
        row = layout.row(align=True)
        draw_button(row)
        text, icon = ("Back to Curve", "OBJECT_DATAMODE") if editing else ("Edit Points", "EDITMODE_HLT")
        row.operator("gbezier.toggle_edit", text=text, icon=icon)  # type: ignore[arg-type]
    _loft_button(layout, context)
    _body(layout, obj)


def _body(layout: UILayout, obj: Object) -> None:
    """Blender's own settings that make a line a tube or a face."""
    data = curve_data(obj)
    if is_lofted(obj) and not arrives_as_mesh(obj):
        # Each of them would hide the sections from the loft.
        return
    column = layout.column(align=True)
    if data.bevel_mode == "OBJECT":
        column.prop(data, "bevel_object", text="Profile")
    else:
        column.prop(data, "bevel_depth", text="Thickness")
    column.prop(data, "extrude")
    layout.row().prop(data, "dimensions", text="Shape", expand=True)
    if data.dimensions == "2D" or data.fill_mode != "FULL":
        layout.prop(data, "fill_mode", text="Fill")
    if data.dimensions == "3D" and (data.bevel_depth or data.bevel_object):
        layout.prop(data, "use_fill_caps", text="Fill Ends")


def is_editing(context: Context, obj: Object) -> bool:
    return context.mode == "EDIT_CURVE" and context.edit_object == control_of(obj.data)


def points(layout: UILayout, context: Context, _obj: Object) -> None:
    point_types(layout.row(align=True))
    active = curve_data(context.edit_object).splines.active
    if active and (selected := columns.column(active.points, "select", dtype=bool)).any():
        # Blender's own sidebar calls the soft body goal "Weight", and this one "W".
        layout.prop(active.points[int(selected.argmax())], "weight", text="Point Weight")


def has_spline(_context: Context, obj: Object) -> bool:
    return bool(columns.column(settings_of(obj.data).segments, "spline_edges", dtype=np.int32).any())


def spline(layout: UILayout, _context: Context, obj: Object) -> None:
    stored = settings_of(obj.data)
    layout.prop(stored, "spline_degree")
    if FAMILY_TABLE[stored.family].takes_spacing:
        layout.prop(stored, "spacing")
    layout.operator("gbezier.make_segments")


def segment(layout: UILayout, context: Context, obj: Object) -> None:
    stored = settings_of(obj.data)
    active, several = active_segment(obj), len(stored.segments) > 1
    fields = FAMILY_TABLE[stored.family].fields
    if several:
        row = layout.row(align=True)
        row.use_property_decorate = False
        row.prop(stored, "active_segment", text=f"Active (0–{len(stored.segments) - 1})")
        row.operator("gbezier.pick", text="", icon="EYEDROPPER").action = "ACTIVATE"
    count = (active.spline_edges or active.degree) + (not active.spline_closed)
    layout.label(text=f"{'Spline' if active.spline_edges else 'Segment'} of {count} points, degree {active.degree}")
    if "coefficients" in fields and active.coefficients:
        _coefficients(layout.column(align=True), active)
    if "exponents" in fields:
        _exponents(layout.column(align=True), active)
    if "pull_factor" in fields and (several or active.pull_factor != 1):
        layout.prop(active, "pull_factor")
    grid = layout.grid_flow(row_major=True, columns=2, align=True, even_columns=True)
    grid.operator("gbezier.subdivide", text="Cut in Two")
    grid.operator("gbezier.pick", text="Click to Cut").action = "SUBDIVIDE"
    grid.operator("gbezier.elevate", text="More Points")
    grid.operator("gbezier.reduce", text="Fewer Points")
    if not active.spline_edges:
        layout.prop(stored, "keep_degree")
    if several or not active.spline_edges:
        layout.operator("gbezier.make_spline")


def _coefficients(layout: UILayout, active: StoredSegment) -> None:
    layout.label(text="Tighter below 0, looser above")
    for index, item in enumerate(active.coefficients):
        name = f"{'Fine' if index else 'Main'} (ā{index + 2})"
        row = layout.row(align=True)
        row.use_property_split = False
        if index < _RANGED_COEFFICIENTS:
            split = row.split(factor=0.64, align=True)
            split.prop(item, "amount", text=name, slider=True)
            split.prop(item, "value", text="")
        else:
            row.prop(item, "value", text=name)
        row.prop_decorator(item, "value")


def _exponents(layout: UILayout, active: StoredSegment) -> None:
    layout.label(text="Wider gaps grip the points tighter")
    for index, exponent in enumerate(active.exponents):
        layout.prop(exponent, "value", text=f"{'Exponent ' * (not index)}{index + 1}")
    if active.start:
        layout.prop(active, "start")


def path(layout: UILayout, context: Context, obj: Object) -> None:
    active = active_segment(obj)
    polygons = stored_polygons(curve_data(obj))
    closed = polygons.cyclic[active.spline]
    starts_at_joint = bool(active.first or closed) and not active.spline_closed
    has_joint = starts_at_joint or (active.spline_edges or active.degree) + 1 < polygons.counts[active.spline]
    if starts_at_joint:
        label = layout.enum_item_name(active, "joint", active.joint)
        layout.operator_menu_enum("gbezier.set_joint", "kind", text=f"Joint: {label}")
    elif has_joint or context.mode == "EDIT_CURVE":
        layout.operator_menu_enum("gbezier.set_joint", "kind")
    grid = layout.grid_flow(row_major=True, columns=2, align=True, even_columns=True)
    for name, text, applies in (
        ("add_segment", "Add Segment", not closed),
        ("close", "Close", not closed),
        ("join", "Join", not closed and (len(polygons.counts) > 1 or len(selected_curves(context)) > 1)),
        ("dissolve_joint", "Dissolve Joint", has_joint),
        ("reverse", "Reverse", True),
    ):
        if applies:
            grid.operator(f"gbezier.{name}", text=text)
    if context.mode == "OBJECT" and active.spline < len(curve_data(obj).splines):
        layout.use_property_decorate = False
        layout.prop(curve_data(obj).splines[active.spline], "material_index", text="Material Slot")
        layout.prop(curve_data(obj).splines[active.spline], "use_smooth", text="Shade Smooth")


def in_object_mode(context: Context, _obj: Object) -> bool:
    return context.mode == "OBJECT"


def shaping(layout: UILayout, _context: Context, obj: Object) -> None:
    stored = settings_of(obj.data)
    layout.use_property_decorate = False
    layout.prop(stored.overlay, "show_shaping", text="Show")
    layout.prop(stored, "shaping_result", text="Afterwards")
    row = layout.row(align=True)
    row.operator("gbezier.add_shaping_point", text="Add", icon="ADD")
    row.operator("gbezier.remove_shaping_point", text="Remove", icon="REMOVE")


def overlays(layout: UILayout, context: Context, obj: Object) -> None:
    stored = settings_of(obj.data)
    overlay, is_spline = stored.overlay, active_segment(obj).spline_edges > 0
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
        if name == "show_construction" and is_spline:
            continue
        column.prop(overlay, name)
        if name in details and getattr(overlay, name):
            column.prop(overlay, details[name])
    if len(stored.segments) > MOST_ANALYSED and is_analysed(overlay):
        message(layout, context, f"These cover the {MOST_ANALYSED} segments around the active one", "INFO")


def animation(layout: UILayout, context: Context, obj: Object) -> None:
    baked = settings_of(obj.data).bake
    if is_baked(curve_data(obj)):
        layout.label(text=f"Baked: frames {baked.frame_start} to {baked.frame_end}")
    row = layout.row(align=True)
    row.operator("gbezier.bake")
    if is_baked(curve_data(obj)):
        row.operator("gbezier.free_bake")
    layout.operator("gbezier.find_poles", text="Find Wild Frames (Poles)")
    if channels.is_animated(curve_data(obj), "gbezier.") and context.scene.render.use_lock_interface:
        message(layout, context, "Lock Interface is kept on, so that rendering this animation is safe", "LOCKED")


def output(layout: UILayout, context: Context, obj: Object) -> None:
    stored, data = settings_of(obj.data), curve_data(obj)
    layout.use_property_decorate = False
    layout.prop(stored, "resolution")
    layout.prop(stored, "lean_steps")
    if data.bevel_depth:
        layout.prop(data, "bevel_resolution", text="Roundness")
    split = layout.split(factor=0.4)
    split.separator()
    split.label(text=f"{sum(len(spline.points) for spline in data.splines):,} points")
    column = layout.column(align=True)
    column.operator("gbezier.export_mesh", text="Export Mesh…", icon="EXPORT")
    column.operator("gbezier.export_curves", text="Export Curves…", icon="EXPORT")
    column = layout.column(align=True)
    column.operator("gbezier.to_mesh", icon="MESH_DATA")
    column.operator_menu_enum("gbezier.make_ordinary", "spline_type", icon="CURVE_DATA")
    column.operator_menu_enum("gbezier.change_family", "family")
    if not active_segment(obj).spline_edges:
        column.operator("gbezier.extract_construction")
    message(layout, context, EXPORTERS, "INFO")
