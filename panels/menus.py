"""Menu entries, which also put the actions into F3 search, and the keys Tab and V."""

import bpy
from bpy.types import Context, UILayout

from ..addon.stored.access import is_control, is_generalized
from ..core.editing.sliders import FAMILY_TABLE
from ..operators.nodes import GROUPS
from ..operators.objects import active_curve
from .widgets import draw_button, new_splines, point_types, ways_out

_keymap_items: list[tuple[bpy.types.KeyMap, bpy.types.KeyMapItem]] = []


def _invoking(menu: bpy.types.Menu) -> UILayout:
    """Many menus only execute their operators, which would skip the defaults that the interface proposes."""
    menu.layout.operator_context = "INVOKE_REGION_WIN"
    return menu.layout


def _edits_control_points(context: Context) -> bool:
    return context.mode == "EDIT_CURVE" and is_control(context.edit_object)


class GBEZIER_MT_add(bpy.types.Menu):
    bl_label = "Generalized Bézier"

    def draw(self, _context: Context) -> None:
        layout = _invoking(self)
        new_splines(layout)
        draw_button(layout, "Draw Spline")
        layout.separator()
        for name, row in FAMILY_TABLE.items():
            layout.operator("gbezier.add", text=f"{row.label} Segment", icon="CURVE_BEZCURVE").family = name
        layout.separator()
        layout.operator("gbezier.fit", text="Fit to Active Object").source = "OBJECT"
        layout.operator("gbezier.fit", text="Fit to Annotations").source = "ANNOTATION"


class GBEZIER_MT_point_type(bpy.types.Menu):
    bl_label = "Set Point Type"

    @classmethod
    def poll(cls, context: Context) -> bool:
        # Where this fails V falls through: to Blender's handle types, or to what it does in another keymap.
        items = context.window_manager.keyconfigs.user.keymaps["Curve"].keymap_items
        sets_handles = any(item.idname == "curve.handle_type_set" and item.type == "V" for item in items)
        return sets_handles and _edits_control_points(context)

    def draw(self, _context: Context) -> None:
        point_types(_invoking(self))


class GBEZIER_MT_nodes(bpy.types.Menu):
    bl_label = "Generalized Bézier"

    def draw(self, _context: Context) -> None:
        for key, group in GROUPS.items():
            _invoking(self).operator("gbezier.add_node", text=group.name).group = key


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
        layout = _invoking(self)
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
    _invoking(self).operator("gbezier.add_surface", text="Lofted Patch", icon="SURFACE_NSURFACE").shape = "PATCH"
    _invoking(self).operator("gbezier.add_surface", text="Lofted Tube", icon="SURFACE_NCYLINDER").shape = "TUBE"
    _invoking(self).operator("gbezier.loft", text="Loft Selected Curves", icon="SURFACE_DATA")


def _modifier_menu(self: bpy.types.Menu, context: Context) -> None:
    if context.object and context.object.type in ("CURVES", "CURVE", "MESH"):
        self.layout.separator()
        _invoking(self).operator("gbezier.add_spline_modifier", text="Generalized Spline", icon="CURVE_BEZCURVE")
        if context.object.type == "CURVE":
            _invoking(self).operator("gbezier.loft", icon="SURFACE_DATA")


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
        _invoking(self).operator("gbezier.convert", icon="CURVE_BEZCURVE")
        if context.object.type == "CURVE":
            _invoking(self).operator("gbezier.make_spline", icon="CURVE_PATH")
        _invoking(self).operator("gbezier.loft", icon="SURFACE_DATA")


def _point_types(self: bpy.types.Menu, context: Context) -> None:
    if _edits_control_points(context):
        # Blender has a "Smooth" of its own in this menu.
        point_types(_invoking(self), " Point")
        self.layout.separator()


def _convert_menu(self: bpy.types.Menu, _context: Context) -> None:
    self.layout.separator()
    _invoking(self).operator("gbezier.convert", text="Generalized Bézier", icon="CURVE_BEZCURVE")
    _invoking(self).operator("gbezier.make_spline", text="Generalized Spline", icon="CURVE_PATH")


def _edge_menu(self: bpy.types.Menu, _context: Context) -> None:
    self.layout.separator()
    _invoking(self).operator("gbezier.make_spline", icon="CURVE_PATH")
    _invoking(self).operator("gbezier.fit").source = "OBJECT"


def _import_menu(self: bpy.types.Menu, _context: Context) -> None:
    _invoking(self).operator("gbezier.import_points", text="Points as Generalized Bézier (.csv, .dat, …)")
    _invoking(self).operator("gbezier.import_curves", text="Generalized Bézier Curves (.json)")


def _export_menu(self: bpy.types.Menu, _context: Context) -> None:
    _invoking(self).operator("gbezier.export_mesh", text="Generalized Bézier Mesh (.obj, .glb, .abc, …)")
    _invoking(self).operator("gbezier.export_curves", text="Generalized Bézier Curves (.json, .svg, .step)")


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
    "VIEW3D_MT_edit_mesh_edges": _edge_menu,
    "TOPBAR_MT_file_import": _import_menu,
    "TOPBAR_MT_file_export": _export_menu,
    "VIEW3D_MT_editor_menus": _tool_header,
}

classes = (GBEZIER_MT_add, GBEZIER_MT_point_type, GBEZIER_MT_nodes, GBEZIER_MT_actions)


def register() -> None:
    for menu, draw in _ENTRIES.items():
        getattr(bpy.types, menu).append(draw)
    bpy.types.VIEW3D_MT_edit_curve_context_menu.prepend(_point_types)
    if config := bpy.context.window_manager.keyconfigs.addon:
        keymap = config.keymaps.new(name="Object Non-modal")
        _keymap_items.append((keymap, keymap.keymap_items.new("gbezier.toggle_edit", "TAB", "PRESS")))
        keymap = config.keymaps.new(name="Curve")
        item = keymap.keymap_items.new("wm.call_menu", "V", "PRESS")
        item.properties.name = GBEZIER_MT_point_type.__name__
        _keymap_items.append((keymap, item))


def unregister() -> None:
    for keymap, item in _keymap_items:
        keymap.keymap_items.remove(item)
    _keymap_items.clear()
    bpy.types.VIEW3D_MT_edit_curve_context_menu.remove(_point_types)
    for menu, draw in _ENTRIES.items():
        getattr(bpy.types, menu).remove(draw)
