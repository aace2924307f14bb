"""The sections of a loft, as polylines: their order, and the starts and directions that keep the skin from twisting.

A section's tilt tells the loft how to read it, so lining up moves no control point and suits every family. Its
fraction of a turn is the share of the samples that a closed section starts at, and `BACKWARDS_TURNS` whole turns,
which a bevel cannot show, reverse it.
"""

import math
from collections.abc import Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from ..arrays import Array, distances_along, extent, interpolated, lengths
from ..errors import CurveError

BACKWARDS_TURNS = -10
CORNER_ANGLE = math.radians(30)

# How many evenly spaced points stand for a section in a comparison.
_PROBES = 720


class Reading(NamedTuple):
    """Where a section starts, as a share of its samples, and which way it runs from there."""

    start: float = 0.0
    backwards: bool = False

    @staticmethod
    def of_tilt(tilt: float) -> "Reading":
        return Reading(tilt / math.tau % 1, bool(tilt / math.tau < BACKWARDS_TURNS / 2))

    def tilt(self) -> float:
        return (self.start + BACKWARDS_TURNS * self.backwards) * math.tau

    def applied(self, line: Array, closed: bool) -> Array:
        first = round(self.start * len(line)) if closed else -self.backwards
        return line[(first + np.arange(len(line)) * (-1 if self.backwards else 1)) % len(line)]


def check_sections(sections: Sequence[tuple[int, bool]]) -> bool:
    """For each its number of points and whether it is closed. Returns whether the loft's sections are."""
    # A single point is a tip, which suits open sections and closed ones.
    closed = [cyclic for count, cyclic in sections if count > 1]
    if len(sections) < 2 or not closed:
        raise CurveError("A loft needs at least two sections; select more curves, or add a path to this one")
    if 0 < sum(closed) < len(closed):
        raise CurveError(
            f"Open sections ({len(closed) - sum(closed)}) are mixed with closed ones ({sum(closed)}); "
            "close or open them all, with Alt+C in Edit Mode"
        )
    return closed[0]


def _unrolled(line: Array, closed: bool) -> Array:
    return np.vstack([line, line[:1]]) if closed else line


def _shares(line: Array, closed: bool) -> Array:
    """Of the length, at each point and at a closed line's return to its first."""
    sums = distances_along(_unrolled(line, closed))
    return sums / sums[-1] if sums[-1] else np.linspace(0, 1, len(sums))


def _probes(line: Array, closed: bool) -> Array:
    return interpolated(np.linspace(0, 1, _PROBES, endpoint=not closed), _shares(line, closed), _unrolled(line, closed))


def sensible_order(lines: Sequence[Array], closed: bool) -> list[int]:
    """A short way through the sections' centres, from the end that was given first."""
    probes = np.array([_probes(line, closed) for line in lines])
    centres = probes.mean(axis=1)
    # Size decides only between sections around one centre.
    places = np.column_stack([centres, 0.05 * lengths(probes - centres[:, None]).mean(axis=1)])
    gaps = lengths(places[:, None] - places)
    ways = (_nearest_first(gaps, first) for first in range(len(lines)))
    way = _uncrossed(gaps, min(ways, key=lambda own: gaps[own[:-1], own[1:]].sum()))
    return way if way[0] < way[-1] else way[::-1]


def _nearest_first(gaps: Array, first: int) -> list[int]:
    way, left = [first], gaps.copy()
    while len(way) < len(gaps):
        left[:, way[-1]] = np.inf
        way.append(int(left[way[-1]].argmin()))
    return way


def _uncrossed(gaps: Array, way: list[int]) -> list[int]:
    """Turn parts of the way around while that shortens it."""
    # A stop at no distance from any other stands beyond both ends.
    gaps, stops, slack = np.pad(gaps, (0, 1)), [len(way), *way, len(way)], 1e-9 * gaps.max()
    shortened = True
    while shortened:
        shortened = False
        for i, j in combinations(range(1, len(way) + 1), 2):
            before, first, last, after = stops[i - 1], stops[i], stops[j], stops[j + 1]
            if gaps[before, last] + gaps[first, after] + slack < gaps[before, first] + gaps[last, after]:
                stops[i : j + 1], shortened = stops[j : i - 1 : -1], True
    return stops[1:-1]


def line_up(lines: Sequence[Array], closed: bool) -> list[Reading]:
    """For sections in their order. One of them keeps its direction, and the others follow their neighbours."""
    return _closed_readings(lines) if closed else _open_readings(lines)


def _open_readings(lines: Sequence[Array]) -> list[Reading]:
    readings, before = [], _probes(lines[0], False)
    for line in lines:
        own = _probes(line, False)
        backwards = lengths(own[::-1] - before).sum() < (1 - 1e-6) * lengths(own - before).sum()
        readings.append(Reading(0.0, bool(backwards)))
        if extent(line):
            before = own[::-1] if backwards else own
    return readings


def _turns(line: Array) -> Array:
    """The angle by which a closed line turns at each point."""
    before, after = line - np.roll(line, 1, axis=0), np.roll(line, -1, axis=0) - line
    return np.arctan2(lengths(np.cross(before, after)), (before * after).sum(axis=1))


def _sides(line: Array, backwards: bool) -> Array:
    """At each corner of a closed line, the share of its length up to the next."""
    corners, sides = _turns(line) > CORNER_ANGLE, np.zeros(len(line))
    shares = _shares(line, True)[:-1][corners]
    sides[corners] = np.roll(np.diff(shares, append=shares[0] + 1), int(backwards))
    return sides


def _closed_readings(lines: Sequence[Array]) -> list[Reading]:
    readings = [Reading()] * len(lines)
    # A section that has shrunk to a point has no direction to pass on.
    real = [number for number, line in enumerate(lines) if extent(line)]
    if not real:
        return readings
    # A section with corners can start only at one, and a round one anywhere, so the sharpest leads.
    sharpest = [max(_turns(lines[number]).max().round(2), CORNER_ANGLE) for number in real]
    place = int(np.argmax(sharpest))
    leader, corners = real[place], _turns(lines[real[place]]) > CORNER_ANGLE
    readings[leader] = Reading(int(corners.argmax()) / len(corners))
    for way in (real[place:], real[place::-1]):
        for previous, number in pairwise(way):
            readings[number] = _following(readings[previous].applied(lines[previous], True), lines[number])
    return readings


def _following(previous: Array, line: Array) -> Reading:
    """The reading of a closed line that is most like the previous one, once that is carried into its plane."""
    own = _probes(line, True)
    model, own = _normalized(_carried(_probes(previous, True), own)), _normalized(own)
    spectra = np.fft.rfft(model, axis=0), np.fft.rfft(own, axis=0)
    # Half the squared distance from the model for each start, forwards and backwards.
    misfits = 1 - np.fft.irfft([(spectra[0].conj() * spectra[1]).sum(1), (spectra[0] * spectra[1]).sum(1)], _PROBES)
    backwards = bool(misfits[1].min() + 1e-9 < misfits[0].min())
    shares, misfit = _shares(line, True)[:-1], misfits[int(backwards)]
    at_points = np.interp(shares, np.arange(_PROBES) / _PROBES, misfit, period=1)
    if _turns(previous)[0] > CORNER_ANGLE:
        away = abs((shares - misfit.argmin() / _PROBES + 0.5) % 1 - 0.5)
        corners = (_turns(line) > CORNER_ANGLE) & (away < 1 / 8)
        if corners.any():
            # Corners as close as those of a blunt trailing edge differ only in the side that follows them.
            unlike = abs(_sides(line, backwards) - _sides(previous, False)[0])
            at_points = np.where(corners, at_points + 0.1 * unlike, np.inf)
    # Its own start keeps like control points together, so it stays unless another is clearly better.
    start = 0 if at_points[0] <= 1.2 * at_points.min() + 1e-6 else int(at_points.argmin())
    return Reading(start / len(line), backwards)


def _normalized(probes: Array) -> Array:
    centred = probes - probes.mean(axis=0)
    return centred / np.linalg.norm(centred)


def _carried(probes: Array, target: Array) -> Array:
    """Turned without twist into the target's plane: the least turn that takes one plane's normal to the other's."""
    travel = target.mean(axis=0) - probes.mean(axis=0)
    first, second = (np.linalg.svd(own - own.mean(axis=0), full_matrices=False)[2][-1] for own in (probes, target))
    # Both normals point the way the loft goes. Where that tells little, they make the smaller angle.
    if (first @ travel) * (second @ travel) + 0.1 * (travel @ travel + 1e-30) * (first @ second) < 0:
        second = -second
    axis = first + second if lengths(first + second) > 1e-6 else travel
    return _mirrored(_mirrored(probes, axis), second)


def _mirrored(points: Array, normal: Array) -> Array:
    return points - np.outer(points @ normal, normal) * (2 / (normal @ normal))


def faces_inwards(lines: Sequence[Array]) -> bool:
    """Whether closed sections, as they are read, turn clockwise around the way from the first to the last."""
    probes = np.array([_probes(line, True) for line in lines])
    centres = probes.mean(axis=1)
    offsets = probes - centres[:, None]
    areas = np.cross(offsets, np.roll(offsets, -1, axis=1)).sum(axis=1)
    return bool(((areas[:-1] + areas[1:]) * np.diff(centres, axis=0)).sum() < 0)


def net_across(polygons: Sequence[Array], readings: Sequence[Reading], closed: bool, closed_across: bool) -> Array:
    """The two ends of each line between neighbouring control polygons: at every point if they have as many."""
    read = [reading.applied(polygon, closed) for polygon, reading in zip(polygons, readings, strict=True)]
    lines = [np.zeros((0, 2, 3))]
    for first, second in pairwise([*read, *read[: int(closed_across)]]):
        linked = slice(None) if len(first) == len(second) else [0] if closed else [0, -1]
        lines.append(np.stack([first[linked], second[linked]], axis=1))
    return np.concatenate(lines).reshape(-1, 3)
