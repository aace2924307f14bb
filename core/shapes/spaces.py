"""The named Müntz spaces of the Gelfond paper (§6), and elevation along a rule (§8)."""

from collections.abc import Callable

from ..arrays import whole_number
from ..errors import CurveError, check_degree
from ..families.gelfond import Gelfond
from .curve import Curve, with_exponents


def elementary_space(degree: int, missing: int) -> Gelfond:
    """The powers 1 … degree + 1 without the power `missing`."""
    if whole_number(missing, "The missing power", 1) > degree:
        raise CurveError(f"The missing power must be at most the degree, {degree}")
    return Gelfond([r for r in range(1, degree + 2) if r != missing])


def complete_space(degree: int, shift: int) -> Gelfond:
    """The powers shift + 1 … shift + degree."""
    return Gelfond([whole_number(shift, "The shift", 0) + k for k in range(1, degree + 1)])


def hook_space(degree: int, shift: int, before_gap: int) -> Gelfond:
    """The (shift | before_gap) hook space: as `complete_space`, but one power is skipped after `before_gap`."""
    if whole_number(before_gap, "The number of powers before the gap", 1) >= degree:
        raise CurveError(f"Fewer than {degree} powers must come before the gap")
    return Gelfond([whole_number(shift, "The shift", 0) + k + (k > before_gap) for k in range(1, degree + 1)])


def elevate_along(curve: Curve, rule: Callable[[int], float], steps: int) -> Curve:
    """Elevate a Gelfond curve `steps` times; its j-th exponent will be rule(j).

    The polygons converge to the curve exactly if Σ 1 / rule(j) is infinite (Thm 8).
    """
    check_degree(curve.degree + whole_number(steps, "The number of steps", 1))
    exponents = [float(rule(curve.degree + step)) for step in range(1, steps + 1)]
    return with_exponents(curve, exponents)
