"""Applying and saving presets."""

from pathlib import Path

import bpy
from bl_operators.presets import AddPresetBase
from bpy.props import EnumProperty, FloatProperty, IntProperty, StringProperty
from bpy.types import Context

from ..addon.blender.datablocks import curve_data
from ..addon.editing.presets import PRESET_VERSION, apply_preset, preset_script
from ..core import CurveError
from ..core.editing.presets import SPACES
from ..core.editing.sliders import FAMILY_ITEMS
from .base import CurveOperator
from .objects import active_curve

PRESET_FOLDER = "gbezier"


class GBEZIER_OT_apply_preset(CurveOperator):
    """Set the family and its sliders. Preset files call this"""

    bl_idname = "gbezier.apply_preset"
    bl_label = "Apply Preset"
    bl_options = {"UNDO", "INTERNAL"}
    needs_unbaked = False

    version: IntProperty(
        name="Version", description="The preset's format", default=PRESET_VERSION, options={"SKIP_SAVE"}
    )
    family: EnumProperty(name="Family", items=FAMILY_ITEMS)
    master: FloatProperty(
        name="Master Slider", description="Pull, Strength or Tension", default=1, options={"SKIP_SAVE"}
    )
    values: StringProperty(
        name="Values", description="ā2, ā3, … or r1, r2, …, separated by spaces", options={"SKIP_SAVE"}
    )
    space: EnumProperty(
        name="Müntz Space",
        items=[
            ("NONE", "None", "Use the values"),
            *((name, name.title(), "Exponents for each degree") for name in SPACES),
        ],
        options={"SKIP_SAVE"},
    )

    def run(self, context: Context) -> list[str]:
        if self.version > PRESET_VERSION:
            raise CurveError("This preset is from a newer Generalized Bézier; update the extension")
        try:
            values = [float(word) for word in self.values.split()]
        except ValueError:
            raise CurveError(f"The preset's values are not all numbers: {self.values}") from None
        space = "" if self.space == "NONE" else self.space
        return apply_preset(curve_data(active_curve(context)), self.family, self.master, values, space)


class GBEZIER_OT_add_preset(AddPresetBase, bpy.types.Operator):
    """Save the family and its sliders as a preset, or remove one"""

    bl_idname = "gbezier.add_preset"
    bl_label = "Add Preset"
    preset_menu = "GBEZIER_PT_presets"
    preset_subdir = PRESET_FOLDER

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("The active object is not a generalized Bézier curve")
        return active_curve(context) is not None

    def add(self, context: Context, filepath: str) -> None:
        Path(filepath).write_text(preset_script(curve_data(active_curve(context))), encoding="utf-8")


classes = (GBEZIER_OT_apply_preset, GBEZIER_OT_add_preset)
