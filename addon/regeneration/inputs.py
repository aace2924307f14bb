"""Reading all that a curve's generated points depend on. Nothing here writes to Blender."""

from typing import NamedTuple

from bpy.types import Depsgraph

from ...core import CurveError
from ...core.editing.drawing import Inputs
from ...core.editing.polygons import ControlPolygons
from ..blender.caches import Cache
from ..blender.datablocks import CurveData
from ..control.control_object import can_move, moved_polygons
from ..stored.access import control_of, settings_of
from ..stored.generated import is_due
from ..stored.layout import resting_polygons
from ..stored.settings import read_segment_settings, read_sliders, read_steps
from .changes import Change


class _Points(NamedTuple):
    """`rest` is None while the control points are unusable, so that no frame carries on with the old ones."""

    rest: ControlPolygons | None
    moved: ControlPolygons | None
    can_move: bool


_UNKNOWN = _Points(None, None, False)
_points: Cache[_Points] = Cache()


def points_can_move(data: CurveData) -> bool:
    """As of the last reading."""
    return _points.get(data.session_uid, _UNKNOWN).can_move


def last_points(data: CurveData) -> ControlPolygons | None:
    return _points.get(data.session_uid, _UNKNOWN).moved


def assume_points(data: CurveData, moved: ControlPolygons) -> None:
    """Say where moving control points now are, before a depsgraph can."""
    _points[data.session_uid] = _Points(None, moved, points_can_move(data))


def must_wait(change: Change, depsgraph: Depsgraph | None) -> bool:
    """Moving points that have never been evaluated would be drawn at rest; the present shape is better."""
    if (depsgraph and change.evaluated) or last_points(change.data) is not None:
        return False
    control = control_of(change.data)
    return control is not None and can_move(control)


def read_inputs(change: Change, depsgraph: Depsgraph | None) -> Inputs:
    """Without a depsgraph, moving control points are taken where they last were."""
    data = change.data
    polygons = _read_points(change, depsgraph if change.evaluated else None)
    # When the segments have just changed, the evaluated copy does not know yet.
    stored = settings_of(data if change.points_changed and is_due(data) else change.values)
    sliders = read_sliders(stored)
    segment_settings = change.segments or read_segment_settings(stored, sliders.family)
    if not segment_settings.cover(polygons):
        raise CurveError("The list of segments no longer matches the control points; undo the change to it")
    flat = data.dimensions == "2D"
    steps = read_steps(settings_of(data)).counts
    return Inputs(sliders, segment_settings, polygons.flattened if flat else polygons, stored.resolution, flat, steps)


def _read_points(change: Change, depsgraph: Depsgraph | None) -> ControlPolygons:
    data, uid = change.data, change.data.session_uid
    rest, moved, moving = _points.get(uid, _UNKNOWN)
    if change.points_changed or rest is None:
        _points[uid] = _Points(None, moved, moving)
        rest = change.rest or resting_polygons(data)
        moving = can_move(control_of(data))
    if moving and depsgraph is not None:
        moved = moved_polygons(data, rest, depsgraph)
    elif not moving or moved is None or moved.structure != rest.structure:
        moved = rest
    _points[uid] = _Points(rest, moved, moving)
    return moved
