"""Curve objects to and from the core's `NamedCurve`, which the file formats read and write."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import bpy
import numpy as np
from mathutils import Matrix

from ..core import CurveError
from ..core.formats import NamedCurve
from . import control
from .families import KINDS, describe
from .model import Model, Strand, read_model
from .properties import GBezierSettings
from .store import model_of, new_object_near_its_points


def named_curve(obj: Any, depsgraph: Any) -> NamedCurve:
    model = read_model(obj.data, depsgraph)
    master = KINDS[model.sliders.family].master
    return NamedCurve(
        obj.name,
        [strand.path() for strand in model.strands],
        None if obj.matrix_world.is_identity else np.array(obj.matrix_world),
        {master: getattr(model.sliders, master)} if master else {},
        [[segment.profile for segment in strand.segments] for strand in model.strands],
    )


def import_curves(curves: Sequence[NamedCurve], collection: Any) -> list[Any]:
    """One object for each, or none at all."""
    objects: list[Any] = []
    try:
        for curve in map(_without_shear, curves):
            name = "".join(filter(str.isprintable, curve.name)) or "Curve"
            objects.append(new_object_near_its_points(_model(curve), name, collection))
            if curve.matrix is not None:
                objects[-1].matrix_world = Matrix(curve.matrix.tolist()) @ objects[-1].matrix_basis
    except CurveError:
        for obj in objects:
            control.remove(obj.data.gbezier.control_object)
            bpy.data.curves.remove(obj.data)
        raise
    return objects


def _without_shear(curve: NamedCurve) -> NamedCurve:
    """An object without a parent cannot hold a sheared matrix, so that moves the points instead."""
    if curve.matrix is None:
        return curve
    held = np.array(Matrix.LocRotScale(*Matrix(curve.matrix.tolist()).decompose()))
    if abs(held - curve.matrix)[:3, :3].max() <= 1e-5 * abs(curve.matrix[:3, :3]).max():
        return curve
    return replace(curve, paths=curve.placed(), matrix=None)


def _model(curve: NamedCurve) -> Model:
    profiles = curve.profiles or [()] * len(curve.paths)
    model = model_of([Strand.new(path, own) for path, own in zip(curve.paths, profiles, strict=True)])
    values: dict[str, Any] = {}
    for name, value in curve.sliders.items():
        limits = GBezierSettings.bl_rna.properties[name]
        values[name] = float(np.float32(np.clip(value, limits.hard_min, limits.hard_max)))
    wanted = model.sliders._replace(**values)
    # The segments' own values decide the shape; the sliders are only taken if they can give it.
    if all(describe(wanted, segment.record, segment.curve.family) for segment in model.segments):
        return replace(model, sliders=wanted)
    return model
