"""Keeping joints smooth by moving the control points next to them.

The conditions use the true end derivatives, which for an umbral curve depend on all its points.
"""

import math
from collections.abc import Collection, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..arrays import Array, across, lengths
from ..errors import CurveError
from ..families.family import Family, basis_class, basis_of, checked_basis
from ..shapes.path import Path, is_loop
from ..shapes.shape import Controlled
from ..shapes.spline import Spline, basis_matrix, is_uneven, window_of, with_points
from .give_way import Ends, ends_of, handle_moves

# A joint that is this close, relative to its handles, holds. Float32 points do no better.
_HOLDS = 2e-7

# Umbral segments and closed paths pass changes on from joint to joint.
_PASSES = 60


class Smoothed(NamedTuple):
    """`problems` maps the index of each joint that cannot hold to the reason."""

    path: Path
    problems: dict[int, str]


class _End(NamedTuple):
    """A segment seen from one end, its points numbered from there.

    `rows` turns the points into the first and second derivative by a parameter that runs into the segment.
    `speed` is 1 if that parameter is t, else the factor 0 or ∞ that the derivative by t has.
    `bend` is 1, or the curvature that the end has whatever its points: 0 or ∞.
    `fastest` limits the first derivative of an end whose knots move, where each pass could else lengthen it.
    """

    points: Array
    rows: Array
    speed: float
    bend: float
    fastest: float = math.inf

    def derivatives(self) -> Array:
        values = self.rows @ (self.points - self.points[0])
        # Rounding noise is no direction.
        return np.where(abs(values) > 1e-14 * abs(self.rows) @ abs(self.points), values, 0)


def smooth_joints(path: Path, moved: Collection[int] = ()) -> Smoothed:
    """Make each joint meet its condition.

    At a "SMOOTH" joint both sides give way equally. At the others the segment after the joint gives way where it
    can, and at those in `moved` the one before.
    """
    shared = [i for i, kind in enumerate(path.joints) if kind == "SMOOTH" and (i or path.closed)]
    if shared and not is_loop(path.segments[0]):
        segments, is_settled = _given_way(path.segments, np.array(shared))
        path = Path(segments, path.joints, path.closed)
        if is_settled and set(path.joints) <= {"CORNER", "SMOOTH"}:
            return Smoothed(path, {})
    return _followed(path, moved)


def _given_way(segments: Sequence[Controlled], joints: Array) -> tuple[list[Controlled], bool]:
    """Also whether all the joints now hold. Uneven knots move with the handles, so they take several passes."""
    points = [segment.points.copy() for segment in segments]
    uneven, touched = any(map(is_uneven, segments)), np.zeros(len(segments), bool)
    for _ in range(_PASSES):
        each = [
            ends_of(own[None], _velocity_rows(segment, own)[None])
            for segment, own in zip(segments, points, strict=True)
        ]
        ends = Ends(*map(np.concatenate, zip(*each, strict=True)))
        moves, failed = handle_moves(ends, joints - 1, joints)
        felt = abs(moves).max(axis=(1, 2)) > _HOLDS * abs(ends.handles).max(axis=(1, 2))
        for index in np.flatnonzero(felt):
            points[index][1] += moves[index, 0]
            points[index][-2] += moves[index, 1]
        touched |= felt
        if is_still := not (uneven and felt.any()):
            break
    moved = [with_points(s, own) if changed else s for s, own, changed in zip(segments, points, touched, strict=True)]
    return moved, is_still and not failed.any()


@lru_cache(maxsize=1024)
def curve_velocity_rows(family: Family, degree: int) -> Array:
    """`_velocity_rows` of a curve without weights."""
    basis = checked_basis(family, degree)
    if basis.start_terms() is not None:
        return np.array([_end_rows(family, degree, False)[0][0], -basis.values(np.ones(1), 1)[0]])
    return basis.values(np.array([0.0, 1.0]), 1) * [[1], [-1]]


def many_velocity_rows(families: Sequence[Family], degree: int) -> Array:
    """`curve_velocity_rows` for families of one class that are seldom met again."""
    with np.errstate(all="ignore"):
        rows = basis_class(families[0]).end_velocities(families, degree)
    for index in np.flatnonzero(~np.isfinite(rows).all(axis=(1, 2))).tolist():
        rows[index] = curve_velocity_rows(families[index], degree)
    return rows


def _velocity_rows(segment: Controlled, points: Array) -> Array:
    """(2, len(points)): they turn the points into the velocities into the segment at its start and its end."""
    return np.array([_end(segment, points, False).rows[0], _end(segment, points, True).rows[0, ::-1]])


def _followed(path: Path, moved: Collection[int]) -> Smoothed:
    """One side follows the other, joint by joint."""
    wanted = [i for i in range(0 if path.closed else 1, len(path.joints)) if path.joints[i] != "CORNER"]
    wanted = [i for i in wanted if not is_loop(path.segments[i])]
    waiting = [i for i in wanted if not _holds(path.joints[i], path.segments[i - 1], path.segments[i])]
    if not waiting:
        return Smoothed(path, {})
    points = [curve.points.copy() for curve in path.segments]
    problems: dict[int, str] = {}
    touched: set[int] = set()
    for _ in range(_PASSES):
        disturbed = set()
        for joint in waiting:
            disturbed.discard(joint)
            sides = [((joint - 1) % len(points), True), (joint, False)]
            try:
                ends = [_end(path.segments[index], points[index], at_end) for index, at_end in sides]
                yielding = _settle(path.joints[joint], ends, 0 if joint in moved else 1)
            except CurveError as error:
                problems[joint] = str(error)
                continue
            if yielding is not None:
                index, at_end = sides[yielding]
                touched.add(index)
                disturbed.add(index if at_end else (index + 1) % len(points))
                # Uneven knots move with the points.
                if is_uneven(path.segments[index]):
                    disturbed.add(joint)
        waiting = [joint for joint in wanted if joint in disturbed and joint not in problems]
        if not waiting or max(abs(points[i]).max() / abs(path.segments[i].points).max() for i in touched) > 1e4:
            break
    if waiting:
        joints = [kind if index != waiting[-1] else "CORNER" for index, kind in enumerate(path.joints)]
        relaxed = _followed(Path(path.segments, joints, path.closed), moved)
        reason = "it competes with the next joint for the same control points; elevate a segment"
        return Smoothed(
            Path(relaxed.path.segments, path.joints, path.closed), {**relaxed.problems, waiting[-1]: reason}
        )
    if not touched:
        return Smoothed(path, problems)
    segments = [with_points(curve, points[i]) if i in touched else curve for i, curve in enumerate(path.segments)]
    return Smoothed(Path(segments, path.joints, path.closed), problems)


@lru_cache(maxsize=2048)
def _holds(kind: str, before: Controlled, after: Controlled) -> bool:
    try:
        return (
            _settle(kind, [_end(before, before.points.copy(), True), _end(after, after.points.copy(), False)], 1)
            is None
        )
    except CurveError:
        return False


@lru_cache(maxsize=1024)
def _end_rows(family: Family, degree: int, at_end: bool) -> tuple[Array, float, float]:
    start = None if at_end else basis_of(family, degree).start_terms()
    if start is None:
        first, second = (family.basis(degree, float(at_end), order) for order in (1, 2))
        return _inwards(first, second, at_end), 1.0, 1.0
    # A Gelfond curve starts regularly in the parameter t^r1.
    powers, factors = start
    rows = np.zeros((2, degree + 1))
    rows[0, 1] = factors[1] if math.isfinite(factors[1]) else 1
    if math.isclose(powers[1], 1, rel_tol=1e-6):
        speed = 1.0 if math.isfinite(factors[1]) else math.inf
    else:
        speed = 0.0 if powers[1] > 1 else math.inf
    if degree > 1 and math.isclose(powers[2], 2 * powers[1], rel_tol=1e-6) and math.isfinite(factors[2]):
        rows[1, 2] = 2 * factors[2]
        return rows, speed, 1.0
    return rows, speed, 0.0 if degree == 1 or powers[2] > 2 * powers[1] * (1 + 1e-6) else math.inf


def _inwards(first: Array, second: Array, at_end: bool) -> Array:
    """`_End.rows` from the basis's derivatives by t."""
    return np.array([-first[::-1], second[::-1]] if at_end else [first, second])


def _spline_end_rows(spline: Spline, points: Array, at_end: bool) -> tuple[Array, float, float]:
    """Its last span is its last window's alone."""
    window = window_of(spline)
    if spline.spacing:
        present = with_points(spline, points, weights=None)
        first, second = (basis_matrix(present, np.array([float(at_end)]), order)[0] for order in (1, 2))
        return _inwards(first, second, at_end), 1.0, 1.0
    rows, _, bend = _end_rows(window.family, window.degree, at_end)
    # The window runs in s, which passes one point for each span.
    rate = (len(points) - 1) / (rows[0] @ np.arange(window.degree + 1))
    return np.pad(rows * [[rate], [rate**2]], ((0, 0), (0, len(points) - window.degree - 1))), 1.0, bend


def _end(curve: Controlled, points: Array, at_end: bool) -> _End:
    if isinstance(curve, Spline):
        rows, speed, bend = _spline_end_rows(curve, points, at_end)
    else:
        rows, speed, bend = _end_rows(curve.family, len(points) - 1, at_end)
    if curve.weights is not None:
        weights = curve.weights[::-1] if at_end else curve.weights
        # The quotient rule adds only a multiple of the first derivative to the second, which does not bend.
        rows = rows * (weights / weights[0])
    fastest = float(lengths(curve.derivative(float(at_end)))) if is_uneven(curve) else math.inf
    fastest = fastest if fastest > 1e-12 * abs(points).max() else math.inf
    return _End(points[::-1] if at_end else points, rows, speed, bend, fastest)


def _settle(kind: str, ends: list[_End], preferred: int) -> int | None:
    """Move one side's points in place. Returns which side, or None if the joint held already."""
    if kind == "C1" and any(end.speed != 1 for end in ends):
        raise CurveError("a Gelfond segment starts at a finite speed only if its lowest exponent is 1")
    if kind == "G2" and any(math.isinf(end.bend) for end in ends):
        raise CurveError(
            "a Gelfond segment starts infinitely curved unless its second exponent is at least twice its first"
        )
    count = 2 if kind == "G2" else 1
    for side in (preferred, 1 - preferred):
        own = ends[side]
        change = _missing(kind, ends[1 - side], own)[:count]
        if abs(change).max() <= _HOLDS * (abs(own.rows[:count]) @ abs(own.points)).max():
            return None
        square = own.rows[:count, 1 : count + 1]
        if len(own.points) > count + 1 and abs(np.linalg.det(square)) > 1e-9 * np.prod(
            abs(own.rows[:count]).max(axis=1)
        ):
            own.points[1 : count + 1] += np.linalg.solve(square, change)
            return side
    raise CurveError(f"neither segment can give way; one needs degree {count + 1} or more")


def _missing(kind: str, leader: _End, follower: _End) -> Array:
    """What the follower's two derivatives lack."""
    (velocity, bend), (own_velocity, own_bend) = leader.derivatives(), follower.derivatives()
    speed = lengths(velocity)
    if not speed:
        raise CurveError("a control point lies on the joint, so there is no direction to follow")
    direction = -velocity / speed
    own_speed = speed if kind == "C1" else min(float(lengths(own_velocity)), follower.fastest) or speed
    wanted_bend = across(bend, direction) * (own_speed / speed) ** 2
    return np.array([direction * own_speed - own_velocity, wanted_bend - across(own_bend, direction)])
