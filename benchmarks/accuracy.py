"""The largest error of the basis against mpmath"""

import numpy as np
from timing import RANDOM, Rows

from generalized_bezier.core import Gelfond, HBezier, Spline, Umbral
from generalized_bezier.core.families.umbral import first_pole
from support import reference

COLUMNS = ("family", "degree", "cases", "largest error", "promised")
T = [0, 1e-9, *RANDOM.random(10), 1 - 1e-6, 1]


def _h_bezier(degree: int) -> float:
    pull = RANDOM.choice([0, 1, RANDOM.uniform(-5, 1)])
    return reference.basis_error(HBezier(pull).basis(degree, T), [reference.h_basis(degree, pull, t) for t in T])


def _umbral(degree: int) -> float:
    coefficients = [
        1,
        *(first_pole(degree, k) * RANDOM.uniform(-1, 0.9) * (RANDOM.random() < 2 / k) for k in range(2, degree + 1)),
    ]
    table = reference.bell_table(coefficients, degree)
    return reference.basis_error(Umbral(coefficients).basis(degree, T), [reference.umbral_basis(table, t) for t in T])


def _gelfond(degree: int) -> float:
    """Drawing with replacement gives equal exponents too."""
    exponents = RANDOM.choice(10 ** RANDOM.uniform(-3, 3, 3 * degree), degree)
    return reference.basis_error(
        Gelfond(exponents).basis(degree, T), [reference.gelfond_basis(exponents, t) for t in T]
    )


def _right_half(degree: int) -> float:
    exponents, start = np.cumsum(10 ** RANDOM.uniform(-2, 1, degree)), RANDOM.choice([0.01, 0.5, 0.9, 0.999])
    return reference.basis_error(
        Gelfond(exponents, start).basis(degree, T), reference.chebyshev_basis(exponents, start, T)
    )


def _spline(degree: int) -> float:
    """Its points, relative to the size of the polygon."""
    points, weights = RANDOM.random((degree + 6, 3)), RANDOM.uniform(0.95, 1.05, degree + 6)
    pull, spacing, closed = RANDOM.choice([1, RANDOM.uniform(-2, 1)]), RANDOM.random(), RANDOM.random() < 0.5
    exponents = np.cumsum(10 ** RANDOM.uniform(-1, 2, degree))
    kinds = [
        (HBezier(pull), spacing, lambda knots, s: reference.uneven_h_basis(knots, pull, s)),
        (Gelfond(exponents), 0, lambda _, s: reference.steady_gelfond_basis(exponents, s)),
    ]
    family, spacing, window = kinds[RANDOM.integers(2)]
    exact = reference.spline(points, window, degree, closed, weights, spacing)
    found = Spline(points, family, degree, closed, weights, spacing).evaluate(T)
    return abs(found - reference.floats([exact(t) for t in T])).max()


def rows() -> Rows:
    for name, error, degree, cases, promise in (
        ("Bézier and h-Bézier", _h_bezier, 64, 40, "1e-11"),
        ("umbral", _umbral, 32, 40, "1e-11"),
        ("Gelfond", _gelfond, 64, 20, "1e-11"),
        ("Chebyshev-Bernstein", _right_half, 12, 30, "1e-9"),
        ("Chebyshev-Bernstein", _right_half, 20, 8, "1e-6"),
        ("splines, h-Bézier and Gelfond", _spline, 4, 30, "1e-11"),
    ):
        yield name, degree, cases, f"{max(error(degree) for _ in range(cases)):.0e}", promise
