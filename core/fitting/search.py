"""Levenberg-Marquardt on one segment's control points, its exponents and the parameters of its samples."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..arrays import Array, dots
from ..families.family import Family, basis_of, tuning_of
from ..families.polynomial import Bernstein
from ..numerics.bezier import binomials
from ..shapes.curve import Curve

# A search ends early if its rate would not bring it within the tolerance in `_PATIENCE` more rounds.
_ROUNDS, _PATIENCE = 24, 12

# Between two samples the curve may bulge by this share of their distance. More is a wiggle that the data lacks.
_BULGE = 0.2

# A polygon longer than this many times its curve zigzags, and is awkward to edit and to store.
_LONGEST_POLYGON = 1.8

# A leg shorter than this share of the curve hardly holds the tangent at a joint.
_SHORTEST_LEG = 0.007

# A second difference of the polygon as long as the curve costs as much as this error, in tolerances.
_STIFFNESS = 0.3

_QUARTERS = np.array([[0.25], [0.5], [0.75]])


class Samples(NamedTuple):
    """A curve runs from the first of `places` to the last, and leaves and arrives along the tangents that are given.

    A distance counts by its place's `strictness`, which is at most 1.
    """

    places: Array
    strictness: Array
    leaving: Array | None
    arriving: Array | None


class _State(NamedTuple):
    """A curve, and at its parameters `v` the basis (function, sample), the way to the samples and the velocities."""

    family: Family
    points: Array
    v: Array
    basis: Array
    offsets: Array
    velocities: Array


class Search:
    """It works from the first sample, in units of the samples' length. `error` is in tolerances."""

    def __init__(self, samples: Samples, family: Family, degree: int, v: Array, tolerance: float) -> None:
        self.samples, self.degree, self.error, self.damping = samples, degree, np.inf, 1e-4
        self.size = _length(samples.places)
        self.places, self.tolerance = (samples.places - samples.places[0]) / self.size, tolerance / self.size
        self.emphasis = samples.strictness
        self.has_space = len(tuning_of(family, degree).space_values()) > 0
        anchor, self.freedom = self._unknowns()
        basis = self._functions(family, v)[: degree + 1]
        offsets = self.places - basis.T @ anchor
        for stiffness in (1e-10, 1e-6, 1e-4, 1e-2, 1):
            self.stiffness = stiffness * _bending(degree)
            points = self._least_squares(anchor, basis, offsets)
            if _length(points) <= _LONGEST_POLYGON:
                break
        self.stiffness = (_STIFFNESS * min(self.tolerance, 0.01)) ** 2 * len(v) * _bending(degree)
        self.state = self._state(family, points, v)

    def curve(self) -> Curve:
        points = self.state.points * self.size + self.samples.places[0]
        points[-1] = self.samples.places[-1]
        return Curve(points, self.state.family)

    def improve(self, goal: float) -> bool:
        """Search until the samples are within `goal` tolerances or no more is gained. True if within one."""
        # Exponents are slow to settle, and are searched for economy rather than speed.
        rounds, patience = (3 * _ROUNDS, 4 * _PATIENCE) if self.has_space else (_ROUNDS, _PATIENCE)
        best, gain = None, 0.0
        for done in range(rounds):
            errors = np.sqrt(dots(self.state.offsets, self.state.offsets)) * self.samples.strictness / self.tolerance
            self.error = float(errors.max())
            if self.error <= 1 and (best is None or self.error < best[0]) and self._is_sound():
                best = self.error, self.state
                if self.error <= goal:
                    break
            # The largest error cannot come below the least mean, however that is weighted.
            shares = self.emphasis / self.samples.strictness**2
            mean = (shares @ errors**2 / shares.sum()) ** 0.5
            if (done > 2 and mean * gain ** min(patience, rounds - done) > 1) or not self.freedom.size:
                break
            if 0 < self.error < 6 * goal and gain > 0.8:
                # Lawson's weights turn least squares towards the smallest largest distance.
                factors = np.sqrt(errors / self.error + 0.05)
                self.emphasis = self.emphasis * factors * (shares.sum() / (shares @ factors))
            if (gain := self._step()) >= 1:
                break
        if best is not None:
            self.error, self.state = best
        return best is not None

    def _unknowns(self) -> tuple[Array, Array]:
        """The control points are anchor + freedom @ unknowns, row after row."""
        count, dimension = self.degree + 1, self.places.shape[1]
        leaving, arriving = self.samples.leaving, self.samples.arriving
        anchor = np.zeros((count, dimension))
        anchor[-1 - (arriving is not None) :] = self.places[-1]
        every = np.eye(count * dimension)
        columns = [every[:, dimension * (1 + (leaving is not None)) : -dimension * (1 + (arriving is not None))]]
        for k, tangent in ((1, leaving), (count - 2, arriving)):
            if tangent is not None:
                columns.append(every[:, k * dimension : (k + 1) * dimension] @ tangent[:, None])
        return anchor, np.concatenate(columns, axis=1)

    def _functions(self, family: Family, v: Array) -> Array:
        """The basis functions in rows, and below them their derivatives."""
        if type(family) is not Bernstein:
            basis = basis_of(family, self.degree)
            return np.hstack([basis.even_values(v), basis.even_values(v, 1)]).T
        powers, factors = _bernstein_tables(self.degree)
        return factors @ np.exp(powers @ np.log(np.array([v, 1 - v]) + 1e-15))

    def _state(self, family: Family, points: Array, v: Array) -> _State:
        """With the parameters moved one step nearer to the samples."""

        def at(v: Array) -> tuple[Array, Array, Array]:
            functions = self._functions(family, v)
            basis, slopes = functions[: len(points)], functions[len(points) :]
            return basis, self.places - basis.T @ points, slopes.T @ points

        v = np.minimum(np.maximum(v, 0), 1)
        _, offsets, velocities = at(v)
        v = np.minimum(np.maximum(v + dots(offsets, velocities) / (dots(velocities, velocities) + 1e-6), 0), 1)
        v[0], v[-1] = 0, 1
        v.sort()
        return _State(family, points, v, *at(v))

    def _cost(self, state: _State) -> float:
        roughness = np.vdot(state.points, self.stiffness @ state.points)
        return float((self.emphasis @ state.offsets**2).sum() + roughness)

    def _equations(self, points: Array, basis: Array, offsets: Array) -> tuple[Array, Array]:
        """The normal equations for a change of the unknowns while the parameters stay."""
        weighted = basis * self.emphasis
        rows = (weighted @ basis.T + self.stiffness) @ self.freedom.reshape(len(points), -1)
        pull = weighted @ offsets - self.stiffness @ points
        return self.freedom.T @ rows.reshape(self.freedom.shape), pull.ravel() @ self.freedom

    def _least_squares(self, points: Array, basis: Array, offsets: Array) -> Array:
        matrix, pull = self._equations(points, basis, offsets)
        matrix.flat[:: len(matrix) + 1] += 1e-13
        return points + (self.freedom @ np.linalg.solve(matrix, pull)).reshape(points.shape)

    def _space_slopes(self) -> Array:
        """How the curve moves with the family's space values: (value, sample, dimension)."""
        family, points, v, basis = self.state[:4]
        tuning = tuning_of(family, self.degree)
        space = tuning.space_values()
        nudged = (basis_of(tuning.with_space_values(space + nudge), self.degree) for nudge in np.eye(len(space)) * 1e-5)
        return np.array([(other.even_values(v) - basis.T) @ points for other in nudged]) * 1e6

    def _changed_family(self, step: Array) -> Family:
        if not self.has_space:
            return self.state.family
        tuning = tuning_of(self.state.family, self.degree)
        # A tenth of the length stands for a unit of these values, so that one damping serves all unknowns.
        return tuning.with_space_values(tuning.space_values() + 10 * step)

    def _step(self) -> float:
        """One damped step, and the factor on the mean error. The parameters are eliminated from the equations."""
        _, points, v, basis, offsets, velocities = self.state
        speeds = np.sqrt(dots(velocities, velocities)) + 1e-30
        tangents = velocities / speeds[:, None]
        slip, along = dots(offsets, tangents), self.freedom.T @ (basis[:, None] * tangents.T).reshape(-1, len(v))
        whole, pull = self._equations(points, basis, offsets)
        count = len(pull)
        if self.has_space and self.degree > 1:
            slopes = self._space_slopes()
            weighted = slopes * self.emphasis[:, None]
            mixed = (basis @ weighted).reshape(len(slopes), -1) @ self.freedom
            whole = np.block([[whole, mixed.T], [mixed, np.tensordot(weighted, slopes, ((1, 2), (1, 2)))]])
            pull, along = np.append(pull, np.tensordot(weighted, offsets)), np.vstack([along, dots(slopes, tangents)])
        lengthwise = along * self.emphasis
        sliding, sliding_pull = lengthwise @ along.T, lengthwise @ slip
        cost = self._cost(self.state)
        for _ in range(4):
            free = 1 / (1 + self.damping)
            matrix = whole - free * sliding
            matrix.flat[:: len(matrix) + 1] += self.damping * 1e-2 + 1e-13
            step = np.linalg.solve(matrix, pull - free * sliding_pull)
            moved = points + (self.freedom @ step[:count]).reshape(points.shape)
            if (length := _length(moved)) > _LONGEST_POLYGON and length > _length(points):
                self.stiffness, self.damping = 4 * self.stiffness, 2 * self.damping
                return 0.5
            trial = self._state(self._changed_family(step[count:]), moved, v + free * (slip - step @ along) / speeds)
            if (after := self._cost(trial)) < cost:
                self.state, self.damping = trial, max(self.damping / 3, 1e-10)
                return (after / cost) ** 0.5
            # The valley is curved, so a long step along it ends on its side. Coming down often saves the step.
            trial = self._state(trial.family, self._least_squares(moved, trial.basis, trial.offsets), trial.v)
            if (after := self._cost(trial)) < cost and _length(trial.points) <= max(_LONGEST_POLYGON, length):
                self.state = trial
                return (after / cost) ** 0.5
            self.damping *= 8
        return 1.0

    def _is_sound(self) -> bool:
        """Whether the curve leaves its ends the right way, and neither bulges nor turns back between the samples."""
        family, points, v = self.state[:3]
        edges = self.places[1:] - self.places[:-1]
        spans = np.sqrt(dots(edges, edges)) + 1e-30
        for end, tangent in ((0, self.samples.leaving), (-1, self.samples.arriving)):
            leg = points[1] if end == 0 else points[-1] - points[-2]
            if tangent is not None and leg @ tangent < _SHORTEST_LEG:
                return False
            if spans[end] > 2 * self.tolerance and leg @ edges[end] < 0:
                return False
        basis = self._functions(family, (v[:-1] + _QUARTERS * (v[1:] - v[:-1])).ravel())[: len(points)]
        between = (basis.T @ points).reshape(-1, *edges.shape) - self.places[:-1]
        ahead = dots(between, edges) / spans
        reach = self.tolerance / np.minimum(self.samples.strictness[1:], self.samples.strictness[:-1])
        return bool(
            (abs(ahead - spans / 2) <= (spans + self.tolerance) / 2 + (reach - self.tolerance) / 4).all()
            and (dots(between, between) - ahead**2 <= (1.5 * reach + _BULGE * spans) ** 2).all()
            and _length(points) <= _LONGEST_POLYGON
        )


def _length(line: Array) -> float:
    edges = line[1:] - line[:-1]
    return float(np.sqrt(dots(edges, edges)).sum())


@lru_cache
def _bending(degree: int) -> Array:
    """The sum of a polygon's squared second differences, as a quadratic form."""
    differences = np.diff(np.eye(degree + 1), 2, axis=0)
    return differences.T @ differences


@lru_cache
def _bernstein_tables(degree: int) -> tuple[Array, Array]:
    """The basis and its derivative are factors @ exp(powers @ log [v, 1 − v]): less exact than usual, but quicker."""
    powers = np.array([(k, n - k) for n in (degree, degree - 1) for k in range(n + 1)], float)
    factors = np.zeros((2 * degree + 2, len(powers)))
    factors[: degree + 1, : degree + 1] = np.diag(binomials(degree))
    factors[degree + 1 :, degree + 1 :] = degree * np.diff(np.eye(degree + 1), axis=0).T * binomials(degree - 1)
    return powers, factors
