"""Control points that a fit needs, and its time"""

from collections.abc import Callable

import numpy as np
from scipy.interpolate import splev, splprep
from timing import Rows, medians

from generalized_bezier.core import Bernstein, Gelfond, HBezier, Umbral, fit
from generalized_bezier.core.arrays import Array
from support import outlines

COLUMNS = (
    *("shape", "tolerance", "cubic Bézier", "Bézier", "h-Bézier", "umbral", "Gelfond", "splprep"),
    *("Bézier time", "splprep time", "ratio, target 5"),
)


def searched_spline(points: Array, tolerance: float) -> int:
    """The fewest control points with which scipy keeps the tolerance, by bisecting its smoothing factor."""
    low, high, fewest = np.log(0.01 * tolerance**2), np.log(10 * len(points) * tolerance**2), len(points)
    for _ in range(20):
        middle = (low + high) / 2
        (spline, u), *_ = splprep(points.T, s=np.exp(middle), full_output=True)
        # Three of Newton's steps find each point's nearest place.
        for _ in range(3):
            offsets, velocities = points.T - splev(u, spline), np.array(splev(u, spline, 1))
            u = np.clip(u + (offsets * velocities).sum(axis=0) / (velocities**2).sum(axis=0), 0, 1)
        if np.linalg.norm(points.T - splev(u, spline), axis=0).max() <= tolerance:
            low, fewest = middle, min(fewest, len(spline[1][0]))
        else:
            high = middle
    return fewest


def rows() -> Rows:
    for name, points, tolerance in (
        ("NACA 2412, 41 points", outlines.naca_2412(21), 1e-4),
        ("NACA 2412, 161 points", outlines.naca_2412(), 1e-4),
        ("NACA 2412, 161 points", outlines.naca_2412(), 1e-5),
        ("spiral, 2.5 turns", outlines.spiral(), 1e-3),
        ("helix, 2 turns", outlines.helix(), 1e-3),
        ("squircle", outlines.squircle(), 1e-3),
        ("sharp decay", outlines.decay(), 1e-4),
        ("vase profile", outlines.vase(), 1e-4),
    ):
        fits = [fit(points, tolerance, degree=3)]
        fits += [fit(points, tolerance, family) for family in (Bernstein, HBezier, Umbral, Gelfond)]
        counts = [*(result.control_point_count for result in fits), searched_spline(points, tolerance)]
        ours, peer = medians(*(_moved(work, points, tolerance) for work in (fit, searched_spline)), rounds=11)
        yield name, f"{tolerance:g}", *counts, f"{ours:.0f} ms", f"{peer:.0f} ms", f"{ours / peer:.1f}"


def _moved(work: Callable[[Array, float], object], points: Array, tolerance: float) -> Callable[[int], object]:
    return lambda number: work(points + number / 8, tolerance)
