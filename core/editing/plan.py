"""From a model to the values that Blender stores. All that can fail is done here, before anything is written."""

from dataclasses import replace

import numpy as np

from ..arrays import Array, extent
from ..errors import CurveError, check_segment_count
from ..shapes.even import even_points
from .model import Model, ModelPath, Segment, build_model, smoothed
from .polygons import POSITION, ControlPolygons
from .segment_settings import SegmentSettings, as_stored, resized
from .sliders import Sliders, describe

# A new point as (old points, their shares).
Blend = tuple[Array, Array]


# What storing as float32 may move a curve by, relative to its size.
STORED = 1e-5


def plan(model: Model) -> tuple[ControlPolygons, list[SegmentSettings]]:
    """The control points and segment_settings, rounded as Blender will hold them."""
    check_segment_count(len(model.segments))
    sliders = model.sliders
    tables, cyclic = zip(*(path.table() for path in model.paths), strict=True)
    segment_settings = []
    for spline, path in enumerate(model.paths):
        first = 0
        for segment in path.segments:
            segment_settings.append(_settings_for(sliders, segment)._replace(spline=spline, first=first))
            first += segment.shape.degree
    if max(abs(table).max() for table in tables) > 1e30:
        raise CurveError("A control point is too far out for Blender to store")
    rows = np.vstack(tables).astype(np.float32).astype(float)
    polygons = ControlPolygons(
        rows, np.zeros(0), np.zeros(len(rows), bool), tuple(map(len, tables)), tuple(cyclic)
    ).retagged()
    build_model(sliders, segment_settings, polygons)
    return polygons, segment_settings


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
    if np.float32(settings.start) >= 1:
        raise CurveError("This part of the Gelfond curve is too short for Blender to store")
    return as_stored(settings)


def point_blends(model: Model, polygons: ControlPolygons) -> list[Blend]:
    """Where each row of the planned polygons comes from. A joint follows the segment that knows."""
    blends: list[Blend] = []
    for path, cyclic in zip(model.paths, polygons.cyclic, strict=True):
        points: list[Blend] = []
        for segment in path.segments:
            own = [(segment.sources, shares) for shares in segment.shares()]
            points[-1:] = own if not points or len(segment.sources) else [points[-1], *own[1:]]
        blends += points[:-1] if cyclic else points
    return blends


def check_rounding(model: Model, polygons: ControlPolygons, segment_settings: list[SegmentSettings]) -> None:
    v = np.linspace(0, 1, 65)
    for wanted, stored in zip(
        model.segments, build_model(model.sliders, segment_settings, polygons).segments, strict=True
    ):
        if wanted.blend is not None:
            line = even_points(wanted.shape, v)
            # Far from the origin float32 itself is coarser than the promise.
            allowed = STORED * max(extent(line), extent(polygons.rows[:, POSITION]) / 2) + 4e-7 * abs(line).max()
            if abs(even_points(stored.shape, v) - line).max() > allowed:
                raise CurveError(
                    f"At degree {wanted.shape.degree} Blender's precision cannot hold this shape with these sliders. "
                    "Move them towards an ordinary Bézier curve first"
                )


def relax_joints(model: Model) -> tuple[Model, list[str]]:
    """Loosen the joints that an edit has broken, rather than let them move the curve."""
    notes = []
    for number, path in enumerate(model.paths):
        segments = list(path.segments)
        for place in range(0 if path.closed else 1, len(segments)):
            before, after = segments[place - 1], segments[place]
            if after.settings.joint == "CORNER" or (before.blend is None and after.blend is None):
                continue
            kind = next(
                kind for kind in (after.settings.joint, "G1", "CORNER") if _holds(before, after.with_joint(kind))
            )
            if kind != after.settings.joint:
                segments[place] = after.with_joint(kind)
                notes.append(
                    f"A {after.settings.joint} joint is now {'G1' if kind == 'G1' else 'a corner'}, to keep the shape"
                )
        model = model.with_path(number, replace(path, segments=tuple(segments)))
    return model, sorted(set(notes))


def _holds(before: Segment, after: Segment) -> bool:
    pair = smoothed(Model(Sliders("BEZIER"), (ModelPath((before, after)),)))[0].segments
    moves = (abs(new.shape.points - old.shape.points).max() for new, old in zip(pair, (before, after), strict=True))
    return max(moves) <= STORED / 2 * extent(np.vstack([before.shape.points, after.shape.points]))
