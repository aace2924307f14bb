"""The curves along which the points of de Casteljau's scheme run."""

import numpy as np

from ..arrays import whole_number
from ..errors import CurveError
from ..families.family import basis_of
from .curve import Curve
from .path import meet


def intermediary_curves(curve: Curve, level: int, closed: bool = False) -> list[Curve]:
    """The curves of order `level` on each run of level + 1 control points (Winkel II (3.9)).

    With `closed` the runs go all around the polygon, as in the ornaments of II Figs. 6 and 9; a last
    point that repeats the first counts once.
    """
    if whole_number(level, "The level", 1) > curve.degree:
        raise CurveError(f"A curve of degree {curve.degree} has the levels 1 to {curve.degree}, not {level}")
    family = basis_of(curve.family, curve.degree).intermediary(level)
    count = curve.degree + 1 - (closed and meet(curve, curve))
    runs = [(first + np.arange(level + 1)) % count for first in range(count if closed else count - level)]
    return [Curve(curve.points[run], family, None if curve.weights is None else curve.weights[run]) for run in runs]
