"""Shaping points on a curve object: where they sit, and writing what a drag has found."""

from collections.abc import Sequence

from numpy.typing import ArrayLike

from ...core import Curve, CurveError, Spline, shape
from ...core.editing.shaping import check_reach, values_for
from ...core.editing.sliders import FAMILY_TABLE
from ...core.reshaping.shaping import Shaped, furthest_from_polygon, shaping_point_limit
from ..blender.caches import Memo
from ..blender.datablocks import CurveData
from ..regeneration.regenerate import drawn_inputs, shown_segment
from ..stored.access import settings_of
from ..stored.settings import active_index, read_values
from ..stored.status import status_of
from .write import write_values

_first_places: Memo[list[float]] = Memo()


def places(data: CurveData, curve: Curve | Spline) -> list[float]:
    """The t of each shaping point of the active segment, which is `curve`."""
    stored, limit = settings_of(data), shaping_point_limit(curve)
    if stored.shaping_points and stored.shaping_segment == active_index(data):
        return [point.t for point in stored.shaping_points][:limit]
    key = drawn_inputs(data), active_index(data)
    return _first_places.get(data, key, lambda: [furthest_from_polygon(curve)][:limit])


def set_places(data: CurveData, values: Sequence[float]) -> None:
    stored = settings_of(data)
    stored.shaping_points.clear()
    stored.shaping_segment = active_index(data)
    for t in values:
        stored.shaping_points.add().t = t


def drag(
    data: CurveData, t: float, target: ArrayLike, held: Sequence[float] = (), view: ArrayLike | None = None
) -> Shaped:
    """Change the sliders so that the active segment passes through `target`, or as near as it gets."""
    index, places_now = active_index(data), [t, *held]
    # Smooth joints answer a slider by moving control points, so the search is repeated on their answer.
    for _ in range(8):
        curve = shown_segment(data, index)
        if curve is None:
            raise CurveError(status_of(data).error or "The curve has not been drawn yet")
        sliders, segment_settings = read_values(data)
        shaped = shape(check_reach(sliders, curve), places_now[0], target, places_now[1:], view)
        write_values(data, *values_for(sliders, segment_settings, index, shaped.curve))
        places_now, after = list(shaped.t), shown_segment(data, index)
        if after is None or abs(after.points - curve.points).max() <= 1e-6 * abs(curve.points).max():
            break
    return shaped


def slider_paths(data: CurveData, count: int) -> list[str]:
    """The properties that `count` shaping points move, for keyframing."""
    row = FAMILY_TABLE[settings_of(data).family]
    if row.move_master:
        return [f"gbezier.{row.master}"]
    return [f"gbezier.segments[{active_index(data)}].coefficients[{j}].value" for j in range(count)]
