"""Changing a path: its direction, its ends and its joints."""

from dataclasses import replace
from typing import Any

import bpy
import numpy as np
from bpy.props import EnumProperty, IntProperty

from ..addon import channels, edits
from ..addon.layout import synced_cage
from ..addon.model import Model, read_model, smoothed
from ..addon.properties import JOINT_ITEMS, is_control
from ..core import CurveError
from ..core.arrays import lengths
from ..core.errors import MAX_DEGREE
from .base import ModelOperator, active_curve, selected_curves


def _chosen_joints(context: Any, model: Model, active: int) -> list[int]:
    """The segments that start at the selected joints, or else at the active segment's first joint."""
    joints: list[int] = []
    first = 0
    for strand in model.strands:
        joints += range(first + (not strand.closed), first + len(strand.segments))
        first += len(strand.segments)
    selected = synced_cage(active_curve(context).data).selected
    segments = model.segments
    chosen = [joint for joint in joints if selected[segments[joint].sources[0]]] if context.mode != "OBJECT" else []
    number, place = model.locate(active)
    if chosen or active in joints:
        return chosen or [active]
    if place + 1 < len(model.strands[number].segments):
        return [active + 1]
    raise CurveError("This path has no joint; subdivide it or add a segment first")


class GBEZIER_OT_reverse(ModelOperator, bpy.types.Operator):
    """Run the active path the other way, keeping its shape. A Gelfond curve is fitted anew"""

    bl_idname = "gbezier.reverse"
    bl_label = "Reverse"

    def edit(self, _context: Any, model: Model, active: int) -> Model:
        number = model.locate(active)[0]
        strand, error = edits.reversed_strand(model.strands[number])
        self.note_error(error)
        return model.with_strand(number, strand)


class GBEZIER_OT_add_segment(ModelOperator, bpy.types.Operator):
    """Carry the active path on with a new segment, joined smoothly"""

    bl_idname = "gbezier.add_segment"
    bl_label = "Add Segment"

    side: EnumProperty(
        name="At",
        items=[("END", "End", "After the last segment"), ("START", "Start", "Before the first segment")],
    )
    degree: IntProperty(
        name="Degree",
        description="One less than its number of control points",
        default=3,
        min=1,
        max=MAX_DEGREE,
        soft_max=12,
    )

    def invoke(self, context: Any, _event: Any) -> set[str]:
        if context.mode == "EDIT_CURVE" and not self.properties.is_property_set("side", ghost=False):
            ends = [(s.points[0].select, s.points[-1].select) for s in context.object.data.splines if s.points]
            self.side = "START" if (True, False) in ends else "END"
        return self.execute(context)

    def edit(self, _context: Any, model: Model, active: int) -> Model:
        number = model.locate(active)[0]
        return model.with_strand(number, edits.extended(model, number, self.side == "END", self.degree))


class GBEZIER_OT_close(ModelOperator, bpy.types.Operator):
    """Close the active path, with a smooth new segment if its ends are apart"""

    bl_idname = "gbezier.close"
    bl_label = "Close Path"

    def edit(self, _context: Any, model: Model, active: int) -> Model:
        number = model.locate(active)[0]
        return model.with_strand(number, edits.closed(model, number))


class GBEZIER_OT_join(ModelOperator, bpy.types.Operator):
    """Link the nearest ends of the selected curves into one path. With one curve, link two of its paths"""

    bl_idname = "gbezier.join"
    bl_label = "Join Paths"

    def _others(self, context: Any) -> list[Any]:
        active = active_curve(context)
        return [obj for obj in selected_curves(context) if obj != active]

    def run(self, context: Any) -> list[str]:
        others = self._others(context)
        if others and context.mode != "OBJECT":
            raise CurveError("Join different objects in Object Mode")
        owner = active_curve(context)
        for obj in others:
            if obj.data.gbezier.error:
                raise CurveError(f"{obj.name}: {obj.data.gbezier.error}")
        self._materials = list(owner.data.materials)
        notes = self.change(context, owner.data)
        for material in self._materials[len(owner.data.materials) :]:
            owner.data.materials.append(material)
        # Blender clamps a material index to the slots that there are.
        for spline, strand in zip(owner.data.splines, self._strands, strict=False):
            spline.material_index = strand.look[0]
        for obj in others:
            for child in (child for child in obj.children if not is_control(child)):
                place = child.matrix_world.copy()
                child.parent = owner
                child.matrix_world = place
            bpy.data.objects.remove(obj)
        return notes

    def edit(self, context: Any, model: Model, active: int) -> Model:
        owner, own = active_curve(context), len(model.strands)
        strands, errors = list(model.strands), [0.0]
        others = self._others(context)
        for obj in others:
            matrix = np.array(owner.matrix_world.inverted_safe() @ obj.matrix_world)
            for strand in read_model(obj.data, context.evaluated_depsgraph_get()).strands:
                strand, error = edits.adopted(strand, model.sliders, matrix)
                strands.append(replace(strand, look=(self._slot(obj, strand.look[0]), strand.look[1])))
                errors.append(error)
            if channels.is_animated(obj.data, "gbezier."):
                self.notes.append(f"{obj.name} was joined as it is at this frame, without its animation")
        first = strands[model.locate(active)[0]]
        candidates = [strand for strand in strands[own if others else 0 :] if strand is not first and not strand.closed]
        if not candidates:
            raise CurveError("There is no second open path to join; select another curve too")
        for _ in range(min(len(others), len(candidates)) or 1):
            second = min(candidates, key=lambda strand: lengths(first.ends()[:, None] - strand.ends()).min())
            both, error = edits.joined(model.sliders, first, second)
            candidates.remove(second)
            strands = [both if strand is first else strand for strand in strands if strand is not second]
            first = both
            errors.append(error)
        self.note_error(max(errors))
        self._strands = strands
        return replace(model, strands=tuple(strands))

    def _slot(self, obj: Any, index: int) -> int:
        """The joined curve's slot for a material of `obj`."""
        if index >= len(obj.data.materials):
            return 0
        if obj.data.materials[index] not in self._materials:
            # A curve without materials keeps an empty first slot for its own paths.
            self._materials = [*(self._materials or [None]), obj.data.materials[index]]
        return self._materials.index(obj.data.materials[index])


class GBEZIER_OT_dissolve_joint(ModelOperator, bpy.types.Operator):
    """Merge the segments at the selected joints, or at the active segment's start, keeping their shape if possible"""

    bl_idname = "gbezier.dissolve_joint"
    bl_label = "Dissolve Joint"

    def edit(self, context: Any, model: Model, active: int) -> Model:
        errors: list[float] = []
        for joint in reversed(_chosen_joints(context, model, active)):
            number, place = model.locate(joint)
            if errors and len(model.strands[number].segments) == 1:
                continue
            strand, error = edits.dissolved(model.strands[number], place)
            model = model.with_strand(number, strand)
            errors.append(error)
        self.note_error(max(errors))
        return model


class GBEZIER_OT_set_joint(ModelOperator, bpy.types.Operator):
    """Choose what the selected joints, or the active segment's first, keep to while points and sliders move"""

    bl_idname = "gbezier.set_joint"
    bl_label = "Set Joint"

    kind: EnumProperty(name="Joint", items=JOINT_ITEMS, default="G1")

    def edit(self, context: Any, model: Model, active: int) -> Model:
        chosen = _chosen_joints(context, model, active)
        for joint in chosen:
            model = model.with_segments(joint, [model.segment(joint).with_joint(self.kind)])
        model, problems = smoothed(model)
        for joint in chosen:
            if joint in problems:
                raise CurveError(f"The joint before segment {joint} cannot be {self.kind}: {problems[joint]}")
        return model


classes = (
    GBEZIER_OT_reverse,
    GBEZIER_OT_add_segment,
    GBEZIER_OT_close,
    GBEZIER_OT_join,
    GBEZIER_OT_dissolve_joint,
    GBEZIER_OT_set_joint,
)
