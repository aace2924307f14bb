"""A loft's panel and its net across the sections, for our curves and for Blender's own."""

from bpy.types import Context, Object, UILayout

from ..addon.blender.columns import column
from ..addon.blender.datablocks import curve_data
from ..addon.nodes.loft import is_lofted, loft
from ..addon.nodes.modifiers import arrives_as_mesh, find_modifier, get_input, input_names, input_property
from ..addon.regeneration.regenerate import drawn_inputs
from ..addon.stored.access import curve_object, is_generalized, settings_of
from ..core import CurveError
from ..core.editing.polygons import POSITION, TILT, by_spline
from ..core.editing.sections import Reading, check_sections, net_across
from ..operators.surfaces import selected_sections
from .figures import Figure
from .widgets import message

_INPUTS = ("Pull", "Spacing", "Resolution", "Closed Across", "Caps", "Flip", "By Length", "Sharp Angle")


def loft_of(obj: Object | None) -> Object | None:
    owner = curve_object(obj) or obj
    return owner if owner is not None and owner.type == "CURVE" and is_lofted(owner) else None


def shown_lofts(context: Context) -> list[Object]:
    """Those that are selected or being edited."""
    objects = [*context.view_layer.objects.selected, context.edit_object]
    return list(dict.fromkeys(filter(None, map(loft_of, objects))))


def net_figures(obj: Object) -> list[Figure]:
    data, modifier = curve_data(obj), find_modifier(obj, loft)
    if is_generalized(data):
        inputs = drawn_inputs(data) if settings_of(data).overlay.show_polygon else None
        tables = by_spline(inputs.polygons, inputs.polygons.rows) if inputs else []
        polygons, tilts = [rows[:, POSITION] for rows in tables], [rows[:, TILT].mean() for rows in tables]
    else:
        points = [(s.bezier_points, 3) if s.type == "BEZIER" else (s.points, 4) for s in data.splines]
        polygons = [column(own, "co", width)[:, POSITION] for own, width in points]
        tilts = [column(own, "tilt").mean() for own, _ in points]
    if len(polygons) < 2 or not modifier.show_viewport:
        return []
    closed = any(spline.use_cyclic_u for spline in data.splines)
    closed_across = "Closed Across" in input_names(modifier) and get_input(modifier, "Closed Across")
    readings = [Reading.of_tilt(tilt) for tilt in tilts]
    return [Figure("net", net_across(polygons, readings, closed, closed_across))]


def problem(obj: Object) -> str:
    """Why the skin is missing or may surprise."""
    if arrives_as_mesh(obj):
        return "A bevel, an extrusion or a fill hides the sections from the loft; turn it off"
    try:
        check_sections([(len(s.points) + len(s.bezier_points), s.use_cyclic_u) for s in curve_data(obj).splines])
    except CurveError as error:
        return str(error)
    return ""


def subpanel(layout: UILayout, context: Context, obj: Object) -> None:
    if text := problem(obj):
        message(layout, context, text)
    modifier = find_modifier(obj, loft)
    # The user may have changed the group's inputs.
    for name in filter(input_names(modifier).__contains__, _INPUTS):
        # The sections' own Pull stands just above.
        layout.prop(*input_property(modifier, name), text="Pull Across" if name == "Pull" else name)
    row = layout.row(align=True)
    # Loft would take any other selected curve into this one.
    row.enabled = selected_sections(context) == [obj]
    row.operator("gbezier.loft", text="Line Up").sort = False
    row.operator("gbezier.loft", text="Sort Sections").sort = True
    row = layout.row(align=True)
    row.operator("gbezier.to_mesh")
    row.operator("gbezier.export_mesh", text="Export Mesh…")
