"""The associated polynomials of umbral calculus, scaled as q_k = p_k / k!.

`series` holds âk = āk / k! along its first axis. The functions work on floats and on decimals.
"""

import math
from collections.abc import Iterator
from decimal import Decimal

import numpy as np

from ..arrays import Array


def values(series: Array, x: Array) -> Array:
    """q_0 … q_n at x, by Winkel III (2.12): k q_k = x Σ i âi q_(k−i). The result is (n + 1, *x.shape)."""
    degree = len(series) - 1
    terms = [(i, i * series[i]) for i in _used(series)][1:]
    # One sample, its mirror image and 1 are quicker one by one than as an array.
    if series.ndim == 1 and 0 < x.size <= 3:
        terms = [(i, np.asarray(weight).item()) for i, weight in terms]
        return np.array([_recurrence(terms, degree, one) for one in x.tolist()]).T
    return np.array(_recurrence(terms, degree, x))


def _recurrence(terms: list[tuple[int, Array]], degree: int, x: Array) -> list[Array]:
    rows = [x * 0 + 1]
    for k in range(1, degree + 1):
        total = rows[-1]  # â1 is 1
        for i, weight in terms:
            if i > k:
                break
            total = total + weight * rows[k - i]
        rows.append(x * total / k)
    return rows


def derivatives(series: Array, x: Array, order: int) -> list[Array]:
    """The values and their derivatives up to `order`, by Winkel II Thm 4.3: q_k' = Σ âi q_(k−i)."""
    result = [values(series, x)]
    for _ in range(order):
        result.append(convolve(series, result[-1]))
    return result


def convolve(series: Array, rows: Array) -> Array:
    """The product with Σ âi z^i of the power series whose coefficients are `rows`."""
    product = rows * 0
    for i in _used(series):
        product[i:] += series[i] * rows[:-i]
    return product


def _used(series: Array) -> list[int]:
    return np.flatnonzero((series != 0).reshape(len(series), -1).any(axis=1)).tolist()


def nearest_zeros(series: Array, index: int) -> tuple[float, float]:
    """The values of ā_index next below and above the present one at which q_n(1) is 0. Takes decimals."""
    degree = len(series) - 1
    others = series.copy()
    others[index] = Decimal(0)
    without = values(others, np.array([Decimal(1)]))[:, 0]
    factorial = math.factorial(index)
    # The generating function is exp(âk z^k) times that of the other coefficients.
    terms = [without[degree - index * j] / (math.factorial(j) * factorial**j) for j in range(degree // index + 1)]
    while len(terms) > 1 and not terms[-1]:
        terms.pop()

    def is_positive(x: Decimal) -> bool:
        total = Decimal(0)
        for term in reversed(terms):
            total = total * x + term
        return total > 0

    # Fujiwara's bound on the size of a polynomial's roots.
    ratios = (abs(term / terms[-1]) for term in reversed(terms[:-1]))
    bound = 2 * max((10 ** ((ratio.adjusted() + 1) / j) for j, ratio in enumerate(ratios, 1) if ratio), default=0)
    present = series[index] * factorial
    sign = is_positive(present)
    zeros = []
    for direction in (-1, 1):
        near, zero = present, direction * math.inf
        # Without a negative term no zero is positive.
        end = 0 if direction > 0 and min(terms) >= 0 else bound
        for far in _march(present, direction, Decimal(1) / math.comb(degree, index), end):
            if is_positive(far) != sign:
                for _ in range(60):
                    middle = (near + far) / 2
                    near, far = (middle, far) if is_positive(middle) == sign else (near, middle)
                zero = float(near)
                break
            near = far
        zeros.append(zero)
    return zeros[0], zeros[1]


def _march(x: Decimal, direction: int, scale: Decimal, bound: float) -> Iterator[Decimal]:
    # Along ā2 neighbouring zeros are at least 2% apart up to degree 128.
    while direction * x <= bound:
        x += direction * max(abs(x), scale) / 64
        yield x
