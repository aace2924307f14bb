"""Changes to a model's segments and paths. These touch no Blender data."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Array, extent, lengths, transformed
from ..errors import CurveError
from ..families.family import ordinary
from ..families.polynomial import Bernstein
from ..reshaping.approximate import Approximation, change_family, merge, reduce_degree, reverse
from ..reshaping.joints import smooth_joints
from ..shapes.curve import Curve
from ..shapes.path import meet
from ..shapes.spline import Spline, with_points
from .model import Model, ModelPath, Segment, with_common_sources
from .segment_settings import LEAST_LOOP_POINTS, default_settings, resized, with_edges
from .sliders import Sliders, describe
from .splines import as_segments, as_splines, cut_spline, merged, refitted, regraded


def cut(segment: Segment, sliders: Sliders, places: Sequence[float], joint: str) -> tuple[list[Segment], float]:
    """The parts of a segment between rising values of t, and how far they are from it."""
    rest, parts, done = segment.loaded(), [], 0.0
    if isinstance(rest, Spline):
        return cut_spline(segment, sliders, places, joint)
    if joint == "SMOOTH" and rest.degree == 2:
        # A quadratic's one handle cannot serve two joints.
        rest = rest.elevate()
    for t in places:
        part, rest = rest.subdivide((t - done) / (1 - done))
        parts.append(segment.unloaded(part))
        done = t
    parts.append(segment.unloaded(rest))
    # Straight parts cannot give way.
    joint = "CORNER" if joint == "SMOOTH" and rest.degree == 1 else joint
    return [parts[0], *(part.with_joint(joint) for part in parts[1:])], 0.0


def reduced(segment: Segment, sliders: Sliders, times: int) -> tuple[Segment, float]:
    loaded = segment.loaded()
    if isinstance(loaded, Spline):
        return regraded(segment, sliders, -times)
    return _approximated(segment, reduce_degree(loaded, times))


def _approximated(segment: Segment, result: Approximation) -> tuple[Segment, float]:
    return segment.unloaded(result.curve), result.error


def _each(path: ModelPath, change: Callable[[Segment], tuple[Segment, float]]) -> tuple[ModelPath, float]:
    segments, errors = zip(*map(change, path.segments), strict=True)
    return replace(path, segments=segments), max(errors)


def reversed_path(path: ModelPath) -> tuple[ModelPath, float]:
    flipped, error = _each(path, lambda segment: _approximated(segment, reverse(segment.loaded())))
    joints = [segment.settings.joint for segment in path.segments]
    ends = [*joints[1:], joints[0]]
    segments = tuple(segment.with_joint(joint) for segment, joint in zip(flipped.segments, ends, strict=True))
    return replace(path, segments=segments[::-1]), error


def in_family(model: Model, sliders: Sliders) -> tuple[Model, float]:
    """The same shape under other sliders. Each segment takes its stored values for them if that is exact."""
    pairs = [_each(path, lambda segment: _restated(segment, sliders)) for path in model.paths]
    return Model(sliders, tuple(path for path, _ in pairs)), max(error for _, error in pairs)


def _restated(segment: Segment, sliders: Sliders) -> tuple[Segment, float]:
    loaded, build = segment.loaded(), sliders.row.build
    if isinstance(loaded, Spline):
        return _restated_spline(segment, loaded, sliders)
    try:
        degree = loaded.to_bezier().degree
    except CurveError:
        # No polynomial: more points make a closer fit.
        degree = max(loaded.degree, min(2 * loaded.degree + 2, 16))
    attempts = []
    for count in dict.fromkeys([loaded.degree, degree]):
        for family in (build(sliders, resized(segment.settings, count)), *[Bernstein()] * (count == degree)):
            try:
                curve, error = change_family(loaded, family, count)
            except CurveError:
                continue
            # A polygon far larger than the curve could not be edited, or stored exactly.
            if family == Bernstein() or extent(curve.points) < 30 * extent(loaded.points):
                attempts.append((segment.unloaded(curve), error))
                if not error:
                    return attempts[-1]
    if not attempts:
        raise CurveError(f"This shape cannot be fitted as a {sliders.row.label} curve")
    # The family's own values win unless they fit clearly worse.
    return min(attempts, key=lambda attempt: attempt[1] * (1 + (attempt[0].shape.family == Bernstein())))


def _restated_spline(segment: Segment, spline: Spline, sliders: Sliders) -> tuple[Segment, float]:
    """Only a spline whose slider is at rest is an ordinary one already; any other is fitted."""
    is_ordinary = spline.family in (Bernstein(), ordinary(type(spline.family), spline.degree))
    if is_ordinary and spline.spacing == sliders.spline_spacing and sliders.family == "BEZIER":
        return segment.unloaded(with_points(spline, spline.points, family=Bernstein())), 0.0
    return refitted(segment, sliders, spline.degree, len(spline.points))


def in_segments(model: Model, tolerance: float) -> tuple[Model, float]:
    """Every spline as segments of the same family, so that the slider still works on them."""
    paths, errors = [], [0.0]
    for path in model.paths:
        segments = []
        for segment in path.segments:
            if isinstance(segment.shape, Curve):
                segments.append(segment)
                continue
            parts, error = as_segments(segment, tolerance)
            segments += [_restated(part, model.sliders)[0] for part in parts]
            errors.append(error)
        paths.append(replace(path, segments=tuple(segments)))
    return replace(model, paths=tuple(paths)), max(errors)


def adopted(path: ModelPath, sliders: Sliders, matrix: Array) -> tuple[ModelPath, float]:
    """A path of another object, mapped into this one's space and held by this one's sliders."""

    def adopt(segment: Segment) -> tuple[Segment, float]:
        curve = segment.shape
        points = transformed(curve.points, matrix)
        moved = Segment(with_points(curve, points), segment.profile, segment.settings)
        spaced_alike = getattr(curve, "spacing", sliders.spline_spacing) == sliders.spline_spacing
        fits = spaced_alike and describe(sliders, moved.settings, curve.family)
        return (moved, 0.0) if fits else _restated(moved, sliders)

    return _each(path, adopt)


def _bridge(sliders: Sliders, like: Segment, points: Array, profiles: Array) -> Segment:
    """A new segment with the settings and keyframes of `like`."""
    settings = with_edges(like.settings, len(points) - 1, as_spline=False)._replace(joint="CORNER", start=0.0)
    curve = Curve(points, sliders.family_of(settings))
    return Segment(curve, np.linspace(profiles[0], profiles[1], len(points)), settings, like.origin)


def _leaning(segments: list[Segment], joint: str, last_is_new: bool = False) -> tuple[Segment, ...]:
    """The segments with joints of this kind between them. The new one, the last or the last but one, gives way."""
    path = ModelPath((segments[0], *(segment.with_joint("G1") for segment in segments[1:])))
    first, *others = path.with_shapes(
        smooth_joints(path.shape(), () if last_is_new else [len(segments) - 1]).path.segments
    ).segments
    return first, *(segment.with_joint(joint) for segment in others)


def extended(model: Model, number: int, at_end: bool, degree: int, joint: str) -> ModelPath:
    """The path with a straight segment that carries on from one end."""
    path = model.paths[number]
    if path.closed:
        raise CurveError("A closed path has no end to add a segment to")
    end = -1 if at_end else 0
    last = path.segments[end]
    # Of a spline only the last few points count.
    near = last.shape.points[:: -1 if at_end else 1][: last.shape.degree + 1]
    reach = last.shape.tangent(float(at_end)) * (1 if at_end else -1) * lengths(near - near[0]).max()
    points = last.shape.points[end] + np.linspace(0, 1, degree + 1)[:, None] * reach
    new = _bridge(model.sliders, last, points if at_end else points[::-1], last.profile[[end, end]])
    if at_end:
        return replace(path, segments=(*path.segments[:-1], *_leaning([last, new], joint, at_end)))
    return replace(path, segments=(*_leaning([new, last], joint), *path.segments[1:]))


def _link(sliders: Sliders, before: Segment, after: Segment, joint: str) -> tuple[Segment, ...]:
    """What goes from the end of `before` to the start of `after`, then `after`. Touching ends need nothing."""
    first, last = before.shape, after.shape
    if meet(first, last):
        return (after.with_joint("CORNER"),)
    start, end = first.points[-1], last.points[0]
    reach = lengths(end - start) / 3
    points = np.array([start, start + reach * first.tangent(1), end - reach * last.tangent(0), end])
    profiles = np.array([before.profile[-1], after.profile[0]])
    return _leaning([before, _bridge(sliders, before, points, profiles), after], joint)[1:]


def _are_splines(*segments: Segment) -> bool:
    return all(isinstance(segment.shape, Spline) for segment in segments)


def closed(model: Model, number: int, joint: str) -> ModelPath:
    path = model.paths[number]
    if path.closed:
        raise CurveError("This path is closed already")
    start, end = path.segments[0], path.segments[-1]
    if start is end and (_are_splines(start) or model.sliders.keep_degree) and start.edges + 1 >= LEAST_LOOP_POINTS:
        return replace(path, segments=(merged([start], model.sliders, closed=True),), closed=True)
    if start is not end and _are_splines(start, end):
        return replace(path, segments=(*path.segments[1:-1], merged([end, start], model.sliders, False)), closed=True)
    *bridge, first = _link(model.sliders, end, start, joint)
    segments = [first, *path.segments[1:], *bridge]
    # The weights along a path are scaled to agree at each joint; a new last segment can make up the difference.
    ratio = float(np.prod([s.shape.weights[-1] / s.shape.weights[0] for s in segments if s.shape.weights is not None]))
    if abs(ratio - 1) > 1e-6:
        if not bridge or ratio < 0:
            raise CurveError("The two ends have different weights; make them equal first")
        curve = bridge[0].shape
        segments[-1] = replace(bridge[0], shape=Curve(curve.points, curve.family, np.geomspace(ratio, 1, 4)))
    return replace(path, segments=tuple(segments), closed=True)


def joined(sliders: Sliders, first: ModelPath, second: ModelPath, joint: str) -> tuple[ModelPath, float]:
    """One path out of two, linked at their nearest ends. `first` keeps its direction."""
    if first.closed or second.closed:
        raise CurveError("A closed path has no end to join")
    own, other = np.unravel_index(lengths(first.ends()[:, None] - second.ends()).argmin(), (2, 2))
    second, error = reversed_path(second) if own == other else (second, 0.0)
    before, after = (first.segments, second.segments) if own else (second.segments, first.segments)
    if _are_splines(before[-1], after[0]):
        both = merged([before[-1], after[0]], sliders, closed=False)
        return replace(first, segments=(*before[:-1], both, *after[1:])), error
    return replace(first, segments=(*before, *_link(sliders, before[-1], after[0], joint), *after[1:])), error


def dissolved(path: ModelPath, sliders: Sliders, place: int) -> tuple[ModelPath, float]:
    """The path without the joint at which segment `place` starts."""
    if place not in path.joints() or not (len(path.segments) > 1 or _are_splines(*path.segments)):
        raise CurveError("There is no joint here to dissolve")
    segments = list(path.segments)
    if len(segments) == 1:
        return as_splines(path, sliders, segments[0].shape.degree, keep_corners=False, keep_shape=True)
    before, after = with_common_sources([segments[place - 1], segments[place]])
    first, second = before.loaded(), after.loaded()
    if isinstance(first, Curve) and isinstance(second, Curve):
        both, error = _approximated(before, merge(first, second))
    else:
        degree = max(shape.degree for shape in (first, second) if isinstance(shape, Spline))
        pair, error = as_splines(ModelPath((before, after)), sliders, degree, keep_corners=False, keep_shape=True)
        both = pair.segments[0].with_joint(before.settings.joint)
    segments[place - 1] = both
    del segments[place]
    return replace(path, segments=tuple(segments)), error


def at_rest(family: str, paths: Sequence[ModelPath]) -> Model:
    """Ordinary Bézier paths in a family, with its slider where it changes nothing but ready to."""
    sliders = Sliders(family)
    sliders = sliders.with_master(sliders.row.resting)

    def restated(segment: Segment) -> Segment:
        family = sliders.family_of(default_settings(segment.shape.degree))
        return replace(segment, shape=with_points(segment.shape, segment.shape.points, family=family))

    return Model(sliders, tuple(replace(path, segments=tuple(map(restated, path.segments))) for path in paths))
