"""The shaping points' handles."""

from typing import Any

import bpy
from mathutils import Matrix, Vector

from ..addon import shaping
from ..operators.base import active_curve
from ..operators.shaping import GBEZIER_OT_drag_shaping_point


class GBEZIER_GGT_shaping_points(bpy.types.GizmoGroup):
    bl_label = "Shaping Points"
    bl_space_type = "VIEW_3D"
    bl_region_type = "WINDOW"
    bl_options = {"3D", "PERSISTENT", "SHOW_MODAL_ALL"}

    @classmethod
    def poll(cls, context: Any) -> bool:
        obj = active_curve(context)
        if obj is None or not (
            obj.select_get() and obj.data.gbezier.overlay.show_shaping and context.space_data.overlay.show_overlays
        ):
            return False
        return not GBEZIER_OT_drag_shaping_point.obstacle(context, obj) and shaping.shown_model(obj.data) is not None

    def setup(self, context: Any) -> None:
        self.refresh(context)

    def refresh(self, context: Any) -> None:
        for index in range(len(self.gizmos), len(self._positions(context))):
            handle = self.gizmos.new("GIZMO_GT_move_3d")
            handle.draw_options = {"FILL", "ALIGN_VIEW"}
            handle.scale_basis, handle.use_draw_modal = 0.11, True
            colours = context.preferences.themes[0].user_interface
            handle.color, handle.alpha = colours.gizmo_primary, 0.9
            handle.color_highlight, handle.alpha_highlight = colours.gizmo_hi, 1.0
            handle.target_set_operator(GBEZIER_OT_drag_shaping_point.bl_idname).index = index
        self.draw_prepare(context)

    def draw_prepare(self, context: Any) -> None:
        positions = self._positions(context)
        for index, handle in enumerate(self.gizmos):
            handle.hide = index >= len(positions)
            if not handle.hide:
                handle.matrix_basis = Matrix.Translation(positions[index])

    def _positions(self, context: Any) -> list[Any]:
        obj = active_curve(context)
        model = obj and shaping.shown_model(obj.data)
        if not model:
            return []
        curve = model.segment(shaping.active_index(obj.data)).curve
        return [obj.matrix_world @ Vector(point) for point in curve.evaluate(shaping.places(obj.data, curve))]


classes = (GBEZIER_GGT_shaping_points,)
