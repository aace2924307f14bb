"""Splines drawn together on a fixed grid, as in playback."""

import numpy as np
import pytest

from generalized_bezier.core import Gelfond, HBezier, Spline, Umbral
from generalized_bezier.core.shapes.sampling import span_step_count, spline_polylines
from support.shapes import VINE, distances, size

SLIDERS = {
    "pull": (lambda x: HBezier(2 * x - 1), 0.5),
    "strength": (lambda x: Umbral([1, 0.2 - 0.35 * x]), 0),
    "tension": (lambda x: Gelfond(np.arange(1, 5) ** (0.1 + 7 * x)), 0),
}
every_slider = pytest.mark.parametrize(("family", "spacing"), SLIDERS.values(), ids=SLIDERS)


def drawn(families, points, closed, spacing):
    steps = span_step_count(4, len(points) - (not closed))
    return spline_polylines(families, 4, np.tile(points, (len(families), 1, 1)), closed, None, spacing, steps)


@every_slider
@pytest.mark.parametrize(("count", "closed"), [(3, True), (5, False), (9, False), (9, True)])
def test_the_default_steps_keep_a_thousandth_at_every_value(family, spacing, count, closed):
    families = [family(x) for x in np.linspace(0, 1, 7)]
    for own, line in zip(families, drawn(families, VINE[:count], closed, spacing), strict=True):
        true = Spline(VINE[:count], own, 4, closed, spacing=spacing).evaluate(np.linspace(0, 1, 1009))
        assert distances(true, line).max() < 1e-3 * size(true)


@every_slider
def test_points_move_without_popping(family, spacing):
    """A pop would stand out in the fourth differences."""
    lines = drawn([family(x) for x in np.linspace(0, 1, 801)], VINE, True, spacing)
    assert abs(np.diff(lines, 4, axis=0)).max() < 5e-5 * size(VINE)
