"""Lofting curves into a surface, and lofts to start from."""

import numpy as np
from bpy.props import BoolProperty, EnumProperty
from bpy.types import Context, NodesModifier, Object

from ..addon.blender.datablocks import curve_data, is_local
from ..addon.incoming.sections import are_built_alike, gather, line_up_sections, sections_of
from ..addon.nodes.loft import loft
from ..addon.nodes.modifiers import add_modifier, arrives_as_mesh, find_modifier, set_inputs
from ..addon.stored.access import is_generalized, settings_of
from ..core import CurveError
from ..core.arrays import Array
from ..core.editing.model import Model
from ..core.editing.sections import check_sections, faces_inwards, sensible_order
from ..core.editing.sliders import FAMILY_ITEMS
from ..core.editing.splines import spline_path, spline_sliders
from .add import Adding, size_property
from .base import CurveOperator, propose
from .nodes import SliderOperator
from .objects import absorb, select_only, selected_objects, to_object_mode


def selected_sections(context: Context) -> list[Object]:
    """The curve that will hold the sections comes first: a generalized one if there is any, and the active one."""
    curves = [obj for obj in selected_objects(context) if obj.type == "CURVE"]
    return sorted(curves, key=lambda obj: not is_generalized(obj.data))


def _loft_modifier(obj: Object, closed: bool) -> NodesModifier:
    """A new one stands before all that would make a mesh of the curves."""
    if (modifier := find_modifier(obj, loft)) is None:
        keeps_curves = [m.type in ("HOOK", "NODES") or m.use_apply_on_spline for m in obj.modifiers]
        modifier = add_modifier(obj, loft)
        obj.modifiers.move(len(obj.modifiers) - 1, [*keeps_curves, False].index(False))
        set_inputs(modifier, {"Caps": closed})
    return modifier


class GBEZIER_OT_loft(SliderOperator):
    """Make one object of the selected curves, with a smooth skin across them"""

    bl_idname = "gbezier.loft"
    bl_label = "Loft"

    sort: BoolProperty(
        name="Sort Sections",
        description="Order the sections by their places. Unless this is set, one object keeps its order",
        options={"SKIP_SAVE"},
    )
    line_up: BoolProperty(
        name="Line Up",
        description="Choose each section's start and direction so that nothing twists. Its tilt holds them",
        default=True,
    )

    @classmethod
    def poll(cls, context: Context) -> bool:
        if not selected_sections(context):
            cls.poll_message_set("Select the curves that are to be the sections")
            return False
        return True

    def run(self, context: Context) -> list[str]:
        owner, *others = objects = selected_sections(context)
        for obj in objects:
            self._check(context, obj)
        context.view_layer.update()
        sections = [section for obj in objects for section in sections_of(obj)]
        lines = [section.world_samples() for section in sections]
        closed = check_sections([(len(line), s.spline.use_cyclic_u) for s, line in zip(sections, lines, strict=True)])
        propose(self, sort=bool(others))
        to_object_mode(context)
        notes = gather(owner, [sections[k] for k in sensible_order(lines, closed)] if self.sort else sections)
        absorb(context, owner, others)
        select_only(context, [owner])
        notes += self._without_thickness(owner)
        was_lofted = find_modifier(owner, loft) is not None
        modifier = _loft_modifier(owner, closed)
        set_inputs(modifier, self.inputs(only_given=was_lofted))
        if others and is_generalized(owner.data) and not are_built_alike(owner):
            set_inputs(modifier, {"By Length": True})
        if self.line_up:
            context.view_layer.update()
            read = line_up_sections(owner, closed)
            if closed:
                set_inputs(modifier, {"Flip": faces_inwards(read)})
        context.view_layer.update()
        return notes

    def _check(self, context: Context, obj: Object) -> None:
        if not is_local(obj) or not is_local(obj.data):
            raise CurveError(f"{obj.name} is linked from another file; make it local first")
        if is_generalized(obj.data) and (reason := CurveOperator.obstacle(context, obj) or settings_of(obj.data).error):
            raise CurveError(f"{obj.name}: {reason}")

    def _without_thickness(self, obj: Object) -> list[str]:
        data = curve_data(obj)
        if not arrives_as_mesh(obj):
            return []
        data.dimensions, data.bevel_depth, data.extrude, data.bevel_object = "3D", 0, 0, None
        return [f"The bevel, extrusion and fill of {obj.name} are off, since a loft needs bare curves"]


def _patch() -> Array:
    """Five waves of five points, 2 wide."""
    x, y = np.meshgrid(*[np.linspace(-1, 1, 5)] * 2)
    return np.stack([x, y, 0.4 * np.outer([0, 1, 0.2, -0.8, 0], [0.3, 1, 0, -1, -0.3]) - 0.15 * x**2], axis=2)


def _tube() -> Array:
    """Five rings of eight points, 2 high."""
    angles, z = np.meshgrid(np.arange(8) * np.pi / 4, np.linspace(-1, 1, 5))
    radii = np.array([[0.5], [0.75], [0.4], [0.65], [0.45]])
    return np.stack([radii * np.cos(angles), radii * np.sin(angles), z], axis=2)


_SURFACES = {"PATCH": (_patch, False), "TUBE": (_tube, True)}


class GBEZIER_OT_add_surface(Adding):
    """Add a lofted surface, with a Pull slider along its sections and one across them"""

    bl_idname = "gbezier.add_surface"
    bl_label = "Add Lofted Surface"

    shape: EnumProperty(
        name="Shape", items=[("PATCH", "Patch", "Open sections"), ("TUBE", "Tube", "Closed sections, with caps")]
    )
    family: EnumProperty(name="Family", items=FAMILY_ITEMS, default="H_BEZIER")
    size: size_property()

    def object_name(self, _model: Model) -> str:
        return self.shape.title()

    def model(self) -> Model:
        sliders, settings = spline_sliders(self.family)
        net, closed = _SURFACES[self.shape]
        return Model(sliders, tuple(spline_path(sliders, settings, points, closed) for points in net() * self.size / 2))

    def run(self, context: Context) -> None:
        super().run(context)
        _loft_modifier(context.view_layer.objects.active, _SURFACES[self.shape][1])


classes = (GBEZIER_OT_loft, GBEZIER_OT_add_surface)
