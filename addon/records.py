"""Reading and writing the sliders and the segments' settings as plain values."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..core import CurveError
from .families import KINDS, Record, Sliders

LISTS = ("coefficients", "exponents")
_ALL = (*LISTS, "pull_factor", "start")


def read_sliders(settings: Any) -> Sliders:
    return Sliders(settings.family, settings.pull, settings.strength, settings.tension)


def write_sliders(settings: Any, sliders: Sliders) -> None:
    for name, value in sliders._asdict().items():
        if getattr(settings, name) != value:
            setattr(settings, name, value)


def read_records(settings: Any, family: str | None = None) -> list[Record]:
    """With `family`, only the values that it uses are read, which is quicker."""
    fields = _ALL if family is None else KINDS[family].fields
    return [
        Record(
            segment.degree,
            _values(segment.coefficients, segment.degree - 1) if "coefficients" in fields else (),
            _values(segment.exponents, segment.degree) if "exponents" in fields else (),
            segment.pull_factor if "pull_factor" in fields else 1.0,
            segment.start if "start" in fields else 0.0,
            segment.joint,
            segment.spline,
            segment.first,
        )
        for segment in settings.segments
    ]


def _values(items: Any, count: int) -> tuple[float, ...]:
    if len(items) != count:
        raise CurveError(
            f"A segment has {len(items)} values where its degree needs {count}; undo the change to its list"
        )
    values = [0.0] * count
    items.foreach_get("value", values)
    return tuple(values)


def write_records(settings: Any, records: Sequence[Record]) -> None:
    _resize(settings.segments, len(records))
    for segment, record in zip(settings.segments, records, strict=True):
        for name, value in record._asdict().items():
            if name in LISTS:
                _resize(getattr(segment, name), len(value))
                getattr(segment, name).foreach_set("value", value)
            elif getattr(segment, name) != value or not segment.is_property_set(name):
                setattr(segment, name, value)
    settings.active_segment = min(settings.active_segment, len(records) - 1)


def _resize(items: Any, count: int) -> None:
    for _ in range(count - len(items)):
        items.add()
    for index in reversed(range(count, len(items))):
        items.remove(index)


def as_stored(record: Record) -> Record:
    """The record as float32 holds it."""
    with np.errstate(over="ignore"):
        rounded: dict[str, Any] = {name: np.array(getattr(record, name), np.float32).tolist() for name in _ALL}
    rounded.update({name: tuple(rounded[name]) for name in LISTS})
    return record._replace(**rounded)
