"""Telling a tight bend with few points from a corner, by how the points beside it turn."""

import math

import numpy as np

from ..arrays import Array, dots, lengths, units

# A bend has at most this many sharp points in a row, and turns by no more than this. Beyond lie polygons.
_LONGEST_BEND, _WIDEST_BEND = 6, math.radians(200)

# Curvature that grows towards a bend is taken to grow on, by at most this factor.
_GROWTH = 4

# How much further than its flanks foretell a bend may turn.
_MARGIN = 2.5


def in_bends(line: Array, angles: Array, sharp: Array) -> Array:
    """Which of the `sharp` points belong to a bend. `angles` has the turn at each point.

    The points before a bend turn the same way, and ever more tightly. Those before a corner know nothing of it.
    """
    edges = np.diff(line, axis=0)
    spans, chords = lengths(edges), units(edges)
    curvatures = angles / np.convolve(spans, [0.5, 0.5])
    cosines = np.cos(angles)
    # Whether the two ends of each edge turn the same way.
    alike = np.pad(dots(chords[:-2], chords[2:]) < cosines[1:-2] * cosines[2:-1], 1)[: len(edges)]
    # Jitter turns to and fro, and foretells nothing.
    steady = np.maximum(angles - 4 * np.median(np.minimum(angles[:-1], angles[1:]) * ~alike), 0)

    def foretold(point: int, side: int) -> float:
        flank, beyond = point + side, point + 2 * side
        if not (alike[min(point, flank)] and 0 <= beyond < len(line)):
            return 0.0
        if not alike[min(flank, beyond)]:
            return steady[flank]
        return steady[flank] * min(max(curvatures[flank] / max(curvatures[beyond], 1e-300), 1), _GROWTH)

    bends = np.zeros(len(line), bool)
    for first, end in np.flatnonzero(np.diff(sharp, prepend=False, append=False)).reshape(-1, 2).tolist():
        if end - first > _LONGEST_BEND or angles[first:end].sum() > _WIDEST_BEND or not alike[first : end - 1].all():
            continue
        # Two corners with a side between them.
        if spans[first : end - 1].max(initial=0) > 2 * max(spans[first - 1], spans[end - 1]):
            continue
        before, after = foretold(first, -1), foretold(end - 1, 1)
        bends[first:end] = angles[first:end].max() <= _MARGIN * (before + after)
    return bends
