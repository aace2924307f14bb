"""Curve objects as the core's `NamedCurve`, which the file formats write."""

import numpy as np
from bpy.types import Depsgraph, Object

from ...core.formats.named_curve import NamedCurve
from ..blender.datablocks import curve_data
from ..editing.read import read_model


def named_curve(obj: Object, depsgraph: Depsgraph) -> NamedCurve:
    model = read_model(curve_data(obj), depsgraph)
    master = model.sliders.row.master
    return NamedCurve(
        obj.name,
        [path.shape() for path in model.paths],
        None if obj.matrix_world.is_identity else np.array(obj.matrix_world),
        {master: getattr(model.sliders, master)} if master else {},
        [[segment.profile for segment in path.segments] for path in model.paths],
    )
