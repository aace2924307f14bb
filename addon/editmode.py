"""Editing a curve means editing its control object. This gets there and back."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import bpy
import numpy as np

from ..core import CurveError
from . import control, state
from .cage import POSITION, Cage, by_spline, set_point_rows
from .families import has_smooth_joints
from .layout import stored_cage
from .model import build_model, smoothed
from .motion import is_rigged
from .records import read_records, read_sliders


def enter(objects: Sequence[Any], view_layer: Any, space: Any = None) -> None:
    """Edit the control points of these curves; the first becomes active."""
    controls = []
    for obj in {obj.data: obj for obj in reversed(objects)}.values():
        held = obj.data.gbezier.control_object or control.new_control(obj)
        # Hooks and armatures work in world space, so there the points stay with their own instance.
        if held.parent != obj and not held.modifiers:
            control.attach(held, obj)
        held.hide_viewport = held.hide_select = False
        control.place(held, obj.users_collection)
        held.hide_set(False, view_layer=view_layer)
        if getattr(space, "local_view", None):
            held.local_view_set(space, True)
        state.editing[held.session_uid] = obj.name
        controls.append(held)
    with state.paused():
        for obj in list(view_layer.objects.selected):
            obj.select_set(False, view_layer=view_layer)
        for held in controls:
            held.select_set(True, view_layer=view_layer)
        view_layer.objects.active = objects[0].data.gbezier.control_object
        bpy.ops.object.mode_set(mode="EDIT")


def leave(view_layer: Any) -> None:
    for held in bpy.context.objects_in_mode:
        if held.parent:
            state.editing.setdefault(held.session_uid, held.parent.name)
    bpy.ops.object.mode_set(mode="OBJECT")
    finish(view_layer)


def finish(view_layer: Any) -> None:
    """Return to the curves whose control objects have left Edit Mode, by whatever way."""
    for held in [obj for obj in view_layer.objects if obj and obj.session_uid in state.editing and obj.mode != "EDIT"]:
        obj = view_layer.objects.get(state.editing.pop(held.session_uid)) or held.parent
        control.hide(held)
        if obj is not None and obj.name in view_layer.objects:
            obj.select_set(True, view_layer=view_layer)
            if view_layer.objects.active == held:
                view_layer.objects.active = obj


def reveal(held: Any, view_layer: Any) -> None:
    """Undo can return to Edit Mode on a control object that has been hidden since."""
    if held.parent and view_layer.objects.get(held.name) == held and held.hide_get(view_layer=view_layer):
        held.hide_set(False, view_layer=view_layer)
        held.parent.select_set(False, view_layer=view_layer)
        held.select_set(True, view_layer=view_layer)
        state.editing[held.session_uid] = held.parent.name


@contextmanager
def suspended(data: Any = None) -> Iterator[None]:
    """Out of Edit Mode for a moment. With `data`, for a change to that curve's control points."""
    if bpy.context.mode == "OBJECT":
        yield
        return
    if data is not None and is_rigged(data.gbezier.control_object):
        raise CurveError("Edit Mode cannot undo this for hooks or shape keys; press Tab and do it in Object Mode")
    mode, editing = bpy.context.object.mode, dict(state.editing)
    state.editing.clear()
    with state.paused():
        bpy.ops.object.mode_set(mode="OBJECT")
    try:
        yield
    finally:
        with state.paused():
            bpy.ops.object.mode_set(mode=mode)
        state.editing.update(editing)


def follow_selection(data: Any, cage: Cage) -> None:
    """Make the segment with the most selected points active, when the selection changes."""
    known, settings = state.of(data), data.gbezier
    if known.derived.get("selection", (None,))[0] != (key := cage.selected.tobytes()):
        known.derived["selection"] = key, None
        counts = [cage.selected[cage.indices(record)].sum() for record in read_records(settings, "BEZIER")]
        if max(counts) > counts[min(settings.active_segment, len(counts) - 1)]:
            settings.active_segment = int(np.argmax(counts))


def align_handles(data: Any, cage: Cage) -> Cage:
    """Move the points that smooth joints move, so that the polygon being edited is the curve's own."""
    settings = data.gbezier
    records = read_records(settings, settings.family)
    if not has_smooth_joints(records):
        return cage
    # A handle that the user holds leads, and the other side of its joint gives way.
    held = cage.selected | (cage.rows != stored_cage(data).rows).any(axis=1)
    moved = []
    for index, record in enumerate(records):
        if record.joint != "CORNER":
            reach = 2 if record.joint == "G2" else 1
            around = cage.indices(record._replace(first=record.first - reach, degree=2 * reach))
            if held[around[reach + 1 :]].any() and not held[around[:reach]].any():
                moved.append(index)
    rows = cage.rows.copy()
    for segment in smoothed(build_model(read_sliders(settings), records, cage), moved)[0].segments:
        rows[segment.sources[1:-1], POSITION] = segment.curve.points[1:-1].astype(np.float32)
    if not np.array_equal(rows, cage.rows):
        points = settings.control_object.data
        for spline, own in zip(points.splines, by_spline(cage, rows), strict=True):
            set_point_rows(spline, own)
        points.update_tag()
    return replace(cage, rows=rows)
