"""The control points beside smooth joints, while the user moves points."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Array
from .model import build_model, smoothed
from .polygons import POSITION, ControlPolygons
from .segment_settings import SegmentSettings, has_smooth_joints
from .sliders import Sliders


def aligned_rows(
    sliders: Sliders, segment_settings: Sequence[SegmentSettings], polygons: ControlPolygons, before: ControlPolygons
) -> Array:
    """The rows of `polygons` with their joints holding. A handle that the user holds leads."""
    if not has_smooth_joints(segment_settings):
        return polygons.rows
    held = polygons.selected | (polygons.rows != before.rows).any(axis=1)
    moved = []
    for index, settings in enumerate(segment_settings):
        if settings.joint != "CORNER":
            reach = 2 if settings.joint == "G2" else 1
            around = polygons.indices(settings._replace(first=settings.first - reach, degree=2 * reach))
            if held[around[reach + 1 :]].any() and not held[around[:reach]].any():
                moved.append(index)
    rows = polygons.rows.copy()
    for segment in smoothed(build_model(sliders, segment_settings, polygons), moved)[0].segments:
        rows[segment.sources[1:-1], POSITION] = segment.shape.points[1:-1].astype(np.float32)
    return rows
