"""A small studio for the demo's and the gallery's pictures."""

from collections.abc import Container, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from mathutils import Vector

COLOURS = {
    "BEZIER": (0.32, 0.35, 0.4),
    "H_BEZIER": (0.9, 0.25, 0.03),
    "UMBRAL": (0.02, 0.3, 0.75),
    "GELFOND": (0.04, 0.45, 0.16),
    "ink": (0.03, 0.03, 0.04),
    "pale": (0.5, 0.52, 0.56),
}
Colour = Sequence[float]


def new_scene() -> Any:
    bpy.ops.wm.read_homefile(use_empty=True)
    scene = bpy.context.scene
    scene.world = bpy.data.worlds.new("Studio")
    scene.render.engine, scene.view_settings.view_transform = "CYCLES", "Standard"
    scene.render.dither_intensity = 0
    _nodes(scene.world)["Background"].inputs["Color"].default_value = (1, 1, 1, 1)
    return scene


def _nodes(block: Any) -> Any:
    if bpy.app.version < (5, 0):
        block.use_nodes = True
    return block.node_tree.nodes


def select(*objects: Any) -> None:
    """The first becomes active."""
    bpy.context.view_layer.update()
    for obj in bpy.context.view_layer.objects:
        obj.select_set(obj in objects)
    bpy.context.view_layer.objects.active = objects[0]


def draw(places: Any, corners: Container[int] = (), **options: object) -> Any:
    """What the Draw tool does with clicks."""
    kinds = ["CORNER" if number in corners else "SMOOTH" for number in range(len(places))]
    clicks = [{"name": "", "location": place, "kind": kind} for place, kind in zip(places, kinds, strict=True)]
    bpy.ops.gbezier.draw(points=clicks, **options)
    return bpy.context.object


def key_pull(obj: Any, pulls: dict[int, float]) -> None:
    """The scene ends at the last of these frames."""
    for frame, pull in pulls.items():
        obj.data.gbezier.pull = pull
        obj.data.gbezier.keyframe_insert("pull", frame=frame)
    bpy.context.scene.frame_end = max(pulls)


def earlier_shapes(obj: Any, frames: Sequence[int], gap: float) -> None:
    """Meshes of these frames in a row to the object's left, and the object at the last frame."""
    scene = bpy.context.scene
    for column, frame in enumerate(frames, -len(frames)):
        scene.frame_set(frame)
        select(obj)
        bpy.ops.gbezier.to_mesh()
        bpy.context.object.location.x = gap * column
    scene.frame_set(scene.frame_end)


def paint(obj: Any, colour: Colour, shiny: bool = False) -> None:
    """Flat ink unless `shiny`."""
    material = bpy.data.materials.new("Paint")
    material.diffuse_color = (*colour, 1)
    inputs = _nodes(material)["Principled BSDF"].inputs
    inputs["Base Color"].default_value = (*(colour if shiny else (0, 0, 0)), 1)
    inputs["Roughness"].default_value, inputs["Specular IOR Level"].default_value = 0.25, 0.5 * shiny
    inputs["Emission Color"].default_value, inputs["Emission Strength"].default_value = ((*colour, 1), float(not shiny))
    obj.data.materials.append(material)


def _link(name: str, data: Any, location: Sequence[float] = (0, 0, 0)) -> Any:
    obj = bpy.data.objects.new(name, data)
    obj.location = location
    bpy.context.collection.objects.link(obj)
    return obj


def polygon(points: Any, location: Sequence[float], width: float, dots: bool = True) -> None:
    """A control polygon as something that renders."""
    data = bpy.data.curves.new("Polygon", "CURVE")
    data.dimensions, data.bevel_depth = "3D", width
    rows = np.pad(points, ((0, 0), (0, 3 - np.shape(points)[1])))
    for edge in pairwise(rows):
        spline = data.splines.new("POLY")
        spline.points.add(1)
        spline.points.foreach_set("co", np.column_stack([edge, [1, 1]]).ravel())
    paint(_link("Polygon", data, location), COLOURS["pale"])
    for row in rows if dots else ():
        bpy.ops.mesh.primitive_uv_sphere_add(segments=16, ring_count=8, radius=4.5 * width, location=row + location)
        paint(bpy.context.object, COLOURS["ink"])


def label(text: str, location: Sequence[float], size: float) -> None:
    data = bpy.data.curves.new("Label", "FONT")
    data.body, data.size, data.align_x = text, size, "CENTER"
    paint(_link("Label", data, location), COLOURS["ink"])


def sunlight() -> None:
    sun = _link("Sun", bpy.data.lights.new("Sun", "SUN"))
    sun.data.energy, sun.data.angle, sun.rotation_euler = 2.5, 0.5, (0.45, -0.5, 0)


def render(path: Path, width: int, towards: Sequence[float] = (0, 0, -1)) -> None:
    """A picture of all that renders, seen along `towards`."""
    scene = bpy.context.scene
    depsgraph, turn = bpy.context.evaluated_depsgraph_get(), Vector(towards).to_track_quat("-Z", "Y")
    if tuple(towards) == (0, 0, -1):
        turn.identity()
    corners = []
    for obj in scene.objects:
        if obj.type in ("MESH", "CURVE", "FONT") and not obj.hide_render:
            corners += [
                turn.inverted() @ (obj.matrix_world @ v.co) for v in obj.evaluated_get(depsgraph).to_mesh().vertices
            ]
        elif obj.type == "CURVES":
            corners += [turn.inverted() @ (obj.matrix_world @ point.position) for point in obj.data.points]
    low, high = np.min(corners, axis=0), np.max(corners, axis=0)
    sides = (high - low)[:2] + 0.06 * max(high - low)
    scene.camera = _link("Camera", bpy.data.cameras.new("Camera"), turn @ Vector([*(low + high)[:2] / 2, high[2] + 5]))
    scene.camera.rotation_euler, scene.camera.data.type, scene.camera.data.ortho_scale = (
        turn.to_euler(),
        "ORTHO",
        max(sides),
    )
    scene.render.resolution_x, scene.render.resolution_y = width, round(width * sides[1] / sides[0])
    scene.cycles.samples, scene.cycles.use_denoising = 48, any(obj.type == "LIGHT" for obj in scene.objects)
    scene.render.image_settings.color_mode, scene.render.image_settings.compression = "RGB", 100
    # Metadata would put this machine's paths into the picture.
    for name in dir(scene.render):
        if name.startswith("use_stamp"):
            setattr(scene.render, name, False)
    bpy.ops.render.render()
    bpy.data.images["Render Result"].save_render(str(path))
