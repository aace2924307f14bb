"""Adding the node groups to objects and to node trees."""

import bpy
import numpy as np
from bpy.props import EnumProperty, FloatProperty, IntProperty
from bpy.types import Context, Event, Object

from ..addon.blender.columns import corner_column
from ..addon.blender.datablocks import mesh_data
from ..addon.nodes.loft import loft
from ..addon.nodes.modifiers import add_modifier, arrives_as_mesh, set_inputs
from ..addon.nodes.spline import generalized_spline
from ..core import CurveError
from .base import Outcome, Reporting
from .objects import selected_objects

GROUPS = {"SPLINE": generalized_spline, "LOFT": loft}


class SliderOperator(Reporting):
    """With the sliders that both groups have."""

    pull: FloatProperty(
        name="Pull",
        description="0 is a loose, smooth shape near the points or sections, and 1 passes through them",
        default=0.5,
        soft_min=-2,
        max=1,
    )
    spacing: FloatProperty(
        name="Spacing",
        description="How much the distances between them count. At 0 uneven ones can make a loop, and 0.5 avoids it",
        default=0.5,
        min=0,
        max=1,
    )
    resolution: IntProperty(
        name="Resolution", description="Steps from each to the next", default=12, min=1, max=1024, soft_max=64
    )

    def inputs(self, only_given: bool = False) -> dict[str, object]:
        return {
            name.title(): getattr(self, name)
            for name in ("pull", "spacing", "resolution")
            if not only_given or self.properties.is_property_set(name, ghost=False)
        }


def _targets(context: Context) -> list[Object]:
    return [obj for obj in selected_objects(context) if obj.type in ("CURVES", "CURVE", "MESH")]


def _has_loose_edges(obj: Object) -> bool:
    obj.update_from_editmode()
    mesh = mesh_data(obj)
    return len(np.unique(corner_column(mesh, "edge"))) < len(mesh.edges)


class GBEZIER_OT_add_spline_modifier(SliderOperator):
    """Smooth the selected hair, curves or loose edges with a Pull slider. Their points are the control points"""

    bl_idname = "gbezier.add_spline_modifier"
    bl_label = "Add Generalized Spline Modifier"

    @classmethod
    def poll(cls, context: Context) -> bool:
        if not _targets(context):
            cls.poll_message_set("Select hair, a curve, or a mesh with loose edges")
            return False
        return True

    def run(self, context: Context) -> list[str]:
        objects = _targets(context)
        obstacles = {obj: obstacle for obj in objects if (obstacle := self._obstacle(obj))}
        if len(obstacles) == len(objects):
            raise CurveError(obstacles[objects[0]])
        for obj in objects:
            if obj not in obstacles:
                set_inputs(add_modifier(obj, generalized_spline), self.inputs())
        return list(obstacles.values())

    def _obstacle(self, obj: Object) -> str:
        if obj.library:
            return f"{obj.name} is linked from another file; make it local first"
        if obj.type == "CURVE" and arrives_as_mesh(obj):
            return f"{obj.name} has a bevel, extrusion or fill, which hides its points from modifiers; turn that off"
        # Other modifiers may make curves on a mesh.
        if obj.type == "MESH" and not obj.modifiers and not _has_loose_edges(obj):
            return f"{obj.name} has no loose edges to take as control polygons"
        return ""


class GBEZIER_OT_add_node(bpy.types.Operator):
    """Add one of the extension's node groups"""

    bl_idname = "gbezier.add_node"
    bl_label = "Add Node Group"
    bl_options = {"REGISTER", "UNDO", "INTERNAL"}

    group: EnumProperty(name="Group", items=[(key, group.name, group.description) for key, group in GROUPS.items()])

    @classmethod
    def description(cls, _context: Context, properties: bpy.types.OperatorProperties) -> str:
        return GROUPS[properties.group].description

    @classmethod
    def poll(cls, context: Context) -> bool:
        tree = getattr(context.space_data, "edit_tree", None)
        return tree is not None and tree.type == "GEOMETRY" and tree.library is None

    def invoke(self, _context: Context, _event: Event) -> Outcome:
        return self._add("INVOKE_DEFAULT")

    def execute(self, _context: Context) -> Outcome:
        return self._add("EXEC_DEFAULT")

    def _add(self, how: str) -> Outcome:
        """As Blender's own menu does, so that the node follows the mouse and drops into a link."""
        name = GROUPS[self.group].tree().name
        settings = [
            {"name": "node_tree", "value": f"bpy.data.node_groups[{name!r}, None]"},
            {"name": "width", "value": "180"},
        ]
        return bpy.ops.node.add_node(how, type="GeometryNodeGroup", use_transform=True, settings=settings)  # type: ignore


classes = (GBEZIER_OT_add_spline_modifier, GBEZIER_OT_add_node)
