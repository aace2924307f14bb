"""Changes to a model's segments and paths. These touch no Blender data."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Array, extent, lengths
from ..errors import CurveError
from ..families.polynomial import Bernstein
from ..reshaping.approximate import Approximation, change_family, merge, reverse
from ..reshaping.joints import smooth_joints
from ..shapes.curve import Curve
from ..shapes.path import meet
from .model import Model, ModelPath, Segment
from .segment_settings import resized
from .sliders import Sliders, describe


def cut(segment: Segment, places: Sequence[float], joint: str = "CORNER") -> list[Segment]:
    """The parts of a segment between rising values of t."""
    rest, parts, done = segment.loaded(), [], 0.0
    for t in places:
        part, rest = rest.subdivide((t - done) / (1 - done))
        parts.append(segment.unloaded(part))
        done = t
    parts.append(segment.unloaded(rest))
    return [parts[0], *(part.with_joint(joint) for part in parts[1:])]


def approximated(segment: Segment, change: Callable[[Curve], Approximation]) -> tuple[Segment, float]:
    curve, error = change(segment.loaded())
    return segment.unloaded(curve), error


def _each(path: ModelPath, change: Callable[[Segment], tuple[Segment, float]]) -> tuple[ModelPath, float]:
    segments, errors = zip(*map(change, path.segments), strict=True)
    return replace(path, segments=segments), max(errors)


def reversed_path(path: ModelPath) -> tuple[ModelPath, float]:
    flipped, error = _each(path, lambda segment: approximated(segment, reverse))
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


def adopted(path: ModelPath, sliders: Sliders, matrix: Array) -> tuple[ModelPath, float]:
    """A path of another object, mapped into this one's space and held by this one's sliders."""

    def adopt(segment: Segment) -> tuple[Segment, float]:
        curve = segment.shape
        points = curve.points @ matrix[:3, :3].T + matrix[:3, 3]
        moved = Segment(Curve(points, curve.family, curve.weights), segment.profile, segment.settings)
        return (moved, 0.0) if describe(sliders, moved.settings, curve.family) else _restated(moved, sliders)

    return _each(path, adopt)


def _bridge(sliders: Sliders, like: Segment, points: Array, profiles: Array, joint: str) -> Segment:
    """A new segment with the settings and keyframes of `like`."""
    settings = resized(like.settings, len(points) - 1)._replace(joint=joint, start=0.0)
    curve = Curve(points, sliders.family_of(settings))
    return Segment(curve, np.linspace(profiles[0], profiles[1], len(points)), settings, like.origin)


def _leaning(segments: list[Segment], last_is_new: bool = False) -> tuple[Segment, ...]:
    """The segments with their joints holding. The new one, the last or the last but one, gives way."""
    path = ModelPath(tuple(segments))
    return path.with_shapes(
        smooth_joints(path.shape(), () if last_is_new else [len(segments) - 1]).path.segments
    ).segments


def extended(model: Model, number: int, at_end: bool, degree: int) -> ModelPath:
    """The path with a straight segment that carries on from one end."""
    path = model.paths[number]
    if path.closed:
        raise CurveError("A closed path has no end to add a segment to")
    end = -1 if at_end else 0
    last = path.segments[end]
    reach = last.shape.tangent(float(at_end)) * (1 if at_end else -1) * extent(last.shape.points) / 2
    points = last.shape.points[end] + np.linspace(0, 1, degree + 1)[:, None] * reach
    new = _bridge(model.sliders, last, points if at_end else points[::-1], last.profile[[end, end]], "CORNER")
    if at_end:
        return replace(path, segments=(*path.segments[:-1], *_leaning([last, new.with_joint("G1")], at_end)))
    return replace(path, segments=(*_leaning([new, last.with_joint("G1")]), *path.segments[1:]))


def _link(sliders: Sliders, before: Segment, after: Segment) -> tuple[Segment, ...]:
    """What goes from the end of `before` to the start of `after`, then `after`. Touching ends need nothing."""
    first, last = before.shape, after.shape
    if meet(first, last):
        return (after.with_joint("CORNER"),)
    start, end = first.points[-1], last.points[0]
    reach = lengths(end - start) / 3
    points = np.array([start, start + reach * first.tangent(1), end - reach * last.tangent(0), end])
    profiles = np.array([before.profile[-1], after.profile[0]])
    return _leaning([before, _bridge(sliders, before, points, profiles, "G1"), after.with_joint("G1")])[1:]


def closed(model: Model, number: int) -> ModelPath:
    path = model.paths[number]
    if path.closed:
        raise CurveError("This path is closed already")
    *bridge, first = _link(model.sliders, path.segments[-1], path.segments[0])
    segments = [first, *path.segments[1:], *bridge]
    # The weights along a path are scaled to agree at each joint; a new last segment can make up the difference.
    ratio = float(np.prod([s.shape.weights[-1] / s.shape.weights[0] for s in segments if s.shape.weights is not None]))
    if abs(ratio - 1) > 1e-6:
        if not bridge or ratio < 0:
            raise CurveError("The two ends have different weights; make them equal first")
        curve = bridge[0].shape
        segments[-1] = replace(bridge[0], shape=Curve(curve.points, curve.family, np.geomspace(ratio, 1, 4)))
    return replace(path, segments=tuple(segments), closed=True)


def joined(sliders: Sliders, first: ModelPath, second: ModelPath) -> tuple[ModelPath, float]:
    """One path out of two, linked at their nearest ends. `first` keeps its direction."""
    if first.closed or second.closed:
        raise CurveError("A closed path has no end to join")
    own, other = np.unravel_index(lengths(first.ends()[:, None] - second.ends()).argmin(), (2, 2))
    second, error = reversed_path(second) if own == other else (second, 0.0)
    before, after = (first.segments, second.segments) if own else (second.segments, first.segments)
    return replace(first, segments=(*before, *_link(sliders, before[-1], after[0]), *after[1:])), error


def dissolved(path: ModelPath, place: int) -> tuple[ModelPath, float]:
    """The path without the joint at which segment `place` starts."""
    if len(path.segments) < 2 or (place == 0 and not path.closed):
        raise CurveError("There is no joint here to dissolve")
    before, after = path.segments[place - 1], path.segments[place]
    sources = np.concatenate([before.sources, after.sources])
    before = replace(before, sources=sources, blend=np.pad(before.shares(), ((0, 0), (0, len(after.sources)))))
    after = replace(
        after, sources=sources, blend=np.pad(after.shares(), ((0, 0), (len(sources) - len(after.sources), 0)))
    )
    curve, error = merge(before.loaded(), after.loaded())
    segments = list(path.segments)
    segments[place - 1] = before.unloaded(curve)
    del segments[place]
    return replace(path, segments=tuple(segments)), error
