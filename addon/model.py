"""A curve's stored data as core curves, with all that an edit must carry along."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import groupby, repeat
from typing import Any

import bpy
import numpy as np

from ..core import Curve, CurveError, Path, smooth_joints
from ..core.arrays import Array, end_to_end
from ..core.families.family import Family
from .cage import POSITION, PROFILE, WEIGHT, Cage, deformed
from .control import can_move
from .families import KINDS, Record, Sliders, default_record
from .layout import DEFAULT_LOOK, Look, looks_of, synced_cage
from .properties import curve_object
from .records import read_records, read_sliders

# Coordinates scaled by this ride through the core's linear algorithms without affecting any distance.
_WEIGHTLESS = 2.0**-100


@dataclass(frozen=True, eq=False)
class Segment:
    """`profile` holds radius and tilt. The points are `blend` @ the stored points numbered `sources`."""

    curve: Curve
    profile: Array
    record: Record
    origin: int | None = None
    sources: Array = field(default_factory=lambda: np.zeros(0, int))
    blend: Array | None = None

    @staticmethod
    def new(curve: Curve, profile: Array | None = None, joint: str = "CORNER") -> "Segment":
        count, dimension = curve.points.shape
        if dimension > 3:
            raise CurveError(f"Blender's curves have at most 3 coordinates, not {dimension}")
        spatial = Curve(np.pad(curve.points, ((0, 0), (0, 3 - dimension))), curve.family, curve.weights)
        profile = np.tile([1.0, 0.0], (count, 1)) if profile is None else profile
        return Segment(spatial, profile, default_record(curve.degree)._replace(joint=joint))

    def shares(self) -> Array:
        return np.eye(len(self.profile), len(self.sources)) if self.blend is None else self.blend

    def loaded(self) -> Curve:
        """The curve with its profile and blend as further coordinates, for the core to work on."""
        riders = np.hstack([self.profile, self.shares()]) * _WEIGHTLESS
        return Curve(np.hstack([self.curve.points, riders]), self.curve.family, self.curve.weights)

    def unloaded(self, curve: Curve) -> "Segment":
        """The segment that a result of `loaded` stands for."""
        riders = curve.points[:, 3:] / _WEIGHTLESS
        spatial = Curve(curve.points[:, :3], curve.family, curve.weights)
        return replace(self, curve=spatial, profile=riders[:, :2], blend=riders[:, 2:])

    def strictness(self, radius: float, tilt: float) -> Array:
        """A factor for each coordinate of `loaded` that makes these changes count as 1, and all others as 0."""
        return np.hstack([np.zeros(3), 1 / (np.array([radius, tilt]) * _WEIGHTLESS), np.zeros(self.shares().shape[1])])

    def with_joint(self, joint: str) -> "Segment":
        return replace(self, record=self.record._replace(joint=joint))


@dataclass(frozen=True, eq=False)
class Strand:
    """One control spline: a path, with the look of its generated spline."""

    segments: tuple[Segment, ...]
    closed: bool = False
    look: Look = DEFAULT_LOOK

    @staticmethod
    def new(path: Path, profiles: Sequence[Array] | None = None) -> "Strand":
        parts = zip(path.segments, profiles or repeat(None), path.joints, strict=False)
        return Strand(tuple(Segment.new(*part) for part in parts), path.closed)

    def path(self) -> Path:
        return Path((s.curve for s in self.segments), (s.record.joint for s in self.segments), self.closed)

    def ends(self) -> Array:
        return np.array([self.segments[0].curve.points[0], self.segments[-1].curve.points[-1]])

    def table(self) -> tuple[Array, bool]:
        """The points in the columns of a cage, each joint once, and whether they form a cyclic spline."""
        parts: list[Array] = []
        for segment in self.segments:
            curve = segment.curve
            weights = np.ones(curve.degree + 1) if curve.weights is None else curve.weights
            scale = parts[-1][-1, WEIGHT] / weights[0] if parts else 1
            parts.append(np.column_stack([curve.points, weights * scale, segment.profile]))
        rows = end_to_end(parts)
        # One point cannot hold two weights, so such a path stays open, its ends together.
        cyclic = bool(self.closed and len(rows) > 2 and np.isclose(rows[0, WEIGHT], rows[-1, WEIGHT], 1e-6, 0))
        return rows[:-1] if cyclic else rows, cyclic

    def with_curves(self, curves: Sequence[Curve]) -> "Strand":
        pairs = zip(self.segments, curves, strict=True)
        return replace(self, segments=tuple(s if curve is s.curve else replace(s, curve=curve) for s, curve in pairs))


@dataclass(frozen=True, eq=False)
class Model:
    sliders: Sliders
    strands: tuple[Strand, ...]

    @property
    def segments(self) -> list[Segment]:
        return [segment for strand in self.strands for segment in strand.segments]

    def locate(self, index: int) -> tuple[int, int]:
        """The strand of a segment, and its place there. An index past the end means the last."""
        for number, strand in enumerate(self.strands):
            if index < len(strand.segments):
                return number, index
            index -= len(strand.segments)
        return len(self.strands) - 1, len(self.strands[-1].segments) - 1

    def segment(self, index: int) -> Segment:
        number, place = self.locate(index)
        return self.strands[number].segments[place]

    def with_strand(self, number: int, strand: Strand) -> "Model":
        return replace(self, strands=(*self.strands[:number], strand, *self.strands[number + 1 :]))

    def with_segments(self, index: int, segments: Sequence[Segment]) -> "Model":
        """With `segments` in place of the one at `index`."""
        number, place = self.locate(index)
        old = self.strands[number].segments
        return self.with_strand(
            number, replace(self.strands[number], segments=(*old[:place], *segments, *old[place + 1 :]))
        )


def numbered(error: CurveError, index: int, count: int) -> CurveError:
    return CurveError(f"Segment {index}: {error}") if count > 1 else error


def curve_of(family: Family, rows: Array) -> Curve:
    return _curve_of(family, rows[:, : WEIGHT + 1].tobytes())


@lru_cache(maxsize=2048)
def _curve_of(family: Family, values: bytes) -> Curve:
    """The same object for the same values, so that caches further on know a segment that has not changed."""
    rows = np.frombuffer(values).reshape(-1, WEIGHT + 1)
    return Curve(rows[:, POSITION], family, None if (rows[:, WEIGHT] == 1).all() else rows[:, WEIGHT])


def build_model(sliders: Sliders, records: Sequence[Record], cage: Cage, looks: Sequence[Look] = ()) -> Model:
    """The model of the points as they are, whatever their joints ask."""
    segments = []
    for index, record in enumerate(records):
        sources = cage.indices(record)
        try:
            curve = curve_of(KINDS[sliders.family].build(sliders, record), cage.rows[sources])
        except CurveError as error:
            raise numbered(error, index, len(records)) from None
        segments.append(Segment(curve, cage.rows[sources, PROFILE], record, index, sources))
    strands = (
        Strand(tuple(run), cage.cyclic[spline], looks[spline] if spline < len(looks) else DEFAULT_LOOK)
        for spline, run in groupby(segments, key=lambda segment: segment.record.spline)
    )
    return Model(sliders, tuple(strands))


def smoothed(model: Model, moved: Sequence[int] = ()) -> tuple[Model, dict[int, str]]:
    """The model with its joints holding, and why any cannot, by the index of the segment that starts there."""
    problems: dict[int, str] = {}
    strands, first = [], 0
    for strand in model.strands:
        if any(segment.record.joint != "CORNER" for segment in strand.segments):
            path, unmet = smooth_joints(strand.path(), {index - first for index in moved})
            strand = strand.with_curves(path.segments)
            problems |= {first + joint: reason for joint, reason in unmet.items()}
        strands.append(strand)
        first += len(strand.segments)
    return replace(model, strands=tuple(strands)), problems


def moved_cage(data: Any, rest: Cage, depsgraph: Any) -> Cage:
    """The control points at the depsgraph's frame. In Edit Mode they are the ones being edited."""
    control = data.gbezier.control_object
    return deformed(control, rest, depsgraph) if can_move(control) and not control.data.is_editmode else rest


def read_model(data: Any, depsgraph: Any) -> Model:
    """The curve at this frame. The depsgraph must be the active one, which keeps `data` up to date."""
    cage = moved_cage(data, synced_cage(data), depsgraph)
    cage = cage.flattened() if data.dimensions == "2D" else cage
    return smoothed(build_model(read_sliders(data.gbezier), read_records(data.gbezier), cage, looks_of(data)))[0]


def read_segments(obj: Any) -> list[Curve]:
    """The segments of a generalized curve object, in its own space, at this frame."""
    owner = curve_object(obj)
    if owner is None:
        raise CurveError(f"{getattr(obj, 'name', obj)} is not a generalized Bézier curve")
    return [segment.curve for segment in read_model(owner.data, bpy.context.evaluated_depsgraph_get()).segments]
