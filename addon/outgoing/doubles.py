"""Short-lived copies of a curve object, which Blender evaluates with other points or fewer modifiers."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager

import bpy
from bpy.types import Mesh, Modifier, Object, Scene

from ...core.editing.drawing import Line
from ..blender.datablocks import curve_data
from ..blender.pause import paused
from ..nodes.graph import Graph
from ..stored.access import is_generalized, settings_of
from ..stored.polygons import make_splines, set_point_rows


@contextmanager
def double_of(obj: Object, scene: Scene, modifiers: Sequence[Modifier]) -> Iterator[Object]:
    """An ordinary curve that has only these modifiers, and moves like `obj`."""
    with ExitStack() as stack:
        with paused():
            data = curve_data(obj).copy()
            stack.callback(bpy.data.curves.remove, data)
            double = obj.copy()
            stack.callback(bpy.data.objects.remove, double)
            for block in (data, double):
                if block.override_library:
                    block.make_local(clear_liboverride=True)
            double.data = data
            if is_generalized(data):
                # The settings stay, because keyframes refer to them.
                settings_of(data).control_object, settings_of(data).format_version = None, 0
            for name in set(double.modifiers.keys()) - {modifier.name for modifier in modifiers}:
                double.modifiers.remove(double.modifiers[name])
            scene.collection.objects.link(double)
        yield double


def set_lines(double: Object, lines: Sequence[Line]) -> None:
    """As many as it has splines."""
    data = curve_data(double)
    if data.shape_keys:
        double.shape_key_clear()
    if [len(spline.points) for spline in data.splines] != [len(rows) for rows, _ in lines]:
        looks = [(spline.material_index, spline.use_smooth) for spline in data.splines]
        make_splines(data, tuple(len(rows) for rows, _ in lines), tuple(cyclic for _, cyclic in lines))
        for spline, look in zip(data.splines, looks, strict=True):
            spline.material_index, spline.use_smooth = look
    for spline, (rows, _) in zip(data.splines, lines, strict=True):
        set_point_rows(spline, rows)
    data.update_tag()


@contextmanager
def fed_with(mesh: Mesh, double: Object) -> Iterator[None]:
    """Have the modifiers of `double` work on `mesh`. A curve's modifiers cannot be moved to a mesh with their keys."""
    with ExitStack() as stack:
        holder = bpy.data.objects.new("Feed", mesh)
        stack.callback(bpy.data.objects.remove, holder)
        tree = bpy.data.node_groups.new("Feed", "GeometryNodeTree")  # type: ignore[arg-type]
        stack.callback(bpy.data.node_groups.remove, tree)
        graph = Graph(tree)
        graph.output("Mesh", graph.node("ObjectInfo", holder)["Geometry"], "")
        feed = double.modifiers.new("Feed", "NODES")
        assert isinstance(feed, bpy.types.NodesModifier)
        feed.node_group = tree
        double.modifiers.move(len(double.modifiers) - 1, 0)
        yield
