"""Many splines of one family class and degree at the same places in every span, in a few array operations."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np

from ..arrays import Array
from ..families.family import Family, basis_class
from ..numerics import interpolant
from ..numerics.pyramid import pyramid
from ..numerics.windows import Surroundings, b_splines, surroundings
from .spans import check_poles

# The splines' numbers of points, whether each is closed, and their windows' degree.
Key: TypeAlias = tuple[tuple[int, ...], tuple[bool, ...], int]


class Layout(NamedTuple):
    """All that follows from the numbers of points. Points are numbered through all the splines."""

    # For each span: its spline, its surroundings, its row in `kinds`, and its rows in `windows`.
    owners: Array
    around: Surroundings
    kind: Array
    window: Array
    # Where the windows start, for each kind of span: (degree, kinds). Only an open spline's ends make more than one.
    kinds: Array
    # The points of each window: (degree + 1, windows), and its spline.
    windows: Array
    window_owners: Array


@lru_cache(maxsize=64)
def layout(counts: tuple[int, ...], closed: tuple[bool, ...], degree: int) -> Layout:
    sizes, loops = np.array(counts), np.array(closed)
    firsts, spans = np.cumsum(sizes) - sizes, sizes - ~loops
    owners = np.repeat(np.arange(len(sizes)), spans)
    numbers = np.arange(len(owners)) - (np.cumsum(spans) - spans)[owners]
    points, gaps, starts = surroundings(numbers, sizes[owners], loops[owners], degree)
    around = Surroundings(points + firsts[owners], gaps + firsts[owners], starts)
    kinds, kind = np.unique(starts, axis=1, return_inverse=True)
    heads, window = np.unique(np.take_along_axis(around.points, starts, axis=0).T, return_inverse=True)
    own = np.searchsorted(firsts, heads, side="right") - 1
    windows = firsts[own] + (heads - firsts[own] + np.arange(degree + 1)[:, None]) % sizes[own]
    return Layout(owners, around, kind.ravel(), window.reshape(-1, degree), kinds, windows, own)


def over_even_knots(families: Sequence[Family], rows: Array, plan: Layout, u: Array) -> Array:
    """(spans, len(u), dimension). Spans of one kind and family share a table of their points' shares."""
    degree = len(plan.kinds)
    numbers: dict[Family, int] = {}
    members = np.array([numbers.setdefault(family, len(numbers)) for family in families])
    # A window that starts at a span's point k sees that span as its own number degree − 1 − k.
    s = (np.arange(degree)[::-1, None] + u) / degree
    windows = basis_class(families[0]).drawn_windows(list(numbers), degree, s.ravel()).reshape(-1, *s.shape, degree + 1)
    blend = np.array(b_splines(list(np.arange(1.0 - degree, degree + 1)), u))
    shares = np.einsum("wkc,wu->kcu", plan.kinds[..., None] == np.arange(degree), blend)
    tables = np.zeros((len(numbers), len(shares), len(u), 2 * degree))
    for start in range(degree):
        tables[..., start : start + degree + 1] += shares[:, start, :, None] * windows[:, None, start]
    chosen = tables.reshape(-1, *tables.shape[2:]).take(members[plan.owners] * len(shares) + plan.kind, axis=0)
    return chosen @ rows.take(plan.around.points.T, axis=0)


class Knots(NamedTuple):
    """Each window's knots from 0 to 1, and each span's matrix from its windows' nodes to its own."""

    windows: Array
    blends: Array


def uneven_knots(counts: tuple[int, ...], closed: tuple[bool, ...], degree: int, gaps: Array) -> Knots:
    plan, u = layout(counts, closed, degree), interpolant.nodes(2 * degree - 1)[:, None]
    sums = gaps[plan.windows[:-1]].cumsum(axis=0)
    knots = plan.around.knots(gaps)
    low, high = (np.take_along_axis(knots, plan.around.starts + k, axis=0)[:, None] for k in (0, degree))
    blends = interpolant.cardinals(degree, (u - low) / (high - low)) * np.array(b_splines(list(knots), u))
    blends = np.ascontiguousarray(blends.transpose(3, 2, 1, 0)).reshape(len(plan.owners), len(u), -1)
    return Knots(np.vstack([np.zeros_like(sums[:1]), sums / sums[-1]]), blends)


def over_uneven_knots(pulls: Array, rows: Array, plan: Layout, knots: Knots) -> Array:
    """Each span at the nodes of its polynomial: (spans, 2·degree, dimension). Each window is worked out once."""
    degree, pull = len(plan.kinds), pulls[plan.window_owners]
    check_poles(pull, knots.windows)
    points = np.ascontiguousarray(rows.T).take(plan.windows, axis=1).transpose(1, 0, 2)
    values = np.empty((len(pull), degree + 1, rows.shape[1]))
    values[:, 0], values[:, -1] = points[0].T, points[-1].T
    inner = interpolant.nodes(degree)[1:-1, None, None]
    values[:, 1:-1] = pyramid(list(points), list(knots.windows), pull, inner).transpose(2, 0, 1)
    return knots.blends @ values.take(plan.window, axis=0).reshape(len(plan.owners), -1, rows.shape[1])
