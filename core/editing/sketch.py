"""From clicks and freehand strokes to splines."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

import numpy as np

from ..arrays import Array, extent, finite, lengths
from ..errors import CurveError
from ..families.family import Family
from ..fitting.stroke import fit_spline
from ..shapes.spline import Spline
from . import edits
from .model import Model, ModelPath, Segment
from .segment_settings import LEAST_LOOP_POINTS
from .splines import CENTRIPETAL, merged, spline_path, spline_sliders


@dataclass(frozen=True, eq=False)
class Stroke:
    """One place is a control point; several are a line to follow. `corner` is about the first."""

    places: Array
    corner: bool = False


def open_ends(model: Model) -> Array:
    """Where a drawing can carry on: the first and the last point of each open path in turn."""
    return np.array([path.ends() for path in model.paths if not path.closed]).reshape(-1, 3)


def with_sketch(model: Model, strokes: Sequence[Stroke], closed: bool, tolerance: float, near: float) -> Model:
    """With a new path, or with a longer one if the first stroke starts `near` an open end. `model` may be empty.

    A corner at the place where the drawing closes makes that a corner.
    """
    places = finite(np.vstack([stroke.places for stroke in strokes] or [np.zeros((0, 3))]), "The drawn points")
    if not len(places) or extent(places) <= near:
        raise CurveError("A spline needs at least two different points")
    splines = [segment for segment in model.segments if isinstance(segment.shape, Spline)]
    if not splines:
        model = replace(model, sliders=model.sliders._replace(spacing=model.sliders.spacing or CENTRIPETAL))

    def has_corner_at(place: Array) -> bool:
        return any(stroke.corner and lengths(stroke.places[0] - place) <= near for stroke in strokes)

    numbers = [number for number, path in enumerate(model.paths) if not path.closed]
    gaps = lengths(open_ends(model) - places[0])
    if (gaps <= near).any():
        which, at_end = divmod(int(gaps.argmin()), 2)
        number = numbers[which]
        corner = has_corner_at(model.paths[number].ends()[1 - at_end])
        model = model.with_path(number, _carried_on(model, number, bool(at_end), strokes, closed, tolerance, near))
        return model.with_path(number, _closed(model, number, corner)) if closed else model
    settings = splines[0].settings if splines else spline_sliders(model.sliders.family)[1]
    like = spline_path(model.sliders, settings, places[[0, -1]], False).segments[0]
    if closed and len(strokes) == 1 and not strokes[0].corner:
        loop = _control_points(places, like, tolerance, True)
        return replace(model, paths=(*model.paths, spline_path(model.sliders, settings, loop, True)))
    segments = _segments(model, like, [*strokes, *[Stroke(places[:1])] * closed], tolerance, near)
    if closed and sum(segment.edges for segment in segments) < LEAST_LOOP_POINTS:
        raise CurveError(f"A closed spline needs at least {LEAST_LOOP_POINTS} control points")
    model, number = replace(model, paths=(*model.paths, ModelPath(segments))), len(model.paths)
    return model.with_path(number, _closed(model, number, has_corner_at(places[0]))) if closed else model


def _closed(model: Model, number: int, corner: bool) -> ModelPath:
    """For a path whose ends meet."""
    return replace(model.paths[number], closed=True) if corner else edits.closed(model, number, "CORNER")


def _carried_on(
    model: Model, number: int, at_end: bool, strokes: Sequence[Stroke], closed: bool, tolerance: float, near: float
) -> ModelPath:
    path, sliders, end = model.paths[number], model.sliders, -1 if at_end else 0
    old, ends = path.segments[end], path.ends()[:: -1 if at_end else 1]
    is_spline = isinstance(old.shape, Spline)
    settings = old.settings if is_spline else spline_sliders(sliders.family)[1]
    like = replace(spline_path(sliders, settings, ends, False).segments[0], origin=old.origin if is_spline else None)
    # The drawing has the path's ends only to the precision of float32.
    first = replace(strokes[0], places=np.vstack([ends[:1], strokes[0].places[1:]]))
    new = _segments(model, like, [first, *strokes[1:], *[Stroke(ends[1:])] * closed], tolerance, near, not at_end)
    new = tuple(replace(segment, profile=np.tile(old.profile[end], (len(segment.profile), 1))) for segment in new)
    before, after = (path.segments, new) if at_end else (new, path.segments)
    if first.corner or not (is_spline or (sliders.keep_degree and len(path.segments) == 1)):
        return replace(path, segments=(*before, after[0].with_joint("CORNER"), *after[1:]))
    both = merged([before[-1], after[0]], sliders, closed=False)
    return replace(path, segments=(*before[:-1], both, *after[1:]))


def _segments(
    model: Model, like: Segment, strokes: Sequence[Stroke], tolerance: float, near: float, backwards: bool = False
) -> tuple[Segment, ...]:
    """Open splines from corner to corner."""
    step = -1 if backwards else 1
    parts = [_control_points(stroke.places[::step], like, tolerance, False)[::step] for stroke in strokes]
    points = np.vstack(parts)
    starts = np.cumsum([0, *map(len, parts[:-1])])
    # A stroke may start where the one before it ended. Of such twins the later stays, since it may be a path's end.
    kept = np.append(lengths(np.diff(points, axis=0)) > near, True)
    corners = (np.cumsum(kept) - kept)[starts[[stroke.corner for stroke in strokes]]]
    points = points[kept]
    runs = [points[low : high + 1][::step] for low, high in pairwise(sorted({0, *corners, len(points) - 1}))]
    paths = (spline_path(model.sliders, like.settings, run, False) for run in runs[::step])
    return tuple(replace(path.segments[0], origin=like.origin) for path in paths)


def _control_points(places: Array, like: Segment, tolerance: float, closed: bool) -> Array:
    spline = like.shape
    assert isinstance(spline, Spline)
    if not extent(places):
        return places[:1]
    tolerance = tolerance or extent(places) / 200
    return _fitted(places.tobytes(), tolerance, spline.family, spline.degree, spline.spacing, closed)


@lru_cache(maxsize=256)
def _fitted(places: bytes, tolerance: float, family: Family, degree: int, spacing: float, closed: bool) -> Array:
    """Kept, because the same strokes come again at each move of the mouse."""
    return fit_spline(np.frombuffer(places).reshape(-1, 3), tolerance, family, degree, spacing, closed).points
