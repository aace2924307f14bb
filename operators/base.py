"""What the operators share: reporting, saying what they need of a curve, and editing its model."""

from collections.abc import Iterable
from typing import Literal, TypeAlias

import bpy
from bpy.props import EnumProperty
from bpy.types import Context, Event, Object

from ..addon.blender import later
from ..addon.blender.datablocks import CurveData, curve_data, is_local
from ..addon.control import edit_mode
from ..addon.editing.read import current_model, current_part
from ..addon.editing.write import write_model
from ..addon.stored import layout
from ..addon.stored.access import is_baked, is_newer, settings_of
from ..addon.stored.generated import is_edited
from ..addon.stored.properties import JOINT_ITEMS
from ..addon.stored.settings import active_index, read_segment_settings
from ..addon.upkeep.editing import follow_selection
from ..core import CurveError
from ..core.editing.model import Model
from .objects import active_curve, selected_curves

Outcome: TypeAlias = set[Literal["RUNNING_MODAL", "CANCELLED", "FINISHED", "PASS_THROUGH", "INTERFACE"]]


def propose(operator: bpy.types.Operator, **values: object) -> None:
    """Better defaults for the interface. A script that leaves an argument out must get what it always got."""
    for name, value in values.items():
        if not operator.properties.is_property_set(name):
            setattr(operator, name, value)


def joint_property(default: str) -> object:
    description = "What the new joints keep to when points or sliders move"
    return EnumProperty(name="New Joints", description=description, items=JOINT_ITEMS, default=default)


class Reporting(bpy.types.Operator):
    """`run` returns the warnings, or raises `CurveError` before it has changed anything."""

    bl_options = {"REGISTER", "UNDO"}

    def run(self, context: Context) -> Iterable[str] | None:
        raise NotImplementedError

    def execute(self, context: Context) -> Outcome:
        later.catch_up()
        try:
            self.warn(self.run(context))
        except CurveError as error:
            return self.fail(error)
        return {"FINISHED"}

    def warn(self, warnings: Iterable[str] | None) -> None:
        for warning in warnings or ():
            self.report({"WARNING"}, warning)

    def fail(self, error: CurveError) -> Outcome:
        self.report({"ERROR"}, str(error))
        return {"CANCELLED"}


class CurveOperator(Reporting):
    """For the active generalized curve. The class attributes say what it needs."""

    needs_local = needs_unbaked = True
    needs_object_mode = any_selected = False

    @classmethod
    def selection(cls, context: Context) -> list[Object]:
        return selected_curves(context)

    @classmethod
    def poll(cls, context: Context) -> bool:
        obj = next(iter(cls.selection(context)), None) if cls.any_selected else active_curve(context)
        reason = cls.obstacle(context, obj) if obj else "The active object is not a generalized Bézier curve"
        if reason:
            cls.poll_message_set(reason)
        return not reason

    @classmethod
    def obstacle(cls, context: Context, obj: Object) -> str:
        data = curve_data(obj)
        if cls.needs_local and is_newer(data):
            return "The curve is from a newer Generalized Bézier; update the extension"
        if cls.needs_local and not is_local(data):
            return "The curve is linked from another file; make it local first"
        if cls.needs_unbaked and is_baked(data):
            return "The curve is baked; free the bake first"
        if cls.needs_unbaked and (data.is_editmode or is_edited(data)):
            return "Choose Edit Control Points or Make Ordinary Curve first"
        if cls.needs_object_mode and context.mode != "OBJECT":
            return "This changes sliders or objects, which only Object Mode can undo; press Tab"
        return ""


class ModelOperator(CurveOperator):
    """Reads the curve's model, has `edit` change it, and stores the result."""

    # Then the model may hold only that segment and its neighbours.
    edits_one_segment = False

    def chosen_segment(self, data: CurveData) -> int:
        return active_index(data)

    def edit(self, context: Context, model: Model, active: int) -> Model:
        raise NotImplementedError

    def run(self, context: Context) -> Iterable[str]:
        return self.change(context, curve_data(active_curve(context)))

    def change(self, context: Context, data: CurveData) -> list[str]:
        self.notes: list[str] = []
        context.view_layer.update()
        if context.mode == "EDIT_CURVE":
            polygons = layout.sync(data)
            follow_selection(data, read_segment_settings(settings_of(data), "BEZIER"), polygons)
        active = self.chosen_segment(data)
        part = current_part(data, active) if self.edits_one_segment else None
        if part:
            edited = self.edit(context, part.model, min(active, part.numbers[-1]) - part.numbers[0])
        else:
            edited = self.edit(context, current_model(data), active)
        with edit_mode.suspended(data):
            stored = write_model(data, edited, context.evaluated_depsgraph_get(), part=part)
        return self.notes + stored

    def note_error(self, error: float) -> None:
        if error:
            self.notes.append(f"The shape is approximate: it moved by up to {error:.3g}")


class NewJoints(bpy.types.Operator):
    """For an operator with a `joint` property. From the interface its new joints are smooth."""

    def invoke(self, context: Context, _event: Event) -> Outcome:
        propose(self, joint="SMOOTH")
        return self.execute(context)
