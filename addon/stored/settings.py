"""Reading and writing the sliders and the segments' settings as plain values."""

from collections.abc import Sequence

from ...core import CurveError
from ...core.editing.segment_settings import LISTS, SLIDER_FIELDS, SegmentSettings
from ...core.editing.sliders import FAMILY_TABLE, Sliders
from ..blender.datablocks import CurveData
from .access import Items, StoredExponent, StoredSettings, settings_of


def read_sliders(stored: StoredSettings) -> Sliders:
    return Sliders(stored.family, stored.pull, stored.strength, stored.tension, stored.spacing, stored.keep_degree)


def write_sliders(stored: StoredSettings, sliders: Sliders) -> None:
    for name, value in sliders._asdict().items():
        if getattr(stored, name) != value:
            setattr(stored, name, value)


def read_segment_settings(stored: StoredSettings, family: str | None = None) -> list[SegmentSettings]:
    """With `family`, only the values that it uses are read, which is quicker."""
    fields = SLIDER_FIELDS if family is None else FAMILY_TABLE[family].fields
    return [
        SegmentSettings(
            segment.degree,
            _values(segment.coefficients, segment.degree - 1) if "coefficients" in fields else (),
            _values(segment.exponents, segment.degree) if "exponents" in fields else (),
            segment.pull_factor if "pull_factor" in fields else 1.0,
            segment.start if "start" in fields else 0.0,
            segment.joint,
            segment.spline,
            segment.first,
            segment.spline_edges,
            segment.spline_closed,
        )
        for segment in stored.segments
    ]


def _values(items: Items[StoredExponent], count: int) -> tuple[float, ...]:
    if len(items) != count:
        raise CurveError(
            f"A segment has {len(items)} values where its degree needs {count}; undo the change to its list"
        )
    values = [0.0] * count
    items.foreach_get("value", values)
    return tuple(values)


def write_segment_settings(stored: StoredSettings, segment_settings: Sequence[SegmentSettings]) -> None:
    _resize(stored.segments, len(segment_settings))
    for segment, settings in zip(stored.segments, segment_settings, strict=True):
        for field, value in settings._asdict().items():
            # Blender calls each control polygon a spline.
            name = "spline" if field == "path" else field
            if name in LISTS:
                _resize(getattr(segment, name), len(value))
                getattr(segment, name).foreach_set("value", value)
            elif getattr(segment, name) != value or not segment.is_property_set(name):
                setattr(segment, name, value)
    stored.active_segment = min(stored.active_segment, len(segment_settings) - 1)


def _resize(items: Items[object], count: int) -> None:
    for _ in range(count - len(items)):
        items.add()
    for index in reversed(range(count, len(items))):
        items.remove(index)


def read_values(data: CurveData) -> tuple[Sliders, list[SegmentSettings]]:
    return read_sliders(settings_of(data)), read_segment_settings(settings_of(data))


def active_index(data: CurveData) -> int:
    return min(settings_of(data).active_segment, len(settings_of(data).segments) - 1)
