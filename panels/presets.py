"""The list of presets: looks first, then the user's own, and the papers' in a submenu."""

from pathlib import Path

import bpy
from bl_ui.utils import PresetPanel
from bpy.types import Context, UILayout

from ..operators.presets import PRESET_FOLDER

_SHIPPED = Path(__file__).parents[1] / "presets" / PRESET_FOLDER

# From the tightest to the loosest.
LOOKS = ("Through_the_Points", "Rounded_Corners", "Close_to_the_Polygon", "Flowing", "Soft", "Loose")


def _entry(layout: UILayout, file: Path) -> None:
    layout.operator_context = "EXEC_DEFAULT"
    button = layout.operator("script.execute_preset", text=bpy.path.display_name(file.name, title_case=False))
    button.filepath, button.menu_idname = str(file), GBEZIER_PT_presets.__name__


class GBEZIER_MT_paper_presets(bpy.types.Menu):
    bl_label = "From the Papers"

    def draw(self, _context: Context) -> None:
        for file in sorted(_SHIPPED.glob("*.py"), key=lambda file: ("Figure" in file.stem, file.stem)):
            if file.stem not in LOOKS:
                _entry(self.layout, file)


class GBEZIER_PT_presets(PresetPanel, bpy.types.Panel):
    bl_label = "Curve Presets"
    preset_subdir = PRESET_FOLDER

    def draw(self, _context: Context) -> None:
        self.layout.emboss = "PULLDOWN_MENU"
        column = self.layout.column(align=True)
        for name in LOOKS:
            _entry(column, _SHIPPED / f"{name}.py")
        self.layout.separator()
        self.layout.menu(GBEZIER_MT_paper_presets.__name__)
        # The shipped folder keeps the list from saying that paths are missing.
        folders = [Path(folder) for folder in bpy.utils.preset_paths(PRESET_FOLDER)]
        own = {file.name for folder in folders if not folder.samefile(_SHIPPED) for file in folder.glob("*.py")}
        self.path_menu(  # type: ignore[attr-defined]
            [str(folder) for folder in folders if not (own and folder.samefile(_SHIPPED))],
            "script.execute_preset",
            filter_path=own.__contains__,
            display_name=lambda name: bpy.path.display_name(name, title_case=False),
            add_operator="gbezier.add_preset",
        )


classes = (GBEZIER_MT_paper_presets, GBEZIER_PT_presets)
