"""Reading and writing the sliders and the segments' settings as plain values."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import repeat
from typing import NamedTuple

import numpy as np

from ...core import CurveError
from ...core.editing.segment_settings import LISTS, SLIDER_FIELDS, SegmentSettings
from ...core.editing.sliders import FAMILY_TABLE, Sliders
from ...core.editing.structure import Segments
from ..blender.columns import column, set_column
from ..blender.datablocks import CurveData
from .access import Items, StoredExponent, StoredSettings, settings_of
from .properties import DEFAULT_COEFFICIENT, DEFAULT_EXPONENT, JOINT_ITEMS

# In the order of `SegmentSettings`, without its lists. Blender calls each control polygon a spline.
_COLUMNS = {
    "degree": np.int32,
    "pull_factor": np.float32,
    "start": np.float32,
    "joint": np.int32,
    "spline": np.int32,
    "first": np.int32,
    "spline_edges": np.int32,
    "spline_closed": np.bool_,
}
_JOINTS = {number: name for name, _, _, number in JOINT_ITEMS}


def read_sliders(stored: StoredSettings) -> Sliders:
    return Sliders(stored.family, stored.pull, stored.strength, stored.tension, stored.spacing, stored.keep_degree)


def write_sliders(stored: StoredSettings, sliders: Sliders) -> None:
    for name, value in sliders._asdict().items():
        if getattr(stored, name) != value:
            setattr(stored, name, value)


def read_segment_settings(stored: StoredSettings, family: str | None = None) -> Segments:
    """With `family`, only the values that it uses are read. The same values give the same object, which is quicker."""
    fields, segments = SLIDER_FIELDS if family is None else FAMILY_TABLE[family].fields, stored.segments
    columns = tuple(
        column(segments, name, dtype=dtype).tobytes() if name in fields or name not in SLIDER_FIELDS else b""
        for name, dtype in _COLUMNS.items()
    )
    lists = tuple(tuple(_values(getattr(own, name)) for own in segments) if name in fields else () for name in LISTS)
    return _segments(columns, lists)


@lru_cache(maxsize=256)
def _segments(columns: tuple[bytes, ...], lists: tuple[tuple[tuple[float, ...], ...], ...]) -> Segments:
    degrees, factors, starts, joints, *places = (
        np.frombuffer(values, dtype).tolist() for values, dtype in zip(columns, _COLUMNS.values(), strict=True)
    )
    for less, values in zip((1, 0), lists, strict=True):
        for own, degree in zip(values, degrees, strict=False):
            if len(own) != degree - less:
                raise CurveError(
                    f"A segment has {len(own)} values where its degree needs {degree - less}; "
                    "undo the change to its list"
                )
    coefficients, exponents = (values or repeat(()) for values in lists)
    kinds = [_JOINTS[joint] for joint in joints]
    return Segments(
        map(
            SegmentSettings,
            degrees,
            coefficients,
            exponents,
            factors or repeat(1.0),
            starts or repeat(0.0),
            kinds,
            *places,
        )
    )


def _values(items: Items[StoredExponent]) -> tuple[float, ...]:
    values = [0.0] * len(items)
    items.foreach_get("value", values)
    return tuple(values)


def write_segment_settings(
    stored: StoredSettings, segment_settings: Sequence[SegmentSettings], present: Sequence[SegmentSettings] = ()
) -> None:
    """Only what differs, because Blender copies every property that was ever set for each evaluation.

    `present`, which must be what is stored, saves reading the lists.
    """
    _resize(stored.segments, len(segment_settings))
    numbers = {name: number for number, name in _JOINTS.items()}
    degrees, coefficients, exponents, factors, starts, joints, *places = zip(*segment_settings, strict=True)
    columns = degrees, factors, starts, [numbers[joint] for joint in joints], *places
    for (name, dtype), values in zip(_COLUMNS.items(), columns, strict=True):
        if not np.array_equal(column(stored.segments, name, dtype=dtype)[:, 0], np.array(values, dtype)):
            set_column(stored.segments, name, np.array(values), dtype)
    for number, lists in enumerate(zip(coefficients, exponents, strict=True)):
        if number < len(present) and lists == (present[number].coefficients, present[number].exponents):
            continue
        segment = stored.segments[number]
        _write_list(segment.coefficients, lists[0], DEFAULT_COEFFICIENT)
        _write_list(segment.exponents, lists[1], DEFAULT_EXPONENT)
    if stored.active_segment >= len(segment_settings):
        stored.active_segment = len(segment_settings) - 1
    stored.id_data.update_tag()


def _write_list(items: Items[StoredExponent], values: tuple[float, ...], default: float) -> None:
    _resize(items, len(values))
    if _values(items) != values:
        items.foreach_set("value", values)
        for index, value in enumerate(values):
            if value == default:
                items[index].property_unset("value")


def _resize(items: Items[object], count: int) -> None:
    for _ in range(count - len(items)):
        items.add()
    for index in reversed(range(count, len(items))):
        items.remove(index)


def read_values(data: CurveData) -> tuple[Sliders, list[SegmentSettings]]:
    return read_sliders(settings_of(data)), list(read_segment_settings(settings_of(data)))


def active_index(data: CurveData) -> int:
    return min(settings_of(data).active_segment, len(settings_of(data).segments) - 1)


class Steps(NamedTuple):
    """Each segment's steps, and a digest of what they were chosen for. Those of a drag are `generous`."""

    purpose: str = ""
    counts: bytes = b""
    generous: bool = False


def read_steps(stored: StoredSettings) -> Steps:
    purpose, _, counts = stored.steps.partition(" ")
    return Steps(purpose.removesuffix("+"), bytes.fromhex(counts), purpose.endswith("+"))


def write_steps(stored: StoredSettings, steps: Steps) -> None:
    if stored.steps != (text := f"{steps.purpose}{'+' * steps.generous} {steps.counts.hex()}".strip()):
        stored.steps = text
