"""Shaping points on a curve object: where they sit, and writing what a drag has found."""

from collections.abc import Sequence
from typing import Any

from numpy.typing import ArrayLike

from ..core import Bernstein, Curve, CurveError
from ..core.reshaping.shaping import Shaped, furthest_from_polygon, shape, shaping_point_limit
from . import state
from .families import KINDS, Record, Sliders, describe
from .model import Model, build_model, smoothed
from .records import read_records, read_sliders, write_records, write_sliders
from .regenerate import refresh


def shown_model(data: Any) -> Model | None:
    """The curve as last drawn, for code that may not evaluate or change anything."""
    known = state.of(data)
    if known.inputs is None or known.error:
        return None
    return state.derive(data, "model", known.version, lambda: smoothed(build_model(*known.inputs[:3]))[0])


def active_index(data: Any) -> int:
    return min(data.gbezier.active_segment, len(data.gbezier.segments) - 1)


def places(data: Any, curve: Curve) -> list[float]:
    """The t of each shaping point of the active segment, which is `curve`."""
    settings, limit = data.gbezier, shaping_point_limit(curve)
    if settings.shaping_points and settings.shaping_segment == active_index(data):
        return [point.t for point in settings.shaping_points][:limit]
    key = state.of(data).version, active_index(data)
    return state.derive(data, "first place", key, lambda: [furthest_from_polygon(curve)][:limit])


def set_places(data: Any, values: Sequence[float]) -> None:
    settings = data.gbezier
    settings.shaping_points.clear()
    settings.shaping_segment = active_index(data)
    for t in values:
        settings.shaping_points.add().t = t


def read_values(data: Any) -> tuple[Sliders, list[Record]]:
    return read_sliders(data.gbezier), read_records(data.gbezier)


def write_values(data: Any, sliders: Sliders, records: Sequence[Record]) -> None:
    with state.paused():
        write_sliders(data.gbezier, sliders)
        write_records(data.gbezier, records)
    refresh(data)


def drag(data: Any, t: float, target: ArrayLike, held: Sequence[float] = (), view: ArrayLike | None = None) -> Shaped:
    """Change the sliders so that the active segment passes through `target`, or as near as it gets."""
    index, places_now = active_index(data), [t, *held]
    # Smooth joints answer a slider by moving control points, so the search is repeated on their answer.
    for _ in range(8):
        model = shown_model(data)
        if model is None:
            raise CurveError(state.of(data).error or "The curve has not been drawn yet")
        curve = model.segment(index).curve
        shaped = shape(_with_sliders(model.sliders, curve), places_now[0], target, places_now[1:], view)
        write_values(data, *_values_for(*read_values(data), index, shaped.curve))
        places_now = list(shaped.t)
        after = shown_model(data)
        if (
            after is None
            or abs(after.segment(index).curve.points - curve.points).max() <= 1e-6 * abs(curve.points).max()
        ):
            break
    return shaped


def _with_sliders(sliders: Sliders, curve: Curve) -> Curve:
    if curve.family == Bernstein() and KINDS[sliders.family].move_master:
        raise CurveError(f"{KINDS[sliders.family].master.title()} does not reach this segment; raise its factor")
    return curve


def _values_for(sliders: Sliders, records: list[Record], index: int, curve: Curve) -> tuple[Sliders, list[Record]]:
    kind = KINDS[sliders.family]
    if kind.move_master:
        return kind.move_master(sliders, records[index], curve.family), records
    if not isinstance(curve.family, kind.family):
        # An ordinary Bézier curve becomes an umbral one whose other segments keep their shape.
        sliders = sliders._replace(family="UMBRAL", strength=1.0)
        records = [describe(sliders, record, Bernstein()) or record for record in records]
    described = describe(sliders, records[index], curve.family)
    if described is None:
        raise CurveError("Strength is 0, so the coefficients have no effect; raise it first")
    return sliders, [*records[:index], described, *records[index + 1 :]]


def slider_paths(data: Any, count: int) -> list[str]:
    """The properties that `count` shaping points move, for keyframing."""
    kind = KINDS[data.gbezier.family]
    if kind.move_master:
        return [f"gbezier.{kind.master}"]
    return [f"gbezier.segments[{active_index(data)}].coefficients[{j}].value" for j in range(count)]
