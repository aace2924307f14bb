"""A curve object as a model."""

import bpy
import numpy as np
from bpy.types import Depsgraph, Object

from ...core import Curve, CurveError, Spline
from ...core.editing.model import Model, build_model, smoothed
from ...core.editing.parts import ModelPart, part_around
from ...core.editing.polygons import NOT_FINITE, POSITION, ControlPolygons
from ..blender.datablocks import CurveData, curve_data
from ..control.control_object import moved_polygons
from ..stored import layout
from ..stored.access import curve_object, settings_of
from ..stored.generated import looks_of
from ..stored.layout import resting_polygons
from ..stored.settings import read_segment_settings, read_sliders


def read_model(data: CurveData, depsgraph: Depsgraph) -> Model:
    """The curve at this frame. The depsgraph must be the active one, which keeps `data` up to date."""
    polygons = _polygons_now(data, resting_polygons(data), depsgraph)
    return smoothed(
        build_model(read_sliders(settings_of(data)), read_segment_settings(settings_of(data)), polygons, looks_of(data))
    )[0]


def current_model(data: CurveData) -> Model:
    """For operators and scripts, which may have changed control points that upkeep has not seen."""
    depsgraph = bpy.context.evaluated_depsgraph_get()
    layout.sync(data)
    return read_model(data, depsgraph)


def current_part(data: CurveData, index: int) -> ModelPart | None:
    """As `current_model`, for an edit of one segment."""
    depsgraph = bpy.context.evaluated_depsgraph_get()
    polygons, stored = _polygons_now(data, layout.sync(data), depsgraph), settings_of(data)
    index = min(index, len(stored.segments) - 1)
    return part_around(index, read_sliders(stored), read_segment_settings(stored), polygons, looks_of(data))


def _polygons_now(data: CurveData, rest: ControlPolygons, depsgraph: Depsgraph) -> ControlPolygons:
    polygons = moved_polygons(data, rest, depsgraph)
    if not np.isfinite(polygons.rows[:, POSITION]).all():
        raise CurveError(NOT_FINITE)
    return polygons.flattened if data.dimensions == "2D" else polygons


def read_segments(obj: Object) -> list[Curve | Spline]:
    """The segments of a generalized curve object, in its own space, at this frame."""
    owner = curve_object(obj)
    if owner is None:
        raise CurveError(f"{getattr(obj, 'name', obj)} is not a generalized Bézier curve")
    return [segment.shape for segment in current_model(curve_data(owner)).segments]
