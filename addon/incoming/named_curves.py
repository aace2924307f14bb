"""Curve objects from the core's `NamedCurve`, which the file formats read."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, cast

import bpy
import numpy as np
from bpy.types import Object
from mathutils import Matrix

from ...core import CurveError
from ...core.editing.model import Model, ModelPath, model_of
from ...core.editing.sliders import describe
from ...core.formats.named_curve import NamedCurve, applied
from ..blender.datablocks import curve_data
from ..control import control_object
from ..editing.write import new_object_near_its_points
from ..stored.access import settings_of
from ..stored.properties import GBezierSettings


def import_curves(curves: Sequence[NamedCurve], collection: bpy.types.Collection) -> list[Object]:
    """One object for each, or none at all."""
    objects: list[Object] = []
    try:
        for curve in map(_without_shear, curves):
            name = "".join(filter(str.isprintable, curve.name)) or "Curve"
            objects.append(new_object_near_its_points(_model(curve), name, collection))
            if curve.matrix is not None:
                objects[-1].matrix_world = Matrix(curve.matrix.tolist()) @ objects[-1].matrix_basis
    except CurveError:
        for obj in objects:
            control_object.remove(settings_of(obj.data).control_object)
            bpy.data.curves.remove(curve_data(obj))
        raise
    return objects


def _without_shear(curve: NamedCurve) -> NamedCurve:
    """An object without a parent cannot hold a sheared matrix, so that moves the points instead."""
    if curve.matrix is None:
        return curve
    held = np.array(Matrix.LocRotScale(*Matrix(curve.matrix.tolist()).decompose()))
    if abs(held - curve.matrix)[:3, :3].max() <= 1e-5 * abs(curve.matrix[:3, :3]).max():
        return curve
    return applied(curve)


def _model(curve: NamedCurve) -> Model:
    profiles = curve.profiles or [()] * len(curve.paths)
    model = model_of([ModelPath.new(path, own) for path, own in zip(curve.paths, profiles, strict=True)])
    values: dict[str, Any] = {}
    for name, value in curve.sliders.items():
        limits = cast(bpy.types.FloatProperty, GBezierSettings.bl_rna.properties[name])
        values[name] = float(np.float32(np.clip(value, limits.hard_min, limits.hard_max)))
    wanted = model.sliders._replace(**values)
    # The segments' own values decide the shape; the sliders are only taken if they can give it.
    if all(describe(wanted, segment.settings, segment.shape.family) for segment in model.segments):
        return replace(model, sliders=wanted)
    return model
