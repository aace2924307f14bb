"""Corner or smooth at the selected points. The points stay as they are; only the segments that they form change."""

from collections.abc import Sequence
from itertools import groupby, pairwise

import numpy as np

from ..shapes.spline import DEFAULT_SPLINE_DEGREE
from .matching import Matched
from .polygons import ControlPolygons
from .segment_settings import LEAST_LOOP_POINTS, SegmentSettings, resized, with_edges


def with_corners(
    segment_settings: Sequence[SegmentSettings], polygons: ControlPolygons, keep_degree: bool, joint: str = "CORNER"
) -> list[Matched]:
    """A joint of this kind at every selected point but the ends of paths."""
    result: list[Matched] = []
    for origin, settings in enumerate(segment_settings):
        selected = polygons.selected[polygons.indices(settings)]
        cuts = np.flatnonzero(selected[: settings.edges]).tolist()
        if not cuts:
            result.append((settings, origin))
            continue
        bounds = [*cuts, cuts[0] + settings.edges] if settings.spline_closed else sorted({0, *cuts, settings.edges})
        as_spline = bool(settings.spline_edges) or (keep_degree and len(bounds) > 2)
        for low, high in pairwise(bounds):
            first = (settings.first + low) % polygons.counts[settings.path]
            kind = joint if selected[low] and _is_joint(settings.path, first, polygons) else settings.joint
            result.append((with_edges(settings, high - low, as_spline)._replace(first=first, joint=kind), origin))
    return sorted(result, key=lambda matched: (matched[0].path, matched[0].first))


def with_smooth_points(segment_settings: Sequence[SegmentSettings], polygons: ControlPolygons) -> list[Matched]:
    """At the selected joints splines and straight edges become one spline. Other segments get a smooth joint."""
    result: list[Matched] = []
    for path, run in groupby(enumerate(segment_settings), key=lambda numbered: numbered[1].path):
        own: list[Matched] = []
        for origin, settings in run:
            chosen = _starts_at_selected_joint(settings, polygons)
            if chosen and own and _can_merge(own[-1][0], settings):
                own[-1] = _merged(own[-1], (settings, origin))
            else:
                own.append((settings._replace(joint="SMOOTH") if chosen else settings, origin))
        first = own[0][0]
        if _starts_at_selected_joint(first, polygons) and _can_merge(own[-1][0], first):
            if len(own) > 1:
                own = [*own[1:-1], _merged(own[-1], own[0])]
            elif polygons.counts[path] >= LEAST_LOOP_POINTS:
                own = [(first._replace(spline_closed=True, first=0, joint="CORNER"), own[0][1])]
        result += own
    return result


def has_selected_joint(segment_settings: Sequence[SegmentSettings], polygons: ControlPolygons) -> bool:
    return any(_starts_at_selected_joint(settings, polygons) for settings in segment_settings)


def _is_joint(path: int, first: int, polygons: ControlPolygons) -> bool:
    return first > 0 or polygons.cyclic[path]


def _starts_at_selected_joint(settings: SegmentSettings, polygons: ControlPolygons) -> bool:
    selected = polygons.selected[polygons.offsets[settings.path] + settings.first]
    return bool(selected) and not settings.spline_closed and _is_joint(settings.path, settings.first, polygons)


def _can_merge(*pair: SegmentSettings) -> bool:
    return all(settings.spline_edges or settings.degree == 1 for settings in pair)


def _merged(before: Matched, after: Matched) -> Matched:
    """With the settings of the longer spline."""
    settings, origin = max(before, after, key=lambda matched: matched[0].spline_edges)
    if settings.degree == 1:
        settings = resized(settings, DEFAULT_SPLINE_DEGREE)
    joined = with_edges(settings, before[0].edges + after[0].edges, as_spline=True)
    return joined._replace(first=before[0].first, joint=before[0].joint), origin
