"""A preset's values on a segment of any degree."""

from collections.abc import Sequence

from ..families.gelfond import Gelfond
from ..shapes.spaces import complete_space, elementary_space, hook_space
from .segment_settings import SegmentSettings, resized

SPACES = {
    "ELEMENTARY": lambda degree: elementary_space(degree, (degree + 1) // 2),
    "COMPLETE": lambda degree: complete_space(degree, 2),
    "HOOK": lambda degree: hook_space(degree, 2, degree // 2) if degree > 1 else Gelfond([3]),
    # Equal ratios round all corners alike. A high degree must not take the last exponent past a thousand.
    "GEOMETRIC": lambda degree: Gelfond([min(4, 1000 ** (1 / degree)) ** k for k in range(degree)]),
}


def with_preset_values(
    settings: SegmentSettings, fields: Sequence[str], values: Sequence[float], space: str
) -> SegmentSettings:
    if "coefficients" in fields:
        return settings._replace(coefficients=(*values, *[0.0] * settings.degree)[: settings.degree - 1])
    if "exponents" in fields:
        exponents = (SPACES[space](settings.degree) if space else Gelfond(values)).exponents
        fitted = resized(SegmentSettings(len(exponents), (0.0,) * (len(exponents) - 1), exponents), settings.degree)
        return settings._replace(exponents=fitted.exponents)
    return settings._replace(pull_factor=1.0) if "pull_factor" in fields else settings
