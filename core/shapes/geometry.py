"""Measures of any shape by its even parameter: outline, length, nearest points and bounds."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Array, dots, extent, lengths, units
from .course import Course, HasCourse, course_of

# Gauss-Lobatto's rule over [0, 1]. It takes in an interval's ends, so no cusp can hide beside one.
_LEGENDRE = np.polynomial.Legendre.basis(9)
_NODES = np.concatenate([[-1], _LEGENDRE.deriv().roots().real, [1]])
_NODES, _SHARES = (_NODES + 1) / 2, 1 / (90 * _LEGENDRE(_NODES) ** 2)

# So many edges of a long polyline are ruled out together.
_BUNCH = 64


def outline(shape: HasCourse, tolerance: float = 1e-4) -> tuple[Array, Array]:
    """Even parameters and points of a polyline within about `tolerance` of the shape's size."""
    course = course_of(shape)
    v = course.grid()
    vertices = course.points(v)
    limit, rounding = tolerance * extent(vertices), 1e-14 * abs(vertices).max(axis=0)
    open_, most = np.arange(len(v) - 1), 1000 + 8 * len(v)
    for _ in range(40):
        middles = (v[open_] + v[open_ + 1]) / 2
        between = course.points(middles)
        strays = abs(between - (vertices[open_] + vertices[open_ + 1]) / 2)
        rough = lengths(np.maximum(strays - rounding, 0)) > limit
        v, vertices = np.insert(v, open_ + 1, middles), np.insert(vertices, open_ + 1, between, axis=0)
        left = (open_ + np.arange(len(open_)))[rough]
        open_ = np.column_stack([left, left + 1]).ravel()
        if not 0 < len(open_) < most:
            break
    return v, vertices


def _inside(low: Array, high: Array, shares: Array) -> Array:
    """Parameters from each `low` to its `high`, which stop just short of a corner that may lie at either."""
    places = low[:, None] + (high - low)[:, None] * shares
    return np.clip(places, (low * (1 + 4e-16))[:, None], (high * (1 - 4e-16))[:, None])


def _arcs(course: Course, low: Array, high: Array) -> Array:
    v = _inside(low, high, _NODES)
    return lengths(course.velocities(v.ravel())).reshape(v.shape) @ _SHARES * (high - low)


class Ruler(NamedTuple):
    """Even parameters, and the arc length from the first to each."""

    v: Array
    distances: Array


def ruler(shape: HasCourse, marks: Array) -> Ruler:
    """From the least of `marks` to the largest and through them all, to about 1e-11 of the length."""
    course = course_of(shape)
    edges = np.union1d(np.clip(course.coarse_grid(), marks.min(), marks.max()), marks)
    low, high = edges[:-1], edges[1:]
    coarse = _arcs(course, low, high)
    ends, arcs = [edges[:1]], [np.zeros(1)]
    tolerance, most = 1e-13 * lengths(np.diff(course.points(edges), axis=0)).sum(), 4000 + 64 * len(edges)
    for _ in range(200):
        if not 0 < len(low) < most:
            break
        middle = (low + high) / 2
        low, high = np.concatenate([low, middle]), np.concatenate([middle, high])
        fine = _arcs(course, low, high)
        errors = np.tile(abs(fine.reshape(2, -1).sum(axis=0) - coarse), 2)
        open_ = errors > np.maximum(tolerance, np.tile(1e-13 * coarse, 2))
        # Where a heavy weight hurries the curve through few floats, their rounding shows in the sum, not in a chord.
        noises = 1e-15 * high / np.maximum(high - low, 1e-300) * fine
        if len(hurried := np.flatnonzero(open_ & (errors < noises))):
            chords = lengths(course.points(high[hurried]) - course.points(low[hurried]))
            fine[hurried] = np.where(abs(fine[hurried] - chords) < noises[hurried], chords, fine[hurried])
            open_[hurried] = False
        ends.append(high[~open_])
        arcs.append(fine[~open_])
        low, high, coarse = low[open_], high[open_], fine[open_]
    v = np.concatenate([*ends, high])
    order = np.argsort(v, kind="stable")
    return Ruler(v[order], np.cumsum(np.concatenate([*arcs, coarse])[order]))


def at_distances(shape: HasCourse, marks: Ruler, distances: Array) -> Array:
    """The first even parameter at each arc length: Newton's method, kept between two marks by bisection."""
    course = course_of(shape)
    index = np.clip(np.searchsorted(marks.distances, distances), 1, len(marks.v) - 1)
    start, wanted = marks.v[index - 1], distances - marks.distances[index - 1]
    low, high, whole = start.copy(), marks.v[index], marks.distances[index] - marks.distances[index - 1]
    v = low + (high - low) * np.divide(wanted, whole, out=np.zeros(len(low)), where=whole > 0)
    open_ = np.flatnonzero((wanted > 0) & (wanted < whole))
    for _ in range(60):
        excess = _arcs(course, start[open_], v[open_]) - wanted[open_]
        unmet = (abs(excess) > 1e-14 * marks.distances[-1]) & (high[open_] - low[open_] > 4e-16 * high[open_])
        open_, excess = open_[unmet], excess[unmet]
        if not len(open_):
            break
        high[open_[excess > 0]], low[open_[excess < 0]] = v[open_[excess > 0]], v[open_[excess < 0]]
        with np.errstate(divide="ignore", over="ignore"):
            trial = v[open_] - excess / lengths(course.velocities(v[open_]))
        v[open_] = np.where((low[open_] < trial) & (trial < high[open_]), trial, (low[open_] + high[open_]) / 2)
    return np.where((distances > 0) & (distances >= marks.distances[-1]), 1.0, v)


def _lowest(
    course: Course, line: tuple[Array, Array], height: Callable[[Array], Array], slope: Callable[[Array], Array]
) -> float:
    """The even parameter at which `height` of the point is least. `slope` has the sign of its derivative."""
    v, vertices = line
    heights = height(vertices)
    # Every stretch that could hold the lowest point, given how far apart its samples are.
    reach = lengths(np.diff(vertices, axis=0))
    chosen = np.flatnonzero(np.minimum(heights[:-1], heights[1:]) - reach < heights.min())
    low, high = v[chosen], v[chosen + 1]
    for _ in range(13):
        trials = _inside(low, high, np.linspace(0, 1, 17))
        rising = slope(trials.ravel()).reshape(trials.shape) >= 0
        turns = ~rising[:, :-1] & rising[:, 1:]
        rows = np.flatnonzero(turns.any(axis=1))
        first = turns[rows].argmax(axis=1)
        if not len(rows):
            break
        # A turn that rounding hides in a later round has been found well enough.
        low[rows], high[rows] = trials[rows, first], trials[rows, first + 1]
        if len(rows) < len(low) and (high - low).max() > 1e-9:
            keep = np.union1d(rows, np.flatnonzero(high - low <= 1e-9))
            low, high = low[keep], high[keep]
    found = np.append(high, v[heights.argmin()])
    values = height(course.points(found))
    return float(found[values.argmin()])


def nearest(shape: HasCourse, point: Array) -> float:
    """The even parameter of the nearest point."""
    course = course_of(shape)

    def slope(v: Array) -> Array:
        return dots(units(course.points(v) - point), course.velocities(v))

    return _lowest(course, outline(shape), lambda points: lengths(points - point), slope)


def bounds(shape: HasCourse) -> tuple[Array, Array]:
    course, line = course_of(shape), outline(shape)

    def extreme(axis: int, sign: int) -> float:
        if not np.ptp(course.polygon()[:, axis]):
            return course.polygon()[0, axis]
        v = _lowest(course, line, lambda points: sign * points[:, axis], lambda v: sign * course.velocities(v)[:, axis])
        return course.points(np.array([v]))[0, axis]

    low, high = (np.array([extreme(axis, sign) for axis in range(line[1].shape[1])]) for sign in (1, -1))
    return low, high


def project(shape: HasCourse, points: Array, v: Array | None = None, rounds: int = 6) -> tuple[Array, Array]:
    """Even parameters of, and distances to, the shape's nearest points; near `v` if that is given."""
    course = course_of(shape)
    if v is None:
        v = _on_polyline(*outline(shape), points)
    offsets = points - course.points(v)
    distances, damping, stride = lengths(offsets), np.ones(len(v)), 0.1 / course.pieces
    for _ in range(rounds):
        velocity = course.velocities(v)
        speed = np.maximum(lengths(velocity), 1e-300)
        step = np.clip(dots(offsets, velocity / speed[:, None]), -stride * speed, stride * speed) / speed
        trial = np.clip(v + damping * step, 0, 1)
        moved = points - course.points(trial)
        better = lengths(moved) < distances
        v, offsets = np.where(better, trial, v), np.where(better[:, None], moved, offsets)
        distances, damping = lengths(offsets), np.where(better, damping, damping / 4)
    return v, distances


def _to_edges(starts: Array, edges: Array, points: Array) -> tuple[Array, Array]:
    offsets, sizes = points[:, None] - starts, np.maximum(lengths(edges), 1e-300)
    along = np.clip(np.einsum("ned,ed->ne", offsets, edges / sizes[:, None]), 0, sizes) / sizes
    return along, lengths(offsets - along[..., None] * edges)


def to_edges(vertices: Array, points: Array) -> tuple[Array, Array]:
    """For each point and each edge of a polyline: how far along it the nearest place is, and its distance."""
    return _to_edges(vertices[:-1], np.diff(vertices, axis=0), points)


def _on_polyline(v: Array, vertices: Array, points: Array) -> Array:
    edges = np.diff(vertices, axis=0)
    firsts = np.arange(0, len(edges), _BUNCH)
    reach = np.add.reduceat(lengths(edges), firsts)
    places = []
    for first in range(0, len(points), _BUNCH):
        some = points[first : first + _BUNCH]
        gaps = lengths(some[:, None] - vertices[firsts])
        near = np.flatnonzero(np.repeat((gaps - reach <= gaps.min(axis=1)[:, None]).any(axis=0), _BUNCH)[: len(edges)])
        along, distances = _to_edges(vertices[near], edges[near], some)
        edge = distances.argmin(axis=1)
        places.append(near[edge] + along[np.arange(len(edge)), edge])
    return np.interp(np.concatenate(places), np.arange(len(v)), v)


def distance(first: Sequence[HasCourse], second: Sequence[HasCourse]) -> float:
    """The measured Hausdorff distance: how far either set of shapes strays from the other."""

    def one_way(shapes: Sequence[HasCourse], targets: Sequence[HasCourse]) -> float:
        points = np.vstack([outline(shape)[1] for shape in shapes])
        return float(np.min([project(target, points)[1] for target in targets], axis=0).max())

    return max(one_way(first, second), one_way(second, first))
