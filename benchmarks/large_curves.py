"""Large curves against Blender's own"""

import statistics
from collections.abc import Callable
from typing import Any

import bpy
import numpy as np
from timing import FROM_THE_MENU, RANDOM, Rows, activate, empty_file, medians, ratio_row

from generalized_bezier.addon import create_object, read_segments
from generalized_bezier.core import HBezier, Spline

COLUMNS = ("work", "ours", "Blender's", "ratio", "at most")

WORDS = "The quick brown fox jumps over the lazy dog, 1234567890. "
SEGMENTS, FRAMES = 1600, 40


def _text(name: str) -> Any:
    """Blender's own curve of about `SEGMENTS` segments, in a scene of its own."""
    scene = bpy.context.window.scene = bpy.data.scenes.new(name)
    scene.view_layers[0].update()
    bpy.ops.object.text_add()
    bpy.context.object.data.body = "\n".join([WORDS] * 3)
    bpy.ops.object.convert(target="CURVE")
    splines = bpy.context.object.data.splines
    while sum(len(spline.bezier_points) for spline in splines[:-1]) >= SEGMENTS:
        splines.remove(splines[-1])
    return bpy.context.object


def _vertices(obj: Any) -> Any:
    mesh = obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).to_mesh()
    return np.array([vertex.co for vertex in mesh.vertices])


def _drag(point: Any, layer: Any) -> Callable[[int], None]:
    def step(number: int) -> None:
        point.co.y += 0.002 * (1 if number % 20 < 10 else -1)
        layer.update()

    return step


def _text_rows(label: str, options: dict[str, object]) -> Rows:
    empty_file()
    native = _text("Native")
    own_count, own_layer = len(_vertices(native)), bpy.context.view_layer
    bpy.ops.object.mode_set(mode="EDIT")
    obj = _text("Ours")
    bpy.ops.gbezier.convert(**options)
    count = len(_vertices(obj))
    yield f"converted text{label}: vertices", count, own_count, f"{count / own_count:.2g}", "1.5"
    bpy.ops.gbezier.toggle_edit()
    control = obj.data.gbezier.control_object.data.splines[2].points
    control[9].select = True
    steps = _drag(control[9], bpy.context.view_layer), _drag(native.data.splines[2].bezier_points[3], own_layer)
    ours, peer = medians(*steps)
    yield ratio_row(f"converted text{label}: dragging a point", ours, peer, "2")
    bpy.ops.gbezier.toggle_edit()


def _native_strands(polygons: Any, samples: int) -> Any:
    scene, data = bpy.data.scenes.new("Native"), bpy.data.curves.new("Strands", "CURVE")
    data.dimensions = "3D"
    for polygon in polygons:
        spline = data.splines.new("NURBS")
        spline.points.add(11)
        spline.points.foreach_set("co", np.column_stack([polygon, np.ones(12)]).ravel())
        spline.order_u, spline.use_endpoint_u = 5, True
    obj = bpy.data.objects.new("Strands", data)
    scene.collection.objects.link(obj)
    # Blender 5 counts the resolution for each knot span, earlier ones for each point.
    data.resolution_u = round(samples / (8 if bpy.app.version >= (5, 0) else 11))
    if abs(len(obj.to_mesh().vertices) / len(polygons) / samples - 1) > 0.06:
        raise AssertionError("The peer has another number of samples")
    for frame in (1, FRAMES):
        spline.points[4].co.x += 1
        spline.points[4].keyframe_insert("co", frame=frame)
    return scene


def _strands_row() -> tuple[str, ...]:
    scene = empty_file()
    polygons = np.cumsum(RANDOM.normal([0, 0, 1], 0.5, size=(500, 12, 3)), axis=1) + RANDOM.normal(0, 5, (500, 1, 3))
    obj = activate(create_object([Spline(polygon, HBezier(0.5), spacing=0.5) for polygon in polygons]))
    for frame, pull in ((1, 0), (FRAMES, 1)):
        obj.data.gbezier.pull = pull
        obj.data.gbezier.keyframe_insert("pull", frame=frame)
    samples = round(statistics.mean(len(spline.points) for spline in obj.data.splines))
    native = _native_strands(polygons, samples)
    ours, peer = medians(lambda k: scene.frame_set(k + 2), lambda k: native.frame_set(k + 2), rounds=FRAMES - 1)
    if read_segments(obj)[0].nearest(_vertices(obj)[40]).distance > 1e-4:
        raise AssertionError("The strands are not shown")
    return ratio_row(f"500 splines of 12 points in one object, {samples} samples each, Pull keyed", ours, peer, "2")


def rows() -> Rows:
    yield from _text_rows("", {})
    yield from _text_rows(" with a slider", FROM_THE_MENU)
    yield _strands_row()
