"""Undoing slider changes in Edit Mode, whose undo steps hold nothing but the control splines.

Each change stamps the splines with a new number, under which the sliders are filed. The number is kept in their
resolutions, which mean nothing to a poly spline.
"""

from itertools import count
from typing import NamedTuple

from bpy.types import Spline

from ...core.editing.segment_settings import SegmentSettings
from ...core.editing.sliders import Sliders
from ..blender import channels
from ..blender.caches import Cache
from ..blender.datablocks import CurveData, curve_data
from ..stored.access import settings_of
from ..stored.settings import read_values, write_segment_settings, write_sliders

_RESOLUTIONS = 1024
# A drag files one for each of its moves.
_KEPT = 10_000


class _Values(NamedTuple):
    sliders: Sliders
    segment_settings: list[SegmentSettings]
    resolution: int


_filed: Cache[dict[tuple[int, int], _Values]] = Cache(outlives_undo=True)
# These never give the resolutions of a new spline, for which nothing is filed.
_numbers = count(_RESOLUTIONS * 64)


def _splines(data: CurveData) -> list[Spline]:
    return [spline for spline in curve_data(settings_of(data).control_object).splines if spline.type == "POLY"]


def stamp(data: CurveData) -> None:
    filed, (sliders, segment_settings) = _filed.setdefault(data.session_uid, {}), read_values(data)
    last = next(reversed(filed.values()), None)
    if last and last.segment_settings == segment_settings:
        segment_settings = last.segment_settings
    high, low = divmod(next(_numbers), _RESOLUTIONS)
    mark = low + 1, high % _RESOLUTIONS + 1
    filed[mark] = _Values(sliders, segment_settings, settings_of(data).resolution)
    if len(filed) > _KEPT:
        del filed[next(iter(filed))]
    for spline in _splines(data):
        spline.resolution_u, spline.resolution_v = mark


def restore(data: CurveData) -> None:
    """After undo or redo, once the layout is up to date."""
    filed, stored = _filed.get(data.session_uid, {}), settings_of(data)
    values = next(filter(None, (filed.get((own.resolution_u, own.resolution_v)) for own in _splines(data))), None)
    if values is None:
        return
    write_sliders(stored, values.sliders)
    stored.resolution = values.resolution
    if _places(values.segment_settings) == _places(read_values(data)[1]):
        write_segment_settings(stored, values.segment_settings)
    # The values were filed at some other frame, perhaps.
    for action in {fcurve.id_data for _, fcurve in channels.fcurves(data, "gbezier.")} - {data}:
        action.update_tag(refresh={"TIME"})


def _places(segment_settings: list[SegmentSettings]) -> list[tuple[int, ...]]:
    return [(settings.path, settings.first, settings.degree, settings.spline_edges) for settings in segment_settings]
