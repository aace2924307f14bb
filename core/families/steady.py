"""A Gelfond basis as a spline's window, which runs in s = Σ (k/n) Hk rather than in t."""

from collections.abc import Callable

import numpy as np

from ..arrays import STEEP, Array
from ..numerics.interpolant import Tracer
from ..numerics.jet import Jet
from . import muntz


def solve(even_values: Callable[[Array, int], Array], degree: int, s: Array, noise: float) -> Array:
    """The even parameter at each s above 0: Newton's method on the logarithms, kept in bounds by bisection."""
    heights = np.arange(degree + 1) / degree
    v, low, high, open_ = s.copy(), np.zeros_like(s), np.ones_like(s), np.flatnonzero((s > 1e-60) & (s < 1))
    for _ in range(80):
        found = even_values(v[open_], 0) @ heights
        unmet = (abs(found - s[open_]) > 4e-15 * s[open_] + noise) & (high - low > 1e-15 * high)[open_]
        open_, found = open_[unmet], found[unmet]
        if not len(open_):
            break
        at, above = v[open_], found > s[open_]
        high[open_[above]], low[open_[~above]] = at[above], at[~above]
        with np.errstate(all="ignore"):
            trial = at * (s[open_] / found) ** (found / (at * (even_values(at, 1) @ heights)))
        v[open_] = np.where((low[open_] < trial) & (trial < high[open_]), trial, (low + high)[open_] / 2)
    return v


def traced(trace: Tracer, count: int, s: Array) -> Array:
    """For drawing many bases: (count, len(s), degree + 1). Each round looks s up among all that has been traced."""
    rows, offsets = np.arange(count), 2.0 * np.arange(count)[:, None]
    v = known = np.tile(np.linspace(0, 1, 65), (count, 1))
    heights = np.zeros((count, 0))
    for _ in range(5):
        values = trace(v, rows).transpose(0, 2, 1)
        heights = np.hstack([heights, values @ np.linspace(0, 1, values.shape[2])])
        # s rises with v, so each may be sorted alone. Offsets lay the bases end to end, for one call to interp.
        marks = (np.sort(np.clip(heights, 0, 1)) + offsets).ravel()
        v = np.where(s % 1 == 0, s, np.interp(s + offsets, marks, np.sort(known).ravel()).clip(0, 1))
        known = np.hstack([known, v])
    return values


def series(local: list[Array], s: Array) -> list[Array]:
    """The functions' Taylor terms in s, from those in any other parameter."""
    order, k = len(local) - 1, np.arange(local[0].shape[1])
    functions = Jet(list(local), order)
    rate = Jet([terms @ k[:, None] / k[-1] for terms in local], order).slope()
    result, early = local[:1], s * k[-1] < 0.5
    for power in range(1, order + 1):
        functions = functions.slope() / rate / power
        terms = np.array(functions[0])
        # Near the start the first two functions are nearly linear. Their sums are known, and do not cancel.
        terms[early, 1] = (power == 1) * k[-1] - terms[early, 2:] @ k[2:]
        terms[early, 0] = -terms[early, 1:].sum(axis=1)
        result.append(terms)
    return result


def series_at_start(exponents: Array, order: int) -> Array:
    """(order + 1, degree + 1). `STEEP` marks a second term that is infinite, and a later one that may be."""
    degree = len(exponents) - 1
    terms = np.zeros((order + 3, degree + 1))
    terms[0, 0], terms[1, :2] = 1, (-degree, degree)
    if degree > 1:
        ratio, factors = exponents[2] / exponents[1], muntz.leading_factors(exponents)
        terms[max(int(np.ceil(ratio - 1e-12)), 2) :, :3] = STEEP, -2 * STEEP, STEEP
        if abs(ratio - 2) < 1e-12 and np.isfinite(factors[2]):
            terms[2] *= factors[2] * (degree / factors[1]) ** 2 / STEEP
    return terms[: order + 1]
