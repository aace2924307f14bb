"""The same panels in the viewport's sidebar and in the curve's data tab."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import bpy
from bpy.types import Context, Object, UILayout

from ..addon.blender.datablocks import curve_data
from ..addon.stored.access import is_newer, settings_of
from ..operators.objects import active_curve
from . import control_object, loft, main_panel, subpanels
from .presets import GBEZIER_PT_presets

_PLACES = {
    "sidebar": {"bl_space_type": "VIEW_3D", "bl_region_type": "UI", "bl_category": "Curve"},
    "data": {"bl_space_type": "PROPERTIES", "bl_region_type": "WINDOW", "bl_context": "data"},
}


def _usable_curve(context: Context) -> Object | None:
    obj = active_curve(context)
    return obj if obj and not is_newer(curve_data(obj)) and len(settings_of(obj.data).segments) else None


def _lofted(context: Context) -> Object | None:
    return loft.loft_of(context.object)


class _Contents(NamedTuple):
    label: str
    draw: Callable[[UILayout, Context, Object], None]
    applies: Callable[[Context, Object], bool] = lambda _context, _obj: True
    is_open: bool = False
    subject: Callable[[Context], Object | None] = _usable_curve


_SUBPANELS = {
    "loft": _Contents("Loft", loft.subpanel, is_open=True, subject=_lofted),
    "points": _Contents("Selected Points", subpanels.points, subpanels.is_editing, is_open=True),
    "spline": _Contents("Spline", subpanels.spline, subpanels.has_spline, is_open=True),
    "segment": _Contents("Segment", subpanels.segment),
    "path": _Contents("Path", subpanels.path),
    "shaping": _Contents("Shaping Points", subpanels.shaping, subpanels.in_object_mode),
    "overlays": _Contents("Overlays", subpanels.overlays),
    "animation": _Contents("Animation", subpanels.animation),
    "hooks_and_shape_keys": _Contents("Hooks and Shape Keys", control_object.hooks_and_shape_keys),
    "output": _Contents("Output", subpanels.output),
}


class _Subpanel(bpy.types.Panel):
    contents: _Contents

    @classmethod
    def poll(cls, context: Context) -> bool:
        obj = cls.contents.subject(context)
        return obj is not None and cls.contents.applies(context, obj)

    def draw(self, context: Context) -> None:
        self.layout.use_property_split = True
        self.contents.draw(self.layout, context, self.contents.subject(context))


class _Main(bpy.types.Panel):
    bl_label = "Generalized Bézier"

    @classmethod
    def poll(cls, context: Context) -> bool:
        offers_a_start = cls.bl_space_type == "VIEW_3D" and context.mode in ("OBJECT", "EDIT_CURVE", "EDIT_MESH")
        return offers_a_start or bool(active_curve(context) or _lofted(context))

    def draw_header_preset(self, context: Context) -> None:
        if active_curve(context):
            GBEZIER_PT_presets.draw_panel_header(self.layout)

    def draw(self, context: Context) -> None:
        self.layout.use_property_split = True
        if obj := active_curve(context):
            main_panel.curve(self.layout, context, obj)
        else:
            main_panel.start(self.layout, context)


def _panels(place: str) -> Iterator[type]:
    main = f"GBEZIER_PT_{place}"
    yield type(main, (_Main,), dict(_PLACES[place]))
    for name, contents in _SUBPANELS.items():
        options = set() if contents.is_open else {"DEFAULT_CLOSED"}
        own = {"bl_label": contents.label, "bl_parent_id": main, "bl_options": options, "contents": contents}
        yield type(f"{main}_{name}", (_Subpanel,), _PLACES[place] | own)


classes = (*_panels("sidebar"), *_panels("data"))
