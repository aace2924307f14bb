"""Curves for the node groups, and what the groups make of them."""

import bpy
import numpy as np

from generalized_bezier.addon.blender.columns import column, set_column
from generalized_bezier.addon.nodes.modifiers import input_property, set_inputs

from .blender import key, select


def link(name, data):
    obj = bpy.data.objects.new(name, data)
    bpy.context.scene.collection.objects.link(obj)
    return select(obj)


def hair(strands, closed=False):
    data = bpy.data.hair_curves.new("Hair")
    data.add_curves([len(strand) for strand in strands])
    set_column(data.points, "position", np.vstack(strands))
    attribute(data, "cyclic", np.broadcast_to(closed, len(strands)), "BOOLEAN", "CURVE")
    return link("Hair", data)


def attribute(data, name, values, kind="FLOAT", domain="POINT"):
    data.attributes.new(name, kind, domain).data.foreach_set("value", np.asarray(values).tolist())


def evaluated_data(obj):
    return obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).data


def strands_of(obj):
    data = evaluated_data(obj)
    points = column(data.attributes["position"].data, "vector", 3).astype(float)
    return np.split(points, np.cumsum([curve.points_length for curve in data.curves])[:-1])


def poly_curve(lines, closed=False, name="Sections"):
    """One of Blender's own curve objects."""
    data = bpy.data.curves.new(name, "CURVE")
    data.dimensions = "3D"
    for line in lines:
        spline = data.splines.new("POLY")
        spline.points.add(len(line) - 1)
        set_column(spline.points, "co", np.column_stack([line, np.ones(len(line))]))
        spline.use_cyclic_u = closed
    return link(name, data)


def samples(spline, resolution):
    """The core's points at so many even steps between each two knots."""
    legs = np.diff(np.vstack([spline.points, spline.points[: int(spline.closed)]]), axis=0)
    knots = np.append(0, (np.linalg.norm(legs, axis=1) ** spline.spacing).cumsum())
    places = np.arange(len(legs) * resolution + (not spline.closed)) / resolution
    return spline.evaluate(np.interp(places, np.arange(len(knots)), knots / knots[-1]))


def mesh_of(obj):
    """A copy of the evaluated mesh."""
    return bpy.data.meshes.new_from_object(obj.evaluated_get(bpy.context.evaluated_depsgraph_get()))


def configure(obj, **inputs):
    """Of the first modifier."""
    set_inputs(obj.modifiers[0], {name.replace("_", " ").title(): value for name, value in inputs.items()})


def key_input(obj, name, values):
    owner, path = input_property(obj.modifiers[0], name)
    if path.isidentifier():
        key(owner, path, values)
        return
    for frame, value in values.items():
        set_inputs(obj.modifiers[0], {name: value})
        owner.keyframe_insert(path, frame=frame)
