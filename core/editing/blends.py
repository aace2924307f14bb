"""An animation as a few of its own frames, and every other frame as a mix of two of those."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from ..arrays import Array, extent, lengths, units
from .refining import Sweep

# How far each of some mixed shapes is from the true one. No less than the distance of their first three columns.
Distance: TypeAlias = Callable[[Array, Array], Array]

# So many points rule out most of the mixes that there already are.
_PROBES = 24
# So many frames are compared at once.
_BATCH = 32
# Of a curve's size.
_BARE_REACH = 0.05


@dataclass(frozen=True, eq=False)
class Blends:
    """`targets` are the frames that are kept, from the first on. Frame i mixes the two targets `pairs[i]`."""

    targets: list[int]
    pairs: Array
    # Of the second of each pair, in [0, 1].
    shares: Array

    def weights(self, target: int) -> Array:
        """In each frame, for `targets[target]`. A frame's weights add up to 1."""
        return (self.pairs[:, 0] == target) * (1 - self.shares) + (self.pairs[:, 1] == target) * self.shares


def largest_distance(mixed: Array, true: Array) -> Array:
    return lengths(mixed - true).max(axis=1, initial=0)


def choose_curve_blends(lines: Array, counts: Sequence[int], sweep: Sweep, tolerance: float) -> Blends:
    """For splines of so many points (frames, points, 5) with radius and tilt, so that their surface holds too."""
    # Radius and tilt also count for what follows a bare curve, or is bent along it.
    lever = sweep.reach or _BARE_REACH * extent(lines[0, :, :3])
    firsts = np.repeat(np.cumsum(counts) - counts, counts)
    steps = np.minimum(np.arange(len(firsts)), firsts + np.repeat(counts, counts) - 2)

    def distance(mixed: Array, true: Array) -> Array:
        errors, swings = abs(mixed - true), np.zeros(1)
        if sweep.reach:
            other, ahead = (units(np.diff(own[..., :3], axis=1)[:, steps]) for own in (mixed, true))
            swings = np.hypot(lengths(other - ahead), _twists(ahead, other - ahead, firsts, sweep.upright))
        turned = true[..., 3] / (lever or 1) * (errors[..., 4] + sweep.reach * swings)
        return (lengths(errors[..., :3]) + errors[..., 3] + turned).max(axis=1)

    return choose_blends(lines * np.array([1, 1, 1, lever, lever], lines.dtype), tolerance, distance)


def _twists(ahead: Array, change: Array, firsts: Array, upright: bool) -> Array:
    """How far Blender turns the profile about a curve when the curve's directions change a little."""
    x, y, z = np.moveaxis(ahead, -1, 0)
    righting = abs(z * (x * change[..., 1] - y * change[..., 0])) / (x**2 + y**2 + 1e-6)
    if upright:
        return righting
    # With minimum twist it starts upright, and then turns by the area that the directions sweep on the sphere.
    swept = (change * np.cross(np.roll(ahead, 1, axis=1), ahead)).sum(axis=2).cumsum(axis=1)
    return righting[:, firsts] + abs(swept - swept[:, firsts])


def choose_blends(shapes: Array, tolerance: float, distance: Distance = largest_distance) -> Blends:
    """For `shapes` (frames, points, columns). A motion that recurs, forwards or backwards, adds no target."""
    probes = shapes[:, :: 1 + shapes.shape[1] // _PROBES, :3].reshape(len(shapes), -1).astype(float)

    def mix(first: int, second: int, frames: range) -> Array | None:
        """The shares with which two frames give these others, if they do."""
        way = shapes[second] - shapes[first]
        found = []
        for start in frames[::_BATCH]:
            true = shapes[start : min(start + _BATCH, frames.stop)]
            along = (true - shapes[first]).reshape(len(true), -1) @ way.ravel()
            found.append((along / max(float(np.vdot(way, way)), 1e-30)).clip(0, 1))
            if distance(shapes[first] + found[-1][:, None, None] * way, true).max() > tolerance:
                return None
        return np.concatenate(found)

    def known_mix(frame: int) -> tuple[tuple[int, int], Array] | None:
        starts, ends = probes[np.array(known).T]
        ways, offsets = ends - starts, probes[frame] - starts
        along = ((ways * offsets).sum(axis=1) / ((ways**2).sum(axis=1) + 1e-300)).clip(0, 1)
        # No mix has a smaller mean distance than this, and so none a smaller largest one.
        misses = 3 * ((offsets - along[:, None] * ways) ** 2).sum(axis=1) / max(probes.shape[1], 1)
        for number in sorted(np.flatnonzero(misses <= tolerance**2), key=misses.__getitem__):
            if (share := mix(*known[number], range(frame, frame + 1))) is not None:
                return known[number], share
        return None

    known, pairs, shares = [(0, 0)], [(0, 0)], [0.0]
    while (frame := len(pairs)) < len(shapes):
        if found := known_mix(frame):
            pair, run = found
        else:
            first = pairs[-1][int(shares[-1] > 0.5)]
            good, bad, run = frame, len(shapes), np.ones(1)
            while bad - good > 1:
                last = min(2 * good - frame + 1, bad - 1) if bad == len(shapes) else (good + bad) // 2
                if (tried := mix(first, last, range(frame, last + 1))) is None:
                    bad = last
                else:
                    good, run = last, tried
            pair = first, good
            # A cycle ends in a shape that is there already.
            twin = next((old for _, old in known if abs(probes[old] - probes[good]).max(initial=0) <= tolerance), None)
            if twin is not None and (tried := mix(first, twin, range(frame, good + 1))) is not None:
                pair, run = (first, twin), tried
            known.append(pair)
        pairs += [pair] * len(run)
        shares += run.tolist()
    targets, numbers = np.unique(pairs, return_inverse=True)
    return Blends(targets.tolist(), numbers.reshape(-1, 2), np.array(shares))
