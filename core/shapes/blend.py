"""Tangents and curvature of a course that blends control points, also where its derivative is zero or infinite."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator
from functools import cached_property
from math import factorial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import STEEP, Array, across, dots, finite, in_blocks, lengths, units, welded
from ..errors import CurveError
from ..numerics.rational import quotients
from .course import Course

# A vector below this share of the terms it was summed from is rounding noise.
_NOISE = 1e-12

# Below this, relative to the polygon, a velocity's square underflows.
_TINY = 1e-140

# Two vectors count as parallel below this angle.
_PARALLEL = 1e-9


class Terms(NamedTuple):
    """At sample n, derivative j is Σk factors[j][n, k] · vectors[n, k], over the same sum of any `weights`.

    The vectors are taken from a control point near the sample, so that those which coincide with it drop out exactly.
    """

    factors: list[Array]
    vectors: Array
    weights: Array | None

    def derivatives(self, sign: int = -1) -> list[Array]:
        rows = self.vectors if self.weights is None else np.dstack([self.vectors, self.weights])
        sums = [np.einsum("nk,nkd->nd", factors, rows) for factors in self.factors]
        return sums if self.weights is None else quotients(sums, sign)

    def noises(self) -> list[Array]:
        weights = None if self.weights is None else abs(self.weights)
        sizes = Terms([abs(factors) for factors in self.factors], abs(self.vectors), weights).derivatives(1)
        return [_NOISE * size.max(axis=1) for size in sizes]


class Move(NamedTuple):
    """Near some place the course moves by a sum of factor · vector · step^power."""

    power: float
    vector: Array
    factor: float


class Blend(Course):
    """`degree` is that of the polynomial, or the number of functions less one, that a piece is made of."""

    # So many samples are worked on at a time.
    block = 2048

    def __init__(self, points: Array, weights: Array | None, degree: int) -> None:
        self.controls, self.weights, self.degree = points, weights, degree
        low, high = points.min(axis=0), points.max(axis=0)
        self.size = float((high - low).max())
        # Far from the origin, a blend of the coordinates themselves would round the shape away.
        far = abs(low) > 64 * self.size
        self.origin = np.where(far, low, 0) if far.any() else None
        self.offsets = points if self.origin is None else points - self.origin

    @abstractmethod
    def terms(self, points: Array, t: Array, order: int) -> Terms:
        """For these control points, by any smooth parameter that rises with t."""

    @abstractmethod
    def start_moves(self, t: float) -> list[Move] | None:
        """The moves from t = 0 where there is no Taylor series, if they hold at a t whose velocity underflows."""

    @abstractmethod
    def shares(self, v: Array) -> tuple[Array, list[Array]]:
        """The numbers of the points that count at each v, and first in the list their shares, before any weights."""

    def check_weights(self) -> None:
        if self.weights is None:
            return
        weights = self.weights * np.sign(self.weights[0])

        def margins(v: Array) -> Array:
            near, (shares, *_) = self.shares(v)
            return dots(shares, weights[near]) / np.maximum(dots(abs(shares), abs(weights[near])), 1e-300)

        v = self.grid()
        # Zooming in on the lowest value finds a denominator that only touches zero.
        for _ in range(4):
            found = in_blocks(margins, v, self.block)
            lowest = int(found.argmin())
            if found[lowest] < 1e-9 or not weights[0]:
                raise CurveError("The weights cancel: the curve runs to infinity. Make them positive and more alike")
            if found[lowest] > 0.5 and weights.min() > 0:
                return
            v = np.linspace(v[max(lowest - 1, 0)], v[min(lowest + 1, len(v) - 1)], 33)

    def onward(self, t: float) -> Array:
        """Where the course goes next, from a stretch over which it stands still."""
        legs = np.diff(self.distinct, axis=0)
        return legs[legs.any(axis=1).argmax()]

    @cached_property
    def distinct(self) -> Array:
        """The control points at size 1. Neighbours that differ by rounding alone coincide."""
        if not self.size:
            raise CurveError("All control points are in one place, so the curve has no direction")
        points = welded(self.controls)
        return np.ldexp(points if self.origin is None else points - self.origin, -np.frexp(self.size)[1])

    def placed(self, offsets: Array) -> Array:
        return offsets if self.origin is None else offsets + self.origin

    def tangents(self, t: Array) -> Array:
        return in_blocks(self._tangents, t, self.block)

    def curvatures(self, t: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.ldexp(in_blocks(self._curvatures, t, self.block), -np.frexp(self.size)[1])

    def _tangents(self, t: Array) -> Array:
        terms = self.terms(self.distinct, t, 1)
        velocities = terms.derivatives()[1]
        for index, moves, _ in self._irregular(t, terms):
            velocities[index] = next(iter(moves)).vector
        return units(velocities)

    def _curvatures(self, t: Array) -> Array:
        terms, rows = self.terms(self.distinct, t, 2), np.arange(len(t))
        # Along the term that leads, the acceleration may be 1e100 times what it is across. An axis of its own
        # keeps its rounding out of the others.
        sizes = lengths(terms.vectors)
        axes = units(terms.vectors[rows, (abs(terms.factors[1]) * sizes).argmax(axis=1)])[:, None]
        aside = across(terms.vectors, axes)
        aside[lengths(aside) <= _NOISE * sizes] = 0
        _, first, second = terms._replace(vectors=np.dstack([(terms.vectors * axes).sum(axis=2), aside])).derivatives()
        lead = abs(first).argmax(axis=1)
        scale = first[rows, lead, None]
        first, second = first / scale, second / scale
        second -= first * second[rows, lead, None]
        result = lengths(across(second, units(first))) / lengths(first) ** 2 / abs(scale[:, 0])
        for index, moves, step in self._irregular(t, terms):
            result[index] = _limit_curvature(iter(moves), step)
        return result

    def _irregular(self, t: Array, terms: Terms) -> Iterator[tuple[int, Iterable[Move], float]]:
        """The samples whose velocity gives no direction, each with the moves from a place, and the step from there."""
        speeds, noises = abs(terms.derivatives()[1]).max(axis=1), terms.noises()[1]
        unclear = ~(speeds > np.maximum(noises, _TINY))
        for index in np.flatnonzero(unclear | (t == 0)).tolist():
            if (t[index] == 0 or noises[index] < _TINY) and (moves := self.start_moves(t[index])):
                yield index, moves, t[index]
            elif unclear[index]:
                yield index, self._taylor_moves(t[index]), 0.0

    def _taylor_moves(self, t: float) -> Iterator[Move]:
        lowest, vectors, noises = 0, [self.offsets], [self.offsets]
        for order in range(2, 2 * self.degree + 1):
            if order > 2 * lowest > 0:
                return
            if order >= len(vectors):
                terms = self.terms(self.distinct, np.array([t]), 2 * order)
                with np.errstate(all="ignore"):
                    vectors, noises = terms.derivatives(), terms.noises()
            if max(noises[order][0], _TINY) < abs(vectors[order]).max() < STEEP**0.5:
                lowest = lowest or order
                # The end has only the side from which the curve arrives.
                yield Move(order, vectors[order][0] * ((-1) ** (order - 1) if t == 1 else 1), 1 / factorial(order))
        if not lowest:
            yield Move(1, self.onward(t), 1)


def checked_weights(weights: ArrayLike | None, count: int) -> Array | None:
    given = None if weights is None else finite(weights, "Weights")
    if given is not None and given.shape != (count,):
        raise CurveError(f"{count} control points need {count} weights, not {given.size}")
    return given


def moves_from_start(points: Array, weights: Array | None, powers: Array, factors: Array) -> list[Move]:
    """For a basis whose function k starts as factors[k] · t^powers[k]."""
    vectors = (points - points[0]) * (1 if weights is None else weights[:, None] / weights[0])
    return [Move(*move) for move in zip(powers, vectors, factors, strict=True) if move[1].any()]


def _limit_curvature(moves: Iterator[Move], step: float) -> float:
    """A curve A·s^p + B·s^q has a curvature that behaves as s^(q − 2p)."""
    p, along, speed = next(moves)
    for q, vector, factor in moves:
        bend = lengths(across(vector, units(along)))
        if bend > _PARALLEL * lengths(vector):
            growth = 1.0 if abs(q - 2 * p) < 1e-12 * q else np.float64(step) ** (q - 2 * p)
            curvature = growth * q * (q - p) / p**2 * bend * factor / (lengths(along) * speed) ** 2
            # Equal exponents bring logarithms, which leave 0 · ∞ to the power.
            return float(curvature) if not np.isnan(curvature) else np.inf if growth > 1 else 0.0
    return 0.0
