"""The paths of one object, as files hold them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays import Array, lengths
from ..errors import CurveError
from ..numerics.bezier import bernstein
from ..numerics.rational import weighted
from ..shapes.course import course_of
from ..shapes.curve import Curve
from ..shapes.path import Path
from ..shapes.shape import Controlled
from ..shapes.spline import Spline, basis_rows, is_uneven, with_points


@dataclass(frozen=True, eq=False)
class NamedCurve:
    """The paths of one object, and what Blender needs to show them as they were.

    `matrix` is the object's 4×4 placement. `sliders` has the master sliders, which the segments' families
    already include. `profiles[path][segment]` has the radius and tilt of each control point.
    """

    name: str
    paths: Sequence[Path]
    matrix: Array | None = None
    sliders: Mapping[str, float] = field(default_factory=dict)
    profiles: Sequence[Sequence[Array]] | None = None

    def placed(self, scale: float = 1.0) -> list[Path]:
        """The paths in three dimensions, moved by the matrix and then scaled."""
        return list(applied(replace(self, profiles=None), scale).paths)


def applied(curve: NamedCurve, scale: float = 1.0) -> NamedCurve:
    """The same shape without a matrix. Stretching moves uneven knots, so such a spline gives its Bézier segments."""
    matrix = (np.eye(4) if curve.matrix is None else np.asarray(curve.matrix)) * scale
    paths: list[Path] = []
    profiles: list[list[Array]] = []
    for number, path in enumerate(curve.paths):
        dimension = path.segments[0].points.shape[1]
        if dimension > 3:
            raise CurveError(f"{curve.name} has {dimension} coordinates; only up to 3 can be exported")
        linear = matrix[:3, :dimension]
        segments, joints = [], []
        profiles.append([])
        for index, (segment, joint) in enumerate(zip(path.segments, path.joints, strict=True)):
            cut = _moves_knots(segment, linear)
            parts = segment.to_bezier() if cut else Path([segment])
            segments += [with_points(part, part.points @ linear.T + matrix[:3, 3]) for part in parts.segments]
            joints += [joint, *parts.joints[1:]]
            if curve.profiles:
                profile = curve.profiles[number][index]
                profiles[-1] += _span_profiles(segment, parts.segments, profile) if cut else [profile]
        paths.append(Path(segments, joints, path.closed))
    return replace(curve, paths=paths, matrix=None, profiles=profiles if curve.profiles else None)


def _moves_knots(segment: Controlled, linear: Array) -> bool:
    if not is_uneven(segment):
        return False
    legs = np.diff(segment.points, axis=0, prepend=segment.points[-1:])
    before, after = lengths(legs), lengths(legs @ linear.T)
    # A turn from Blender is in float32, and stretches by that much.
    return not np.allclose(after * before.sum(), before * after.sum(), rtol=1e-6, atol=0)


def _span_profiles(spline: Spline, spans: Sequence[Curve], profile: Array) -> list[Array]:
    """The radii and tilts with which the Bézier segments give the spline's."""
    u, breaks = np.linspace(0, 1, spans[0].degree + 1), course_of(spline).breaks
    near, shares = basis_rows(spline, np.linspace(breaks[:-1], breaks[1:], len(u), axis=1).ravel())
    values = np.einsum("nk,nkd->nd", shares, profile[near]).reshape(len(spans), len(u), -1)
    basis = bernstein(len(u) - 1, u)
    return [np.linalg.solve(weighted(basis, span.weights), own) for span, own in zip(spans, values, strict=True)]
