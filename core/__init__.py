"""Generalized Bézier curves on numpy alone. The names below are the public interface."""

from .approximate import Approximation, change_family, reduce_degree, reverse
from .construction import intermediary_curves
from .cubics import to_cubics
from .curve import Curve
from .errors import CurveError
from .fitting.fit import Fit, fit, interpolate
from .gelfond import Gelfond
from .hbezier import HBezier
from .joints import smooth_joints
from .path import Path
from .polynomial import Bernstein
from .sampling import polyline
from .shaping import shape
from .shifted import Shifted
from .spaces import complete_space, elementary_space, elevate_along, hook_space
from .umbral import Umbral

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
    "Umbral",
    "change_family",
    "complete_space",
    "elementary_space",
    "elevate_along",
    "fit",
    "hook_space",
    "intermediary_curves",
    "interpolate",
    "polyline",
    "reduce_degree",
    "reverse",
    "shape",
    "smooth_joints",
    "to_cubics",
]
