"""Segments joined end to end."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from ..arrays import Array, end_to_end, extent
from ..errors import CurveError, check_segment_count
from .course import Course, course_of, new_course
from .shape import Controlled, Shape

JOINTS = ("CORNER", "G1", "C1", "G2", "SMOOTH")

# Ends this close, relative to the segments' size, meet: float32 could not tell them apart much better.
_MEETING = 1e-6

S = TypeVar("S", bound=Controlled, covariant=True)


@dataclass(frozen=True, slots=True, init=False, eq=False)
class Path(Shape, Generic[S]):
    """Curves and splines, which share t evenly. A closed spline is a closed path by itself.

    `joints[i]` is the condition where segment i starts; the first counts only if the path is closed.
    """

    segments: tuple[S, ...]
    joints: tuple[str, ...]
    closed: bool

    def __init__(self, segments: Iterable[S], joints: Iterable[str] | None = None, closed: bool = False) -> None:
        curves = tuple(segments) if isinstance(segments, Iterable) else ()
        kinds = ("CORNER",) * len(curves) if joints is None else tuple(joints) if isinstance(joints, Iterable) else ()
        if not curves or not all(isinstance(curve, Controlled) for curve in curves):
            raise CurveError("A path needs a list of at least one segment, each a Curve or a Spline")
        check_segment_count(len(curves))
        if len(kinds) != len(curves) or not all(kind in JOINTS for kind in kinds):
            raise CurveError(f"A path needs one joint for each segment, out of {', '.join(JOINTS)}")
        if len(curves) > 1 and any(map(is_loop, curves)):
            raise CurveError("A closed spline has no ends, so it cannot share a path with other segments")
        for index in range(0 if closed else 1, len(curves)):
            if not meet(curves[index - 1], curves[index]):
                raise CurveError(f"Segment {index + 1} does not start where the one before it ends")
        object.__setattr__(self, "segments", curves)
        object.__setattr__(self, "joints", kinds)
        object.__setattr__(self, "closed", bool(closed) or is_loop(curves[0]))


@new_course.register(Path)
class PathCourse(Course):
    """At a joint it answers for the segment that starts there."""

    def __init__(self, path: Path[Controlled]) -> None:
        self.parts = [course_of(segment) for segment in path.segments]
        self.breaks = np.arange(len(self.parts) + 1) / len(self.parts)

    def polygon(self) -> Array:
        return np.vstack([part.polygon() for part in self.parts])

    def grid(self) -> Array:
        return end_to_end([(k + part.grid()[:, None]) / self.pieces for k, part in enumerate(self.parts)])[:, 0]

    def coarse_grid(self) -> Array:
        return np.unique(np.concatenate([k + part.coarse_grid() for k, part in enumerate(self.parts)])) / self.pieces

    def _each(self, t: Array, answer: Callable[[Course, Array], Array]) -> Array:
        if not len(t):
            return answer(self.parts[0], t)
        parts, own = self.located(t)
        order = np.argsort(parts, kind="stable")
        groups = np.split(order, np.flatnonzero(np.diff(parts[order])) + 1)
        return np.concatenate([answer(self.parts[parts[group[0]]], own[group]) for group in groups])[np.argsort(order)]

    def derivative(self, t: Array, order: int) -> Array:
        return self._each(t, lambda part, own: part.derivative(own, order)) * float(self.pieces) ** order

    def tangents(self, t: Array) -> Array:
        def moving(part: Course, own: Array) -> Array:
            # A segment that lies in one place takes the direction of the next that moves, or else of the last.
            if _moves(part):
                return part.tangents(own)
            place = self.parts.index(part)
            others = [*((later, 0.0) for later in self.parts[place:]), *((p, 1.0) for p in self.parts[place::-1])]
            other, end = next((pair for pair in others if _moves(pair[0])), others[0])
            return other.tangents(np.full(len(own), end))

        return self._each(t, moving)

    def curvatures(self, t: Array) -> Array:
        return self._each(t, lambda part, own: part.curvatures(own) if _moves(part) else 0 * own)

    def points(self, v: Array) -> Array:
        return self._each(v, lambda part, own: part.points(own))

    def velocities(self, v: Array) -> Array:
        return self._each(v, lambda part, own: part.velocities(own)) * self.pieces

    def to_even(self, t: Array) -> Array:
        return (self.located(t)[0] + self._each(t, lambda part, own: part.to_even(own))) / self.pieces

    def from_even(self, v: Array) -> Array:
        return (self.located(v)[0] + self._each(v, lambda part, own: part.from_even(own))) / self.pieces


def _moves(course: Course) -> bool:
    return extent(course.polygon()) > 0


def is_loop(segment: Controlled) -> bool:
    """Whether it is a closed spline."""
    return getattr(segment, "closed", False)


def meet(before: Controlled, after: Controlled) -> bool:
    """Whether `after` starts where `before` ends. A closed spline meets only itself."""
    if is_loop(before) or is_loop(after):
        return before is after
    if before.points.shape[1] != after.points.shape[1]:
        return False
    end, start = before.points[-1], after.points[0]
    if end.tobytes() == start.tobytes():
        return True
    return bool(abs(end - start).max() <= _MEETING * extent(np.vstack([before.points, after.points])))


def paths_of(segments: Sequence[S]) -> list[Path[S]]:
    """Consecutive segments whose ends meet form a path, which is closed if it returns to its start."""
    runs: list[list[S]] = []
    for curve in segments:
        if runs and not is_loop(curve) and meet(runs[-1][-1], curve):
            runs[-1].append(curve)
        else:
            runs.append([curve])
    return [Path(run, closed=sum(len(c.points) - 1 for c in run) > 2 and meet(run[-1], run[0])) for run in runs]
