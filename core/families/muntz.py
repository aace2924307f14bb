"""The Gelfond-Bernstein basis of a Müntz space in float64.

Everything is in the *depth* s = −ln t. `exponents` is sorted and starts with r0 = 0. With G the lower
bidiagonal matrix G[k, k] = −rk, G[k, k−1] = rk, the basis is the last row of exp(s·G): the chances of a
walker who steps down from k at the rate rk. Divided differences give the same, but cancel.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from ..arrays import Array

# The Taylor series covers depths up to _REACH / rn, where this many terms after an entry's first one
# leave less than 1e-17 of it.
_REACH = 4.0
_TERMS = 32
_BLOCK = 16


def generator(exponents: Array) -> Array:
    """G. The derivative of the basis by the depth is basis @ G."""
    return np.diag(exponents[1:], -1) - np.diag(exponents)


@lru_cache(maxsize=32)
def _taylor(key: bytes) -> tuple[Array, Array]:
    """The last rows of the series' terms, and exp(step·G)."""
    exponents = np.frombuffer(key)
    size = len(exponents)
    blocks = -(-(size + _TERMS) // _BLOCK)
    powers = np.empty((_BLOCK, size, size))
    powers[0] = np.eye(size)
    # G + rn·I has no negative entry, so nothing here or in `basis` subtracts.
    power = (generator(exponents) / exponents[-1] + powers[0]) * _REACH
    for done in (1, 2, 4, 8):
        np.matmul(powers[:done].reshape(-1, size), power, out=powers[done : 2 * done].reshape(-1, size))
        power = power @ power
    # Horner's rule in the power that follows the block (Paterson and Stockmeyer).
    weights = _inverse_factorials(blocks * _BLOCK)
    sums = (weights.reshape(blocks, -1) @ powers.reshape(_BLOCK, -1)).reshape(blocks, size, size)
    step, rows = sums[-1], [powers[:, -1]]
    for part in sums[-2::-1]:
        step = step @ power + part
        rows.append(rows[-1] @ power)
    return (np.vstack(rows) * weights[:, None])[: size + _TERMS], step * math.exp(-_REACH)


@lru_cache(maxsize=128)
def _inverse_factorials(count: int) -> Array:
    return np.array([1 / math.factorial(j) for j in range(count)])


def basis(exponents: Array, depths: Array) -> Array:
    """(len(depths), degree + 1). Even tiny values have full relative accuracy."""
    terms, matrix = _taylor(exponents.tobytes())
    step = _REACH / exponents[-1]
    at_zero = depths > 2000 / exponents[1]
    scaled = np.where(at_zero, 0, depths / step)
    steps = np.floor(scaled)
    rest = scaled - steps
    powers = np.empty((len(terms), len(rest)))
    powers[0] = np.exp(-_REACH * rest)
    done = 1
    while done < len(terms):
        more = min(done, len(terms) - done)
        np.multiply(powers[:more], rest, out=powers[done : done + more])
        rest = rest * rest
        done += more
    columns = terms.T @ powers
    doublings = 2.0 ** np.arange(int(steps.max(initial=0)).bit_length())[:, None]
    halves = np.floor(steps / doublings) / 2
    for odd, diagonal in zip(halves != np.floor(halves), np.exp(-step * doublings * exponents), strict=True):
        # Squaring would double the diagonal's rounding error each time.
        matrix.flat[:: len(exponents) + 1] = diagonal
        columns = np.where(odd, matrix.T @ columns, columns)
        matrix = matrix @ matrix
    if at_zero.any():
        columns[:, at_zero] = 0
        columns[0, at_zero] = 1
    return columns.T


def transitions(exponents: Array, depths: Array) -> Array:
    """All of exp(s·G), for many spaces (count, degree + 1) with one depth each. Nothing here subtracts."""
    diagonal = np.arange(exponents.shape[1])
    squarings = max(math.ceil(math.log2((exponents[:, -1] * depths).max() / _REACH)), 0)
    scaled = exponents * (depths[:, None] / 2**squarings)
    raised = np.zeros((*exponents.shape, len(diagonal)))
    raised[:, diagonal, diagonal] = scaled[:, -1:] - scaled
    raised[:, diagonal[1:], diagonal[:-1]] = scaled[:, 1:]
    matrices = identity = np.eye(len(diagonal))
    for term in range(len(diagonal) + _TERMS, 0, -1):
        matrices = identity + raised @ matrices / term
    return np.linalg.matrix_power(matrices * np.exp(-scaled[:, -1:, None]), 2**squarings)


def power_coefficients(exponents: Array) -> Array:
    """[..., k, j]: the coefficient of t^rj in basis function k, for distinct exponents [..., :].

    Works on floats, where it cancels for close exponents, and on decimals.
    """
    size = exponents.shape[-1]
    one = exponents[..., :1] * 0 + 1
    gaps = exponents[..., :, None] - exponents[..., None, :] + np.eye(size, dtype=int) * one[..., None]
    factors = np.concatenate([exponents[..., 1:], one], axis=-1)[..., None] / gaps
    products = np.cumprod(factors[..., ::-1, :], axis=-2)[..., ::-1, :]
    return np.where(np.tri(size, dtype=bool).T, products, one[..., None] * 0)


def leading_factors(exponents: Array) -> Array:
    """Function k starts as factors[k] · t^rk; infinite where a repeated exponent brings a logarithm."""
    with np.errstate(divide="ignore", over="ignore"):
        return np.array([np.prod(exponents[k + 1 :] / (exponents[k + 1 :] - r)) for k, r in enumerate(exponents)])


def insert_exponent(points: Array, exponents: Array, new: Any) -> tuple[Array, Array]:
    """Dimension elevation, Gelfond paper Cor. 3 with its indices corrected. Floats or decimals."""
    below = int(np.sum(exponents <= new))
    shares = exponents[1:below, None] / new
    cut = shares * points[: below - 1] + (1 - shares) * points[1:below]
    return np.vstack([points[:1], cut, points[below - 1 :]]), np.insert(exponents, below, new)
