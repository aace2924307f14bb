import numpy as np
from numpy.testing import assert_allclose

from generalized_bezier.core import Bernstein, HBezier, Spline
from generalized_bezier.core.editing.refit import refit, samples_of


def circle(angles):
    return np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])


def test_a_long_spline_follows_a_coil():
    places = np.linspace(0, 2100, 8401)
    rise = np.array([0, 0, 0.05])
    guess = Spline(circle(np.arange(2101) / 3) + np.arange(2101)[:, None] * rise, Bernstein())
    line = refit(circle(places / 3) + places[:, None] * rise, places, guess).evaluate(places / 2100)
    assert_allclose(np.hypot(*line[:, :2].T), 1, atol=2e-3)
    assert np.array_equal(line[[0, -1]], guess.points[[0, -1]])


def test_places_count_control_points_however_uneven_they_are():
    points = circle(np.array([0, 0.1, 0.3, 1.5, 3, 3.2, 5]))
    samples, places = samples_of(Spline(points, HBezier(1), 1, closed=True, spacing=1), 0.6, 1.6)
    polygon = np.column_stack([np.interp(places, np.arange(7), column, period=7) for column in points.T])
    assert_allclose(samples, polygon, atol=1e-12)
    assert_allclose(places[-1] - places[0], 7)
