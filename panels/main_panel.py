"""The top of the panel: what most people need, and the ways to a curve."""

from bpy.types import Context, Object, UILayout

from ..addon.blender.datablocks import curve_data
from ..addon.nodes.loft import is_lofted
from ..addon.nodes.modifiers import arrives_as_mesh
from ..addon.outgoing import bake
from ..addon.regeneration.limits import limits
from ..addon.regeneration.warnings import keyed_warning, swing_warning
from ..addon.stored.access import is_baked, is_newer, settings_of
from ..addon.stored.generated import is_edited
from ..addon.stored.status import status_of
from ..core.editing.sliders import FAMILY_TABLE
from .widgets import draw_button, message, new_splines, ways_out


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


def curve(layout: UILayout, context: Context, obj: Object) -> None:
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
