"""The contents of the panels. Each function draws one section for a curve object."""

import textwrap
from typing import Any

from ..addon import bake, channels, poles, state
from ..addon.families import KINDS
from ..addon.layout import stored_cage
from ..addon.properties import FORMAT_VERSION
from ..addon.shaping import active_index

# Working out a coefficient's range takes a moment at high degree, so the rest have a number field alone.
_RANGED_COEFFICIENTS = 16


def message(layout: Any, context: Any, text: str, icon: str = "ERROR") -> Any:
    """A box with wrapped text, since labels do not wrap."""
    box = layout.box()
    column = box.column(align=True)
    width = context.region.width / (context.preferences.system.ui_scale or 1) if context.region else 300
    for number, line in enumerate(textwrap.wrap(text, max(int((width - 85) / 5.9), 16))):
        column.label(text=line, icon="BLANK1" if number else icon)
    return box


def ways_out(layout: Any) -> None:
    """For whoever has got into the generated points."""
    layout.operator("gbezier.edit_control_points", icon="EDITMODE_HLT")
    layout.operator("gbezier.make_ordinary", icon="CURVE_DATA").spline_type = "POLY"


def main(layout: Any, context: Any, obj: Any) -> None:
    data, known = obj.data, state.of(obj.data)
    settings = data.gbezier
    if known.error:
        box = message(layout, context, known.error)
        if data.is_editmode or known.edited is not None:
            ways_out(box)
    if settings.format_version > FORMAT_VERSION:
        return
    layout.prop(settings, "family")
    if master := KINDS[settings.family].master:
        layout.prop(settings, master, slider=True)
    for joint, reason in list(known.joint_problems.items())[:3]:
        message(layout, context, f"The joint before segment {joint} cannot hold: {reason}")
    for text in filter(None, (known.notice, poles.keyed_warning(data) or poles.swing_warning(data))):
        message(layout, context, text)
    if bake.is_baked(data):
        stale = bake.is_stale(data, context.scene)
        text = "The bake is out of date; bake again or free it" if stale else "Showing the bake"
        message(layout, context, text, "ERROR" if stale else "INFO")
    if not data.is_editmode and known.edited is None:
        editing = context.mode == "EDIT_CURVE"
        text, icon = ("Back to Curve", "OBJECT_DATAMODE") if editing else ("Edit Control Points", "EDITMODE_HLT")
        layout.operator("gbezier.toggle_edit", text=text, icon=icon)


def segment(layout: Any, context: Any, obj: Any) -> None:
    settings = obj.data.gbezier
    active = settings.segments[active_index(obj.data)]
    fields = KINDS[settings.family].fields
    if len(settings.segments) > 1:
        row = layout.row(align=True)
        row.use_property_decorate = False
        row.prop(settings, "active_segment", text=f"Active (0–{len(settings.segments) - 1})")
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
    for index, item in enumerate(active.exponents if "exponents" in fields else ()):
        column.prop(item, "value", text=f"{'Exponent ' * (not index)}{index + 1}")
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


def _selected_point(layout: Any, context: Any) -> None:
    """Blender's own sidebar calls the soft body goal "Weight", and this one "W"."""
    spline = context.object.data.splines.active if context.mode == "EDIT_CURVE" else None
    point = spline and next((point for point in spline.points if point.select), None)
    if point:
        layout.prop(point, "weight", text="Point Weight")


def path(layout: Any, context: Any, obj: Any) -> None:
    active = obj.data.gbezier.segments[active_index(obj.data)]
    if active.first or stored_cage(obj.data).cyclic[active.spline]:
        label = active.bl_rna.properties["joint"].enum_items[active.joint].name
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
    if context.mode == "OBJECT" and active.spline < len(obj.data.splines):
        # Edit Mode's own Assign and Shade Flat would reach only the control object.
        layout.use_property_decorate = False
        layout.prop(obj.data.splines[active.spline], "material_index", text="Material Slot")
        layout.prop(obj.data.splines[active.spline], "use_smooth", text="Shade Smooth")


def shaping(layout: Any, _context: Any, obj: Any) -> None:
    settings = obj.data.gbezier
    layout.use_property_decorate = False
    layout.prop(settings.overlay, "show_shaping", text="Show")
    layout.prop(settings, "shaping_result", text="Afterwards")
    row = layout.row(align=True)
    row.operator("gbezier.add_shaping_point", text="Add", icon="ADD")
    row.operator("gbezier.remove_shaping_point", text="Remove", icon="REMOVE")


def overlays(layout: Any, _context: Any, obj: Any) -> None:
    overlay = obj.data.gbezier.overlay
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


def animation(layout: Any, context: Any, obj: Any) -> None:
    baked = obj.data.gbezier.bake
    if bake.is_baked(obj.data):
        layout.label(text=f"Baked: frames {baked.frame_start} to {baked.frame_end}")
    row = layout.row(align=True)
    row.operator("gbezier.bake")
    row.operator("gbezier.free_bake")
    layout.operator("gbezier.find_poles")
    if channels.is_animated(obj.data, "gbezier.") and context.scene.render.use_lock_interface:
        message(layout, context, "Lock Interface is kept on, so that rendering this animation is safe", "LOCKED")


def output(layout: Any, _context: Any, obj: Any) -> None:
    layout.prop(obj.data.gbezier, "resolution")
    layout.prop(obj.data, "bevel_depth", text="Bevel")
    layout.prop(obj.data, "extrude")
    column = layout.column(align=True)
    column.operator("gbezier.export_mesh", text="Export Mesh…", icon="EXPORT")
    column.operator("gbezier.export_curves", text="Export Curves…", icon="EXPORT")
    column = layout.column(align=True)
    column.operator("gbezier.to_mesh", icon="MESH_DATA")
    column.operator_menu_enum("gbezier.make_ordinary", "spline_type", icon="CURVE_DATA")
    column.operator_menu_enum("gbezier.change_family", "family")
    column.operator("gbezier.extract_construction")
