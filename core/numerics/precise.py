"""Arrays of `decimal.Decimal`, for the few steps that float64 cannot take."""

import decimal
from contextlib import AbstractContextManager
from decimal import Decimal

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array
from ..errors import CurveError

# Past this a single exponential takes a tenth of a second.
_MAX_DIGITS = 2500

_to_decimal = np.frompyfunc(Decimal, 1, 1)


def digits(count: float) -> AbstractContextManager[decimal.Context]:
    """Work with `count` significant digits, without overflow or underflow."""
    if not count <= _MAX_DIGITS:
        raise CurveError("These values cannot be computed accurately at this degree; use a lower degree")
    context = decimal.Context(prec=int(count), Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)
    return decimal.localcontext(context)


def decimals(values: ArrayLike) -> Array:
    """The exact values of an array of floats."""
    return _to_decimal(np.asarray(values, dtype=float).astype(object))


def floats(values: Array) -> Array:
    return values.astype(float)


def solve(matrix: Array, right: Array, pivot: bool = True) -> Array:
    """Gaussian elimination. Totally positive matrices are best solved without pivoting.

    Raises `ZeroDivisionError` for a singular matrix.
    """
    size = len(matrix)
    rows = np.hstack([matrix, right])
    for k in range(size):
        best = k + int(np.argmax(abs(rows[k:, k]))) if pivot else k
        rows[[k, best]] = rows[[best, k]]
        if not rows[k, k]:
            raise ZeroDivisionError
        rows[k, k:] /= rows[k, k]
        rows[k + 1 :, k:] -= np.outer(rows[k + 1 :, k], rows[k, k:])
    return back_substitute(rows[:, :size], rows[:, size:])


def solve_symmetric(matrix: Array, right: Array) -> Array:
    """`solve` in a quarter of the time, for a matrix that a half turn leaves the same."""
    half, odd = (len(matrix) + 1) // 2, len(matrix) // 2
    sums = solve((matrix + matrix[:, ::-1])[:half, :half], (right + right[::-1])[:half] / 2)
    differences = solve((matrix - matrix[:, ::-1])[:odd, :odd], (right - right[::-1])[:odd] / 2)
    return np.vstack([sums[:odd] + differences, 2 * sums[odd:], (sums[:odd] - differences)[::-1]])


def triangular_product(lower: Array, upper: Array) -> Array:
    """lower @ upper in a third of the time."""
    result = np.outer(lower[:, 0], upper[0])
    for k in range(1, len(lower)):
        result[k:, k:] += np.outer(lower[k:, k], upper[k, k:])
    return result


def back_substitute(upper: Array, right: Array) -> Array:
    """Solve with an upper triangular matrix, or a stack of them. `right` has columns."""
    result = right.copy()
    for k in reversed(range(upper.shape[-1])):
        row, later = slice(k, k + 1), slice(k + 1, None)
        result[..., row, :] -= upper[..., row, later] @ result[..., later, :]
        result[..., row, :] /= upper[..., row, row]
    return result
