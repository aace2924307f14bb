"""Control points that a fit needs"""

from timing import Rows

from generalized_bezier.core import Bernstein, Gelfond, HBezier, Umbral, fit
from support import outlines

COLUMNS = ("shape", "tolerance", "cubic Bézier", "Bézier", "h-Bézier", "umbral", "Gelfond")


def rows() -> Rows:
    for name, points, tolerance in (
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
        yield name, f"{tolerance:g}", *(result.control_point_count for result in fits)
