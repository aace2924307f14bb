"""Doing what a user does in Blender, and reading what Blender then shows."""

import bmesh
import bpy
import numpy as np
import pytest

from generalized_bezier.addon import create_object, read_segments
from generalized_bezier.addon.blender import later
from generalized_bezier.addon.blender.channels import fcurves
from generalized_bezier.core import Curve

from .shapes import FAMILIES, POLYGON, dense, distances, size

every_family = pytest.mark.parametrize("family", list(FAMILIES))
MASTERS = {"H_BEZIER": ("pull", 0.0, 1.0), "UMBRAL": ("strength", 0.0, 1.5), "GELFOND": ("tension", 0.5, 1.5)}


def select(*objects):
    """The first becomes active."""
    bpy.context.view_layer.update()
    for obj in bpy.context.view_layer.objects:
        obj.select_set(obj in objects)
    bpy.context.view_layer.objects.active = objects[0]
    return objects[0]


def make(family="H_BEZIER", points=POLYGON, weights=None, name="Rail"):
    return select(create_object([Curve(points, FAMILIES.get(family, family), weights)], name=name))


def settings(obj):
    return obj.data.gbezier


def control(obj):
    return obj.data.gbezier.control_object


def control_points(obj, spline=0):
    return control(obj).data.splines[spline].points


def coordinates(items):
    return np.array([item.co[:3] for item in items])


def shown(obj):
    """The points of each spline that Blender has evaluated, shape keys included."""
    depsgraph = bpy.context.evaluated_depsgraph_get()
    evaluated = obj.evaluated_get(depsgraph)
    splines = evaluated.to_curve(depsgraph, apply_modifiers=True).splines
    lines = [coordinates([*spline.points, *spline.points[: spline.use_cyclic_u]]) for spline in splines]
    evaluated.to_curve_clear()
    return lines


def vertices(obj):
    """The evaluated mesh's, in world space."""
    evaluated = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
    points, matrix = coordinates(evaluated.to_mesh().vertices), np.array(evaluated.matrix_world)
    evaluated.to_mesh_clear()
    return points @ matrix[:3, :3].T + matrix[:3, 3]


def to_lines(points, lines):
    return distances(points, *lines).max()


def assert_shows(obj, curves=None, fineness=1):
    """Blender's points lie on the curves, and their polyline is within 0.1% of them."""
    lines = shown(obj)
    true = [dense(curve, 2400 * fineness) for curve in curves or read_segments(obj)]
    scale = size(np.vstack(true))
    assert to_lines(np.vstack(lines), true) <= 1e-4 * scale
    assert to_lines(np.vstack(true)[:: 13 * fineness * len(true)], lines) <= 1e-3 * scale


def assert_same_shape(first, second, tolerance=1e-5):
    """For two lists of curves, however they are cut up."""
    scale = size(np.vstack([curve.evaluate(np.linspace(0, 1, 20)) for curve in first]))
    for own, others in ((first, second), (second, first)):
        lines = [dense(curve, 4500) for curve in others]
        assert to_lines(np.vstack([dense(curve, 30) for curve in own]), lines) < tolerance * scale


def tab():
    bpy.ops.gbezier.toggle_edit()


def select_points(obj, *indices, spline=0):
    for number, own in enumerate(control(obj).data.splines):
        for index, point in enumerate(own.points):
            point.select = number == spline and index in indices


def key(owner, name, values):
    """Linear keyframes from {frame: value}."""
    for frame, value in values.items():
        setattr(owner, name, value)
        owner.keyframe_insert(name, frame=frame)
    for _, fcurve in fcurves(owner.id_data, owner.path_from_id(name)):
        for point in fcurve.keyframe_points:
            point.interpolation = "LINEAR"


def animated(family="H_BEZIER", last=5):
    obj = make(family)
    name, first_value, last_value = MASTERS[family]
    key(settings(obj), name, {1: first_value, last: last_value})
    bpy.context.scene.frame_end = last
    bpy.context.scene.frame_set(1)
    return obj


def hooked(obj, index=2, last=5):
    """Point `index` rises by 2 until the last frame. Returns the hook."""
    empty = bpy.data.objects.new("Hook", None)
    bpy.context.scene.collection.objects.link(empty)
    modifier = control(obj).modifiers.new("Hook", "HOOK")
    modifier.object = empty
    modifier.vertex_indices_set([index])
    key(empty, "location", {1: (0, 0, 0), last: (0, 2, 0)})
    bpy.context.scene.frame_end = last
    bpy.context.scene.frame_set(1)
    return empty


def raised(index, height, points=POLYGON):
    return points + np.outer(np.arange(len(points)) == index, [0, height, 0])


def is_watertight(mesh):
    welded = bmesh.new()
    welded.from_mesh(mesh)
    result = (
        len(welded.faces) > 0
        and all(edge.is_contiguous for edge in welded.edges)
        and welded.calc_volume(signed=True) > 0
    )
    welded.free()
    return result


def inventory():
    """All that an export or a failed operator must leave as it was."""
    layer, scene = bpy.context.view_layer, bpy.context.scene
    blocks = [
        sorted(block.name for block in getattr(bpy.data, kind)) for kind in ("objects", "meshes", "curves", "actions")
    ]
    selection = sorted(obj.name for obj in layer.objects.selected), layer.objects.active, bpy.context.mode
    return blocks, selection, scene.frame_current, scene.frame_start, scene.frame_end


def idle():
    """What a window does between two actions. The wheels have no event loop, so their timers never fire."""
    bpy.context.view_layer.update()
    if bpy.app.timers.is_registered(later.catch_up):
        later.catch_up()
        bpy.context.view_layer.update()


def push():
    bpy.ops.ed.undo_push()


def reopen(path):
    bpy.ops.wm.save_as_mainfile(filepath=str(path))
    bpy.ops.wm.open_mainfile(filepath=str(path))


def kinks(obj, closed=False):
    segments = read_segments(obj)
    pairs = list(zip(segments[-1:] + segments, segments, strict=False))[not closed :]
    return [np.degrees(np.linalg.norm(before.tangent(1) - after.tangent(0))) for before, after in pairs]
