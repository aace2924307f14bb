"""Writing a model into a curve."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

import bpy
import numpy as np
from bpy.types import Depsgraph, Object

from ...core import Curve, CurveError, Path, Spline
from ...core.arrays import Array, extent
from ...core.editing.matching import Matched
from ...core.editing.model import Model, ModelPath, build_model, model_of
from ...core.editing.parts import ModelPart, spliced
from ...core.editing.plan import STORED, Plan, plan, relax_joints, unbent
from ...core.editing.polygons import POSITION, WEIGHT, ControlPolygons
from ...core.editing.segment_settings import SegmentSettings, resized
from ...core.editing.sliders import FAMILY_TABLE, Sliders
from ...core.errors import check_segment_count
from ...core.shapes.path import paths_of
from ...core.shapes.spline import with_points
from ..blender import channels
from ..blender.datablocks import CurveData, curve_data
from ..blender.pause import paused
from ..control import motion
from ..control.control_object import can_move, has_animated_sliders, moved_polygons, new_control
from ..regeneration.inputs import assume_points
from ..regeneration.regenerate import refresh
from ..stored import layout
from ..stored.access import settings_of
from ..stored.polygons import deformed, write_polygons
from ..stored.properties import FORMAT_VERSION
from ..stored.settings import read_sliders, read_steps, read_values, write_segment_settings, write_sliders
from .lean_steps import Earlier, choose_steps


def create_object(segments: Sequence[Curve | Spline | Path], name: str = "Generalized Bézier") -> Object:
    """A curve object in the active collection. Consecutive curves and splines whose ends meet form a path."""
    parts = list(segments) if isinstance(segments, list | tuple) else []
    paths = [part for part in parts if isinstance(part, Path)]
    pieces = [part for part in parts if isinstance(part, Curve | Spline)]
    if not parts or len(parts) not in (len(paths), len(pieces)):
        raise CurveError("A curve object needs a list of Curve and Spline, or one of Path, with at least one")
    check_segment_count(len(parts))
    model = model_of([ModelPath.new(path) for path in paths or paths_of(pieces)])
    return new_object(model, name, bpy.context.collection)


def new_object(model: Model, name: str, collection: bpy.types.Collection) -> Object:
    planned = plan(model)
    obj = bpy.data.objects.new(name, bpy.data.curves.new(name, "CURVE"))
    curve_data(obj).dimensions = "3D"
    curve_data(obj).use_fill_caps = True
    collection.objects.link(obj)
    _start(obj, model, planned)
    return obj


def new_object_near_its_points(model: Model, name: str, collection: bpy.types.Collection) -> Object:
    """As `new_object`, but far-off points such as a survey's move the origin, or float32 would blur them."""
    points = np.vstack([segment.shape.points for segment in model.segments])
    if not 50 * extent(points) < abs(points).max() < 1e30:
        return new_object(model, name, collection)
    origin = points.mean(axis=0).astype(np.float32)
    paths = (
        path.with_shapes([with_points(s.shape, s.shape.points - origin) for s in path.segments]) for path in model.paths
    )
    obj = new_object(replace(model, paths=tuple(paths)), name, collection)
    obj.location = origin
    return obj


def make_generalized(obj: Object, model: Model) -> None:
    """Let an ordinary curve object's splines be generated from `model`."""
    _start(obj, model, plan(model))


def _start(obj: Object, model: Model, planned: Plan) -> None:
    polygons, segment_settings, *_ = planned
    with paused():
        settings_of(obj.data).format_version = FORMAT_VERSION
        settings_of(obj.data).lean_steps = True
        write_sliders(settings_of(obj.data), model.sliders)
        write_polygons(curve_data(new_control(obj)), polygons)
        layout.adopt(curve_data(obj), layout.Snapshot(polygons, segment_settings, [], planned.looks))
    redraw(curve_data(obj))


def write_model(
    data: CurveData, model: Model, depsgraph: Depsgraph, settle: bool = True, part: ModelPart | None = None
) -> list[str]:
    """Replace a curve's segments, or those of a `part`, out of Edit Mode. Returns what the user should know.

    `settle` makes up for hooks and armatures. It evaluates the depsgraph, which a handler must not.
    """
    control = settings_of(data).control_object
    rest = layout.sync(data)
    moved, before = moved_polygons(data, rest, depsgraph), layout.snapshot(data, part.segments if part else ())
    model, notes = relax_joints(unbent(model))
    if can_move(control) and any(segment.is_untracked for segment in model.segments):
        raise CurveError("This spline is too long to carry its hooks, shape keys or keyframes over to new points")
    polygons, segment_settings, origins, blends, looks = spliced(plan(model), part) if part else plan(model)
    rows = (polygons.rows - blends.of(moved.rows - rest.rows)).astype(np.float32).astype(float)
    resting = replace(polygons, rows=rows, selected=blends.of(rest.selected) > 0.5)
    carried = motion.carry(control, rest, resting, blends)
    keyed = layout.carried_channels(before, list(zip(segment_settings, origins, strict=True)), by_value=True)
    old_steps = read_steps(settings_of(data))
    old_sliders = read_sliders(settings_of(data))
    with paused():
        write_sliders(settings_of(data), model.sliders)
        motion.write_motion(control, carried)
        layout.adopt(data, layout.Snapshot(resting, segment_settings, keyed, looks), before)
        if settle and control.modifiers and not _settle(control, carried, polygons.rows[:, POSITION], depsgraph):
            notes.append("The control object's modifiers move the new points, so the shape has changed")
    assume_points(data, polygons)
    if part:
        with paused():
            choose_steps(data, resting, earlier=Earlier(old_steps, [None if k in part.numbers else k for k in origins]))
    redraw(data)
    sliders_move = has_animated_sliders(data) and any(
        FAMILY_TABLE[s.family].master for s in (old_sliders, model.sliders)
    )
    if any(segment.blend is not None for segment in model.segments) and (
        sliders_move or _moves_unevenly(control, polygons)
    ):
        notes.append("The curve is animated, and its shape is kept only at this frame")
    return notes


def _moves_unevenly(control: Object, polygons: ControlPolygons) -> bool:
    """Keyframes and shape keys blend exactly, unless weights take part."""
    return bool(
        control.modifiers or (channels.is_animated(curve_data(control)) and (polygons.rows[:, WEIGHT] != 1).any())
    )


def _settle(control: Object, carried: motion.Motion, target: Array, depsgraph: Depsgraph) -> bool:
    """Move the resting points so that hooks and armatures bring them to `target`, by Newton's method."""

    def reached(nudge: Array) -> Array:
        motion.write_motion(control, carried, nudge)
        depsgraph.update()
        return deformed(control, carried.polygons, depsgraph).rows[:, POSITION]

    size = extent(target) or 1.0
    nudge = np.zeros_like(target)
    present = reached(nudge)
    for _ in range(4):
        if abs(target - present).max() <= STORED / 10 * size:
            break
        slopes = np.stack([reached(nudge + axis) - present for axis in np.eye(3) * size / 100], axis=2) / (size / 100)
        nudge = nudge + (np.linalg.pinv(slopes, 1e-3) @ (target - present)[..., None])[..., 0]
        present = reached(nudge)
    missed = abs(target - present).max(axis=1) > STORED * size
    if missed.any():
        reached(np.where(missed[:, None], 0, nudge))
    return not missed.any()


def write_values(data: CurveData, sliders: Sliders, segment_settings: Sequence[SegmentSettings]) -> None:
    with paused():
        write_sliders(settings_of(data), sliders)
        write_segment_settings(settings_of(data), segment_settings)
    redraw(data)


def write_segments(data: CurveData, change: Callable[[list[SegmentSettings], ControlPolygons], list[Matched]]) -> bool:
    """Let the same control points form other segments. Returns whether anything changed."""
    polygons = layout.sync(data)
    sliders, before = read_values(data)
    segments = change(before, polygons)
    after = [settings for settings, _ in segments]
    if after == before:
        return False
    check_segment_count(len(after))
    build_model(sliders, after, polygons)
    with paused():
        layout.resegment(data, polygons, segments)
    redraw(data)
    return True


def set_spline_degree(data: CurveData, degree: int) -> None:
    """The control points stay, as they do when a NURBS curve changes its order."""
    write_segments(
        data,
        lambda before, _: [(resized(own, degree) if own.spline_edges else own, at) for at, own in enumerate(before)],
    )


def redraw(data: CurveData) -> None:
    """After a change to the settings. Regenerating reports what is wrong with them."""
    with paused(), suppress(CurveError):
        choose_steps(data, layout.sync(data))
    refresh(data)
