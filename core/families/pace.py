"""The even parameter of a Gelfond curve.

Let a position x = n·v slide down from n at the speed rate(x), the piecewise linear function through
(k, rk + lift). The depth −ln t is the time that this takes. The lift makes the slide reach 0 at the
depth where the curve starts. For the exponents 1, 2, …, n this gives v = t.
"""

import numpy as np

from ..arrays import Array


def rates(exponents: Array, full_depths: Array) -> Array:
    """The slide's speeds at 0 … n, for curves (count, n + 1) that start at `full_depths`."""
    # Exponents close to r1 draw out the curve's start, so the last stretch is taken more slowly.
    plain = np.sum(1 / np.arange(1, exponents.shape[-1]) ** 2)
    crowding = np.sum((exponents[..., 1:2] / exponents[..., 1:]) ** 2, axis=-1) / plain
    speeds = exponents.copy()
    speeds[:, 1] /= np.sqrt(np.maximum(crowding, 1))
    if (partial := np.isfinite(full_depths)).any():
        speeds[partial] += _lifts(speeds[partial], full_depths[partial, None])
        # What the lift still misses would be a leap at the start.
        speeds[partial] *= (_crossing_times(speeds[partial]).sum(axis=1) / full_depths[partial])[:, None]
    return speeds


def _lifts(speeds: Array, full_depths: Array) -> Array:
    """The total time falls as the lift grows, so this zooms in on ln(lift)."""
    high = np.log((speeds.shape[1] - 1) / full_depths)
    low = np.maximum(high - 2 * speeds[:, -1:] * full_depths - 1, -600.0)
    rows, shares = np.arange(len(speeds))[:, None], np.arange(33) / 32
    for _ in range(4):
        trials = low + (high - low) * shares
        times = _crossing_times(speeds[:, None] + np.exp(trials)[..., None]).sum(axis=2)
        index = np.clip(np.sum(times > full_depths, axis=1, keepdims=True), 1, 32)
        low, high = trials[rows, index - 1], trials[rows, index]
    longer, shorter = times[rows, index - 1], times[rows, index]
    share = np.clip((longer - full_depths) / np.maximum(longer - shorter, 1e-300), 0, 1)
    return np.exp(low + (high - low) * share)


def _time(distance: Array, rate: Array, slope: Array) -> Array:
    """How long the slide takes over `distance` down to where its speed is `rate`."""
    with np.errstate(divide="ignore"):
        slope = np.maximum(slope, 1e-200)
        return np.log1p(slope * distance / rate) / slope


def _crossing_times(speeds: Array) -> Array:
    return _time(np.ones(1), speeds[..., :-1], np.diff(speeds))


def _arrivals(speeds: Array) -> Array:
    """[..., k]: the depth at which the slide passes k + 1."""
    times = _crossing_times(speeds[..., 1:])
    return np.concatenate([times[..., ::-1].cumsum(axis=-1)[..., ::-1], np.zeros_like(speeds[..., :1])], axis=-1)


def depths(speeds: Array, v: Array) -> tuple[Array, Array]:
    """The depths at v, and the slide's speed there. `speeds` is (count, n + 1); the results are (count, samples)."""
    count, degree = len(speeds), speeds.shape[1] - 1
    position = v * degree
    step = np.minimum(position.astype(int), degree - 1)
    part = position - step
    index = step + degree * np.arange(count)[:, None]
    slope = np.diff(speeds).take(index)
    speed = speeds[:, :-1].take(index) + slope * part
    return _arrivals(speeds).take(index) + _time(1 - part, speed, slope), speed


def even(speeds: Array, depth: Array) -> Array:
    """The inverse of `depths` for one curve."""
    degree = len(speeds) - 1
    arrivals = _arrivals(speeds)
    step = np.minimum(np.searchsorted(-arrivals, -depth), degree - 1)
    slope = np.maximum(np.diff(speeds)[step], 1e-200)
    covered = -np.expm1(-slope * (depth - arrivals[step])) * speeds[step + 1] / slope
    return np.clip((step + 1 - covered) / degree, 0, 1)
