"""A spline of few, tidy control points along a freehand stroke."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, distances_along, dots, extent, finite, interpolated, lengths, units
from ..errors import CurveError
from ..families.family import Family
from ..shapes.course import course_of
from ..shapes.spline import Spline, basis_rows, with_points
from .gaps import gaps_of
from .trace import noise_of

MAX_STROKE_CONTROL_POINTS = 500
_TOO_ROUGH = "The stroke is too long or too rough for this tolerance; draw it in parts, or allow more"

_SAMPLES_A_SPAN = 8

# Hardly one point in a thousand scatters further than this many standard deviations.
_NOISE_MARGIN = 4.5

# A control point stays within this share of its span's length from the spline, or it gets neighbours.
_LOOSEST = 0.45

# An offset along the stroke counts this much beside one across it.
_SLIDING = 0.07


def fit_spline(
    points: ArrayLike,
    tolerance: float,
    family: Family,
    degree: int | None = None,
    spacing: float = 0.0,
    closed: bool = False,
) -> Spline:
    """Within `tolerance` of the points, or of their own jitter if that is more. An open spline keeps both ends."""
    data = finite(points, "The points")
    if data.ndim != 2 or not data.size or not extent(data):
        raise CurveError("A fit needs at least two different points, as rows of coordinates")
    if not 0 < tolerance < math.inf:
        raise CurveError(f"The tolerance must be above 0, not {tolerance:g}")
    model = Spline(data[[0, -1]], family, degree, closed, spacing=spacing)
    stroke = _Stroke(data, tolerance, closed)
    trials = [stroke.fitted(model, stroke.first_knots())]
    for _ in range(3):
        trials.append(stroke.fitted(model, stroke.evened(trials[-1])))
    settled = _settled(stroke, model, min(trials, key=_Trial.likely_spans))
    trial = best = min([settled, *filter(_Trial.is_good, trials)], key=_Trial.likely_spans)
    # One point less is worth a few tries on a short spline only.
    for _ in range(80 // max(20, len(best.errors))):
        if len(best.errors) > stroke.fewest:
            trial = stroke.fitted(model, stroke.evened(trial, len(best.errors) - 1))
            best = trial if trial.is_good() else best
    return best.spline


class _Trial(NamedTuple):
    """How far along the stroke each knot came to lie, and each span's largest fault. Up to 1 is allowed."""

    spline: Spline
    knots: Array
    errors: Array

    def is_good(self) -> bool:
        return bool(self.errors.max() <= 1)

    def likely_spans(self) -> float:
        """How many it will have once its faults are mended."""
        return len(self.errors) + 2 * np.log(np.maximum(self.errors, 1)).sum() + (not self.is_good())


def _settled(stroke: "_Stroke", model: Spline, trial: _Trial) -> _Trial:
    """Splitting a span changes little elsewhere, so this ends where evening all of them might not."""
    for _ in range(6):
        if trial.is_good():
            return trial
        trial = stroke.fitted(model, _split(trial))
    # On a loose spline with spacing, the knots can slide into heaps. Start again, and hold them.
    knots = stroke.first_knots()
    for _ in range(30):
        if trial.is_good():
            return trial
        trial = stroke.fitted(model, knots)
        needs = np.convolve(np.pad(np.clip(trial.errors**0.3, 1, 2), 1, "edge"), [0.25, 0.5, 0.25], "valid")
        knots = _spread(needs, knots, math.ceil(needs.sum()))
    raise CurveError(_TOO_ROUGH)


def _split(trial: _Trial) -> Array:
    """One more knot around each peak of the errors."""
    padded, knots = np.pad(trial.errors, 1), trial.knots
    peaks = np.flatnonzero((trial.errors > 1) & (trial.errors >= padded[:-2]) & (trial.errors > padded[2:]))
    places = np.insert(np.arange(len(knots), dtype=float), peaks + 1, peaks + 0.5)
    # The neighbours give way a little, since a sudden change of pace makes a spline swing.
    places[1:-1] = (places[:-2] + places[2:] + places[1:-1]) / 3
    return np.interp(places, np.arange(len(knots)), knots)


def _spread(needs: Array, stations: Array, spans: int) -> Array:
    """Knots that share out evenly what is needed between the stations."""
    sums = np.append(0, needs.cumsum())
    return np.interp(np.linspace(0, sums[-1], spans + 1), sums, stations)


class _Stroke:
    """The points, and a smooth guide through them. A station is a length along the guide."""

    def __init__(self, points: Array, tolerance: float, closed: bool) -> None:
        self.points = points = points[np.append(True, np.diff(points, axis=0).any(axis=1))]
        self.closed, self.fewest = closed, 3 if closed else 1
        # Between points that are far apart, jitter cannot be told from shape.
        noise = noise_of(points) * (np.median(lengths(np.diff(points, axis=0))) < 2 * tolerance)
        self.tolerance = max(tolerance, _NOISE_MARGIN * noise)
        groups = _groups(points, min(max(self.tolerance / 2, 4 * noise), extent(points) / 8))
        sizes = np.bincount(groups)
        centres = np.add.reduceat(points, sizes.cumsum() - sizes) / sizes[:, None]
        if closed:
            centres = np.vstack([centres, centres[:1]])
        else:
            centres[[0, -1]] = points[[0, -1]]
        gaps = gaps_of(centres, [] if closed else [0])
        self.guide = np.vstack([gaps.places.reshape(-1, points.shape[1]), centres[-1:]])
        self.marks = distances_along(self.guide)
        self.stations = self.marks[:: gaps.slack.shape[1]][groups]
        self.slack = np.append(gaps.slack, 0)

    def at(self, stations: Array) -> Array:
        return interpolated(stations % self.marks[-1] if self.closed else stations, self.marks, self.guide)

    def _tangents(self, stations: Array) -> Array:
        chords = self.at(stations + self.tolerance) - self.at(stations - self.tolerance)
        return chords / np.maximum(lengths(chords), self.tolerance)[:, None]

    def first_knots(self) -> Array:
        """Closer together where the stroke bends."""
        stations = np.linspace(0, self.marks[-1], int(np.clip(self.marks[-1] / self.tolerance / 5, 8, 2000)))
        chords = units(np.diff(self.at(stations), axis=0))
        turns = np.convolve(np.pad(lengths(np.diff(chords, axis=0)), 1, "edge"), [0.5, 0.5], "valid")
        needs = 0.5 * (stations[1] / self.tolerance) ** 0.25 * turns**0.75 + 1 / len(turns)
        return _spread(needs, stations, max(round(needs.sum()), self.fewest))

    def evened(self, trial: _Trial, spans: int | None = None) -> Array:
        """Each span asks for as many as would bring its error to a little below what is allowed."""
        needs = np.clip((trial.errors / 0.7) ** 0.3, 0.6, 2)
        return _spread(needs, trial.knots, spans or max(round(needs.sum()), self.fewest))

    def fitted(self, model: Spline, knots: Array) -> _Trial:
        """A spline like `model`, with its control points tied to the stations `knots`."""
        spans = len(knots) - 1
        if spans >= MAX_STROKE_CONTROL_POINTS:
            raise CurveError(_TOO_ROUGH)
        stations = _divided(knots)
        spline, rows = with_points(model, self.at(knots[: spans + (not self.closed)])), None
        for _ in range(3):
            if rows is None or model.spacing:
                rows = basis_rows(spline, _divided(course_of(spline).breaks)[:-1] + 1e-12)
            spline = with_points(spline, self._improved(spline.points, *rows, stations))
            line = np.einsum("nk,nkd->nd", rows[1], spline.points[rows[0]])
            stations = self._slid(np.vstack([line, line[:1] if self.closed else self.guide[-1:]]), stations)
            # Samples must not leave a gap around the tip of a hairpin.
            stations[1:-1] = (stations[:-2] + stations[1:-1] + stations[2:]) / 3
        return self._judged(spline, stations)

    def _slid(self, line: Array, stations: Array) -> Array:
        """The stations nearest to the points of `line`, in order."""
        for _ in range(2):
            stations = stations + dots(line - self.at(stations), self._tangents(stations))
        ends = self.marks[[0, -1]] + stations[0] * self.closed
        stations = np.sort(np.clip(stations, *ends))
        stations[[0, -1]] = ends
        return stations

    def _reaches(self, knots: Array, count: int) -> Array:
        """The length of stroke that belongs to each control point."""
        return np.maximum(np.gradient(knots), self.tolerance)[:count]

    def _improved(self, points: Array, near: Array, shares: Array, stations: Array) -> Array:
        """Least squares, mostly across the stroke, with each control point tied loosely to its place on it."""
        count, dimension = points.shape
        knots, tangents = stations[::_SAMPLES_A_SPAN], self._tangents(stations[:-1])
        offsets = self.at(stations[:-1]) - np.einsum("nk,nkd->nd", shares, points[near])
        squeeze = np.eye(dimension) - (1 - _SLIDING) * tangents[:, :, None] * tangents[:, None]
        # A span's samples all depend on the same unknowns.
        unknowns = (near[::_SAMPLES_A_SPAN, :, None] * dimension + np.arange(dimension)).reshape(len(knots) - 1, -1)
        slopes = (shares[:, None, :, None] * squeeze[:, :, None]).reshape(len(unknowns), -1, unknowns.shape[1])
        across = slopes.transpose(0, 2, 1)
        pairs = unknowns[:, :, None] * points.size + unknowns[:, None]
        matrix = np.bincount(pairs.ravel(), (across @ slopes).ravel(), points.size**2).reshape(points.size, -1)
        pulls = across @ (squeeze @ offsets[..., None]).reshape(len(unknowns), -1, 1)
        # A point that is a span away from its place costs about as much as a span that is a tolerance off.
        ties = np.minimum(2 * _SAMPLES_A_SPAN * (self.tolerance / self._reaches(knots, count)) ** 2, 0.05)
        matrix = matrix + np.diag(ties.repeat(dimension))
        pull = (
            np.bincount(unknowns.ravel(), pulls.ravel()) + (ties[:, None] * (self.at(knots[:count]) - points)).ravel()
        )
        free = slice(None) if self.closed else slice(dimension, -dimension)
        moved = points.flatten()
        moved[free] += np.linalg.solve(matrix[free, free], pull[free])
        return moved.reshape(points.shape)

    def _judged(self, spline: Spline, stations: Array) -> _Trial:
        """By how far the spline is from the guide, the polygon from the spline, and the spline from the points."""
        course = course_of(spline)
        v = _divided(course.breaks)
        line = course.points(v)
        stations = self._slid(line, stations)
        knots = stations[::_SAMPLES_A_SPAN]
        allowed = 1.5 * self.tolerance + np.interp(stations, self.marks, self.slack)
        strays = (lengths(line - self.at(stations)) / allowed)[:-1].reshape(course.pieces, -1).max(axis=1)
        errors = np.maximum(strays, self._looseness(spline.points, line, knots) ** 3)
        edges, places, distances = self._beside(line, stations)
        # The line's edges cut the spline's bends, which matters only for points that could be too far.
        bends = np.pad(lengths(np.diff(line, 2, axis=0)), 1, "edge")
        cuts = np.maximum(bends[:-1], bends[1:])[np.minimum(places.astype(int), len(v) - 2)] / 4
        far = distances + cuts > 0.7 * self.tolerance
        if far.any():
            distances[far] = lengths(self.points[far] - course.points(np.interp(places[far], np.arange(len(v)), v)))
        np.maximum.at(errors, edges // _SAMPLES_A_SPAN, distances / self.tolerance)
        return _Trial(spline, knots, errors)

    def _looseness(self, polygon: Array, line: Array, knots: Array) -> Array:
        """For each span, how far its control points are from the line, as a share of what is allowed."""
        around = np.arange(len(polygon))[:, None] * _SAMPLES_A_SPAN + np.arange(-_SAMPLES_A_SPAN, _SAMPLES_A_SPAN + 1)
        offsets = polygon[:, None] - line.take(around, axis=0, mode="wrap" if self.closed else "clip")
        shares = lengths(offsets).min(axis=1) / (_LOOSEST * self._reaches(knots, len(polygon)) + 3 * self.tolerance)
        return np.maximum(shares, np.roll(shares, -1))[: len(knots) - 1]

    def _beside(self, line: Array, stations: Array) -> tuple[Array, Array, Array]:
        """For each point the line's edge at its station, the nearest place around there, and the distance to it."""
        own = (self.stations - stations[0]) % self.marks[-1] + stations[0] if self.closed else self.stations
        edges = np.searchsorted(stations, own)[:, None] + np.arange(-3, 2)
        edges = edges % (len(line) - 1) if self.closed else np.clip(edges, 0, len(line) - 2)
        steps, offsets = np.diff(line, axis=0)[edges], self.points[:, None] - line[edges]
        along = np.clip(dots(offsets, steps) / (dots(steps, steps) + 1e-300), 0, 1)
        distances = lengths(offsets - along[..., None] * steps)
        nearest = np.arange(len(edges)), distances.argmin(axis=1)
        return edges[:, 2], (edges + along)[nearest], distances[nearest]


def _divided(knots: Array) -> Array:
    """With evenly spaced samples between them."""
    return np.interp(np.arange((len(knots) - 1) * _SAMPLES_A_SPAN + 1) / _SAMPLES_A_SPAN, np.arange(len(knots)), knots)


def _groups(points: Array, radius: float) -> Array:
    """A number for each point, the same while the hand lingers within `radius`."""
    rows = points.tolist()
    first, number, numbers = rows[0], 0, []
    for row in rows:
        if math.dist(row, first) > radius:
            first, number = row, number + 1
        numbers.append(number)
    return np.array(numbers)
