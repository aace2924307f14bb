"""The functions that properties call.

This module must not import bpy: the 4.2 wheel never releases such functions, and crashes at exit if
they keep bpy alive.
"""

from collections.abc import Callable
from itertools import chain
from typing import TYPE_CHECKING, Any

from ...core.editing.segment_settings import coefficient_unit
from ...core.shapes.spline import DEFAULT_SPLINE_DEGREE
from .status import status_of

if TYPE_CHECKING:
    from bpy.types import ID, Context, PropertyGroup


# Each is called with the Curve datablock when the user or a script changes a slider.
listeners: list[Callable[["ID"], None]] = []

# Each is called with the Curve datablock and the degree that its splines are to have.
degree_listeners: list[Callable[["ID", int], None]] = []

# Above 0 there is no pole, and the amount 1 stands for ten units.
_STRETCH = 0.9


def changed(self: "PropertyGroup", _context: "Context") -> None:
    for listener in listeners:
        listener(self.id_data)


def get_error(self: "PropertyGroup") -> str:
    return status_of(self.id_data.original).error


def _unit(coefficient: "PropertyGroup") -> float:
    segment_path, _, index = coefficient.path_from_id().rpartition(".coefficients[")
    return coefficient_unit(coefficient.id_data.path_resolve(segment_path).degree, int(index[:-1]) + 2)


def get_amount(self: "PropertyGroup") -> float:
    ratio = self.path_resolve("value") / _unit(self)
    return ratio / (1 + _STRETCH * max(ratio, 0))


def set_amount(self: "PropertyGroup", amount: float) -> None:
    # An override sets it again on loading, and that must not pull a value from beyond the range back into it.
    if abs(amount - min(max(get_amount(self), -1), 1)) > 1e-6:
        self.value = _unit(self) * amount / (1 - _STRETCH * max(amount, 0))  # type: ignore[attr-defined]


def get_spline_degree(self: "PropertyGroup") -> int:
    """The active segment's if that is a spline, else the first spline's."""
    stored: Any = self
    segments, active = stored.segments, stored.active_segment
    splines = (own.degree for own in chain(segments[active : active + 1], segments) if own.spline_edges)
    return next(splines, DEFAULT_SPLINE_DEGREE)


def set_spline_degree(self: "PropertyGroup", degree: int) -> None:
    for listener in degree_listeners:
        listener(self.id_data, degree)
