"""Weights, through homogeneous coordinates: rows of (weight · point, weight)."""

from collections.abc import Sequence
from math import comb

import numpy as np

from ..arrays import Array
from ..errors import CurveError


def homogeneous(points: Array, weights: Array | None) -> Array:
    if weights is None:
        return points
    return np.concatenate([points * weights[..., None], weights[..., None]], axis=-1)


def projected(rows: Array, weights: Array | None) -> Array:
    """The inverse of `homogeneous`, for rows that were made with `weights`."""
    if weights is None:
        return rows
    if not rows[..., -1].all():
        raise CurveError("The weights cancel, which puts a point at infinity")
    return rows[..., :-1] / rows[..., -1:]


def quotients(derivatives: Sequence[Array], sign: int = -1) -> list[Array]:
    """A point and its derivatives, from those of its homogeneous rows. `sign` 1 adds up the terms' sizes instead."""
    result: list[Array] = []
    for m, values in enumerate(derivatives):
        total = values[..., :-1]
        with np.errstate(invalid="ignore", over="ignore"):
            for j, lower in enumerate(result):
                # At a Gelfond curve's start an infinite numerator outweighs the rest, and 0·∞ is 0.
                term = derivatives[m - j][..., -1:] * lower
                total = np.where(np.isinf(total) | np.isnan(term), total, total + sign * float(comb(m, j)) * term)
            result.append(total / derivatives[0][..., -1:])
    return result


def weighted(basis: Array, weights: Array | None) -> Array:
    """The functions that weigh a rational curve's points."""
    return basis if weights is None else basis * weights / (basis @ weights)[:, None]
