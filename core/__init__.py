"""Generalized Bézier curves on numpy alone. The names below are the public interface."""

from .errors import CurveError
from .families.gelfond import Gelfond
from .families.hbezier import HBezier
from .families.polynomial import Bernstein
from .families.umbral import Umbral
from .fitting.fit import Fit, fit, interpolate
from .reshaping.approximate import Approximation, change_family, reduce_degree, reverse
from .reshaping.joints import smooth_joints
from .reshaping.shaping import shape
from .shapes.construction import intermediary_curves
from .shapes.crossings import intersections
from .shapes.cubics import to_cubics
from .shapes.curve import Curve
from .shapes.path import Path
from .shapes.sampling import polyline
from .shapes.shifted import Shifted
from .shapes.spaces import complete_space, elementary_space, elevate_along, hook_space
from .shapes.spline import Spline

__all__ = [
    "Approximation",
    "Bernstein",
    "Curve",
    "CurveError",
    "Fit",
    "Gelfond",
    "HBezier",
    "Path",
    "Shifted",
    "Spline",
    "Umbral",
    "change_family",
    "complete_space",
    "elementary_space",
    "elevate_along",
    "fit",
    "hook_space",
    "intermediary_curves",
    "interpolate",
    "intersections",
    "polyline",
    "reduce_degree",
    "reverse",
    "shape",
    "smooth_joints",
    "to_cubics",
]
