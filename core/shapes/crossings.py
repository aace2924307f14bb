"""Where two plane shapes cross or touch."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from ..arrays import Array, extent, lengths, units
from ..errors import CurveError
from . import geometry
from .course import Course, course_of
from .shape import Shape, reported

# Stretches are halved down to this share of their shape's size, below which they are straight to all digits.
_SHORT = 1e-7

# Shapes that touch leave a few pairs of stretches at any length. Those that run along each other leave ever more.
_MOST_PAIRS = 30_000

_SHARES = np.linspace(0, 1, 5)


def intersections(first: Shape, second: Shape) -> Array:
    """The parameters (t on `first`, t on `second`) of each common point, in the order of the first: (count, 2).

    A place where they only touch counts once, and is found to about 1e-7.
    """
    courses = course_of(first), course_of(second)
    if any(course.polygon().shape[1] != 2 for course in courses):
        raise CurveError("Intersections are found in the plane, so both shapes need points of two coordinates")
    lines = geometry.outline(first), geometry.outline(second)
    rounding = 4e-15 * max(abs(vertices).max() for _, vertices in lines)
    edges = _near_edges([_boxes(vertices, rounding) for _, vertices in lines])
    # [pair, shape, end]
    pairs = np.stack([v[own[:, None] + [0, 1]] for (v, _), own in zip(lines, edges.T, strict=True)], axis=1)
    pairs = _narrowed(courses, pairs, [_SHORT * extent(vertices) + rounding for _, vertices in lines], rounding)
    places = [group for near in _groups(pairs, 0) for group in _groups(near, 1)]
    ranges = np.array([(group[..., 0].min(axis=0), group[..., 1].max(axis=0)) for group in places]).reshape(-1, 2, 2)
    found = _polished(courses, ranges[:, 0], ranges[:, 1], rounding)
    for side, shape in enumerate((first, second)):
        # A closed shape's end is its start again.
        for row in np.flatnonzero(found[:, side] > 1 - 1e-6)[::-1] if getattr(shape, "closed", False) else ():
            if (abs(found - found[row] + np.eye(2)[side]) < 1e-6).all(axis=1).any():
                found = np.delete(found, row, axis=0)
    return np.column_stack([reported(first, found[:, 0]), reported(second, found[:, 1])])


def _boxes(vertices: Array, rounding: float) -> list[Array]:
    """Boxes around the stretches along an outline's edges, around every two of those, and so on."""
    margin = 4e-4 * extent(vertices) + rounding
    ends = np.stack([vertices[:-1], vertices[1:]], axis=1)
    levels = [np.sort(ends, axis=1) + np.array([[-margin], [margin]])]
    while len(boxes := levels[-1]) > 1:
        firsts = np.arange(0, len(boxes), 2)
        levels.append(np.stack([np.minimum.reduceat(boxes[:, 0], firsts), np.maximum.reduceat(boxes[:, 1], firsts)], 1))
    return levels


def _near_edges(trees: list[list[Array]]) -> Array:
    """The numbers of the edges whose boxes overlap: (count, 2)."""
    pairs = np.zeros((1, 2), int)
    for level in reversed(range(max(map(len, trees)))):
        first, second = (tree[min(level, len(tree) - 1)] for tree in trees)
        pairs = (2 * pairs[:, None] + list(product((0, 1), repeat=2))).reshape(-1, 2)
        pairs = pairs[(pairs < [len(first), len(second)]).all(axis=1)]
        one, other = first[pairs[:, 0]], second[pairs[:, 1]]
        pairs = pairs[((one[:, 0] <= other[:, 1]) & (other[:, 0] <= one[:, 1])).all(axis=1)]
    return pairs


def _narrowed(courses: tuple[Course, Course], pairs: Array, short: list[float], rounding: float) -> Array:
    """Halve the stretches until they are short, and drop the pairs that a straight line parts."""
    done, most = [pairs[:0]], _MOST_PAIRS + 8 * len(pairs)
    while len(pairs):
        if len(pairs) > most:
            raise CurveError("The shapes run along each other, so they have no single points in common")
        v = pairs[..., :1] + np.diff(pairs) * _SHARES
        # [pair, shape, sample, coordinate]
        points = np.stack(
            [course.points(v[:, k].ravel()).reshape(len(v), -1, 2) for k, course in enumerate(courses)], 1
        )
        points -= points[:, :1, :1].copy()
        chords = points[:, :, -1] - points[:, :, 0]
        bulges = lengths(points - points[:, :, :1] - chords[:, :, None] * _SHARES[:, None]).max(axis=2)
        axes = np.concatenate([units(chords[..., ::-1] * [1, -1]), np.broadcast_to(np.eye(2), chords.shape)], axis=1)
        shadows = np.einsum("nksd,nad->nkas", points, axes)
        gaps = (shadows.min(axis=3) - shadows.max(axis=3)[:, ::-1]).max(axis=(1, 2))
        near = gaps <= bulges.sum(axis=1) / 2 + rounding
        long = (lengths(chords) + bulges > short) & (np.diff(pairs)[..., 0] > 1e-15 * pairs[..., 1] + 1e-60)
        done.append(pairs[near & ~long.any(axis=1)])
        pairs, long = pairs[near & long.any(axis=1)], long[near & long.any(axis=1)]
        for side in (0, 1):
            split = long[:, side]
            later = pairs[split]
            later[:, side, 0] = pairs[split, side, 1] = later[:, side].mean(axis=1)
            pairs, long = np.concatenate([pairs, later]), np.concatenate([long, long[split]])
    return np.concatenate(done)


def _groups(pairs: Array, side: int) -> Iterator[Array]:
    """Those whose stretches on one shape adjoin, or nearly: rounding frays a place where the shapes touch."""
    pairs = pairs[np.argsort(pairs[:, side, 0])]
    low, high = pairs[:, side].T
    gaps = low[1:] - np.maximum.accumulate(high)[:-1]
    yield from filter(len, np.split(pairs, np.flatnonzero(gaps > np.minimum(16 * (high - low)[1:], 1e-5)) + 1))


def _polished(courses: tuple[Course, Course], low: Array, high: Array, rounding: float) -> Array:
    """Newton's method between the parameters `low` and `high`. An end of a shape is taken if it will do."""

    def offsets(v: Array) -> Array:
        return courses[0].points(v[:, 0]) - courses[1].points(v[:, 1])

    v = (low + high) / 2
    for _ in range(3):
        slopes = (
            np.stack([courses[0].velocities(v[:, 0]), -courses[1].velocities(v[:, 1])], axis=2) * (high - low)[:, None]
        )
        present = offsets(v)
        trial = np.clip(v - (np.linalg.pinv(slopes, 1e-9) @ present[..., None])[..., 0] * (high - low), low, high)
        v = np.where((lengths(offsets(trial)) < lengths(present))[:, None], trial, v)
    ends = np.where(low == 0, 0, np.where(high == 1, 1, v))
    return np.where((lengths(offsets(ends)) <= rounding)[:, None], ends, v)
