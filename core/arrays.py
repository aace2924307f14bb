"""Turning a caller's numbers into checked arrays."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import CurveError

Array: TypeAlias = NDArray[Any]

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


def whole_number(value: Any, what: str, least: int) -> int:
    if not isinstance(value, int | np.integer) or value < least:
        raise CurveError(f"{what} must be a whole number of at least {least}, not {value!r}")
    return int(value)


def lengths(vectors: Array) -> Array:
    """Euclidean lengths along the last axis."""
    return np.sqrt(np.einsum("...d,...d->...", vectors, vectors))


def end_to_end(runs: Sequence[Array]) -> Array:
    """Runs of rows that each start where the one before ends, with the shared rows once."""
    return np.vstack([*(run[:-1] for run in runs), runs[-1][-1:]])


def extent(points: Array) -> float:
    """The longest side of the bounding box: the "size" that tolerances refer to."""
    return float(np.ptp(points, axis=0).max())
