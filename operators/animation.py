"""Baking motion, and looking for poles in it."""

from collections.abc import Iterable
from typing import Any

import bpy
from bpy.props import IntProperty

from ..addon import bake, poles
from ..addon.frames import Job, frame_range
from ..addon.properties import is_local
from .base import CurveOperator, JobOperator, selected_curves


class FrameRange:
    frame_start: IntProperty(name="First Frame", description="By default the scene's", default=1, options={"SKIP_SAVE"})
    frame_end: IntProperty(name="Last Frame", description="By default the scene's", default=250, options={"SKIP_SAVE"})
    properties: Any

    def frames(self, scene: Any) -> range:
        for name in ("frame_start", "frame_end"):
            if not self.properties.is_property_set(name):
                setattr(self, name, getattr(scene, name))
        return frame_range(self.frame_start, self.frame_end)


class GBEZIER_OT_bake(JobOperator, FrameRange, bpy.types.Operator):
    """Store the selected curves' motion as shape keys, so that the file plays and renders without the extension"""

    bl_idname = "gbezier.bake"
    bl_label = "Bake"
    bl_options = {"UNDO"}
    needs_unbaked = False
    needs_object_mode = True

    def invoke(self, context: Any, _event: Any) -> set[str]:
        self.frames(context.scene)
        self.interactive = True
        return context.window_manager.invoke_props_dialog(self)

    def job(self, context: Any) -> Job:
        objects = [obj for obj in selected_curves(context) if is_local(obj.data)]
        return bake.bake(objects, context.scene, self.frames(context.scene))


class GBEZIER_OT_free_bake(CurveOperator, bpy.types.Operator):
    """Remove the selected curves' bakes, so that they follow their sliders and control points again"""

    bl_idname = "gbezier.free_bake"
    bl_label = "Free Bake"
    needs_unbaked = False
    needs_object_mode = any_selected = True

    @classmethod
    def obstacle(cls, context: Any, obj: Any) -> str:
        baked = any(curve.data.gbezier.bake.signature for curve in selected_curves(context))
        return super().obstacle(context, obj) if baked else "Nothing is baked"

    def run(self, context: Any) -> None:
        for obj in selected_curves(context):
            if is_local(obj.data):
                bake.free(obj)


class GBEZIER_OT_find_poles(JobOperator, FrameRange, bpy.types.Operator):
    """Play the animation and name the frames at which a slider passes a pole, by keyframes, drivers or strips"""

    bl_idname = "gbezier.find_poles"
    bl_label = "Find Poles"
    bl_options = set()
    needs_local = needs_unbaked = False

    def job(self, context: Any) -> Job:
        return poles.search(selected_curves(context), context.scene, self.frames(context.scene))

    def warn(self, warnings: Iterable[str] | None) -> None:
        super().warn(warnings)
        if not warnings:
            self.report({"INFO"}, "No slider passes a pole")


classes = (GBEZIER_OT_bake, GBEZIER_OT_free_bake, GBEZIER_OT_find_poles)
