"""Warnings about poles: the frames at which an animated slider passes one, and wild swings."""

from typing import Any

import numpy as np

from ...core.arrays import extent
from ...core.editing.poles import pole_sides, pole_warning
from ...core.editing.polygons import POSITION
from ...core.editing.segment_settings import SegmentSettings
from ...core.editing.sliders import Sliders
from ..blender import channels
from ..blender.caches import Memo
from ..blender.datablocks import CurveData
from ..control.control_object import CLOCK
from ..stored.access import settings_of
from ..stored.layout import SEGMENT_PATH
from ..stored.settings import read_values
from ..stored.status import status_of
from .regenerate import drawn_inputs, shown_lines

# Past so many segments times frames the panel leaves the search to Find Poles.
_QUICK_SEARCH = 5000

# The curve's size over its control polygon's.
_WILD_SWING = 20

_keyed_warnings: Memo[str] = Memo()
_swings: Memo[bool] = Memo()


def keyed_warning(data: CurveData) -> str:
    """The warning for the keyframes of the active action, found without changing the frame.

    Where a slider has a driver, only Find Poles can tell.
    """
    fcurves = [
        f
        for number, f in channels.fcurves(data, "gbezier.")
        if number == 0 and len(channels.key_shapes(f)) and not f.mute
    ]
    drivers = data.animation_data.drivers if fcurves else ()
    if not fcurves or any(driver.data_path.startswith("gbezier.") and driver.data_path != CLOCK for driver in drivers):
        return ""
    first, last = int(min(f.range()[0] for f in fcurves)), int(max(f.range()[1] for f in fcurves)) + 1
    if (last - first) * len(settings_of(data).segments) > _QUICK_SEARCH:
        return ""

    def at(frame: int) -> tuple[Sliders, list[SegmentSettings]]:
        sliders, segment_settings = read_values(data)
        for fcurve in fcurves:
            name = fcurve.data_path.removeprefix("gbezier.")
            value: Any = fcurve.evaluate(frame)
            if name in Sliders._fields:
                sliders = sliders._replace(**{name: value})
            elif (found := SEGMENT_PATH.match(fcurve.data_path)) and int(found[1]) < len(segment_settings):
                settings = segment_settings[int(found[1])]
                if found[3] is not None:
                    value = tuple(
                        value if j == int(found[3]) else old for j, old in enumerate(getattr(settings, found[2]))
                    )
                segment_settings[int(found[1])] = settings._replace(**{found[2]: value})
        return sliders, segment_settings

    key = at(first), [channels.key_shapes(fcurve).tobytes() for fcurve in fcurves]
    frames = range(first, last + 1)
    return _keyed_warnings.get(data, key, lambda: pole_warning((frame, pole_sides(*at(frame))) for frame in frames))


def swing_warning(data: CurveData) -> str:
    """For a curve that is right but useless: near a pole, or with much Pull at a high degree."""
    inputs = drawn_inputs(data)
    if inputs is None or status_of(data).error:
        return ""

    def swings() -> bool:
        drawn = extent(np.concatenate([rows for rows, _ in shown_lines(data)])[:, POSITION])
        return drawn > _WILD_SWING * extent(inputs.polygons.rows[:, POSITION]) > 0

    wild = _swings.get(data, inputs, swings)
    return "The curve swings far beyond its control points. Ease the slider, or use a lower degree" * wild
