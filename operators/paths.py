"""Changing a path: its direction, its ends and its joints."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import numpy as np
from bpy.props import BoolProperty, EnumProperty, IntProperty
from bpy.types import Context, Event, Object

from ..addon.blender import channels
from ..addon.blender.datablocks import curve_data
from ..addon.editing.read import current_model
from ..addon.editing.write import write_segments
from ..addon.stored import layout
from ..addon.stored.access import settings_of
from ..addon.stored.layout import resting_polygons
from ..addon.stored.properties import JOINT_ITEMS
from ..addon.stored.settings import read_segment_settings
from ..core import Curve, CurveError
from ..core.arrays import lengths
from ..core.editing import edits
from ..core.editing.corners import has_selected_joint, with_corners
from ..core.editing.model import Model, smoothed
from ..core.errors import MAX_DEGREE
from .base import ModelOperator, NewJoints, Outcome, joint_property, propose
from .objects import absorb, active_curve, selected_curves


def _chosen_joints(context: Context, model: Model, active: int) -> list[int]:
    """The segments that start at the selected joints, or else at the active segment's first joint."""
    joints: list[int] = []
    first = 0
    for path in model.paths:
        joints += [first + place for place in path.joints()]
        first += len(path.segments)
    selected = resting_polygons(curve_data(active_curve(context))).selected
    segments = model.segments
    chosen = [joint for joint in joints if selected[segments[joint].sources[0]]] if context.mode != "OBJECT" else []
    number, place = model.locate(active)
    if chosen or active in joints:
        return chosen or [active]
    if place + 1 < len(model.paths[number].segments):
        return [active + 1]
    raise CurveError("This path has no joint; make a point a corner, subdivide it or add a segment first")


class GBEZIER_OT_reverse(ModelOperator):
    """Run the active path the other way, keeping its shape. A Gelfond curve is fitted anew"""

    bl_idname = "gbezier.reverse"
    bl_label = "Reverse"

    def edit(self, _context: Context, model: Model, active: int) -> Model:
        number = model.locate(active)[0]
        path, error = edits.reversed_path(model.paths[number])
        self.note_error(error)
        return model.with_path(number, path)


class GBEZIER_OT_add_segment(NewJoints, ModelOperator):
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
    joint: joint_property("G1")

    def invoke(self, context: Context, event: Event) -> Outcome:
        if context.mode == "EDIT_CURVE" and not self.properties.is_property_set("side", ghost=False):
            ends = [(s.points[0].select, s.points[-1].select) for s in curve_data(context.object).splines if s.points]
            self.side = "START" if (True, False) in ends else "END"
        return super().invoke(context, event)

    def edit(self, _context: Context, model: Model, active: int) -> Model:
        number = model.locate(active)[0]
        return model.with_path(number, edits.extended(model, number, self.side == "END", self.degree, self.joint))


class GBEZIER_OT_close(NewJoints, ModelOperator):
    """Close the active path: a spline without a seam, other segments with a smooth new one"""

    bl_idname = "gbezier.close"
    bl_label = "Close Path"

    joint: joint_property("G1")

    def edit(self, _context: Context, model: Model, active: int) -> Model:
        number = model.locate(active)[0]
        return model.with_path(number, edits.closed(model, number, self.joint))


class GBEZIER_OT_join(NewJoints, ModelOperator):
    """Link the nearest ends of the selected curves into one path. With one curve, link two of its paths"""

    bl_idname = "gbezier.join"
    bl_label = "Join Paths"

    joint: joint_property("G1")

    def _others(self, context: Context) -> list[Object]:
        active = active_curve(context)
        return [obj for obj in selected_curves(context) if obj != active]

    def run(self, context: Context) -> list[str]:
        others = self._others(context)
        if others and context.mode != "OBJECT":
            raise CurveError("Join different objects in Object Mode")
        owner = active_curve(context)
        for obj in others:
            if settings_of(obj.data).error:
                raise CurveError(f"{obj.name}: {settings_of(obj.data).error}")
        self._materials = list(curve_data(owner).materials)
        notes = self.change(context, curve_data(owner))
        for material in self._materials[len(curve_data(owner).materials) :]:
            curve_data(owner).materials.append(material)
        # Blender clamps a material index to the slots that there are.
        for spline, path in zip(curve_data(owner).splines, self._paths, strict=False):
            spline.material_index = path.look[0]
        absorb(context, owner, others)
        return notes

    def edit(self, context: Context, model: Model, active: int) -> Model:
        owner, own = active_curve(context), len(model.paths)
        paths, errors = list(model.paths), [0.0]
        others = self._others(context)
        for obj in others:
            matrix = np.array(owner.matrix_world.inverted_safe() @ obj.matrix_world)
            for path in current_model(curve_data(obj)).paths:
                path, error = edits.adopted(path, model.sliders, matrix)
                paths.append(replace(path, look=(self._slot(obj, path.look[0]), path.look[1])))
                errors.append(error)
            if channels.is_animated(curve_data(obj), "gbezier."):
                self.notes.append(f"{obj.name} was joined as it is at this frame, without its animation")
        first = paths[model.locate(active)[0]]
        candidates = [path for path in paths[own if others else 0 :] if path is not first and not path.closed]
        if not candidates:
            raise CurveError("There is no second open path to join; select another curve too")
        for _ in range(min(len(others), len(candidates)) or 1):
            second = min(candidates, key=lambda path: lengths(first.ends()[:, None] - path.ends()).min())
            both, error = edits.joined(model.sliders, first, second, self.joint)
            candidates.remove(second)
            paths = [both if path is first else path for path in paths if path is not second]
            first = both
            errors.append(error)
        self.note_error(max(errors))
        self._paths = paths
        return replace(model, paths=tuple(paths))

    def _slot(self, obj: Object, index: int) -> int:
        """The joined curve's slot for a material of `obj`."""
        if index >= len(curve_data(obj).materials):
            return 0
        if curve_data(obj).materials[index] not in self._materials:
            # A curve without materials keeps an empty first slot for its own paths.
            self._materials = [*(self._materials or [None]), curve_data(obj).materials[index]]
        return self._materials.index(curve_data(obj).materials[index])


class GBEZIER_OT_dissolve_joint(ModelOperator):
    """Merge the segments at the selected joints, or at the active segment's start, keeping their shape if possible"""

    bl_idname = "gbezier.dissolve_joint"
    bl_label = "Dissolve Joint"

    def edit(self, context: Context, model: Model, active: int) -> Model:
        errors: list[float] = []
        for joint in reversed(_chosen_joints(context, model, active)):
            number, place = model.locate(joint)
            segments = model.paths[number].segments
            if errors and len(segments) == 1 and isinstance(segments[0].shape, Curve):
                continue
            path, error = edits.dissolved(model.paths[number], model.sliders, place)
            model = model.with_path(number, path)
            errors.append(error)
        self.note_error(max(errors))
        return model


class GBEZIER_OT_set_joint(ModelOperator):
    """Choose what the selected joints, or the active segment's first, keep to while points and sliders move"""

    bl_idname = "gbezier.set_joint"
    bl_label = "Set Joint"

    kind: EnumProperty(name="Joint", items=JOINT_ITEMS, default="G1")
    cut: BoolProperty(
        name="Cut",
        description="In Edit Mode, make joints of the selected points if none of them is one yet",
        options={"HIDDEN", "SKIP_SAVE"},
    )

    def invoke(self, context: Context, _event: Event) -> Outcome:
        propose(self, cut=True)
        return self.execute(context)

    def run(self, context: Context) -> Iterable[str]:
        data = curve_data(active_curve(context))
        if self.cut and context.mode == "EDIT_CURVE":
            polygons, stored = layout.sync(data), settings_of(data)
            if polygons.selected.any() and not has_selected_joint(read_segment_settings(stored), polygons):
                if not write_segments(data, partial(with_corners, keep_degree=stored.keep_degree, joint=self.kind)):
                    raise CurveError("The end of an open path cannot be a joint; select an inner point")
                return []
        return super().run(context)

    def edit(self, context: Context, model: Model, active: int) -> Model:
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
