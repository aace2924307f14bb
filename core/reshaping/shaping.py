"""Shaping points: changing the sliders so that a curve passes through a place (Winkel II §5)."""

from collections.abc import Sequence
from typing import Generic, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, across, extent, finite, lengths, parameters
from ..errors import CurveError
from ..families.family import Family, Slider, pole_side, tuning_of
from ..families.hbezier import HBezier
from ..families.polynomial import Bernstein
from ..families.umbral import Umbral
from ..numerics import interpolant
from ..shapes import geometry
from ..shapes.course import course_of
from ..shapes.even import even_points, even_velocities, from_even, to_even
from ..shapes.shape import Controlled
from ..shapes.spline import C, is_uneven, window_of, with_points

# Held points count so much more than the dragged one where not all can be met.
_HOLD = 300.0

# No step moves a slider further than this share of its scale, or of its value if that is larger;
# each is checked for poles at this many places, which are closer than two poles can be.
_STRIDE, _POLE_CHECKS = 0.25, 8

# Near a pole everything is within reach of a curve that has blown up. A drag stops at this many times
# the polygon's size.
_LARGEST = 4.0

_END_MARGIN = 1e-3


class Shaped(NamedTuple, Generic[C]):
    """`t` lists where the dragged point and then the held ones now are; `distance` is left to the target."""

    curve: C
    t: tuple[float, ...]
    distance: float


def shapeable(curve: C) -> C:
    """The method treats an ordinary Bézier curve as an umbral one, or over uneven knots as an h-Bézier one."""
    if not isinstance(curve, Controlled):
        raise CurveError(f"Shaping takes a Curve or a Spline, not a {type(curve).__name__}")
    if curve.family != Bernstein():
        return curve
    return with_points(curve, curve.points, family=HBezier(0) if is_uneven(curve) else Umbral([1.0]))


def _sliders(curve: Controlled) -> list[Slider]:
    sliders = tuning_of(curve.family, window_of(curve).degree).sliders()
    if sliders and is_uneven(curve):
        # The poles depend on the knots, and may lie anywhere past pull 1.
        pull = sliders[0].value
        return [sliders[0]._replace(high=1.0) if pull <= 1 else Slider(pull, 1.0, 0.0, pull)]
    return sliders


def shaping_point_limit(curve: Controlled) -> int:
    return len(_sliders(shapeable(curve)))


def furthest_from_polygon(curve: Controlled, avoid: Sequence[float] = ()) -> float:
    """The t at which a new shaping point is most useful, away from those at `avoid`."""
    v = np.linspace(0.1, 0.9, 81)
    gaps = geometry.to_edges(course_of(curve).polygon(), even_points(curve, v))[1].min(axis=1)
    # Ties, as on a straight or a symmetric curve, go to the middle.
    score = gaps / (extent(curve.points) or 1) + 1e-6 * (1 - abs(v - 0.499))
    for taken in to_even(curve, parameters(avoid)):
        score *= np.minimum(abs(v - taken) / 0.3, 1) ** 2
    return float(from_even(curve, v[score.argmax(), None])[0])


def guides(curve: Controlled, t: ArrayLike) -> Array:
    """The paths of the points at t as the first slider moves, the ā2-curves: (len(t), steps, dimension)."""
    curve = shapeable(curve)
    problem = _Problem(curve, 1)
    v = to_even(curve, parameters(t))
    return np.array([even_points(problem.curve_with(value), v) for value in problem.sweep()]).transpose(1, 0, 2)


def shape(
    curve: C, t: float, target: ArrayLike, held: Sequence[float] = (), view: ArrayLike | None = None
) -> Shaped[C]:
    """Drag the point at t towards `target` by changing the sliders, while the control points stay put.

    The curve keeps passing through its points at `held`; each brings in one more coefficient. No pole is
    crossed: a target out of reach gives the nearest curve. With `view`, distance along that direction is free.
    """
    curve = shapeable(curve)
    goal = finite(target, "The target")
    if goal.shape != curve.points.shape[1:]:
        raise CurveError(f"The target must have {curve.points.shape[1]} coordinates, like the curve")
    problem = _Problem(curve, 1 + len(held))
    v = np.clip(to_even(curve, parameters([t, *held])), problem.margin, 1 - problem.margin)
    goals = np.vstack([goal, even_points(curve, v[1:])])
    flatten = np.eye(len(goal))
    if view is not None:
        direction = finite(view, "The view direction")
        if direction.shape != goal.shape or not direction.any():
            raise CurveError(f"The view direction must have {len(goal)} coordinates, like the curve, and not all 0")
        flatten = across(flatten, direction / lengths(direction))

    def solved(values: Array, v: Array) -> Shaped[C]:
        values, v = problem.solve(values, v, goals, flatten)
        result = problem.curve_with(values)
        missed = lengths((even_points(result, v[:1])[0] - goal) @ flatten)
        return Shaped(result, tuple(from_even(result, v).tolist()), float(missed))

    near = solved(problem.start, v)
    # Under the mouse the point must not leap; a single far target may lie beyond a dead end.
    if view is not None or len(held) or near.distance < 1e-8 * problem.size:
        return near
    far = near
    for start in problem.good_starts(goal, 0.5 * near.distance):
        far = min(far, solved(*start), key=lambda found: found.distance)
        if far.distance < 1e-8 * problem.size:
            break
    return far if far.distance < 0.5 * near.distance else near


class _Problem(Generic[C]):
    """A bounded Levenberg-Marquardt search over the first `count` sliders and the points' parameters."""

    def __init__(self, curve: C, count: int) -> None:
        sliders = _sliders(curve)
        if len(sliders) < count:
            raise CurveError(
                f"This segment has sliders for {len(sliders)} shaping points, not {count}"
                if sliders
                else "This segment has no slider that changes its shape; elevate it first"
            )
        self.curve, self.degree, self.pieces = curve, window_of(curve).degree, course_of(curve).pieces
        self.margin = _END_MARGIN / self.pieces
        self.start, self.scale, self.low, self.high = np.array(sliders[:count]).T
        self.side = self.side_of(curve.family)
        # The stretch of a single slider that is known to be within reach.
        self.reached = self.start[0], self.start[0]
        self.size = extent(curve.points) or 1.0
        self.largest = max(_LARGEST * self.size, 1.5 * self._size_of(curve))

    def side_of(self, family: Family) -> int:
        if is_uneven(self.curve):
            return 0
        return pole_side(tuning_of(family, self.degree).shortened(self.degree), self.degree)

    def family_with(self, values: Array) -> Family:
        return tuning_of(self.curve.family, self.degree).with_sliders(values.tolist())

    def curve_with(self, values: Array) -> C:
        return with_points(self.curve, self.curve.points, family=self.family_with(values))

    def stride(self, values: Array) -> Array:
        return _STRIDE * np.maximum(self.scale, np.maximum(values, 0))

    def reachable(self, values: Array, trial: Array) -> bool:
        try:
            if len(trial) == 1 and self.reached[0] <= trial[0] <= self.reached[1] and self.curve.weights is None:
                return True
            way = np.linspace(values, trial, _POLE_CHECKS + 1)[1:]
            if any(self.side_of(self.family_with(stop)) != self.side for stop in way):
                return False
            if self._size_of(self.curve_with(trial)) > self.largest:
                return False
        except CurveError:
            return False
        self.reached = min(self.reached[0], trial[0]), max(self.reached[1], trial[0])
        return True

    def sweep(self) -> list[Array]:
        """Values of the sliders from one end of their reach to the other."""
        values = [self.start]
        for direction in (1, -1):
            for step in range(30):
                stride = direction * self.stride(values[-1]) * min(0.5 + step / 10, 1)
                # Halving the stride creeps up on a pole.
                trials = (np.clip(values[-1] + stride / 2**j, self.low, self.high) for j in range(3))
                trial = next((trial for trial in trials if self.reachable(values[-1], trial)), None)
                if trial is None or np.array_equal(trial, values[-1]):
                    break
                values.append(trial)
            values.reverse()
        return values

    def good_starts(self, goal: Array, within: float) -> list[tuple[Array, Array]]:
        """A few values of the first slider, with an even parameter each, that may come `within` reach of `goal`."""
        v, values = np.linspace(self.margin, 1 - self.margin, max(200, 8 * self.pieces)), self.sweep()
        lines = np.array([even_points(self.curve_with(value), v) for value in values])
        distances = np.array([geometry.to_edges(line, goal[None])[1][0] for line in lines])
        # Between two values the curve comes nearer by no more than it moves.
        moves = np.pad(lengths(np.diff(lines[:, 1:], axis=0)), ((1, 1), (0, 0)))
        hopeful = distances - np.maximum(moves[:-1], moves[1:]) < within
        around = np.lib.stride_tricks.sliding_window_view(np.pad(distances, 1, "edge"), (3, 3)).min(axis=(2, 3))
        rows, places = np.nonzero(hopeful & (distances == around))
        return [(values[rows[k]], v[places[k], None]) for k in distances[rows, places].argsort()[:3]]

    def _size_of(self, curve: Controlled) -> float:
        # A curve of high degree swings out next to its ends first.
        v = interpolant.nodes(min(4 * self.degree, 24) + 3 * min(self.pieces - 1, 300))
        return extent(even_points(curve, v))

    def solve(self, values: Array, v: Array, goals: Array, flatten: Array) -> tuple[Array, Array]:
        count = len(v)

        def weighted(offsets: Array) -> Array:
            return np.concatenate([offsets[0] @ flatten, _HOLD * offsets[1:].ravel()]) / self.size

        def residual(x: Array) -> Array:
            return weighted(even_points(self.curve_with(x[:count]), x[count:]) - goals)

        def jacobian(x: Array, present: Array, units: Array) -> Array:
            nudges = np.diag(1e-6 * units)[:count]
            velocities = even_velocities(self.curve_with(x[:count]), x[count:])
            by_slider = [(residual(x + nudge) - present) / 1e-6 for nudge in nudges]
            by_place = [weighted(velocities * own[:, None]) * units[-1] for own in np.eye(count)]
            return np.array(by_slider + by_place).T

        def hold_again(x: Array, slopes: Array) -> Array:
            """A step along the curved set on which the held points stay leaves it; this steps back."""
            rows = len(flatten)
            step = np.linalg.lstsq(slopes[rows:], -residual(x)[rows:], rcond=1e-8)[0]
            return np.clip(x + np.clip(step, -0.2, 0.2) * units, low, high)

        x = np.concatenate([values, v])
        low = np.concatenate([self.low, np.full(count, self.margin)])
        high = np.concatenate([self.high, np.full(count, 1 - self.margin)])
        present, damping = residual(x), 1e-4
        for _ in range(100):
            units = np.concatenate([self.stride(x[:count]), np.full(count, min(0.1, 0.4 / self.pieces))])
            slopes = jacobian(x, present, units)
            gradient = slopes.T @ present
            slopes[:, ((x <= low) & (gradient > 0)) | ((x >= high) & (gradient < 0))] = 0
            for _ in range(12):
                step = np.linalg.solve(slopes.T @ slopes + damping * np.eye(2 * count), -slopes.T @ present)
                trial = np.clip(x + units * step / max(1, abs(step).max()), low, high)
                if count > 1 and self.reachable(x[:count], trial[:count]):
                    trial = hold_again(trial, slopes)
                if self.reachable(x[:count], trial[:count]) and lengths(after := residual(trial)) < lengths(present):
                    break
                damping *= 6
            else:
                break
            gain = lengths(present) - lengths(after)
            x, present, damping = trial, after, max(damping / 10, 1e-12)
            if lengths(present) < 1e-10 or gain < 1e-6 * lengths(present):
                break
        return x[:count], x[count:]
