"""Baking motion, and looking for poles in it."""

from collections.abc import Iterable

from bpy.types import Context, Event, Object

from ..addon.blender.datablocks import is_local
from ..addon.blender.jobs import Job
from ..addon.outgoing import bake
from ..addon.outgoing.watch import search_poles
from ..addon.stored.access import settings_of
from .base import CurveOperator, Outcome
from .jobs import FrameRange, JobOperator
from .meshes import Tolerant
from .objects import selected_curves


class GBEZIER_OT_bake(JobOperator, Tolerant, FrameRange):
    """Store the selected curves' motion as shape keys, so that the file plays and renders without the extension"""

    bl_idname = "gbezier.bake"
    bl_label = "Bake"
    bl_options = {"UNDO"}
    needs_unbaked = False
    needs_object_mode = True

    def invoke(self, context: Context, _event: Event) -> Outcome:
        self.propose_frames(context.scene)
        self.propose_tolerance(context)
        self.interactive = True
        return context.window_manager.invoke_props_dialog(self)

    def job(self, context: Context) -> Job:
        objects = [obj for obj in selected_curves(context) if is_local(obj.data)]
        return bake.bake(objects, context.scene, self.frames(context.scene), self.tolerance)


class GBEZIER_OT_free_bake(CurveOperator):
    """Remove the selected curves' bakes, so that they follow their sliders and control points again"""

    bl_idname = "gbezier.free_bake"
    bl_label = "Free Bake"
    needs_unbaked = False
    needs_object_mode = any_selected = True

    @classmethod
    def obstacle(cls, context: Context, obj: Object) -> str:
        baked = any(settings_of(curve.data).bake.signature for curve in selected_curves(context))
        return super().obstacle(context, obj) if baked else "Nothing is baked"

    def run(self, context: Context) -> None:
        for obj in selected_curves(context):
            if is_local(obj.data):
                bake.free(obj)


class GBEZIER_OT_find_poles(JobOperator, FrameRange):
    """Play the animation and name the frames at which the curve flies apart (a slider passes a pole)"""

    bl_idname = "gbezier.find_poles"
    bl_label = "Find Poles"
    bl_options = set()
    needs_local = needs_unbaked = False

    def job(self, context: Context) -> Job:
        return search_poles(selected_curves(context), context.scene, self.frames(context.scene))

    def warn(self, warnings: Iterable[str] | None) -> None:
        super().warn(warnings)
        if not warnings:
            self.report({"INFO"}, "No slider passes a pole")


classes = (GBEZIER_OT_bake, GBEZIER_OT_free_bake, GBEZIER_OT_find_poles)
