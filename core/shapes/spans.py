"""The course of a spline: a family's curves over a sliding window of control points, blended by B-splines."""

from functools import cached_property
from math import factorial
from typing import NamedTuple

import numpy as np

from ..arrays import STEEP, Array, in_blocks
from ..errors import CurveError
from ..families.family import Basis, Family, basis_of, checked_basis, tuning_of
from ..families.polynomial import POLE_WIDTH
from ..numerics import bezier
from ..numerics.jet import Jet
from ..numerics.pyramid import pyramid
from ..numerics.rational import homogeneous
from ..numerics.windows import b_splines, knot_gaps, surroundings
from .blend import Blend, Move, Terms, moves_from_start

# From so many samples a span its Bézier points pay, and up to this degree they keep 1e-13.
_MANY_SAMPLES, _QUICK_DEGREE = 6, 8


def window_basis(family: Family, degree: int, count: int, closed: bool, spacing: float) -> Basis:
    """The checked basis of a spline's windows. An open spline of few points has a lower degree."""
    lower = degree if closed else min(degree, count - 1)
    family = tuning_of(family, degree).shortened(lower)
    if not spacing:
        return checked_basis(family, lower)
    basis = basis_of(family, lower)
    if basis.pull() is None:
        raise CurveError(f"Only Bézier and h-Bézier splines take a spacing above 0, not {type(family).__name__}")
    return basis


def check_poles(pull: Array | float, knots: Array) -> None:
    """For windows (degree + 1, count) over uneven knots from 0 to 1, whose poles all lie past pull 1."""
    if np.max(pull) > 1:
        for level in range(1, len(knots) - 1):
            if (abs(1 - pull * (1 - knots[level:] + knots[:-level])) < POLE_WIDTH * (pull - 1)).any():
                raise CurveError("This pull is a pole for these knots: the spline runs to infinity. Keep it at most 1")


class Legs(NamedTuple):
    """A sample is its `origin` plus a share of each leg between the `near` points: (samples, 2·degree).

    `shares` has their Taylor terms in the span's own parameter. Where points coincide the knots crowd, and the points'
    own shares grow huge and cancel; those of the legs that have a length stay small.
    """

    shares: list[Array]
    near: Array
    origin: Array


class SplineCourse(Blend):
    def __init__(self, points: Array, weights: Array | None, basis: Basis, closed: bool, spacing: float) -> None:
        super().__init__(points, weights, 2 * basis.degree - 1)
        self.basis, self.closed, self.uneven = basis, closed, spacing > 0
        spans = len(points) - (not closed)
        self.gaps = knot_gaps(points, np.array([len(points)]), np.array([closed]), spacing)
        knots = np.append(0, np.cumsum(self.gaps[:spans], dtype=np.longdouble)).astype(float)
        self.breaks = knots / knots[-1]
        self.block = max(2**15 // basis.degree**2, 1)
        if self.uneven and (pull := basis.pull() or 0) > 1:
            firsts = np.arange(len(points) - (not closed) * basis.degree)
            sums = self.gaps.take(firsts + np.arange(basis.degree)[:, None], mode="wrap").cumsum(axis=0)
            check_poles(pull, np.vstack([0 * firsts, sums / sums[-1]]))

    def polygon(self) -> Array:
        return np.vstack([self.controls, self.controls[:1]]) if self.closed else self.controls

    def grid(self) -> Array:
        steps = max(self.degree + 1, 48 // self.pieces)
        return np.append(self.breaks[:-1, None] + np.diff(self.breaks)[:, None] * (np.arange(steps) / steps), 1)

    def legs(self, spans: Array, u: Array, order: int) -> Legs:
        degree, samples = self.basis.degree, np.arange(len(u))
        around = surroundings(spans, len(self.controls), self.closed, degree)
        knots, origin = around.knots(self.gaps), degree - 1 + (u > 0.5)
        # From here on the axes are a window's points or legs, the windows, and the samples.
        places = around.starts + np.arange(degree + 1)[:, None, None]
        own = knots[places, samples]
        width, behind = own[-1] - own[0], places[:-1] < origin
        s = Jet([np.clip((u - own[0]) / width, 0, 1), 1 / width], order)
        if self.uneven:
            steps = [(place > places[:-1]).astype(float) - behind for place in places]
            windows = pyramid(steps, list((own - own[0]) / width), self.basis.pull(), s)
        else:
            series = self.basis.window(np.ravel(s[0]), order)
            rows = [terms.T.reshape(places.shape) / float(degree) ** j for j, terms in enumerate(series)]
            sums = [np.where(behind, -own[:-1].cumsum(axis=0), own[:0:-1].cumsum(axis=0)[::-1]) for own in rows]
            windows = Jet(list(sums), order)
        blend = b_splines(list(knots), Jet([u, np.ones(len(u))], order))
        blended = windows * Jet([np.array([share[j] for share in blend]) for j in range(min(order + 1, degree))], order)
        slots, size = (places[:-1] + samples * self.degree).ravel(), len(u) * self.degree
        shares = [
            np.bincount(slots, np.broadcast_to(blended[j], behind.shape).ravel(), size).reshape(-1, self.degree)
            for j in range(order + 1)
        ]
        return Legs(shares, around.points.T, origin)

    def _terms(self, points: Array, legs: Legs) -> Terms:
        """The derivatives by the span's own parameter, from the sample's origin."""
        factors = [shares * float(factorial(j)) for j, shares in enumerate(legs.shares)]
        origins = legs.near[np.arange(len(legs.near)), legs.origin, None]
        if self.weights is None:
            return Terms(factors, np.diff(points[legs.near], axis=1), None)
        weights = self.weights[legs.near]
        # A first term without a vector brings in the origin's weight.
        factors = [np.pad(own, ((0, 0), (1, 0)), constant_values=j == 0) for j, own in enumerate(factors)]
        vectors = np.diff((points[legs.near] - points[origins]) * weights[..., None], axis=1)
        steps = np.hstack([self.weights[origins], np.diff(weights)])
        return Terms(factors, np.pad(vectors, ((0, 0), (1, 0), (0, 0))), steps)

    def terms(self, points: Array, t: Array, order: int) -> Terms:
        return self._terms(points, self.legs(*self.located(t), order))

    def shares(self, v: Array, order: int = 0) -> tuple[Array, list[Array]]:
        spans, u = self.located(v)
        legs, rate = self.legs(spans, u, order), 1 / (self.breaks[spans + 1] - self.breaks[spans])[:, None]
        rows = [-np.diff(own, prepend=0, append=0) * rate**j * factorial(j) for j, own in enumerate(legs.shares)]
        rows[0][np.arange(len(v)), legs.origin] += 1
        return legs.near, rows

    def derivative(self, t: Array, order: int) -> Array:
        quick = self.weights is None and self.basis.degree <= _QUICK_DEGREE and self.basis.polynomial_window()
        method = self._quickly if quick and order < 2 and len(t) > _MANY_SAMPLES * self.pieces else self._directly
        result = in_blocks(lambda block: method(block, order), t, self.block)
        if order == 0 and not self.closed:
            result[t == 0], result[t == 1] = self.controls[0], self.controls[-1]
        return result

    def _directly(self, t: Array, order: int) -> Array:
        spans, u = self.located(t)
        legs = self.legs(spans, u, order)
        result = self._terms(self.controls, legs).derivatives()[order]
        if order == 0:
            return result + self.controls[legs.near[np.arange(len(t)), legs.origin]]
        if order > 1 and (steep := abs(result) > STEEP**0.5 * self.size).any():
            if order > 2:
                raise CurveError(f"Where a Gelfond window starts, a spline has no derivative of order {order}")
            result[steep] *= np.inf
        return result / (self.breaks[spans + 1] - self.breaks[spans])[:, None] ** order

    def _quickly(self, t: Array, order: int) -> Array:
        spans, u = self.located(t)
        result = np.einsum("nk,nkd->nd", bezier.bernstein(self.degree, u, order), self.bezier_rows[spans])
        return (
            result / (self.breaks[spans + 1] - self.breaks[spans])[:, None] if order else result + self.controls[spans]
        )

    @cached_property
    def bezier_rows(self) -> Array:
        """Each span's homogeneous Bézier points, from its own control point. Half follow from either end's series."""
        half = self.basis.degree
        to_bezier = np.array([np.pad(bezier.binomials(k), (0, half - 1 - k)) for k in range(half)])
        to_bezier /= bezier.binomials(self.degree)[:half]

        def from_end(spans: Array, end: int) -> Array:
            legs = self.legs(spans, np.full(len(spans), float(end)), half - 1)
            weights = None if self.weights is None else self.weights[legs.near]
            rows = homogeneous(self.controls[legs.near] - self.controls[spans, None], weights)
            series = np.stack(legs.shares, axis=1) @ np.diff(rows, axis=1)
            return (to_bezier * (1 - 2 * end) ** np.arange(half)) @ series + rows[:, half - 1 + end, None]

        def both(spans: Array) -> Array:
            return np.concatenate([from_end(spans, 0), from_end(spans, 1)[:, ::-1]], axis=1)

        return in_blocks(both, np.arange(self.pieces), self.block)

    def start_moves(self, t: float) -> list[Move] | None:
        terms, first = self.basis.start_terms(), slice(self.basis.degree + 1)
        if terms is None or self.closed or t > 0:
            return None
        return moves_from_start(self.distinct[first], None if self.weights is None else self.weights[first], *terms)

    def onward(self, t: float) -> Array:
        legs = np.diff(self.distinct, axis=0, append=self.distinct[:1] if self.closed else self.distinct[-1:])
        moving = np.flatnonzero(legs.any(axis=1))
        later = moving[moving >= self.located(np.array([t]))[0]]
        return legs[later[0] if len(later) else moving[0 if self.closed else -1]]
