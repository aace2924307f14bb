"""Menu entries, which also put the actions into F3 search, and the Tab key."""

import bpy
from bpy.types import Context

from ..addon.stored.access import is_generalized
from ..core.editing.sliders import FAMILY_TABLE
from ..operators.base import active_curve
from ..operators.nodes import GROUPS
from .sections import ways_out

_keymap_items: list[tuple[bpy.types.KeyMap, bpy.types.KeyMapItem]] = []


class GBEZIER_MT_add(bpy.types.Menu):
    bl_label = "Generalized Bézier"

    def draw(self, _context: Context) -> None:
        layout = self.layout
        layout.operator_context = "INVOKE_REGION_WIN"
        layout.operator("gbezier.add_spline", text="Spline", icon="CURVE_PATH").closed = False
        layout.operator("gbezier.add_spline", text="Loop", icon="CURVE_NCIRCLE").closed = True
        layout.separator()
        for name, row in FAMILY_TABLE.items():
            layout.operator("gbezier.add", text=row.label, icon="CURVE_BEZCURVE").family = name
        layout.separator()
        layout.operator("gbezier.fit", text="Fit to Active Object").source = "OBJECT"
        layout.operator("gbezier.fit", text="Fit to Annotations").source = "ANNOTATION"


class GBEZIER_MT_nodes(bpy.types.Menu):
    bl_label = "Generalized Bézier"

    def draw(self, _context: Context) -> None:
        self.layout.operator_context = "INVOKE_REGION_WIN"
        for key, group in GROUPS.items():
            self.layout.operator("gbezier.add_node", text=group.name).group = key


class GBEZIER_MT_actions(bpy.types.Menu):
    bl_label = "Generalized Bézier"

    # An operator, with the property that makes it a submenu; None is a separator.
    _ENTRIES = (
        "toggle_edit", None,
        "set_point_type kind", "subdivide", "pick", "elevate", "reduce", "make_spline", "make_segments", None,
        "add_segment", "close", "join", "reverse", "set_joint kind", "dissolve_joint", None,
        "add_shaping_point", "remove_shaping_point", "change_family family", "extract_construction", "loft", None,
        "bake", "free_bake", "find_poles", None,
        "make_ordinary spline_type", "to_mesh", "export_mesh", "export_curves",
    )  # fmt: skip

    def draw(self, _context: Context) -> None:
        layout = self.layout
        layout.operator_context = "INVOKE_REGION_WIN"
        for entry in self._ENTRIES:
            name, _, choice = (entry or "").partition(" ")
            if choice:
                layout.operator_menu_enum(f"gbezier.{name}", choice)
            elif name:
                layout.operator(f"gbezier.{name}")
            else:
                layout.separator()


def _add_menu(self: bpy.types.Menu, _context: Context) -> None:
    self.layout.separator()
    self.layout.menu("GBEZIER_MT_add", icon="CURVE_BEZCURVE")


def _surface_menu(self: bpy.types.Menu, _context: Context) -> None:
    self.layout.separator()
    self.layout.operator_context = "INVOKE_REGION_WIN"
    self.layout.operator("gbezier.add_surface", text="Lofted Patch", icon="SURFACE_NSURFACE").shape = "PATCH"
    self.layout.operator("gbezier.add_surface", text="Lofted Tube", icon="SURFACE_NCYLINDER").shape = "TUBE"
    self.layout.operator("gbezier.loft", text="Loft Selected Curves", icon="SURFACE_DATA")


def _modifier_menu(self: bpy.types.Menu, context: Context) -> None:
    if context.object and context.object.type in ("CURVES", "CURVE", "MESH"):
        self.layout.separator()
        self.layout.operator("gbezier.add_spline_modifier", text="Generalized Spline", icon="CURVE_BEZCURVE")
        if context.object.type == "CURVE":
            self.layout.operator("gbezier.loft", icon="SURFACE_DATA")


def _node_menu(self: bpy.types.Menu, context: Context) -> None:
    if getattr(context.space_data, "tree_type", None) == "GeometryNodeTree":
        self.layout.separator()
        self.layout.menu("GBEZIER_MT_nodes")


def _actions(self: bpy.types.Menu, context: Context) -> None:
    if active_curve(context):
        self.layout.separator()
        self.layout.menu("GBEZIER_MT_actions", icon="CURVE_BEZCURVE")
    elif context.object and context.object.type in ("CURVE", "FONT"):
        self.layout.separator()
        self.layout.operator("gbezier.convert", icon="CURVE_BEZCURVE")
        self.layout.operator("gbezier.loft", icon="SURFACE_DATA")


def _convert_menu(self: bpy.types.Menu, _context: Context) -> None:
    self.layout.operator("gbezier.convert", text="Generalized Bézier", icon="CURVE_BEZCURVE")


def _fit_menu(self: bpy.types.Menu, _context: Context) -> None:
    self.layout.separator()
    self.layout.operator("gbezier.fit").source = "OBJECT"


def _import_menu(self: bpy.types.Menu, _context: Context) -> None:
    self.layout.operator("gbezier.import_points", text="Points as Generalized Bézier (.csv, .dat, …)")
    self.layout.operator("gbezier.import_curves", text="Generalized Bézier Curves (.json)")


def _export_menu(self: bpy.types.Menu, _context: Context) -> None:
    self.layout.operator("gbezier.export_mesh", text="Generalized Bézier Mesh (.obj, .glb, .abc, …)")
    self.layout.operator("gbezier.export_curves", text="Generalized Bézier Curves (.json, .svg, .step)")


def _tool_header(self: bpy.types.Menu, context: Context) -> None:
    if context.mode == "EDIT_CURVE" and is_generalized(context.object.data):
        row = self.layout.row(align=True)
        row.alert = True
        row.label(text="Generated points", icon="ERROR")
        ways_out(self.layout.row(align=True))


_ENTRIES = {
    "VIEW3D_MT_curve_add": _add_menu,
    "VIEW3D_MT_surface_add": _surface_menu,
    "OBJECT_MT_modifier_add_generate": _modifier_menu,
    "NODE_MT_add": _node_menu,
    "VIEW3D_MT_object": _actions,
    "VIEW3D_MT_object_context_menu": _actions,
    "VIEW3D_MT_edit_curve": _actions,
    "VIEW3D_MT_edit_curve_context_menu": _actions,
    "VIEW3D_MT_object_convert": _convert_menu,
    "VIEW3D_MT_edit_mesh_edges": _fit_menu,
    "TOPBAR_MT_file_import": _import_menu,
    "TOPBAR_MT_file_export": _export_menu,
    "VIEW3D_MT_editor_menus": _tool_header,
}

classes = (GBEZIER_MT_add, GBEZIER_MT_nodes, GBEZIER_MT_actions)


def register() -> None:
    for menu, draw in _ENTRIES.items():
        getattr(bpy.types, menu).append(draw)
    if config := bpy.context.window_manager.keyconfigs.addon:
        keymap = config.keymaps.new(name="Object Non-modal")
        _keymap_items.append((keymap, keymap.keymap_items.new("gbezier.toggle_edit", "TAB", "PRESS")))


def unregister() -> None:
    for keymap, item in _keymap_items:
        keymap.keymap_items.remove(item)
    _keymap_items.clear()
    for menu, draw in _ENTRIES.items():
        getattr(bpy.types, menu).remove(draw)
