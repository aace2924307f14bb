"""A model's paths in the forms that Blender's own splines can hold."""

from dataclasses import replace
from typing import cast

from ..errors import CurveError
from ..shapes.cubics import cubics_with_ramps
from ..shapes.curve import Curve
from .model import Model, ModelPath, Segment
from .splines import bezier_segments_of

_MAX_NURBS_DEGREE = 63

# For the radius a share of its largest value, for the tilt radians.
_PROFILE_TOLERANCE = 0.01


def to_bezier_splines(model: Model, tolerance: float) -> list[ModelPath]:
    """Paths of cubic segments within `tolerance`."""
    return [
        replace(path, segments=tuple(cubic for segment in path.segments for cubic in _cubics(segment, tolerance)))
        for path in model.paths
    ]


def _cubics(segment: Segment, tolerance: float) -> list[Segment]:
    """Blender takes radius and tilt linearly from one Bézier point to the next."""
    largest_radius = abs(segment.profile[:, 0]).max() or 1
    strictness = segment.strictness(_PROFILE_TOLERANCE * largest_radius, _PROFILE_TOLERANCE)
    return [segment.unloaded(cubic) for cubic in cubics_with_ramps(segment.loaded(), tolerance, strictness)]


def to_nurbs_splines(model: Model) -> list[ModelPath]:
    """Paths of ordinary Bézier segments of one degree each."""
    paths = []
    for path in model.paths:
        plain = [part for segment in path.segments for part in bezier_segments_of(segment)]
        degree = max(part.shape.degree for part in plain)
        if degree > _MAX_NURBS_DEGREE:
            raise CurveError(
                f"Blender's NURBS end at degree {_MAX_NURBS_DEGREE}, and this needs {degree}; choose Bézier"
            )
        raised = (part.unloaded(cast(Curve, part.loaded()).elevate(degree - part.shape.degree)) for part in plain)
        paths.append(replace(path, segments=tuple(raised)))
    return paths
