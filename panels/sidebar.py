"""The same panels in the viewport's sidebar and in the curve's data tab."""

from collections.abc import Callable, Iterator

import bpy
from bl_ui.utils import PresetPanel
from bpy.types import Context, Object, UILayout

from ..addon.stored.access import settings_of
from ..addon.stored.properties import FORMAT_VERSION
from ..operators.base import active_curve
from ..operators.presets import PRESET_FOLDER
from . import control_object, sections

PLACES = {
    "sidebar": {"bl_space_type": "VIEW_3D", "bl_region_type": "UI", "bl_category": "Curve"},
    "data": {"bl_space_type": "PROPERTIES", "bl_region_type": "WINDOW", "bl_context": "data"},
}
_SECTIONS = {
    "Segment": sections.segment,
    "Path": sections.path,
    "Shaping Points": sections.shaping,
    "Overlays": sections.overlays,
    "Animation": sections.animation,
    "Hooks and Shape Keys": control_object.hooks_and_shape_keys,
    "Output": sections.output,
}


class GBEZIER_PT_presets(PresetPanel, bpy.types.Panel):
    bl_label = "Curve Presets"
    preset_subdir = PRESET_FOLDER
    preset_operator = "script.execute_preset"
    preset_add_operator = "gbezier.add_preset"


class _Section(bpy.types.Panel):
    section: Callable[[UILayout, Context, Object], None]

    @classmethod
    def poll(cls, context: Context) -> bool:
        obj = active_curve(context)
        return (
            obj is not None
            and settings_of(obj.data).format_version <= FORMAT_VERSION
            and len(settings_of(obj.data).segments) > 0
        )

    def draw(self, context: Context) -> None:
        self.layout.use_property_split = True
        type(self).section(self.layout, context, active_curve(context))


class _Main(_Section):
    bl_label = "Generalized Bézier"
    section = staticmethod(sections.main)

    @classmethod
    def poll(cls, context: Context) -> bool:
        return active_curve(context) is not None

    def draw_header_preset(self, _context: Context) -> None:
        GBEZIER_PT_presets.draw_panel_header(self.layout)


def _panels(place: str) -> Iterator[type]:
    main = f"GBEZIER_PT_{place}"
    yield type(main, (_Main,), dict(PLACES[place]))
    for label, section in _SECTIONS.items():
        options = set() if section is sections.segment else {"DEFAULT_CLOSED"}
        own = {"bl_label": label, "bl_parent_id": main, "bl_options": options, "section": section}
        yield type(f"{main}_{section.__name__}", (_Section,), PLACES[place] | own)


classes = (GBEZIER_PT_presets, *_panels("sidebar"), *_panels("data"))
