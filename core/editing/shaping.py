"""The stored values that give a segment the shape that a shaping point has found."""

from ..errors import CurveError
from ..families.polynomial import Bernstein
from ..shapes.curve import Curve
from ..shapes.spline import Spline
from .segment_settings import SegmentSettings
from .sliders import Sliders, describe


def check_reach(sliders: Sliders, curve: Curve | Spline) -> Curve | Spline:
    if curve.family == Bernstein() and sliders.row.move_master:
        raise CurveError(f"{sliders.row.master.title()} does not reach this segment; raise its factor")
    return curve


def values_for(
    sliders: Sliders, segment_settings: list[SegmentSettings], index: int, curve: Curve | Spline
) -> tuple[Sliders, list[SegmentSettings]]:
    row = sliders.row
    if row.move_master:
        return row.move_master(sliders, segment_settings[index], curve.family), segment_settings
    if not isinstance(curve.family, row.family):
        # An ordinary Bézier curve becomes an umbral one whose other segments keep their shape.
        sliders = sliders._replace(family="UMBRAL", strength=1.0)
        segment_settings = [describe(sliders, settings, Bernstein()) or settings for settings in segment_settings]
    described = describe(sliders, segment_settings[index], curve.family)
    if described is None:
        raise CurveError("Strength is 0, so the coefficients have no effect; raise it first")
    return sliders, [*segment_settings[:index], described, *segment_settings[index + 1 :]]
