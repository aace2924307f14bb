"""B-splines and NURBS as Bézier segments."""

import numpy as np

from ..arrays import Array
from ..errors import CurveError
from ..families.polynomial import Bernstein
from ..numerics.rational import homogeneous
from .curve import Curve


def bezier_segments(points: Array, weights: Array, knots: Array, degree: int) -> list[Curve]:
    """One segment for each knot span from knots[degree] to knots[len(points)]."""
    rows = homogeneous(points, weights)
    segments = []
    for span in range(degree, len(points)):
        if knots[span] < knots[span + 1]:
            local = _span_points(rows[span - degree : span + 1], knots[span - degree + 1 : span + degree + 1])
            if not local[:, -1].all():
                raise CurveError("A NURBS point with weight 0 cannot be converted")
            plain = np.ptp(local[:, -1]) < 1e-12 * abs(local[0, -1])
            segments.append(Curve(local[:, :-1] / local[:, -1:], Bernstein(), None if plain else local[:, -1]))
    return segments


def _span_points(rows: Array, knots: Array) -> Array:
    """The blossom at the span's two ends, by de Boor's scheme; `knots` are the 2·degree around the span."""
    degree = len(rows) - 1
    ends = np.where(np.tri(degree + 1, degree, -1, dtype=bool), knots[degree], knots[degree - 1])
    level = np.broadcast_to(rows, (degree + 1, *rows.shape))
    for r in range(degree):
        low, high = knots[r:degree], knots[degree : 2 * degree - r]
        share = ((ends[:, r, None] - low) / (high - low))[..., None]
        level = (1 - share) * level[:, :-1] + share * level[:, 1:]
    return level[:, 0]
