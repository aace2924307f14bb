"""What the overlays show, as arrays in the object's space. Nothing here draws."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..addon.blender.columns import column
from ..addon.blender.datablocks import CurveData
from ..addon.regeneration.regenerate import shown_lines, shown_segment
from ..addon.stored.access import StoredOverlay, settings_of
from ..addon.stored.settings import active_index
from ..core import Bernstein, Curve, CurveError, Path, Spline, intermediary_curves, polyline
from ..core.arrays import Array, across, end_to_end, extent, lengths
from ..core.editing.drawing import Inputs
from ..core.editing.polygons import POSITION, ControlPolygons
from ..core.families.family import Family
from ..core.shapes.even import even_points, even_velocities, from_even
from ..core.shapes.spline import with_points

# Beyond this level of detail a construction is only a smear.
_CONSTRUCTION_CURVES_DEGREE = 12
_TEETH = 10
_MOST_TEETH = 4000

# The comb and the comparisons work segment by segment, so on a larger object they keep near the active one.
MOST_ANALYSED = 64


class Figure(NamedTuple):
    """`vertices` holds the two ends of each line, or single points. `style` names a colour and a width."""

    style: str
    vertices: Array
    points: bool = False


def edges(lines: Sequence[Array]) -> Array:
    return np.concatenate([np.repeat(line, 2, axis=0)[1:-1] for line in lines] or [np.zeros((0, 3))])


def _ordinary_line(curve: Curve | Spline) -> Array:
    return edges([polyline(with_points(curve, curve.points, family=Bernstein()), 6)])


def _line(curve: Curve | Spline) -> Array:
    return edges([polyline(curve)])


def _bezier_polygon(curve: Curve | Spline) -> Array:
    plain = curve.to_bezier()
    return end_to_end([part.points for part in plain.segments]) if isinstance(plain, Path) else plain.points


def _teeth(curve: Curve | Spline) -> Array:
    """Points along the curve, and their curvature vectors: (2, count, 3)."""
    # A curve's own ends can be singular, but a spline's comb should reach them, and a loop's close.
    margin = 2e-5 if isinstance(curve, Spline) else 0.005
    v = np.linspace(margin, 1 - margin, min(_TEETH * (len(curve.points) + 2), _MOST_TEETH))
    first = even_velocities(curve, v)
    second = (even_velocities(curve, v + 1e-5) - even_velocities(curve, v - 1e-5)) / 2e-5
    speeds = np.maximum(lengths(first), 1e-100)[:, None]
    return np.array([even_points(curve, v), across(second, first / speeds) / speeds**2])


class SegmentCache:
    """Results for a curve's present segments, which are the same objects while they do not change.

    What a segment cannot give is left out.
    """

    def __init__(self) -> None:
        self._results: dict[Callable[[Curve | Spline], Array], dict[Curve | Spline, Array | None]] = {}

    def each(self, make: Callable[[Curve | Spline], Array], curves: Sequence[Curve | Spline]) -> list[Array]:
        known = self._results.get(make, {})
        self._results[make] = fresh = {
            curve: known[curve] if curve in known else self._try(make, curve) for curve in curves
        }
        return [result for result in fresh.values() if result is not None]

    @staticmethod
    def _try(make: Callable[[Curve | Spline], Array], curve: Curve | Spline) -> Array | None:
        with suppress(CurveError):
            return make(curve)
        return None


def is_analysed(overlay: StoredOverlay) -> bool:
    return overlay.show_comb or overlay.show_bezier or overlay.show_bezier_polygon


def figures(data: CurveData, inputs: Inputs, cache: SegmentCache, editing: bool) -> list[Figure]:
    """For a curve that was drawn from `inputs`. Edit Mode draws the control polygon itself."""
    overlay, active, count = settings_of(data).overlay, active_index(data), len(inputs.segment_settings)
    if (curve := shown_segment(data, active)) is None:
        return []
    result: list[Figure] = []
    if is_analysed(overlay):
        first = max(min(active - MOST_ANALYSED // 2, count - MOST_ANALYSED), 0)
        curves = [shown_segment(data, index) for index in range(first, min(first + MOST_ANALYSED, count))]
        result += _analyses(curves, overlay, cache)
    if editing:
        # Blender draws the curve, which is not selected now, in black.
        lines = shown_lines(data)
        points = np.concatenate([rows[:, POSITION] for rows, _ in lines])
        result.append(Figure("curve", _joined(points, [len(rows) for rows, _ in lines], inputs.polygons.cyclic)))
    if overlay.show_polygon:
        if count > 1:
            result += [Figure("active", line) for line in cache.each(_line, [curve])]
        result += _polygon(inputs, editing)
    if overlay.show_construction and isinstance(curve, Curve):
        result += _construction(curve, overlay.construction_t)
    return [figure for figure in result if len(figure.vertices)]


def _joined(points: Array, counts: Sequence[int], cyclic: Sequence[bool]) -> Array:
    """As `edges`, for lines that lie end to end. An open one ends with an edge of no length."""
    last = np.cumsum(counts) - 1
    result = np.empty((len(points), 2, 3), np.float32)
    result[:, 0], result[:-1, 1] = points, points[1:]
    result[last, 1] = points[np.where(cyclic, last + 1 - counts, last)]
    return result.reshape(-1, 3)


def usual_leg(polygons: ControlPolygons) -> float:
    """How far apart the control points are, which tells whether there is room to mark them."""
    points = polygons.rows[:, POSITION]
    some = np.arange(0, len(points) - 1, len(points) // 200 + 1)
    return float(np.median(lengths(points[some + 1] - points[some])))


def _polygon(inputs: Inputs, editing: bool) -> Iterator[Figure]:
    """The points as they are stored: what a smooth joint does to them under a slider is not the user's to see."""
    polygons = inputs.polygons
    points, structure = polygons.rows[:, POSITION], inputs.segment_settings.structure(polygons)
    if not editing:
        yield Figure("polygon", _joined(points, polygons.counts, polygons.cyclic))
        yield Figure("polygon", points, True)
    smooth, corners = np.concatenate([structure.shared_joints, structure.following_joints]), structure.before >= 0
    corners[smooth] = False
    yield Figure("corner", points[structure.first_rows[corners]], True)
    yield Figure("smooth joint", points[structure.first_rows[smooth]], True)


def unselected_points(control: CurveData) -> list[Figure]:
    """Our lines lie over Blender's own dots, and would make a point on the curve look selected."""
    runs = [spline.points for spline in control.splines]
    if not runs:
        return []
    selected, hidden = (np.vstack([column(run, name, dtype=bool) for run in runs])[:, 0] for name in ("select", "hide"))
    points = np.vstack([column(run, "co", 4) for run in runs])[~selected & ~hidden, POSITION]
    return [Figure("unselected", points, True)] if len(points) else []


def _analyses(curves: Sequence[Curve | Spline], overlay: StoredOverlay, cache: SegmentCache) -> Iterator[Figure]:
    if overlay.show_comb:
        yield from _comb(cache.each(_teeth, curves), overlay.comb_scale)
    if overlay.show_bezier and (lines := cache.each(_ordinary_line, curves)):
        yield Figure("comparison", np.concatenate(lines))
    if overlay.show_bezier_polygon and (polygons := cache.each(_bezier_polygon, curves)):
        yield Figure("bezier polygon", edges(polygons))
        yield Figure("bezier polygon", np.vstack(polygons), True)


def _comb(teeth: list[Array], scale: float) -> Iterator[Figure]:
    if not teeth:
        return
    feet, bends = np.concatenate(teeth, axis=1)
    # A cusp must not shrink all other teeth to nothing.
    sizes = lengths(bends)
    usual = float(np.quantile(sizes[:: len(sizes) // 1000 + 1], 0.9)) or 1.0
    size = float(np.median([extent(own[0]) for own in teeth[:: len(teeth) // 16 + 1]]))
    tips = feet - bends * (0.15 * size * scale / np.maximum(usual, sizes / 4))[:, None]
    # Each tooth, then a line to the next tip; after a segment's last tooth that line has no length.
    lines = np.empty((len(feet), 4, 3), np.float32)
    lines[:, 0], lines[:, 1], lines[:, 2], lines[:-1, 3] = feet, tips, tips, tips[1:]
    last = np.cumsum([own.shape[1] for own in teeth]) - 1
    lines[last, 3] = tips[last]
    yield Figure("comb", lines.reshape(-1, 3))


@lru_cache(maxsize=8)
def _construction(curve: Curve, t: float) -> list[Figure]:
    result = []
    for level in range(2, curve.degree if curve.degree <= _CONSTRUCTION_CURVES_DEGREE else 0):
        with suppress(CurveError):
            result.append(
                Figure("intermediary", edges([polyline(part, 4) for part in intermediary_curves(curve, level)]))
            )
    with suppress(CurveError):
        levels = curve.de_casteljau(t)[1:]
        result += [Figure("construction", edges(levels)), Figure("construction", np.vstack(levels), True)]
        result.append(Figure("result", levels[-1], True))
    return result


@lru_cache(maxsize=8)
def basis_plot(family: Family, degree: int) -> list[Figure]:
    """The basis functions over t, with their axes, in the unit square."""
    v = np.linspace(0, 1, 60)
    t = np.union1d(v, from_even(Curve(np.eye(degree + 1), family), v))
    values = family.basis(degree, t)
    low, high = min(values.min(), 0), max(values.max(), 1)
    lines = [np.column_stack([t, (column - low) / (high - low), 0 * t]) for column in values.T]
    axes = [np.array([[0, y, 0], [1, y, 0]]) for y in (np.array([0, 1]) - low) / (high - low)]
    return [Figure("comparison", edges(axes)), Figure("construction", edges(lines))]
