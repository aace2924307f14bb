"""The control object's hooks and shape keys in the curve's panel, and Assign in the material tab."""

import bpy
from bpy.types import Context, Object, UILayout

from ..addon.blender.datablocks import curve_data
from ..addon.control.motion import hooks
from ..addon.stored.access import control_of, is_generalized


def hooks_and_shape_keys(layout: UILayout, _context: Context, obj: Object) -> None:
    if (control := control_of(obj.data)) is None:
        return
    column = layout.column()
    # Blender's own operators then act on the control object.
    column.context_pointer_set("object", control)
    for hook in hooks(control):
        row = column.row(align=True)
        row.use_property_split = False
        row.prop(hook, "object", text="", icon="HOOK")
        row.prop(hook, "strength", text="", slider=True)
        row.operator("object.modifier_remove", text="", icon="X").modifier = hook.name
    if not hooks(control):
        column.label(text="Ctrl+H hooks selected control points", icon="HOOK")
    _shape_keys(column, control)
    layout.operator("gbezier.select_control_object", icon="RESTRICT_SELECT_OFF")


def _shape_keys(layout: UILayout, control: Object) -> None:
    key = curve_data(control).shape_keys
    if key is None:
        layout.operator("object.shape_key_add", text="Add Shape Key", icon="SHAPEKEY_DATA").from_mix = False
        return
    row = layout.row()
    row.use_property_split = False
    row.template_list("MESH_UL_shape_keys", "", key, "key_blocks", control, "active_shape_key_index", rows=3)
    buttons = row.column(align=True)
    buttons.operator("object.shape_key_add", text="", icon="ADD").from_mix = False
    buttons.operator("object.shape_key_remove", text="", icon="REMOVE").all = False


class GBEZIER_PT_assign(bpy.types.Panel):
    """Blender offers Assign only for the object in Edit Mode, and the editor is pinned to the curve."""

    bl_label = "Paths"
    bl_space_type, bl_region_type, bl_context = "PROPERTIES", "WINDOW", "material"
    bl_options = {"HIDE_HEADER"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        obj = context.object
        control = control_of(obj.data) if obj and is_generalized(obj.data) else None
        return control is not None and control.mode == "EDIT" and len(obj.material_slots) > 0

    def draw(self, _context: Context) -> None:
        self.layout.operator("gbezier.assign_material")


classes = (GBEZIER_PT_assign,)
