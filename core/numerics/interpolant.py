"""Fast evaluation of polynomial curves through their values at Chebyshev nodes.

The Chebyshev form is well conditioned at every degree and is the same for every polynomial family.
Its error is relative to the curve's largest value, not to the value at each t.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import TypeAlias

import numpy as np

from ..arrays import Array

# trace(v, rows): the batch's curves number `rows` at v, which is (samples,) or (len(rows), samples).
# The result is (len(rows), dimension, samples).
Tracer: TypeAlias = Callable[[Array, Array], Array]

# Rows of this many samples keep a whole block in the processor's cache.
_BLOCK = 4096

# Powers take half the time of Chebyshev polynomials, and up to this degree they keep 1e-11.
_POWERS_DEGREE = 12


@lru_cache(maxsize=128)
def nodes(degree: int) -> Array:
    """Chebyshev-Lobatto nodes in [0, 1]. Reversed they are 1 − t."""
    return np.sin(np.arange(degree + 1) * (np.pi / 2 / degree)) ** 2


@lru_cache(maxsize=32)
def _values_to_series(degree: int) -> Array:
    return np.linalg.inv(_chebyshev(degree, nodes(degree)).T)


def _chebyshev(degree: int, t: Array, out: Array | None = None) -> Array:
    """T_k(2t − 1): (degree + 1, *t.shape)."""
    rows = np.empty((degree + 1, *t.shape)) if out is None else out
    twice = 4 * t - 2
    rows[0] = 1
    np.multiply(twice, 0.5, out=rows[1])
    for k in range(2, degree + 1):
        np.multiply(twice, rows[k - 1], out=rows[k])
        rows[k] -= rows[k - 2]
    return rows


def _powers(degree: int, t: Array) -> Array:
    """(t − ½)^k: (degree + 1, *t.shape)."""
    rows, done = np.empty((degree + 1, *t.shape)), 1
    rows[0] = 1
    np.subtract(t, 0.5, out=rows[1])
    while done < degree:
        more = min(done, degree - done)
        np.multiply(rows[1 : more + 1], rows[done], out=rows[done + 1 : done + more + 1])
        done += more
    return rows


@lru_cache(maxsize=_POWERS_DEGREE)
def _series_to_powers(degree: int) -> Array:
    """Row k has the coefficients of T_k(2t − 1), which are whole numbers."""
    rows = np.zeros((degree + 1, degree + 1))
    rows[0, 0], rows[1, 1] = 1, 2
    for k in range(2, degree + 1):
        rows[k] = 4 * np.roll(rows[k - 1], 1) - rows[k - 2]
    return rows


@lru_cache(maxsize=64)
def _shared_rows(degree: int, t: bytes) -> Array:
    return _chebyshev(degree, np.frombuffer(t))


def cardinals(degree: int, t: Array) -> Array:
    """The share of each node's value at t: (degree + 1, *t.shape)."""
    return np.tensordot(_values_to_series(degree).T, _chebyshev(degree, t), 1)


def evaluate(values: Array, t: Array) -> Array:
    """The curve through `values` (degree + 1, dimension) at the nodes: (len(t), dimension)."""
    degree = len(values) - 1
    series = _values_to_series(degree) @ values
    result = np.empty((len(t), values.shape[1]))
    scratch = np.empty((degree + 1, _BLOCK))
    for first in range(0, len(t), _BLOCK):
        block = t[first : first + _BLOCK]
        rows = _chebyshev(degree, block, scratch[:, : len(block)])
        np.matmul(rows.T, series, out=result[first : first + _BLOCK])
    result[np.flatnonzero(t == 0)] = values[0]
    result[np.flatnonzero(t == 1)] = values[-1]
    return result


def blocks(curves: int, samples: int) -> list[slice]:
    """A few of the curves at a time. Larger arrays leave the cache, and their memory goes back to the system."""
    size = max(1, _BLOCK // samples)
    return [slice(first, first + size) for first in range(0, curves, size)]


def tracer(values: Array, origins: Array) -> Tracer:
    """For many curves, from their values (count, degree + 1, dimension) at the nodes, less their `origins`."""
    degree = values.shape[1] - 1
    series = np.ascontiguousarray((_values_to_series(degree) @ values).transpose(0, 2, 1))
    series[:, :, 0] += origins

    def trace(v: Array, rows: Array) -> Array:
        if v.ndim == 1:
            flat = series[rows].reshape(-1, degree + 1) @ _shared_rows(degree, v.tobytes())
            return flat.reshape(len(rows), -1, len(v))
        is_low, result = degree <= _POWERS_DEGREE, np.empty((len(rows), series.shape[1], v.shape[1]))
        own = series[rows] @ _series_to_powers(degree) if is_low else series[rows]
        for block in blocks(*v.shape):
            functions = _powers(degree, v[block]) if is_low else _chebyshev(degree, v[block])
            np.matmul(own[block], functions.transpose(1, 0, 2), out=result[block])
        return result

    return trace
