"""Which side of their poles the sliders are on, and the frames at which that changes."""

from collections.abc import Iterable, Sequence

from ..errors import CurveError
from ..families.family import pole_side
from .segment_settings import SegmentSettings
from .sliders import Sliders

# Which side of the poles each segment is on; None at a pole.
Sides = tuple[int, ...] | None


def pole_sides(sliders: Sliders, segment_settings: Sequence[SegmentSettings]) -> Sides:
    try:
        return tuple(_side(sliders, settings) for settings in segment_settings)
    except CurveError:
        return None


def _side(sliders: Sliders, settings: SegmentSettings) -> int:
    family = sliders.family_of(settings)
    if settings.spline_edges and sliders.spline_spacing:
        # With uneven knots a pole can be anywhere past 1.
        return getattr(family, "pull", 0) > 1
    return pole_side(family, min(settings.degree, settings.edges))


def pole_warning(frames: Iterable[tuple[int, Sides]]) -> str:
    places, before = [], None
    for frame, now in frames:
        if now is None:
            places.append(f"at frame {frame}")
        elif before is not None and now != before:
            places.append(f"between frames {frame - 1} and {frame}")
        before = now
    if not places:
        return ""
    more = f" and {len(places) - 6} more times" if len(places) > 6 else ""
    return f"A slider passes a pole {', '.join(places[:6])}{more}. The curve runs to infinity there"
