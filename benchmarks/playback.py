"""A frame against 100 native NURBS"""

import string
from typing import Any

import bpy
import numpy as np
from timing import FROM_THE_MENU, RANDOM, Rows, add_curves, check_drawn, empty_file, medians, ratio_row

COLUMNS = ("work", "ours", "peer", "ratio", "at most")
FRAMES = 100


def _native_scene() -> Any:
    """Order 11, 130 samples each, one point keyed."""
    scene = bpy.data.scenes.new("Native")
    # Blender 5 counts the resolution for each knot span, earlier ones for each point.
    resolution = 129 if bpy.app.version >= (5, 0) else 13
    for _ in range(100):
        data = bpy.data.curves.new("NURBS", "CURVE")
        data.dimensions = "3D"
        spline = data.splines.new("NURBS")
        spline.points.add(10)
        spline.points.foreach_set("co", np.column_stack([RANDOM.normal(size=(11, 3)), np.ones(11)]).ravel())
        spline.order_u, spline.use_endpoint_u, spline.resolution_u = 11, True, resolution
        for frame in (1, FRAMES):
            spline.points[4].co.x += 1
            spline.points[4].keyframe_insert("co", frame=frame)
        scene.collection.objects.link(bpy.data.objects.new("NURBS", data))
    if (samples := len(scene.objects[0].to_mesh().vertices)) != 130:
        raise AssertionError(f"The peer has {samples} samples, not 130")
    return scene


def frame_times(count: int, slider: str, last_key: int | None) -> tuple[float, float]:
    scene = empty_file()
    objects = add_curves(count, slider, last_key)
    native = _native_scene()
    ours, peer = medians(lambda k: scene.frame_set(k + 2), lambda k: native.frame_set(k + 2), rounds=FRAMES - 1)
    check_drawn(objects[-1])
    return ours, peer


def _letters(name: str) -> tuple[Any, list[Any]]:
    """100 of Blender's own filled curves, in a scene of their own."""
    scene = bpy.context.window.scene = bpy.data.scenes.new(name)
    scene.view_layers[0].update()
    for number in range(100):
        bpy.ops.object.text_add(location=(number, 0, 0))
        bpy.context.object.data.body = string.ascii_lowercase[number % 26]
        bpy.ops.object.convert(target="CURVE")
    return scene, list(scene.objects)


def _letters_times() -> tuple[float, float]:
    empty_file()
    native, letters = _letters("Native")
    for obj in letters:
        for frame in (1, FRAMES):
            obj.data.splines[0].bezier_points[0].co.x += 0.01
            obj.data.splines[0].bezier_points[0].keyframe_insert("co", frame=frame)
    scene, letters = _letters("Ours")
    bpy.ops.object.select_all(action="SELECT")
    bpy.ops.gbezier.convert(**FROM_THE_MENU)
    for obj in letters:
        for frame, pull in ((1, 0.0), (FRAMES, 0.9)):
            obj.data.gbezier.pull = pull + RANDOM.uniform(0, 0.05)
            obj.data.gbezier.keyframe_insert("pull", frame=frame)
    ours, peer = medians(lambda k: scene.frame_set(k + 2), lambda k: native.frame_set(k + 2), rounds=FRAMES - 1)
    check_drawn(letters[string.ascii_lowercase.index("o")])
    return ours, peer


def rows() -> Rows:
    for slider, target in (("pull", "2"), ("strength", "2.5"), ("tension", "4")):
        yield ratio_row(f"100 curves, {slider.title()} keyed", *frame_times(100, slider, FRAMES), target)
    yield ratio_row("100 letters with smooth joints, Pull keyed", *_letters_times(), "")
    yield ratio_row("100 keyed curves past their last key", *frame_times(100, "pull", 2), "")
    yield ratio_row("1,000 still curves", *frame_times(1000, "pull", None), "0.25")
