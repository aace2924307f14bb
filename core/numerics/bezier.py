"""Algorithms on ordinary Bézier control points. They work on floats and on decimals."""

from functools import lru_cache
from math import comb

import numpy as np

from ..arrays import Array


@lru_cache(maxsize=256)
def binomials(degree: int) -> Array:
    return np.array([comb(degree, k) for k in range(degree + 1)], dtype=float)


def exact_binomials(degree: int) -> Array:
    return np.array([comb(degree, k) for k in range(degree + 1)], dtype=object)


def bernstein(degree: int, t: Array, order: int = 0) -> Array:
    """C(n, k) t^k (1 − t)^(n − k) or its derivative: (len(t), degree + 1)."""
    if order > degree:
        return np.zeros((len(t), degree + 1))
    lower = degree - order
    rising = np.vander(t, lower + 1, increasing=True)
    values = binomials(lower) * rising * np.vander(1 - t, lower + 1)
    for n in range(lower + 1, degree + 1):
        values = -n * np.diff(values, axis=1, prepend=0, append=0)
    return values


def product(points: Array, factor: Array) -> Array:
    """The product with a function of one column."""
    scaled, other = (own * binomials(len(own) - 1)[:, None] for own in (points, factor))
    columns = np.column_stack([np.convolve(column, other[:, 0]) for column in scaled.T])
    return columns / binomials(len(columns) - 1)[:, None]


def blossom_levels(points: Array, arguments: Array) -> list[Array]:
    """De Casteljau's scheme with one argument a level."""
    levels = [points]
    for u in arguments:
        levels.append(levels[-1][:-1] * (1 - u) + levels[-1][1:] * u)
    return levels


def split(points: Array, t: object) -> tuple[Array, Array]:
    levels = blossom_levels(points, np.full(len(points) - 1, t))
    return np.array([level[0] for level in levels]), np.array([level[-1] for level in levels[::-1]])


def elevate(points: Array, times: int = 1) -> Array:
    for _ in range(times):
        count = len(points)
        k = np.arange(1, count).astype(points.dtype)[:, None]
        inner = (k * points[:-1] + (count - k) * points[1:]) / count
        points = np.vstack([points[:1], inner, points[-1:]])
    return points
