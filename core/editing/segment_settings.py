"""The settings of one segment."""

from typing import Any, NamedTuple

import numpy as np

from ..errors import check_degree
from ..families.umbral import first_pole

# The share of the way to the first pole that a new segment's ā2 goes, and that the sliders offer.
_DEFAULT_REACH, _COMFORTABLE_REACH = 0.6, 0.9

LISTS = ("coefficients", "exponents")
SLIDER_FIELDS = (*LISTS, "pull_factor", "start")

# Two points make no loop.
LEAST_LOOP_POINTS = 3


class SegmentSettings(NamedTuple):
    """The settings of one segment. It has the values of every family, so that switching loses none.

    The segment starts at point `first` of control polygon `path`. A spline has `spline_edges` above 0.
    """

    degree: int
    coefficients: tuple[float, ...]
    exponents: tuple[float, ...]
    pull_factor: float = 1.0
    start: float = 0.0
    joint: str = "CORNER"
    path: int = 0
    first: int = 0
    spline_edges: int = 0
    # A closed spline is a whole path, without a joint.
    spline_closed: bool = False

    @property
    def edges(self) -> int:
        """How many edges of the control polygon the segment takes."""
        return self.spline_edges or self.degree

    @property
    def point_count(self) -> int:
        return self.edges + (not self.spline_closed)


def default_settings(degree: int) -> SegmentSettings:
    coefficients = (_DEFAULT_REACH * first_pole(degree), *[0.0] * (degree - 2)) if degree > 1 else ()
    return SegmentSettings(degree, coefficients, tuple(map(float, range(1, degree + 1))))


def resized(settings: SegmentSettings, degree: int) -> SegmentSettings:
    """The settings for another degree, keeping the values that still apply."""
    if degree == settings.degree:
        return settings
    coefficients = list(settings.coefficients[: degree - 1] or default_settings(degree).coefficients)
    coefficients += [0.0] * (degree - 1 - len(coefficients))
    if degree > settings.degree > 1 and first_pole(settings.degree) < coefficients[0] < 0.98 * first_pole(degree):
        # The pole comes closer with each point; a curve that was clear of it stays so.
        coefficients[0] *= first_pole(degree) / first_pole(settings.degree)
    top = max(settings.exponents)
    exponents = settings.exponents[:degree] + tuple(top + k for k in range(1, degree - settings.degree + 1))
    return settings._replace(degree=degree, coefficients=tuple(coefficients), exponents=exponents)


def with_edges(settings: SegmentSettings, edges: int, as_spline: bool, closed: bool = False) -> SegmentSettings:
    """For another number of control points. A spline keeps its degree."""
    if as_spline:
        return settings._replace(spline_edges=edges, spline_closed=closed, start=0.0)
    check_degree(edges)
    return resized(settings, edges)._replace(spline_edges=0, spline_closed=False)


def coefficient_unit(degree: int, index: int) -> float:
    """How far āindex can comfortably go below 0 at this degree."""
    return -_COMFORTABLE_REACH * first_pole(degree, index)


def as_stored(settings: SegmentSettings) -> SegmentSettings:
    """The settings as float32 holds them."""
    with np.errstate(over="ignore"):
        rounded: dict[str, Any] = {
            name: np.array(getattr(settings, name), np.float32).tolist() for name in SLIDER_FIELDS
        }
    rounded.update({name: tuple(rounded[name]) for name in LISTS})
    return settings._replace(**rounded)
