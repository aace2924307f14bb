"""Fitting one segment, by Levenberg-Marquardt on its control points, its exponents and the points' parameters."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Array, extent, lengths
from ..families.family import Family, basis_of, ordinary, tuning_of
from ..shapes import geometry
from ..shapes.curve import Curve
from ..shapes.even import even_points, even_velocities

# The search sees at most this many points; all are checked afterwards.
_SAMPLES = 120
_ROUNDS = 60

# Between two points the curve may bulge by this share of their distance. More is a wiggle that the data lacks.
_BULGE = 0.2

# A polygon longer than this many times its curve zigzags, and is awkward to edit and to store.
_LONGEST_POLYGON = 1.8


@dataclass(frozen=True, eq=False)
class Stretch:
    """Points to fit, their noise-free guide, and the unit tangents that the ends must have, if any."""

    points: Array
    guide: Array
    leaving: Array | None
    arriving: Array | None

    @property
    def least_degree(self) -> int:
        return 1 + (self.leaving is not None) + (self.arriving is not None)


class Fitted(NamedTuple):
    """`v` has an even parameter for each point of the stretch, near its nearest place on the curve."""

    curve: Curve
    v: Array


def hermite(stretch: Stretch, family: type[Family]) -> Fitted:
    """The plainest curve from the first point to the last with the required tangents."""
    start, end = stretch.guide[[0, -1]]
    reach = lengths(end - start) / 3
    inner = [] if stretch.leaving is None else [start + reach * stretch.leaving]
    inner += [] if stretch.arriving is None else [end - reach * stretch.arriving]
    return Fitted(Curve([start, *inner, end], ordinary(family, len(inner) + 1)), np.linspace(0, 1, len(stretch.points)))


def fit_segment(
    stretch: Stretch, family: type[Family], degree: int, tolerance: float, thorough: bool = False
) -> Fitted | None:
    """A curve within `tolerance` of every point, if one is found. `thorough` starts from several exponents."""
    steps = lengths(np.diff(stretch.guide, axis=0))
    if degree < stretch.least_degree or not steps.any():
        return None
    along = np.append(0, np.cumsum(steps)) / steps.sum()
    # Half the samples go by number and half by length, for data that is dense in places.
    marks = np.linspace(0, 1, _SAMPLES // 2)
    chosen = np.union1d(np.round(marks * len(steps)), np.searchsorted(along, marks * along[-1])).astype(int)
    chosen = np.arange(len(along)) if len(along) <= _SAMPLES else chosen
    scatter = float(lengths(stretch.points - stretch.guide).max())
    centripetal = np.append(0, np.cumsum(np.sqrt(steps))) / np.sqrt(steps).sum()
    tuning = tuning_of(ordinary(family, degree), degree)
    starts = [(tuning.family, along), (tuning.family, centripetal)]
    if thorough and len(space := tuning.space_values()):
        starts += [(tuning.with_space_values(space + rise * np.arange(1, degree) / degree), along) for rise in (2, 5)]
    nearest_miss = np.inf
    for number, (member, start) in enumerate(starts):
        # Another parametrisation is worth its time only after a near miss, other exponents always.
        if number == 1 and not nearest_miss < 8 * tolerance:
            continue
        search = _Search(stretch, member, degree, stretch.guide[chosen], start[chosen])
        goal = max(tolerance - scatter, tolerance / 4)
        for _ in range(3):
            if not search.improve(goal, tolerance):
                break
            v = np.interp(along, along[chosen], search.v)
            distances = measure(search.curve, stretch.points, v, tolerance)[1]
            if distances.max() <= tolerance:
                return Fitted(search.curve, v)
            goal *= 0.6
        nearest_miss = search.error
    return None


def measure(curve: Curve, points: Array, v: Array, floor: float) -> tuple[Array, Array]:
    """Parameters and distances of nearest places. Points within `floor` are not followed further."""
    v = v.copy()
    distances = lengths(even_points(curve, v) - points)
    for _ in range(3):
        far = np.flatnonzero(distances > floor)
        if len(far):
            v[far], distances[far] = geometry.project(curve, points[far], v[far], rounds=2)
    return v, distances


def _length(line: Array) -> float:
    return float(lengths(np.diff(line, axis=0)).sum())


class _Search:
    """The unknowns `x` give the control points as anchor + freedom @ x."""

    def __init__(self, stretch: Stretch, family: Family, degree: int, samples: Array, v: Array) -> None:
        self.stretch, self.degree, self.samples, self.v = stretch, degree, samples, np.minimum(v, 1)
        self.size, self.longest = extent(samples), _LONGEST_POLYGON * _length(samples)
        self.anchor, self.freedom = self._unknowns()
        self.emphasis = np.ones(len(v))
        self.damping = 1e-3
        basis = basis_of(family, degree).even_values(self.v)
        # Stiffness keeps the polygon's second differences small; it is raised until the polygon is short enough.
        for stiffness in (1e-5, 1e-3, 1e-2, 1e-1):
            rows = np.vstack([basis, stiffness * np.diff(np.eye(degree + 1), 2, axis=0)])
            wanted = np.pad(samples, ((0, degree - 1), (0, 0))) - rows @ self.anchor
            self.x = np.linalg.lstsq(self._design(rows).reshape(wanted.size, -1), wanted.ravel(), rcond=None)[0]
            self.curve = Curve(self.anchor + self.freedom @ self.x, family)
            if _length(self.curve.points) <= self.longest:
                break
        self.error = np.inf

    def _unknowns(self) -> tuple[Array, Array]:
        count, dimension = self.degree + 1, self.samples.shape[1]
        anchor = np.tile(self.samples[0], (count, 1))
        anchor[-1] = self.samples[-1]
        directions = {k: list(np.eye(dimension)) for k in range(1, self.degree)}
        if self.stretch.leaving is not None:
            directions[1] = [self.stretch.leaving]
        if self.stretch.arriving is not None:
            anchor[-2], directions[self.degree - 1] = anchor[-1], [-self.stretch.arriving]
        moves = [np.outer(np.arange(count) == k, vector) for k, vectors in directions.items() for vector in vectors]
        return anchor, np.array(moves).reshape(-1, count, dimension).transpose(1, 2, 0)

    def _design(self, basis: Array) -> Array:
        return np.tensordot(basis, self.freedom, 1)

    def improve(self, goal: float, tolerance: float) -> bool:
        """Search until the samples are within `goal` or no more is gained. True if within `tolerance`."""
        offsets = self.samples - even_points(self.curve, self.v)
        best = None
        slow = 0
        for done in range(_ROUNDS):
            distances = lengths(offsets)
            self.error = float(distances.max())
            if self.error <= tolerance and self._is_sound(tolerance) and (best is None or self.error < best[0]):
                best = self.error, self.curve, self.v, self.x
                if self.error <= goal:
                    break
            if slow and 0 < self.error < 3 * goal:
                # Lawson's weights turn least squares towards the smallest largest distance.
                self.emphasis *= np.sqrt(distances / self.error + 0.05)
                self.emphasis /= self.emphasis.mean()
            after = self._step(offsets) if self.freedom.size else None
            if after is None:
                break
            gain = np.sqrt((self.emphasis @ lengths(after) ** 2) / (self.emphasis @ distances**2 + 1e-300))
            slow += gain > 0.97
            # At this rate the rounds that are left would not get there.
            if done > 4 and (self.error * gain ** (_ROUNDS - done) > 3 * tolerance or slow > 12):
                break
            offsets = after
        if best is not None:
            self.error, self.curve, self.v, self.x = best
        return best is not None

    def _step(self, offsets: Array) -> Array | None:
        """One damped step. The parameters are eliminated, which leaves the offsets across the curve."""
        curve, family = self.curve, self.curve.family
        velocity = even_velocities(curve, self.v)
        speeds = np.maximum(lengths(velocity), 1e-300)
        tangents = velocity / speeds[:, None]
        slopes = self._design(basis_of(family, self.degree).even_values(self.v))
        tuning = tuning_of(family, self.degree)
        space = tuning.space_values()
        if len(space):
            here = self.samples - offsets
            nudged = (tuning.with_space_values(space + nudge) for nudge in np.eye(len(space)) * 1e-5)
            # A tenth of the size stands for a unit of these, so that one damping serves all unknowns.
            moves = [
                (basis_of(other, self.degree).even_values(self.v) @ curve.points - here) * 1e6 / self.size
                for other in nudged
            ]
            slopes = np.concatenate([slopes, np.stack(moves, axis=2)], axis=2)
        root = np.sqrt(self.emphasis)
        weighted, along = slopes * root[:, None, None], np.einsum("ndu,nd->nu", slopes, tangents)
        flat, lengthwise = weighted.reshape(offsets.size, -1), along * root[:, None]
        slip = np.einsum("nd,nd->n", offsets, tangents)
        whole, sliding = flat.T @ flat, lengthwise.T @ lengthwise
        pull, sliding_pull = flat.T @ (offsets * root[:, None]).ravel(), lengthwise.T @ (slip * root)
        cost = self.emphasis @ lengths(offsets) ** 2
        for _ in range(6):
            free = 1 / (1 + self.damping)
            matrix = whole - free * sliding + (self.damping * 1e-2 + 1e-13) * np.eye(len(whole))
            step = np.linalg.solve(matrix, pull - free * sliding_pull)
            x = self.x + step[: len(self.x)]
            changed = tuning.with_space_values(space + step[len(self.x) :] * 10 / self.size)
            trial = Curve(self.anchor + self.freedom @ x, changed)
            v = np.clip(self.v + free * (slip - along @ step) / speeds, 0, 1)
            v[[0, -1]] = 0, 1
            v = np.sort(geometry.project(trial, self.samples, v, rounds=1)[0])
            after = self.samples - even_points(trial, v)
            if self.emphasis @ lengths(after) ** 2 < cost and _length(trial.points) <= max(
                self.longest, _length(curve.points)
            ):
                self.x, self.curve, self.v, self.damping = x, trial, v, max(self.damping / 5, 1e-10)
                return after
            self.damping *= 8
        return None

    def _is_sound(self, tolerance: float) -> bool:
        """Whether the curve leaves its ends the right way and does nothing between the points."""
        points, stretch = self.curve.points, self.stretch
        for tangent, leg in (
            (stretch.leaving, points[1] - points[0]),
            (stretch.arriving, points[-1] - points[-2]),
        ):
            if tangent is not None and leg @ tangent < 0.01 * self.size:
                return False
        v = self.v[:-1, None] + np.diff(self.v)[:, None] * [0.25, 0.5, 0.75]
        between = even_points(self.curve, v.ravel()).reshape(*v.shape, -1) - self.samples[:-1, None]
        edges = np.diff(self.samples, axis=0)
        share = np.clip(
            np.einsum("ned,nd->ne", between, edges) / np.maximum(lengths(edges) ** 2, 1e-300)[:, None], 0, 1
        )
        bulges = lengths(between - share[..., None] * edges[:, None]).max(axis=1)
        return bool((bulges <= 1.5 * tolerance + _BULGE * lengths(edges)).all()) and _length(points) <= self.longest
