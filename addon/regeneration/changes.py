"""What changed: the curves that an update of the depsgraph has touched."""

from collections.abc import Set
from typing import NamedTuple, cast

from bpy.types import Depsgraph, Object

from ...core.editing.polygons import ControlPolygons
from ...core.editing.structure import Segments
from ..blender.datablocks import CurveData, curve_data, evaluated
from ..stored.access import curve_object, is_control, is_generalized

# The evaluated copies of curves that were known to change, by `session_uid`.
Expected = dict[int, CurveData]


class Change(NamedTuple):
    """`values` is the datablock to read the sliders from: during a render only the evaluated one is right."""

    data: CurveData
    values: CurveData
    points_changed: bool = True
    # Whether the depsgraph knows the control points as they are.
    evaluated: bool = True
    # The resting control points, if upkeep has just read them.
    rest: ControlPolygons | None = None
    # False if the update came from the control object alone.
    data_changed: bool = True
    # Their settings, if upkeep knows that they are right for this frame.
    segments: Segments | None = None


def changed_curves(depsgraph: Depsgraph, expected: Set[int]) -> tuple[dict[int, Change], Expected, list[Object]]:
    """The changes by `session_uid`, those of the `expected` curves apart, and the objects to look at."""
    changes: dict[int, Change] = {}
    found: Expected = {}
    updated = []
    for update in depsgraph.updates:
        if type(block := update.id) is Object:
            updated.append(block)
        elif type(block) is CurveData:
            if (uid := block.original.session_uid) in expected:
                found[uid] = block
            elif is_generalized(data := block.original):
                changes[uid] = Change(data, block, False)
    if len(updated) == len(found):
        # Each expected curve brings its object, and there is no other.
        return changes, found, []
    objects = [cast(Object, block.original) for block in updated]
    for control in filter(is_control, objects):
        if (obj := curve_object(control)) is not None:
            data = curve_data(obj)
            uid = data.session_uid
            changes[uid] = Change(data, evaluated(data, depsgraph), data_changed=uid in changes or uid in found)
    return changes, found, objects
