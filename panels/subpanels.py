"""The contents of the subpanels. Each function draws one for a curve object, or says whether it applies."""

import numpy as np
from bpy.types import Context, Object, UILayout

from ..addon.blender import channels, columns
from ..addon.blender.datablocks import curve_data
from ..addon.regeneration.limits import EXPORTERS
from ..addon.stored.access import StoredSegment, control_of, is_baked, settings_of
from ..addon.stored.layout import stored_polygons
from ..core.editing.sliders import FAMILY_TABLE
from ..operators.objects import active_segment, selected_curves
from .figures import MOST_ANALYSED, is_analysed
from .widgets import message, point_types

# Working out a coefficient's range takes a moment at high degree, so the rest have a number field alone.
_RANGED_COEFFICIENTS = 16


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
    if not active_segment(obj).spline_edges and "exponents" not in FAMILY_TABLE[stored.family].fields:
        column.operator("gbezier.extract_construction")
    message(layout, context, EXPORTERS, "INFO")
