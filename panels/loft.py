"""A loft's panel and its net across the sections, for our curves and for Blender's own."""

import bpy
import numpy as np
from bpy.types import Context, Object

from ..addon.blender.datablocks import curve_data
from ..addon.incoming.sections import points_of
from ..addon.nodes.loft import is_lofted, loft
from ..addon.nodes.modifiers import arrives_as_mesh, find_modifier, get_input, input_names, input_property
from ..addon.regeneration.regenerate import shown_model
from ..addon.stored.access import curve_object, is_generalized, settings_of
from ..core import CurveError
from ..core.editing.polygons import POSITION, TILT
from ..core.editing.sections import Reading, check_sections, net_across
from .figures import Figure
from .sections import message
from .sidebar import PLACES

_INPUTS = ("Pull", "Spacing", "Resolution", "Closed Across", "Caps", "Flip", "By Length")


def _loft_of(obj: Object | None) -> Object | None:
    owner = curve_object(obj) or obj
    return owner if owner is not None and owner.type == "CURVE" and is_lofted(owner) else None


def shown_lofts(context: Context) -> list[Object]:
    """Those that are selected or being edited."""
    objects = [*context.view_layer.objects.selected, context.edit_object]
    return list(dict.fromkeys(filter(None, map(_loft_of, objects))))


def net_figures(obj: Object) -> list[Figure]:
    data, modifier = curve_data(obj), find_modifier(obj, loft)
    if is_generalized(data):
        model = shown_model(data) if settings_of(data).overlay.show_polygon else None
        tables = [path.table()[0] for path in model.paths] if model else []
        polygons, tilts = [rows[:, POSITION] for rows in tables], [rows[:, TILT].mean() for rows in tables]
    else:
        points = [points_of(spline) for spline in data.splines]
        polygons = [np.array([point.co[:3] for point in own]) for own in points]
        tilts = [np.mean([point.tilt for point in own]) for own in points]
    if len(polygons) < 2 or not modifier.show_viewport:
        return []
    closed = any(spline.use_cyclic_u for spline in data.splines)
    closed_across = "Closed Across" in input_names(modifier) and get_input(modifier, "Closed Across")
    return [Figure("net", net_across(polygons, [Reading.of_tilt(tilt) for tilt in tilts], closed, closed_across))]


def problem(obj: Object) -> str:
    """Why the skin is missing or may surprise."""
    if arrives_as_mesh(obj):
        return "A bevel, an extrusion or a fill hides the sections from the loft; turn it off"
    try:
        check_sections([(len(s.points) + len(s.bezier_points), s.use_cyclic_u) for s in curve_data(obj).splines])
    except CurveError as error:
        return str(error)
    return ""


class _Loft(bpy.types.Panel):
    bl_label = "Loft"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return _loft_of(context.object) is not None

    def draw(self, context: Context) -> None:
        layout, obj = self.layout, _loft_of(context.object)
        layout.use_property_split = True
        if text := problem(obj):
            message(layout, context, text)
        modifier = find_modifier(obj, loft)
        # The user may have changed the group's inputs.
        for name in filter(input_names(modifier).__contains__, _INPUTS):
            layout.prop(*input_property(modifier, name), text=name)
        row = layout.row(align=True)
        row.operator("gbezier.loft", text="Line Up").sort = False
        row.operator("gbezier.loft", text="Sort Sections").sort = True


classes = tuple(type(f"GBEZIER_PT_{place}_loft", (_Loft,), dict(where)) for place, where in PLACES.items())
