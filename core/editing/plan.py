"""From a model to the values that Blender stores. All that can fail is done here, before anything is written."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..arrays import Array, extent, lengths
from ..errors import CurveError, check_segment_count
from ..shapes.even import even_points
from ..shapes.spline import Spline
from .model import Look, Model, ModelPath, Segment, build_model, smoothed
from .polygons import POSITION, ControlPolygons
from .segment_settings import SegmentSettings, as_stored, resized
from .sliders import Sliders, describe

# A new point as (old points, their shares).
Blend = tuple[Array, Array]


# What storing as float32 may move a curve by, relative to its size.
STORED = 1e-5


@dataclass(frozen=True, eq=False)
class PointBlends:
    """Where each new point comes from: it is the `same` as an old one, or that is −1 and it is `mixed`."""

    same: Array
    mixed: dict[int, Blend]

    def __iter__(self) -> Iterator[Blend]:
        return (self.mixed.get(row) or (source, np.ones(1)) for row, source in enumerate(self.same[:, None]))

    def of(self, values: Array) -> Array:
        """The new points' values from the old points'."""
        result = values[self.same].astype(float)
        for row, (sources, shares) in self.mixed.items():
            result[row] = shares @ values[sources]
        return result


class Plan(NamedTuple):
    """Rounded as Blender will hold it. `origins` has the old segment that each one's settings come from."""

    polygons: ControlPolygons
    segment_settings: list[SegmentSettings]
    origins: list[int | None]
    blends: PointBlends
    looks: Sequence[Look]


def plan(model: Model) -> Plan:
    check_segment_count(len(model.segments))
    sliders = model.sliders
    tables, cyclic = zip(*(path.table() for path in model.paths), strict=True)
    segment_settings = []
    for spline, path in enumerate(model.paths):
        first = 0
        for segment in path.segments:
            segment_settings.append(_settings_for(sliders, segment)._replace(path=spline, first=first))
            first += segment.edges
    if max(abs(table).max() for table in tables) > 1e30:
        raise CurveError("A control point is too far out for Blender to store")
    rows = np.vstack(tables).astype(np.float32).astype(float)
    polygons = ControlPolygons(
        rows, np.zeros(0), np.zeros(len(rows), bool), tuple(map(len, tables)), tuple(cyclic)
    ).retagged()
    _check_rounding(model, build_model(sliders, segment_settings, polygons), extent(rows[:, POSITION]))
    origins = [segment.origin for segment in model.segments]
    return Plan(polygons, segment_settings, origins, _blends(model, polygons), [path.look for path in model.paths])


def _settings_for(sliders: Sliders, segment: Segment) -> SegmentSettings:
    settings, family = resized(segment.settings, segment.shape.degree), segment.shape.family
    if segment.origin is None or segment.settings.degree != settings.degree or sliders.family_of(settings) != family:
        described = describe(sliders, settings, family)
        if described is None:
            row = sliders.row
            raise CurveError(
                f"A {row.label} curve cannot hold this shape at its present {row.master.title() or 'family'}"
            )
        settings = described
    if isinstance(segment.shape, Spline):
        if abs(segment.shape.spacing - sliders.spline_spacing) > 1e-6:
            raise CurveError(
                f"This {sliders.row.label} curve cannot hold a spline of spacing {segment.shape.spacing:g}"
            )
        settings = settings._replace(spline_edges=segment.edges, spline_closed=segment.is_loop)
    else:
        settings = settings._replace(spline_edges=0, spline_closed=False)
    if np.float32(settings.start) >= 1:
        raise CurveError("This part of the Gelfond curve is too short for Blender to store")
    return as_stored(settings)


def _blends(model: Model, polygons: ControlPolygons) -> PointBlends:
    """A joint follows the segment that knows."""
    blends: list[Blend | int] = []
    for path, cyclic in zip(model.paths, polygons.cyclic, strict=True):
        points: list[Blend | int] = []
        for segment in path.segments:
            if segment.blend is None and len(segment.sources):
                own = segment.sources.tolist()
            else:
                own = [(segment.sources, shares) for shares in segment.shares()]
            points[-1:] = own if not points or len(segment.sources) else [points[-1], *own[1:]]
        blends += points[:-1] if cyclic and not path.segments[0].is_loop else points
    mixed = {row: blend for row, blend in enumerate(blends) if isinstance(blend, tuple)}
    return PointBlends(np.array([-1 if isinstance(blend, tuple) else blend for blend in blends]), mixed)


def _check_rounding(model: Model, rounded: Model, size: float) -> None:
    v = np.linspace(0, 1, 65)
    for wanted, stored in zip(model.segments, rounded.segments, strict=True):
        if wanted.blend is not None and wanted.origin is not None:
            line = even_points(wanted.shape, v)
            # Far from the origin float32 itself is coarser than the promise.
            allowed = STORED * max(extent(line), size / 2) + 4e-7 * abs(line).max()
            if abs(even_points(stored.shape, v) - line).max() > allowed:
                raise CurveError(
                    f"At degree {wanted.shape.degree} Blender's precision cannot hold this shape with these sliders. "
                    "Move them towards an ordinary Bézier curve first"
                )


def unbent(model: Model) -> Model:
    """What a slider asks of smooth joints is stored only in the paths whose points an edit has changed anyway."""
    paths = (
        path.with_shapes([model.unbent.get(segment.shape, segment.shape) for segment in path.segments])
        if all(segment.blend is None for segment in path.segments)
        else path
        for path in model.paths
    )
    return Model(model.sliders, tuple(paths))


def relax_joints(model: Model) -> tuple[Model, list[str]]:
    """Loosen the joints that an edit has broken, rather than let them move the curve. Smooth ones stay smooth."""
    notes, paths, largest = set(), [], 0.0
    for path in model.paths:
        segments = list(path.segments)
        for place in path.joints():
            before, after = segments[place - 1], segments[place]
            old = after.settings.joint
            if old == "CORNER" or (before.blend is None and after.blend is None):
                continue
            new = next(kind for kind in (old, "G1", "CORNER") if not _joint_move(before, after.with_joint(kind)))
            if (old, new) == ("SMOOTH", "CORNER"):
                largest = max(largest, _joint_move(before, after))
            elif new != old:
                segments[place] = after.with_joint(new)
                name = "smooth" if old == "SMOOTH" else old
                notes.add(f"A {name} joint is now {'G1' if new == 'G1' else 'a corner'}, to keep the shape")
        paths.append(replace(path, segments=tuple(segments)))
    if largest:
        notes.add(f"To keep its joints smooth, the curve moved by up to {largest:.3g} beside them")
    return replace(model, paths=tuple(paths)), sorted(notes)


def _joint_move(before: Segment, after: Segment) -> float:
    """How far the joint between the two would move them; 0 if that is lost in rounding."""
    pair = smoothed(Model(Sliders("BEZIER"), (ModelPath((before, after)),)))[0].segments
    shapes = [(new.shape, old.shape) for new, old in zip(pair, (before, after), strict=True)]
    size = extent(np.vstack([before.shape.points, after.shape.points]))
    if max(abs(new.points - old.points).max() for new, old in shapes) <= STORED / 2 * size:
        return 0.0
    v = np.linspace(0, 1, 8 * max(before.edges, after.edges) + 1)
    return max(float(lengths(even_points(new, v) - even_points(old, v)).max()) for new, old in shapes)
