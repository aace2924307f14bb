"""Curves over any interval, and their C1 join (Gelfond paper §9)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, numbers
from ..errors import CurveError
from .curve import Curve


@dataclass(frozen=True, slots=True)
class Shifted:
    """`curve` with its parameter stretched over [low, high]."""

    curve: Curve
    low: float
    high: float

    def __post_init__(self) -> None:
        if not -np.inf < self.low < self.high < np.inf:
            raise CurveError(f"An interval must start before it ends, unlike [{self.low:g}, {self.high:g}]")

    def evaluate(self, t: ArrayLike) -> Array:
        return self.derivative(t, 0)

    def derivative(self, t: ArrayLike, order: int = 1) -> Array:
        length = self.high - self.low
        return self.curve.derivative((numbers(t, "The parameter t") - self.low) / length, order) / length**order

    def continued_by(self, curve: Curve, high: float) -> "Shifted":
        """`curve` over [self.high, high], its first two control points moved to join this one C1."""
        following = Shifted(curve, self.high, high)
        if curve.degree < 2 or curve.points.shape[1] != self.curve.points.shape[1]:
            raise CurveError("The following curve needs degree 2 or more, and the same dimension")
        points = curve.points.copy()
        points[0] = self.curve.points[-1]
        handle = np.eye(curve.degree + 1)[:, 1:2]
        response = Curve(handle, curve.family, curve.weights).derivative(0.0)[0]
        if not 0 < abs(response) < np.inf:
            raise CurveError("The following curve must start at a finite speed: a Gelfond curve needs r1 = 1")
        present = Curve(points, curve.family, curve.weights).derivative(0.0)
        points[1] += (self.derivative(self.high) * (following.high - following.low) - present) / response
        return Shifted(Curve(points, curve.family, curve.weights), self.high, high)
