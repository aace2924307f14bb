"""The shaping points' handles."""

import bpy
from bpy.types import Context
from mathutils import Matrix, Vector

from ..addon.blender.datablocks import curve_data
from ..addon.editing import shaping_points
from ..addon.stored.access import settings_of
from ..operators.objects import active_curve, active_shape
from ..operators.pointer import viewport
from ..operators.shaping import GBEZIER_OT_drag_shaping_point


class GBEZIER_GGT_shaping_points(bpy.types.GizmoGroup):
    bl_label = "Shaping Points"
    bl_space_type = "VIEW_3D"
    bl_region_type = "WINDOW"
    bl_options = {"3D", "PERSISTENT", "SHOW_MODAL_ALL"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        obj = active_curve(context)
        if obj is None or not (
            obj.select_get() and settings_of(obj.data).overlay.show_shaping and viewport(context).overlay.show_overlays
        ):
            return False
        return not GBEZIER_OT_drag_shaping_point.obstacle(context, obj)

    def setup(self, context: Context) -> None:
        self.refresh(context)

    def refresh(self, context: Context) -> None:
        for index in range(len(self.gizmos), len(self._positions(context))):
            handle = self.gizmos.new("GIZMO_GT_move_3d")
            handle.draw_options = {"FILL", "ALIGN_VIEW"}  # type: ignore[attr-defined]
            handle.scale_basis, handle.use_draw_modal = 0.11, True
            colours = context.preferences.themes[0].user_interface
            handle.color, handle.alpha = colours.gizmo_primary, 0.9
            handle.color_highlight, handle.alpha_highlight = colours.gizmo_hi, 1.0
            handle.target_set_operator(GBEZIER_OT_drag_shaping_point.bl_idname).index = index
        self.draw_prepare(context)

    def draw_prepare(self, context: Context) -> None:
        positions = self._positions(context)
        for index, handle in enumerate(self.gizmos):
            handle.hide = index >= len(positions)
            if not handle.hide:
                handle.matrix_basis = Matrix.Translation(positions[index])

    def _positions(self, context: Context) -> list[Vector]:
        obj = active_curve(context)
        curve = obj and active_shape(obj)
        if not curve:
            return []
        return [
            obj.matrix_world @ Vector(point) for point in curve.evaluate(shaping_points.places(curve_data(obj), curve))
        ]


classes = (GBEZIER_GGT_shaping_points,)
