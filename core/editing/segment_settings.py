"""The settings of one segment."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..families.umbral import first_pole

# The share of the way to the first pole that a new segment's ā2 goes, and that the sliders offer.
_DEFAULT_REACH, _COMFORTABLE_REACH = 0.6, 0.9


class SegmentSettings(NamedTuple):
    """The settings of one segment. It has the values of every family, so that switching loses none."""

    degree: int
    coefficients: tuple[float, ...]
    exponents: tuple[float, ...]
    pull_factor: float = 1.0
    start: float = 0.0
    joint: str = "CORNER"
    spline: int = 0
    first: int = 0


def has_smooth_joints(segment_settings: Sequence[SegmentSettings]) -> bool:
    return any(settings.joint != "CORNER" for settings in segment_settings)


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


def coefficient_unit(degree: int, index: int) -> float:
    """How far āindex can comfortably go below 0 at this degree."""
    return -_COMFORTABLE_REACH * first_pole(degree, index)


LISTS = ("coefficients", "exponents")

SLIDER_FIELDS = (*LISTS, "pull_factor", "start")


def as_stored(settings: SegmentSettings) -> SegmentSettings:
    """The settings as float32 holds it."""
    with np.errstate(over="ignore"):
        rounded: dict[str, Any] = {
            name: np.array(getattr(settings, name), np.float32).tolist() for name in SLIDER_FIELDS
        }
    rounded.update({name: tuple(rounded[name]) for name in LISTS})
    return settings._replace(**rounded)
