"""The gallery's lofts and hair. Each scene returns the way the camera looks."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import bpy
import numpy as np

import stage
from generalized_bezier.addon import create_object
from generalized_bezier.addon.nodes.modifiers import input_property, set_inputs
from generalized_bezier.core import HBezier, Spline

View = Sequence[float]


def _key_modifier_pull(obj: Any, pulls: dict[int, float]) -> None:
    """Of the first modifier."""
    owner, path = input_property(obj.modifiers[0], "Pull")
    for frame, pull in pulls.items():
        set_inputs(obj.modifiers[0], {"Pull": pull})
        owner.keyframe_insert(path, frame=frame)
    bpy.context.scene.frame_end = max(pulls)


def _trace_sections(obj: Any, width: float) -> None:
    """As thin tubes."""
    for spline in obj.data.splines:
        points = np.array([obj.matrix_world @ point.co.xyz for point in spline.points])
        stage.polygon(np.vstack([points, points[: spline.use_cyclic_u]]), (0, 0, 0), width, dots=False)


def _naca(digits: str) -> Any:
    """A four-digit section from the trailing edge over the top, with that edge closed."""
    camber, crest, thickness = int(digits[0]) / 100, int(digits[1]) / 10 or 0.5, int(digits[2:]) / 100
    angles = np.linspace(0, 2 * np.pi, 121)
    x = (1 + np.cos(angles)) / 2
    half = 5 * thickness * (0.2969 * x**0.5 - 0.126 * x - 0.3516 * x**2 + 0.2843 * x**3 - 0.1036 * x**4)
    middle = camber * (1 - ((x - crest) / np.where(x < crest, crest, 1 - crest)) ** 2)
    return np.column_stack([x, middle + np.sign(np.sin(angles)) * half])


def lofted_wing(folder: Path) -> View:
    """Three airfoil files, placed, and lofted with the skin through them."""
    sections = []
    for digits, chord, place, twist in (
        ("4418", 1.5, (0, 0, 0), 0.05),
        ("2412", 1.0, (0.4, 1.6, 0.06), 0.02),
        ("0009", 0.45, (1.1, 3.6, 0.35), -0.03),
    ):
        np.savetxt(folder / f"naca{digits}.dat", _naca(digits), "%.6f", header=f"NACA {digits}", comments="")
        bpy.ops.gbezier.import_points(filepath=str(folder / f"naca{digits}.dat"), mode="FIT", tolerance=1e-4)
        obj = bpy.context.object
        obj.location, obj.rotation_euler, obj.scale = place, (np.pi / 2, twist, 0), [chord] * 3
        sections.append(obj)
    stage.select(*sections)
    bpy.ops.gbezier.loft(pull=1)
    stage.paint(sections[0], (0.4, 0.09, 0.02), shiny=True)
    _trace_sections(sections[0], 0.005)
    return 0.9, 0.75, -0.42


def hull(_folder: Path) -> View:
    """Six open stations from the transom to the stem. Caps close both."""
    stations = []
    for x, beam, keel, sheer, rake in (
        (0, 0.55, 0.22, 0.72, -0.1),
        (0.9, 0.74, 0.05, 0.68, 0),
        (2, 0.8, 0, 0.7, 0),
        (3, 0.62, 0, 0.78, 0.05),
        (3.7, 0.28, 0.04, 0.88, 0.3),
        (3.95, 0.012, 0.16, 0.96, 0.5),
    ):
        across, up = np.array([[-1, -0.95, -0.55, 0, 0.55, 0.95, 1], [1, 0.5, 0.14, 0, 0.14, 0.5, 1]])
        points = np.column_stack([x + rake * up, beam * across, keel + (sheer - keel) * up])
        stations.append(create_object([Spline(points, HBezier(0.8))], name="Hull"))
    stage.select(*stations)
    bpy.ops.gbezier.loft(pull=1)
    obj = stations[0]
    set_inputs(obj.modifiers[0], {"Caps": True})
    stage.paint(obj, (0.02, 0.16, 0.3), shiny=True)
    turned = obj.copy()
    turned.location, turned.rotation_euler.x = (0.9, -2.3, 0.7), np.pi
    bpy.context.collection.objects.link(turned)
    bpy.context.view_layer.update()
    _trace_sections(turned, 0.007)
    return -0.55, 1, -0.55


def bottle(_folder: Path) -> View:
    """Pull is keyed along the sections, where it brings out the ribs, and across them, where it narrows the waist."""
    angles = np.arange(12) * np.pi / 6
    sections = []
    for z, radius, rib, turn in (
        (0, 0.42, 0, 0),
        (0.08, 0.5, 0.1, 0.03),
        (0.45, 0.6, 0.22, 0.25),
        (1, 0.34, 0.22, 0.6),
        (1.5, 0.52, 0.22, 0.95),
        (1.95, 0.2, 0.05, 1.2),
        (2.3, 0.15, 0, 1.2),
        (2.5, 0.15, 0, 1.2),
        (2.6, 0.19, 0, 1.2),
    ):
        radii = radius * (1 + rib * np.resize([0.5, -0.5], 12))
        points = np.column_stack([radii * np.cos(angles + turn), radii * np.sin(angles + turn), np.full(12, z)])
        sections.append(Spline(points, HBezier(1), closed=True))
    obj = create_object(sections, name="Bottle")
    stage.select(obj)
    bpy.ops.gbezier.loft(line_up=False)
    stage.paint(obj, (0.02, 0.25, 0.1), shiny=True)
    _key_modifier_pull(obj, {1: -2.0, 60: 1.0})
    stage.key_pull(obj, {1: 0.0, 60: 1.0})
    stage.earlier_shapes(obj, (1, 36, 48), 1.6)
    return 0, 1, -0.25


def _strands(count: int, points: int) -> Any:
    """Control polygons that fall from a unit sphere's top and back, zigzagging in locks."""
    random = np.random.default_rng(0)
    roots = random.normal(size=(4 * count, 3))
    roots /= np.linalg.norm(roots, axis=1, keepdims=True)
    roots = roots[roots[:, 2] + 0.7 * roots[:, 1] > 0.12][:count]
    locks = roots[:70]
    lock = (roots @ locks.T).argmax(axis=1)
    rows, lift = [roots], 1.12 + 0.14 * roots[:, 2:]
    for _ in range(points - 1):
        point = (
            rows[-1] + [0, 0.03, -0.2] + 0.16 * np.sign(locks[lock, :1]) * [1, 0, 0] * np.maximum(rows[-1][:, 2:], 0)
        )
        rows.append(point * np.maximum(1, lift / np.linalg.norm(point, axis=1, keepdims=True)))
    strands = np.stack(rows, axis=1)
    steps = np.arange(points)[:, None]
    strands += (strands[lock] - strands) * 0.6 * steps / points
    turns = 2.3 * steps.T + random.uniform(0, 7, 70)[lock, None]
    return strands + np.stack([np.cos(turns), np.sin(turns), 0 * turns], axis=2) * 0.13 * np.clip(steps / 3 - 0.6, 0, 1)


def hair(_folder: Path) -> View:
    """One head has Pull keyed. The others hold it at earlier values."""
    strands = _strands(6000, 14)
    data = bpy.data.hair_curves.new("Hair")
    data.add_curves([strands.shape[1]] * len(strands))
    data.points.foreach_set("position", strands.ravel())
    radii = np.tile(np.linspace(0.006, 0.002, strands.shape[1]), len(strands))
    data.attributes.new("radius", "FLOAT", "POINT").data.foreach_set("value", radii)
    for column, pull in enumerate((-2.0, 0.7, 1.0)):
        bpy.ops.mesh.primitive_uv_sphere_add(location=(3.4 * column, 0, 0))
        bpy.ops.object.shade_smooth()
        stage.paint(bpy.context.object, (0.5, 0.42, 0.36), shiny=True)
        obj = bpy.data.objects.new("Hair", data)
        obj.parent = bpy.context.object
        bpy.context.collection.objects.link(obj)
        stage.select(obj)
        bpy.ops.gbezier.add_spline_modifier(pull=pull, resolution=6)
    stage.paint(obj, (0.25, 0.06, 0.012), shiny=True)
    _key_modifier_pull(obj, {1: -2.0, 60: 1.0})
    bpy.context.scene.frame_set(60)
    return 0.15, 1, -0.15


SCENES = (lofted_wing, hull, bottle, hair)
