"""Turning a caller's numbers into checked arrays."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import CurveError

Array: TypeAlias = NDArray[Any]

# Stands for an infinite factor, where ∞ − ∞ would lose the direction.
STEEP = 2.0**400

# Sums such as 0.1 * 3 / 0.3 miss the ends of [0, 1] by a few roundings.
_END_SLACK = 1e-12


def numbers(values: ArrayLike, what: str) -> Array:
    try:
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise CurveError(f"{what} must be numbers, in rows of one length") from None


def finite(values: ArrayLike, what: str) -> Array:
    """A read-only float64 copy, without NaN or infinity."""
    array = numbers(values, what).copy()
    if not np.isfinite(array).all():
        raise CurveError(f"{what} must be finite numbers, but one is NaN or infinite")
    array.flags.writeable = False
    return array


def parameters(t: ArrayLike) -> Array:
    """Curve parameters in [0, 1], as a flat array."""
    array = numbers(t, "The parameter t").ravel()
    if array.size == 0:
        return array
    low, high = array.min(), array.max()
    if low >= 0 and high <= 1:
        return array
    if low >= -_END_SLACK and high <= 1 + _END_SLACK:
        return np.clip(array, 0, 1)
    raise CurveError(f"The parameter t must be between 0 and 1, not {low if low < 0 else high:g}")


def one_number(value: ArrayLike, what: str) -> float:
    array = numbers(value, what)
    if array.ndim:
        raise CurveError(f"{what} must be one number here")
    return float(array)


def whole_number(value: Any, what: str, least: int) -> int:
    if not isinstance(value, int | np.integer) or value < least:
        raise CurveError(f"{what} must be a whole number of at least {least}, not {value!r}")
    return int(value)


def dots(first: Array, second: Array) -> Array:
    return np.einsum("...d,...d->...", first, second)


def lengths(vectors: Array) -> Array:
    """Euclidean lengths along the last axis, also where their squares are out of range."""
    squares = dots(vectors, vectors)
    if 1e-200 < float(squares.max(initial=0)) < 1e300:
        return np.sqrt(squares)
    power = np.frexp(abs(vectors).max(axis=-1, initial=0))[1]
    scaled = np.ldexp(vectors, -power[..., None])
    return np.ldexp(np.sqrt(dots(scaled, scaled)), power)


def distances_along(line: Array) -> Array:
    """The length of a polyline from its first point to each."""
    return np.append(0, lengths(np.diff(line, axis=0)).cumsum())


def interpolated(x: Array, xs: Array, rows: Array) -> Array:
    """`np.interp` for each column of `rows`."""
    return np.column_stack([np.interp(x, xs, column) for column in rows.T])


def units(vectors: Array) -> Array:
    """Of length 1, however small they were; zero stays zero."""
    scaled = np.ldexp(vectors, -np.frexp(abs(vectors).max(axis=-1, keepdims=True))[1])
    return scaled / np.maximum(np.sqrt(dots(scaled, scaled)), 0.5)[..., None]


def across(vectors: Array, directions: Array) -> Array:
    """The part of each vector at right angles to its unit vector."""
    return vectors - directions * dots(vectors, directions)[..., None]


def welded(points: Array) -> Array:
    """The points, where a coordinate that differs from the one before by rounding alone is made the same."""
    steps = abs(np.diff(points, axis=0))
    same = steps <= np.minimum(4e-15 * abs(points).max(axis=0), 1e-9 * extent(points))
    if not steps[same].any():
        return points
    rows = np.arange(len(points))[:, None]
    sources = np.maximum.accumulate(np.where(np.vstack([same[:1] & False, same]), 0, rows))
    # The last point stays as well as the first, since other shapes start there.
    return np.take_along_axis(points, np.where((sources == sources[-1]) & (sources > 0), rows[-1], sources), axis=0)


def in_blocks(function: Callable[[Array], Array], t: Array, size: int) -> Array:
    """function(t), a block at a time, so that its memory is bounded and stays in the processor's cache."""
    if len(t) <= size:
        return function(t)
    return np.concatenate([function(t[first : first + size]) for first in range(0, len(t), size)])


def end_to_end(runs: Sequence[Array]) -> Array:
    """Runs of rows that each start where the one before ends, with the shared rows once."""
    return np.vstack([*(run[:-1] for run in runs), runs[-1][-1:]])


def extent(points: Array) -> float:
    """The longest side of the bounding box: the "size" that tolerances refer to."""
    return float(np.ptp(points, axis=0).max())


def transformed(points: Array, matrix: object) -> Array:
    """By an affine matrix of 4 × 4, an array or Blender's."""
    rows = np.array(matrix)
    return points @ rows[:3, :3].T + rows[:3, 3]
