"""Writing a model into a curve. All that can fail is done before anything is changed."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import bpy
import numpy as np

from ..core import Curve, CurveError, Path
from ..core.arrays import Array, extent
from ..core.errors import check_segment_count
from ..core.shapes.even import even_points
from ..core.shapes.path import paths_of
from . import channels, layout, motion, state
from .cage import POSITION, WEIGHT, Cage, deformed, write_cage
from .control import has_animated_sliders, new_control
from .families import KINDS, Record, Sliders, describe, kind_name, resized
from .model import Model, Segment, Strand, build_model, moved_cage, smoothed
from .properties import FORMAT_VERSION
from .records import as_stored, read_sliders, write_sliders
from .regenerate import refresh

# What storing as float32 may move a curve by, relative to its size.
STORED = 1e-5


def create_object(segments: Sequence[Curve | Path], name: str = "Generalized Bézier") -> Any:
    """A curve object in the active collection. Consecutive curves whose ends meet form a path."""
    parts = list(segments) if isinstance(segments, list | tuple) else []
    if not parts or not any(all(isinstance(part, kind) for part in parts) for kind in (Curve, Path)):
        raise CurveError("A curve object needs a list of Curve or of Path, with at least one")
    check_segment_count(len(parts))
    paths = [part for part in parts if isinstance(part, Path)] or paths_of(
        [part for part in parts if isinstance(part, Curve)]
    )
    return new_object(model_of([Strand.new(path) for path in paths]), name, bpy.context.collection)


def model_of(strands: Sequence[Strand]) -> Model:
    """With sliders that leave the segments' own values as they are."""
    families = [segment.curve.family for strand in strands for segment in strand.segments]
    pulls = [family.pull for family in families if hasattr(family, "pull")]
    sliders = Sliders(kind_name(families))
    return Model(sliders._replace(pull=max(pulls, key=abs, default=sliders.pull)), tuple(strands))


def new_object(model: Model, name: str, collection: Any) -> Any:
    planned = _plan(model)
    obj = bpy.data.objects.new(name, bpy.data.curves.new(name, "CURVE"))
    obj.data.dimensions = "3D"
    obj.data.use_fill_caps = True
    collection.objects.link(obj)
    _start(obj, model, planned)
    return obj


def new_object_near_its_points(model: Model, name: str, collection: Any) -> Any:
    """As `new_object`, but far-off points such as a survey's move the origin, or float32 would blur them."""
    points = np.vstack([segment.curve.points for segment in model.segments])
    if not 50 * extent(points) < abs(points).max() < 1e30:
        return new_object(model, name, collection)
    origin = points.mean(axis=0).astype(np.float32)
    strands = (
        strand.with_curves([Curve(s.curve.points - origin, s.curve.family, s.curve.weights) for s in strand.segments])
        for strand in model.strands
    )
    obj = new_object(replace(model, strands=tuple(strands)), name, collection)
    obj.location = origin
    return obj


def make_generalized(obj: Any, model: Model) -> None:
    """Let an ordinary curve object's splines be generated from `model`."""
    _start(obj, model, _plan(model))


def _start(obj: Any, model: Model, planned: tuple[Cage, list[Record]]) -> None:
    cage, records = planned
    with state.paused():
        obj.data.gbezier.format_version = FORMAT_VERSION
        write_sliders(obj.data.gbezier, model.sliders)
        write_cage(new_control(obj).data, cage)
        layout.adopt(obj.data, layout.Snapshot(cage, records, [], [strand.look for strand in model.strands]))
    refresh(obj.data)


def store(data: Any, model: Model, depsgraph: Any, settle: bool = True) -> list[str]:
    """Replace a curve's segments, out of Edit Mode. Returns what the user should know.

    `settle` makes up for hooks and armatures. It evaluates the depsgraph, which a handler must not.
    """
    control = data.gbezier.control_object
    rest = layout.synced_cage(data)
    moved, before = moved_cage(data, rest, depsgraph), layout.snapshot(data)
    model, notes = _relax_joints(model)
    cage, records = _plan(model)
    _check_rounding(model, cage, records)
    blends = _blends(model, cage)
    displacement = moved.rows - rest.rows
    motion_now = np.array([shares @ displacement[sources] for sources, shares in blends])
    selected = np.array([shares @ rest.selected[sources] > 0.5 for sources, shares in blends])
    resting = replace(cage, rows=(cage.rows - motion_now).astype(np.float32).astype(float), selected=selected)
    carried = motion.carry(control, rest, resting, blends)
    origins = [(record, segment.origin) for record, segment in zip(records, model.segments, strict=True)]
    keyed = layout.carried_channels(before, origins, by_value=True)
    old_sliders = read_sliders(data.gbezier)
    with state.paused():
        write_sliders(data.gbezier, model.sliders)
        motion.write_motion(control, carried)
        layout.adopt(data, layout.Snapshot(resting, records, keyed, [strand.look for strand in model.strands]))
        if settle and control.modifiers and not _settle(control, carried, cage.rows[:, POSITION], depsgraph):
            notes.append("The control object's modifiers move the new points, so the shape has changed")
    state.of(data).cage = cage
    refresh(data)
    sliders_move = has_animated_sliders(data) and any(KINDS[s.family].master for s in (old_sliders, model.sliders))
    if any(segment.blend is not None for segment in model.segments) and (
        sliders_move or _moves_unevenly(control, cage)
    ):
        notes.append("The curve is animated, and its shape is kept only at this frame")
    return notes


def _moves_unevenly(control: Any, cage: Cage) -> bool:
    """Keyframes and shape keys blend exactly, unless weights take part."""
    return bool(control.modifiers or (channels.is_animated(control.data) and (cage.rows[:, WEIGHT] != 1).any()))


def _plan(model: Model) -> tuple[Cage, list[Record]]:
    """The control points and records, rounded as Blender will hold them."""
    check_segment_count(len(model.segments))
    sliders = model.sliders
    tables, cyclic = zip(*(strand.table() for strand in model.strands), strict=True)
    records = []
    for spline, strand in enumerate(model.strands):
        first = 0
        for segment in strand.segments:
            records.append(_record(sliders, segment)._replace(spline=spline, first=first))
            first += segment.curve.degree
    if max(abs(table).max() for table in tables) > 1e30:
        raise CurveError("A control point is too far out for Blender to store")
    rows = np.vstack(tables).astype(np.float32).astype(float)
    cage = Cage(rows, np.zeros(0), np.zeros(len(rows), bool), tuple(map(len, tables)), tuple(cyclic)).retagged()
    build_model(sliders, records, cage)
    return cage, records


def _record(sliders: Sliders, segment: Segment) -> Record:
    record, family = resized(segment.record, segment.curve.degree), segment.curve.family
    if (
        segment.origin is None
        or segment.record.degree != record.degree
        or KINDS[sliders.family].build(sliders, record) != family
    ):
        described = describe(sliders, record, family)
        if described is None:
            kind = KINDS[sliders.family]
            raise CurveError(
                f"A {kind.label} curve cannot hold this shape at its present {kind.master.title() or 'family'}"
            )
        record = described
    if np.float32(record.start) >= 1:
        raise CurveError("This part of the Gelfond curve is too short for Blender to store")
    return as_stored(record)


def _blends(model: Model, cage: Cage) -> list[motion.Blend]:
    """Where each row of the planned cage comes from. A joint follows the segment that knows."""
    blends: list[motion.Blend] = []
    for strand, cyclic in zip(model.strands, cage.cyclic, strict=True):
        points: list[motion.Blend] = []
        for segment in strand.segments:
            own = [(segment.sources, shares) for shares in segment.shares()]
            points[-1:] = own if not points or len(segment.sources) else [points[-1], *own[1:]]
        blends += points[:-1] if cyclic else points
    return blends


def _check_rounding(model: Model, cage: Cage, records: list[Record]) -> None:
    v = np.linspace(0, 1, 65)
    for wanted, stored in zip(model.segments, build_model(model.sliders, records, cage).segments, strict=True):
        if wanted.blend is not None:
            line = even_points(wanted.curve, v)
            # Far from the origin float32 itself is coarser than the promise.
            allowed = STORED * max(extent(line), extent(cage.rows[:, POSITION]) / 2) + 4e-7 * abs(line).max()
            if abs(even_points(stored.curve, v) - line).max() > allowed:
                raise CurveError(
                    f"At degree {wanted.curve.degree} Blender's precision cannot hold this shape with these sliders. "
                    "Move them towards an ordinary Bézier curve first"
                )


def _relax_joints(model: Model) -> tuple[Model, list[str]]:
    """Loosen the joints that an edit has broken, rather than let them move the curve."""
    notes = []
    for number, strand in enumerate(model.strands):
        segments = list(strand.segments)
        for place in range(0 if strand.closed else 1, len(segments)):
            before, after = segments[place - 1], segments[place]
            if after.record.joint == "CORNER" or (before.blend is None and after.blend is None):
                continue
            kind = next(kind for kind in (after.record.joint, "G1", "CORNER") if _holds(before, after.with_joint(kind)))
            if kind != after.record.joint:
                segments[place] = after.with_joint(kind)
                notes.append(
                    f"A {after.record.joint} joint is now {'G1' if kind == 'G1' else 'a corner'}, to keep the shape"
                )
        model = model.with_strand(number, replace(strand, segments=tuple(segments)))
    return model, sorted(set(notes))


def _holds(before: Segment, after: Segment) -> bool:
    pair = smoothed(Model(Sliders("BEZIER"), (Strand((before, after)),)))[0].segments
    moves = (abs(new.curve.points - old.curve.points).max() for new, old in zip(pair, (before, after), strict=True))
    return max(moves) <= STORED / 2 * extent(np.vstack([before.curve.points, after.curve.points]))


def _settle(control: Any, carried: motion.Motion, target: Array, depsgraph: Any) -> bool:
    """Move the resting points so that hooks and armatures bring them to `target`, by Newton's method."""

    def reached(nudge: Array) -> Array:
        motion.write_motion(control, carried, nudge)
        depsgraph.update()
        return deformed(control, carried.cage, depsgraph).rows[:, POSITION]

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
