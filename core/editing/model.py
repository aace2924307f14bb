"""A curve's stored data as core curves, with all that an edit must carry along."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import groupby, repeat

import numpy as np

from ..arrays import Array, end_to_end
from ..errors import CurveError
from ..families.family import Family
from ..reshaping.joints import smooth_joints
from ..shapes.curve import Curve
from ..shapes.path import Path
from .polygons import POSITION, PROFILE, WEIGHT, ControlPolygons
from .segment_settings import SegmentSettings, default_settings
from .sliders import Sliders, family_name

# Coordinates scaled by this ride through the core's linear algorithms without affecting any distance.
_WEIGHTLESS = 2.0**-100

# The material index and smooth shading of a path.
Look = tuple[int, bool]
DEFAULT_LOOK: Look = (0, True)


@dataclass(frozen=True, eq=False)
class Segment:
    """`profile` holds radius and tilt. The points are `blend` @ the stored points numbered `sources`."""

    shape: Curve
    profile: Array
    settings: SegmentSettings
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
        return Segment(spatial, profile, default_settings(curve.degree)._replace(joint=joint))

    def shares(self) -> Array:
        return np.eye(len(self.profile), len(self.sources)) if self.blend is None else self.blend

    def loaded(self) -> Curve:
        """The curve with its profile and blend as further coordinates, for the core to work on."""
        riders = np.hstack([self.profile, self.shares()]) * _WEIGHTLESS
        return Curve(np.hstack([self.shape.points, riders]), self.shape.family, self.shape.weights)

    def unloaded(self, curve: Curve) -> "Segment":
        """The segment that a result of `loaded` stands for."""
        riders = curve.points[:, 3:] / _WEIGHTLESS
        spatial = Curve(curve.points[:, :3], curve.family, curve.weights)
        return replace(self, shape=spatial, profile=riders[:, :2], blend=riders[:, 2:])

    def strictness(self, radius: float, tilt: float) -> Array:
        """A factor for each coordinate of `loaded` that makes these changes count as 1, and all others as 0."""
        return np.hstack([np.zeros(3), 1 / (np.array([radius, tilt]) * _WEIGHTLESS), np.zeros(self.shares().shape[1])])

    def with_joint(self, joint: str) -> "Segment":
        return replace(self, settings=self.settings._replace(joint=joint))


@dataclass(frozen=True, eq=False)
class ModelPath:
    """One control spline: a path, with the look of its generated spline."""

    segments: tuple[Segment, ...]
    closed: bool = False
    look: Look = DEFAULT_LOOK

    @staticmethod
    def new(path: Path, profiles: Sequence[Array] | None = None) -> "ModelPath":
        parts = zip(path.segments, profiles or repeat(None), path.joints, strict=False)
        return ModelPath(tuple(Segment.new(*part) for part in parts), path.closed)

    def shape(self) -> Path:
        return Path((s.shape for s in self.segments), (s.settings.joint for s in self.segments), self.closed)

    def ends(self) -> Array:
        return np.array([self.segments[0].shape.points[0], self.segments[-1].shape.points[-1]])

    def table(self) -> tuple[Array, bool]:
        """The rows for `ControlPolygons`, each joint once, and whether they form a cyclic spline."""
        parts: list[Array] = []
        for segment in self.segments:
            curve = segment.shape
            weights = np.ones(curve.degree + 1) if curve.weights is None else curve.weights
            scale = parts[-1][-1, WEIGHT] / weights[0] if parts else 1
            parts.append(np.column_stack([curve.points, weights * scale, segment.profile]))
        rows = end_to_end(parts)
        # One point cannot hold two weights, so such a path stays open, its ends together.
        cyclic = bool(self.closed and len(rows) > 2 and np.isclose(rows[0, WEIGHT], rows[-1, WEIGHT], 1e-6, 0))
        return rows[:-1] if cyclic else rows, cyclic

    def with_shapes(self, curves: Sequence[Curve]) -> "ModelPath":
        pairs = zip(self.segments, curves, strict=True)
        return replace(self, segments=tuple(s if curve is s.shape else replace(s, shape=curve) for s, curve in pairs))


@dataclass(frozen=True, eq=False)
class Model:
    sliders: Sliders
    paths: tuple[ModelPath, ...]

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


def curve_of(family: Family, rows: Array) -> Curve:
    return _curve_of(family, rows[:, : WEIGHT + 1].tobytes())


@lru_cache(maxsize=2048)
def _curve_of(family: Family, values: bytes) -> Curve:
    """The same object for the same values, so that caches further on know a segment that has not changed."""
    rows = np.frombuffer(values).reshape(-1, WEIGHT + 1)
    return Curve(rows[:, POSITION], family, None if (rows[:, WEIGHT] == 1).all() else rows[:, WEIGHT])


def build_model(
    sliders: Sliders, segment_settings: Sequence[SegmentSettings], polygons: ControlPolygons, looks: Sequence[Look] = ()
) -> Model:
    """The model of the points as they are, whatever their joints ask."""
    segments = []
    for index, settings in enumerate(segment_settings):
        sources = polygons.indices(settings)
        try:
            curve = curve_of(sliders.family_of(settings), polygons.rows[sources])
        except CurveError as error:
            raise numbered(error, index, len(segment_settings)) from None
        segments.append(Segment(curve, polygons.rows[sources, PROFILE], settings, index, sources))
    paths = (
        ModelPath(tuple(run), polygons.cyclic[spline], looks[spline] if spline < len(looks) else DEFAULT_LOOK)
        for spline, run in groupby(segments, key=lambda segment: segment.settings.spline)
    )
    return Model(sliders, tuple(paths))


def smoothed(model: Model, moved: Sequence[int] = ()) -> tuple[Model, dict[int, str]]:
    """The model with its joints holding, and why any cannot, by the index of the segment that starts there."""
    problems: dict[int, str] = {}
    paths, first = [], 0
    for path in model.paths:
        if any(segment.settings.joint != "CORNER" for segment in path.segments):
            smooth, unmet = smooth_joints(path.shape(), {index - first for index in moved})
            path = path.with_shapes(smooth.segments)
            problems |= {first + joint: reason for joint, reason in unmet.items()}
        paths.append(path)
        first += len(path.segments)
    return replace(model, paths=tuple(paths)), problems


def model_of(paths: Sequence[ModelPath]) -> Model:
    """With sliders that leave the segments' own values as they are."""
    families = [segment.shape.family for path in paths for segment in path.segments]
    pulls = [family.pull for family in families if hasattr(family, "pull")]
    sliders = Sliders(family_name(families))
    return Model(sliders._replace(pull=max(pulls, key=abs, default=sliders.pull)), tuple(paths))
