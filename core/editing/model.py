"""An object's stored data as shapes, with all that an edit must carry along."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import groupby, repeat

import numpy as np

from ..arrays import Array, end_to_end
from ..errors import CurveError
from ..families.family import Family
from ..families.hbezier import HBezier
from ..reshaping.joints import smooth_joints
from ..shapes.curve import Curve
from ..shapes.path import Path, is_loop
from ..shapes.spline import Spline, with_points
from .polygons import POSITION, PROFILE, WEIGHT, ControlPolygons
from .segment_settings import SegmentSettings, default_settings
from .sliders import Sliders, family_name

# Coordinates scaled by this ride through the core's linear algorithms without affecting any distance.
_WEIGHTLESS = 2.0**-100

# Carrying each point's share of every stored point takes memory by the square of their number.
_MOST_TRACKED = 1000

# The material index and smooth shading of a path.
Look = tuple[int, bool]
DEFAULT_LOOK: Look = (0, True)


@dataclass(frozen=True, eq=False)
class Segment:
    """`profile` holds radius and tilt. The points are `blend` @ the stored points numbered `sources`.

    Without a blend they are those points, or new if there are none.
    """

    shape: Curve | Spline
    profile: Array
    settings: SegmentSettings
    origin: int | None = None
    sources: Array = field(default_factory=lambda: np.zeros(0, int))
    blend: Array | None = None
    # Whether it came from more stored points than a blend can hold.
    is_untracked: bool = False

    @staticmethod
    def new(shape: Curve | Spline, profile: Array | None = None, joint: str = "CORNER") -> "Segment":
        count, dimension = shape.points.shape
        if dimension > 3:
            raise CurveError(f"Blender's curves have at most 3 coordinates, not {dimension}")
        spatial = shape if dimension == 3 else with_points(shape, np.pad(shape.points, ((0, 0), (0, 3 - dimension))))
        profile = np.tile([1.0, 0.0], (count, 1)) if profile is None else profile
        return Segment(spatial, profile, default_settings(shape.degree)._replace(joint=joint))

    @property
    def is_loop(self) -> bool:
        return is_loop(self.shape)

    @property
    def edges(self) -> int:
        return len(self.shape.points) - (not self.is_loop)

    def shares(self) -> Array:
        """The blend as a matrix. A very long spline loses track of its stored points here."""
        if self.blend is not None:
            return self.blend
        return np.eye(len(self.profile), len(self.sources) * (len(self.sources) <= _MOST_TRACKED))

    def loaded(self) -> Curve | Spline:
        """The shape with its profile and blend as further coordinates, for the core to work on."""
        riders = np.hstack([self.profile, self.shares()]) * _WEIGHTLESS
        return with_points(self.shape, np.hstack([self.shape.points, riders]))

    def unloaded(self, shape: Curve | Spline) -> "Segment":
        """The segment that a result of `loaded` stands for."""
        riders = shape.points[:, 3:] / _WEIGHTLESS
        return replace(
            self,
            shape=with_points(shape, shape.points[:, :3]),
            profile=riders[:, :2],
            sources=self.sources[: riders.shape[1] - 2],
            blend=riders[:, 2:],
            is_untracked=self.is_untracked or len(self.sources) > _MOST_TRACKED,
        )

    def strictness(self, radius: float, tilt: float) -> Array:
        """A factor for each coordinate of `loaded` that makes these changes count as 1, and all others as 0."""
        return np.hstack([np.zeros(3), 1 / (np.array([radius, tilt]) * _WEIGHTLESS), np.zeros(self.shares().shape[1])])

    def with_joint(self, joint: str) -> "Segment":
        return replace(self, settings=self.settings._replace(joint=joint))


def with_common_sources(segments: Sequence[Segment]) -> list[Segment]:
    """The same segments, so that their `loaded` shapes have the same coordinates and can be merged."""
    sources = np.unique(np.concatenate([segment.sources for segment in segments]))
    if len(sources) > _MOST_TRACKED:
        return [replace(own, sources=sources[:0], blend=own.profile[:, :0], is_untracked=True) for own in segments]
    return [replace(own, sources=sources, blend=own.shares() @ (own.sources[:, None] == sources)) for own in segments]


@dataclass(frozen=True, eq=False)
class ModelPath:
    """A `Path` whose segments know where they came from. It is stored as one control polygon."""

    segments: tuple[Segment, ...]
    closed: bool = False
    look: Look = DEFAULT_LOOK

    @staticmethod
    def new(path: Path, profiles: Sequence[Array] | None = None) -> "ModelPath":
        parts = zip(path.segments, profiles or repeat(None), path.joints, strict=False)
        return ModelPath(tuple(Segment.new(*part) for part in parts), path.closed)

    def shape(self) -> Path:
        return Path((s.shape for s in self.segments), (s.settings.joint for s in self.segments), self.closed)

    def joints(self) -> range:
        """The places of the segments that start at a joint."""
        return range(not self.closed or self.segments[0].is_loop, len(self.segments))

    def ends(self) -> Array:
        return np.array([self.segments[0].shape.points[0], self.segments[-1].shape.points[-1]])

    def table(self) -> tuple[Array, bool]:
        """The rows for `ControlPolygons`, each joint once, and whether they form a cyclic spline."""
        parts: list[Array] = []
        for segment in self.segments:
            curve = segment.shape
            weights = np.ones(len(curve.points)) if curve.weights is None else curve.weights
            scale = parts[-1][-1, WEIGHT] / weights[0] if parts else 1
            parts.append(np.column_stack([curve.points, weights * scale, segment.profile]))
        rows = end_to_end(parts)
        if self.segments[0].is_loop:
            return rows, True
        # One point cannot hold two weights, so such a path stays open, its ends together.
        cyclic = bool(self.closed and len(rows) > 2 and np.isclose(rows[0, WEIGHT], rows[-1, WEIGHT], 1e-6, 0))
        return rows[:-1] if cyclic else rows, cyclic

    def with_shapes(self, shapes: Sequence[Curve | Spline]) -> "ModelPath":
        pairs = zip(self.segments, shapes, strict=True)
        return replace(self, segments=tuple(s if new is s.shape else replace(s, shape=new) for s, new in pairs))


@dataclass(frozen=True, eq=False)
class Model:
    """`unbent` has, for a shape whose handles gave way to a smooth joint, the shape with its points as stored."""

    sliders: Sliders
    paths: tuple[ModelPath, ...]
    unbent: Mapping[Curve | Spline, Curve | Spline] = field(default_factory=dict)

    @property
    def segments(self) -> list[Segment]:
        return [segment for path in self.paths for segment in path.segments]

    def locate(self, index: int) -> tuple[int, int]:
        """The path of a segment, and its place there. An index past the end means the last."""
        for number, path in enumerate(self.paths):
            if index < len(path.segments):
                return number, index
            index -= len(path.segments)
        return len(self.paths) - 1, len(self.paths[-1].segments) - 1

    def segment(self, index: int) -> Segment:
        number, place = self.locate(index)
        return self.paths[number].segments[place]

    def with_path(self, number: int, path: ModelPath) -> "Model":
        return replace(self, paths=(*self.paths[:number], path, *self.paths[number + 1 :]))

    def with_segments(self, index: int, segments: Sequence[Segment]) -> "Model":
        """With `segments` in place of the one at `index`."""
        number, place = self.locate(index)
        old = self.paths[number].segments
        return self.with_path(
            number, replace(self.paths[number], segments=(*old[:place], *segments, *old[place + 1 :]))
        )


def numbered(error: CurveError, index: int, count: int) -> CurveError:
    return CurveError(f"Segment {index}: {error}") if count > 1 else error


def shape_of(sliders: Sliders, settings: SegmentSettings, rows: Array) -> Curve | Spline:
    """The same object for the same values, so that caches further on know a segment that has not changed."""
    spline = (settings.degree, settings.spline_closed, sliders.spline_spacing) if settings.spline_edges else None
    return checked_shape(sliders.family_of(settings), rows, spline)


def checked_shape(family: Family, rows: Array, spline: tuple[int, bool, float] | None) -> Curve | Spline:
    """`spline` has its degree, whether it is closed, and its spacing."""
    return _shape_of(family, rows[:, : WEIGHT + 1].tobytes(), spline)


@lru_cache(maxsize=2048)
def _shape_of(family: Family, values: bytes, spline: tuple[int, bool, float] | None) -> Curve | Spline:
    rows = np.frombuffer(values).reshape(-1, WEIGHT + 1)
    points, weights = rows[:, POSITION], None if (rows[:, WEIGHT] == 1).all() else rows[:, WEIGHT]
    if spline is None:
        return Curve(points, family, weights)
    degree, closed, spacing = spline
    return Spline(points, family, degree, closed, weights, spacing)


def numbered_shape(
    sliders: Sliders, segment_settings: Sequence[SegmentSettings], index: int, polygons: ControlPolygons
) -> Curve | Spline:
    """An error names the segment."""
    try:
        return shape_of(sliders, segment_settings[index], polygons.rows_of(segment_settings[index]))
    except CurveError as error:
        raise numbered(error, index, len(segment_settings)) from None


def segment_at(
    sliders: Sliders, segment_settings: Sequence[SegmentSettings], index: int, polygons: ControlPolygons
) -> Segment:
    sources = polygons.indices(segment_settings[index])
    shape = numbered_shape(sliders, segment_settings, index, polygons)
    return Segment(shape, polygons.rows[sources, PROFILE], segment_settings[index], index, sources)


def build_model(
    sliders: Sliders, segment_settings: Sequence[SegmentSettings], polygons: ControlPolygons, looks: Sequence[Look] = ()
) -> Model:
    """The model of the points as they are, whatever their joints ask."""
    segments = (segment_at(sliders, segment_settings, index, polygons) for index in range(len(segment_settings)))
    paths = (
        ModelPath(tuple(run), polygons.cyclic[path], looks[path] if path < len(looks) else DEFAULT_LOOK)
        for path, run in groupby(segments, key=lambda segment: segment.settings.path)
    )
    return Model(sliders, tuple(paths))


def smoothed(model: Model, moved: Sequence[int] = ()) -> tuple[Model, dict[int, str]]:
    """The model with its joints holding, and why any cannot, by the index of the segment that starts there."""
    problems: dict[int, str] = {}
    paths, first, unbent = [], 0, dict(model.unbent)
    for path in model.paths:
        if kinds := {path.segments[place].settings.joint for place in path.joints()} - {"CORNER"}:
            given = path.shape()
            smooth, unmet = smooth_joints(given, {index - first for index in moved})
            path = path.with_shapes(smooth.segments)
            problems |= {first + joint: reason for joint, reason in unmet.items()}
            if kinds == {"SMOOTH"}:
                unbent |= {new: unbent.get(old, old) for new, old in zip(smooth.segments, given.segments, strict=True)}
        paths.append(path)
        first += len(path.segments)
    return Model(model.sliders, tuple(paths), unbent), problems


def model_of(paths: Sequence[ModelPath]) -> Model:
    """With sliders that leave the segments' own values as they are."""
    shapes = [segment.shape for path in paths for segment in path.segments]
    pulls = [shape.family.pull for shape in shapes if isinstance(shape.family, HBezier)]
    spacings = sorted({shape.spacing for shape in shapes if isinstance(shape, Spline)})
    if len(spacings) > 1:
        raise CurveError(f"One object holds one spacing, not {spacings[0]:g} and {spacings[-1]:g}")
    sliders = Sliders(
        family_name([shape.family for shape in shapes]), spacing=sum(spacings), keep_degree=bool(spacings)
    )
    return Model(sliders._replace(pull=max(pulls, key=abs, default=sliders.pull)), tuple(paths))
