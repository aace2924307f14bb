"""Chebyshev blossoming in a Müntz space, in decimals.

Its matrices come from eliminations that lose hundreds of digits for close exponents or short intervals.
Intervals are given by depths s = −ln t; [e^−s, 1] with an infinite s is the Gelfond interval [0, 1].
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal

import numpy as np

from ..arrays import Array
from ..numerics import precise
from . import muntz

# Equal exponents are moved apart by this much, relatively. The curve moves by about as much.
_NUDGE = 1e-14


@contextmanager
def working(exponents: Array, depths: Sequence[float], extra: float = 0) -> Iterator[Array]:
    """Enough digits for intervals of these depths. Gives the exponents as distinct decimals."""
    distinct = exponents.tolist()
    for k in range(2, len(distinct)):
        distinct[k] = max(distinct[k], distinct[k - 1] * (1 + _NUDGE))
    spread = np.array(distinct)
    scale = max(spread[-1], 1 / min((depth for depth in depths if depth > 0), default=math.inf))
    gaps = abs(spread[:, None] - spread) + scale * np.eye(len(spread))
    lost = np.log10(scale / gaps).sum(axis=1).max()
    with precise.digits(25 + len(spread) + 2 * lost + extra):
        yield precise.decimals(spread)


def transition(exponents: Array, depth: float | Decimal) -> Array:
    """exp(depth·G): from Gelfond control points over [0, 1] to those over [0, e^−depth]."""
    size = len(exponents)
    matrix = precise.decimals(np.zeros((size, size)))
    band = np.array([(-r * Decimal(depth)).exp() for r in exponents])
    for offset in range(size):
        columns = np.arange(size - offset)
        matrix[columns + offset, columns] = band
        # Parlett's recurrence, which is that of divided differences.
        upper, lower = exponents[offset + 1 :], exponents[: size - offset - 1]
        band = (upper * band[:-1] - exponents[1 : size - offset] * band[1:]) / (upper - lower)
    return matrix


def scheme(left: Array) -> list[Array]:
    """All of de Casteljau's scheme from its left edge, by Neville elimination.

    Row r of `left` and row r of result[i] weigh the control points into point 0 and point i of level r.
    Works on floats too, and on a stack of matrices.
    """
    columns = [left]
    for i in range(left.shape[-1] - 1):
        above, following = columns[-1][..., :-1, :], columns[-1][..., 1:, :].copy()
        later = following[..., i + 1 :]
        later -= following[..., i, None] / above[..., i, None] * above[..., i + 1 :]
        later /= later.sum(axis=-1, keepdims=True)
        following[..., i] = Decimal(0)
        columns.append(following)
    return columns


def right_edge(left: Array) -> Array:
    """The upper triangular matrix that gives the right half's control points."""
    return np.stack([column[..., -1, :] for column in scheme(left)], axis=-2)


def from_gelfond(exponents: Array, depth: float, points: Array) -> Array:
    """Control points over [e^−depth, 1] from those over [0, 1]."""
    return points if math.isinf(depth) else right_edge(transition(exponents, depth)) @ points


def to_gelfond(exponents: Array, depth: float, points: Array) -> Array:
    """The inverse of `from_gelfond`."""
    if math.isinf(depth):
        return points
    return precise.back_substitute(right_edge(transition(exponents, depth)), points)


def quick_to_gelfond(exponents: Array, depths: Array) -> tuple[Array, Array]:
    """The matrices of `to_gelfond` for many spaces in float64, and an estimate of each basis's error, or NaN.

    The estimate is the difference to a twin whose depth differs just enough to change the rounding.
    """
    with np.errstate(all="ignore"):
        left = muntz.transitions(np.tile(exponents, (2, 1)), np.append(depths, depths * (1 + 1e-15)))
        identity = np.broadcast_to(np.eye(left.shape[1]), left.shape)
        matrices, twins = np.split(precise.back_substitute(right_edge(left), identity), 2)
        # Within the interval no Gelfond basis function exceeds these sums of their values at its start.
        largest = left[: len(depths), -1].cumsum(axis=1)
        return matrices, np.einsum("ck,ckj->c", largest, abs(matrices - twins))


def left_edge(exponents: Array, depth: float, cut: float) -> Array:
    """The lower triangular matrix from control points over [e^−depth, 1] to [e^−depth, e^−cut]."""
    if math.isinf(depth):
        return transition(exponents, cut)
    whole = to_gelfond(exponents, depth, precise.decimals(np.eye(len(exponents))))
    remaining = transition(exponents, Decimal(depth) - Decimal(cut))
    matrix = right_edge(remaining) @ (transition(exponents, cut) @ whole)
    return matrix * np.tri(len(matrix), dtype=int)


def blossom_digits(exponents: Array, depths: Array) -> float:
    """The digits that `power_blossoms` loses to close arguments."""
    values, counts = np.unique(depths[np.isfinite(depths)], return_counts=True)
    gaps = abs(values[:, None] - values) * exponents[-1] + np.eye(len(values))
    return 2 * float((np.maximum(-np.log10(gaps), 0) @ counts).max(initial=0))


def power_blossoms(exponents: Array, depths: Array) -> Array:
    """The blossom of each t^rk (Gelfond paper Thm 1 and Def. 5); an infinite depth is the argument 0.

    The blossom vanishes on every function with a zero of order n + 1 − μ at an argument that occurs
    μ times. Those functions are divided differences of x^m (t/τ)^x, m < μ, over the exponents.
    """
    used = int(np.isfinite(depths).sum()) + 1
    rows = []
    for depth, repeats in sorted(Counter(depths[np.isfinite(depths)].tolist()).items()):
        row = np.array([(r * Decimal(depth)).exp() for r in exponents[:used]])
        for _ in range(repeats):
            rows.append(row)
            row = row * exponents[:used]
    result = precise.decimals(np.arange(len(exponents)) == 0)
    if rows:
        system = np.array(rows)
        solution = precise.solve(system[:, 1:], -system[:, :1], pivot=False)[:, 0]
        divided = muntz.power_coefficients(exponents)[0]
        result[1:used] = solution * divided[0] / divided[1:used]
    return result
