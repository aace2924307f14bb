"""Edits that make, unmake and refit a model's splines."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

import numpy as np

from ..arrays import Array, end_to_end, extent, lengths
from ..errors import MAX_SPLINE_DEGREE, CurveError
from ..shapes.cubics import to_cubics
from ..shapes.curve import Curve
from ..shapes.even import to_even
from ..shapes.geometry import distance
from ..shapes.path import Path, meet
from ..shapes.spline import DEFAULT_SPLINE_DEGREE, Spline
from .model import ModelPath, Segment, with_common_sources
from .refit import refit, samples_of
from .segment_settings import LEAST_LOOP_POINTS, SegmentSettings, default_settings, resized, with_edges
from .sliders import Sliders

# Where two segments meet at a smaller angle, in radians, the joint was meant to be smooth.
_SMOOTH_ANGLE = np.radians(5)
# But making it so may move a path by no more than this share of its size.
_SMOOTHING_MOVE = 1e-3

# Without a tolerance, this share of a spline's size.
_CUBIC_TOLERANCE = 1e-4

# Below this degree a slider opens kinks at a spline's points.
_LOWEST_SMOOTH_DEGREE = 3

CENTRIPETAL = 0.5


def spline_sliders(family: str) -> tuple[Sliders, SegmentSettings]:
    """What a new spline of this family starts with."""
    sliders = Sliders(family, spacing=CENTRIPETAL, keep_degree=True)
    sliders, settings = sliders.row.showcase(sliders, default_settings(DEFAULT_SPLINE_DEGREE))
    # Whatever the family is now: with equal ratios Tension reaches the polygon, and treats both ends nearly alike.
    return sliders, settings._replace(exponents=tuple(2.0**k for k in range(settings.degree)))


def spline_path(sliders: Sliders, settings: SegmentSettings, points: Array, closed: bool) -> ModelPath:
    """A new path of one spline with these control points."""
    settings = with_edges(settings, len(points) - (not closed), as_spline=True, closed=closed)._replace(joint="CORNER")
    spline = Spline(points, sliders.family_of(settings), settings.degree, closed, spacing=sliders.spline_spacing)
    return ModelPath((replace(Segment.new(spline), settings=settings),), closed)


def _like(sliders: Sliders, settings: SegmentSettings, table: Array, closed: bool) -> Spline:
    """`table` holds the weights, and then the coordinates."""
    weights = None if (table[:, 0] == 1).all() else table[:, 0]
    family = sliders.family_of(settings._replace(start=0.0))
    return Spline(table[:, 1:], family, settings.degree, closed, weights, sliders.spline_spacing)


def _table(shape: Curve | Spline) -> Array:
    return np.column_stack([np.ones(len(shape.points)) if shape.weights is None else shape.weights, shape.points])


def _at_places(table: Array, places: Array) -> Array:
    """Between the rows, which repeat beyond the last."""
    whole, part = np.divmod(places, 1)
    return (
        table[whole.astype(int) % len(table)] * (1 - part[:, None])
        + table[(whole.astype(int) + 1) % len(table)] * part[:, None]
    )


def refitted(segment: Segment, sliders: Sliders, degree: int, count: int) -> tuple[Segment, float]:
    """The spline under these sliders with `count` points, and how far it moved."""
    loaded, closed = segment.loaded(), segment.is_loop
    places = np.linspace(0, segment.edges, count, endpoint=not closed)
    settings = resized(segment.settings, degree)
    guess = _like(sliders, settings, _at_places(_table(loaded), places), closed)
    samples, along = samples_of(loaded)
    fitted = replace(segment.unloaded(refit(samples, along / places[1], guess)), settings=settings)
    return fitted, _moved([segment], [fitted])


def regraded(segment: Segment, sliders: Sliders, change: int) -> tuple[Segment, float]:
    """With `change` more points, and a degree to match as far as the spline stays smooth."""
    count, degree = len(segment.shape.points) + change, segment.shape.degree
    if count < (LEAST_LOOP_POINTS if segment.is_loop else 2):
        raise CurveError(f"A spline of {len(segment.shape.points)} control points cannot lose {-change}")
    degree = int(np.clip(degree + change, min(degree, _LOWEST_SMOOTH_DEGREE), MAX_SPLINE_DEGREE))
    return refitted(segment, sliders, degree, count)


def cut_spline(segment: Segment, sliders: Sliders, places: Sequence[float], joint: str) -> tuple[list[Segment], float]:
    """The parts between rising values of t. Each keeps the points that lie along it."""
    if not (segment.is_loop or 0 < places[0] <= places[-1] < 1):
        raise CurveError(f"Subdivide at a t strictly between 0 and 1, not at {places[0]:g}")
    loaded = segment.loaded()
    assert isinstance(loaded, Spline)
    table, cuts = _table(loaded), to_even(loaded, np.array(places))
    bounds = np.append(cuts, cuts[0] + 1) if segment.is_loop else np.array([0, *cuts, 1])
    parts = []
    for low, high in pairwise(bounds.tolist()):
        samples, along = samples_of(loaded, low, high)
        own = _kept_places(along[0], along[-1], low > 0 or segment.is_loop, high < 1 or segment.is_loop)
        if len(own) <= loaded.degree:
            # A short part still needs points to bend with.
            own = np.linspace(along[0], along[-1], loaded.degree + 1)
        rows = _at_places(table, own)
        rows[[0, -1], 1:] = samples[[0, -1]]
        guess = _like(sliders, segment.settings, rows, False)
        part = refit(samples, np.interp(along, own, np.arange(len(own))), guess)
        parts.append(segment.unloaded(part).with_joint(joint))
    if not segment.is_loop:
        parts[0] = parts[0].with_joint(segment.settings.joint)
    return parts, _moved([segment], parts)


def _kept_places(first: float, last: float, starts_at_cut: bool, ends_at_cut: bool) -> Array:
    """Where a part's control points go. A point close to a cut makes way for it."""
    own = np.array([first, *np.arange(np.ceil(first + 0.5), last - 0.5), last])
    # An open end has one window where the whole spline blended several, so it gets a point more.
    return np.union1d(own, [own[:2].mean()] * starts_at_cut + [own[-2:].mean()] * ends_at_cut)


def _moved(before: Sequence[Segment], after: Sequence[Segment]) -> float:
    shapes = [segment.shape for segment in before]
    error = distance(shapes, [segment.shape for segment in after])
    return error if error > 1e-7 * extent(np.vstack([shape.points for shape in shapes])) else 0.0


def merged(segments: Sequence[Segment], sliders: Sliders, closed: bool, degree: int | None = None) -> Segment:
    """One spline on the control points of all, with the settings of the longest. Ends that meet count once."""
    segments = with_common_sources(segments)
    tables = [_table(segments[0].loaded())]
    for before, after in pairwise(segments):
        table = _table(after.loaded())
        if meet(before.shape, after.shape):
            table = table[1:] * np.append(tables[-1][-1, 0] / table[0, 0], np.ones(table.shape[1] - 1))
        tables.append(table)
    table = np.vstack(tables)
    if closed and not segments[0].is_loop and meet(segments[-1].shape, segments[0].shape):
        table = table[:-1]
    if closed and len(table) < LEAST_LOOP_POINTS:
        raise CurveError(f"A closed spline needs at least {LEAST_LOOP_POINTS} control points")
    longest = max(segments, key=lambda segment: segment.edges)
    settings = resized(longest.settings, degree or longest.shape.degree)._replace(start=0.0)
    spline = longest.unloaded(_like(sliders, settings, table, closed))
    return replace(spline, settings=settings).with_joint("CORNER" if closed else segments[0].settings.joint)


def as_splines(
    path: ModelPath, sliders: Sliders, degree: int, keep_corners: bool, keep_shape: bool
) -> tuple[ModelPath, float]:
    """The path as one spline, or one between each two corners. Also how far `keep_shape` has moved it."""
    segments = path.segments
    corners = [place for place in path.joints() if keep_corners and _is_corner(segments[place - 1], segments[place])]
    bounds = [*corners, corners[0] + len(segments)] if path.closed and corners else [0, *corners, len(segments)]
    splines, errors = [], [0.0]
    for low, high in pairwise(bounds):
        run = with_common_sources((segments * 2)[low:high])
        spline = merged(run, sliders, path.closed and not corners, degree).with_joint("CORNER")
        if keep_shape:
            guess = spline.loaded()
            assert isinstance(guess, Spline)
            spline = spline.unloaded(refit(*_samples_along(run), guess))
            errors.append(_moved(run, [spline]))
        splines.append(spline)
    return replace(path, segments=tuple(splines)), max(errors)


def _samples_along(run: Sequence[Segment]) -> tuple[Array, Array]:
    """`samples_of` for segments that meet, with their control points numbered through."""
    firsts = accumulate((segment.edges for segment in run), initial=0)
    sampled = (samples_of(segment.loaded()) for segment in run)
    rows = end_to_end(
        [np.column_stack([samples, first + along]) for (samples, along), first in zip(sampled, firsts, strict=False)]
    )
    return rows[:, :-1], rows[:, -1]


def _angle(before: Segment, after: Segment) -> float:
    try:
        return float(2 * np.arcsin(np.minimum(lengths(before.shape.tangent(1) - after.shape.tangent(0)) / 2, 1)))
    except CurveError:
        # A segment that is one point has no direction.
        return np.pi


def _is_corner(before: Segment, after: Segment) -> bool:
    return after.settings.joint == "CORNER" and _angle(before, after) > _SMOOTH_ANGLE


def with_smooth_joints(path: ModelPath) -> ModelPath:
    """Make the joints smooth at which ordinary Bézier segments already share their direction."""
    segments = list(path.segments)
    size = extent(np.vstack([segment.shape.points for segment in segments]))
    for place in path.joints():
        before, after = segments[place - 1], segments[place]
        handles = lengths(
            np.vstack([np.diff(before.shape.points[-2:], axis=0), np.diff(after.shape.points[:2], axis=0)])
        )
        curved = [before.edges > 1, after.edges > 1]
        if not any(curved) or handles.min() <= 1e-6 * size:
            continue
        # A handle moves a cubic by 4/9 of its own move, and two handles share the angle.
        reach = handles[curved].max() * 4 / 9 / sum(curved)
        if _angle(before, after) < min(_SMOOTH_ANGLE, _SMOOTHING_MOVE * size / reach):
            segments[place] = after.with_joint("SMOOTH")
    # A quadratic's one handle cannot serve two joints.
    for place, segment in enumerate(segments):
        joints = {segment.settings.joint, segments[(place + 1) % len(segments)].settings.joint}
        if isinstance(loaded := segment.loaded(), Curve) and loaded.degree == 2 and "SMOOTH" in joints:
            segments[place] = segment.unloaded(loaded.elevate())
    return replace(path, segments=tuple(segments))


def bezier_segments_of(segment: Segment) -> list[Segment]:
    """Exactly, as ordinary Bézier segments. Raises `CurveError` where the family is no polynomial."""
    plain = segment.loaded().to_bezier()
    return [segment.unloaded(curve) for curve in (plain.segments if isinstance(plain, Path) else [plain])]


def as_segments(segment: Segment, tolerance: float) -> tuple[list[Segment], float]:
    """A spline as ordinary Bézier segments, and within what distance: exactly if it can be."""
    try:
        parts, tolerance = bezier_segments_of(segment), 0.0
    except CurveError:
        tolerance = tolerance or _CUBIC_TOLERANCE * extent(segment.shape.points)
        parts = [segment.unloaded(cubic) for cubic in to_cubics(segment.loaded(), tolerance)]
    smooth = [
        part.with_joint("SMOOTH" if part.edges > 2 and _angle(before, part) < 1e-5 else "CORNER")
        for before, part in zip([parts[-1], *parts], parts, strict=False)
    ]
    return [smooth[0] if segment.is_loop else smooth[0].with_joint(segment.settings.joint), *smooth[1:]], tolerance
