"""What a fit does between its points, and where it puts corners."""

import math

import numpy as np
import pytest

from generalized_bezier.core import Bernstein, Gelfond, fit, interpolate
from generalized_bezier.core.formats import read_points
from support import outlines
from support.package import ROOT
from support.shapes import distances


def points_of(name):
    return read_points(ROOT / "tests/fixtures/points" / name).points


def line_of(result):
    return np.vstack([curve.evaluate(np.linspace(0, 1, 1500)) for curve in result.path.segments])


def corners_of(result):
    path = result.path
    starts = [curve.points[0] for curve, joint in zip(path.segments, path.joints, strict=True) if joint == "CORNER"]
    return np.array(starts[0 if path.closed else 1 :]).tolist()


def arc(start, end, count):
    angles = np.radians(np.linspace(start, end, count))
    return np.column_stack([np.cos(angles), np.sin(angles)])


@pytest.mark.parametrize(
    ("name", "count"),
    [("naca_2412", 9), ("naca_2412", 13), ("naca_2412", 21), ("spiral", 40), ("helix", 30), ("vase", 15), ("wave", 25)],
)
def test_a_thinned_curve_comes_back(name, count):
    points, true = getattr(outlines, name)(count), getattr(outlines, name)(1500)
    result = fit(points, 1e-4)
    assert not corners_of(result)
    line = line_of(result)
    # Straight edges between the points would be at least eight times as far off.
    assert max(distances(line[::9], true).max(), distances(true[::3], line).max()) < distances(true, points).max() / 8


def test_a_round_nose_is_no_corner():
    points = points_of("round-nose.dat")
    for result in (fit(points, 1e-4), interpolate(points)):
        assert corners_of(result) == [[1, 0]] and result.path.nearest([0, 0]).distance < 1e-4


def test_a_given_angle_rules():
    points = points_of("round-nose.dat")
    for result in (fit(points, 1e-4, corner_angle=math.radians(30)), interpolate(points, Bernstein, math.radians(30))):
        assert corners_of(result) == [[1, 0], [0.00062, 0.00404], [0.00076, -0.00444]]


@pytest.mark.parametrize("family", [Bernstein, Gelfond])
@pytest.mark.parametrize("order", [1, -1])
def test_a_fit_stops_at_its_end(family, order):
    assert line_of(fit(points_of("past-the-end.txt")[::order], 1e-4, family))[:, 0].max() < 1.0001


@pytest.mark.parametrize("order", [1, -1])
def test_no_wave_between_the_points(order):
    points = points_of("wave-between-points.txt")[::order]
    line = line_of(fit(points, 1e-4))
    assert distances(line[line[:, 0] > 0.03], points).max() < 1.3e-3


@pytest.mark.parametrize("per_side", [1, 2, 3])
def test_a_saw_keeps_its_teeth(per_side):
    teeth = points_of("sawtooth.csv")[: 120 // per_side]
    steps = np.arange((len(teeth) - 1) * per_side + 1) / per_side
    result = fit(np.column_stack([np.interp(steps, range(len(teeth)), axis) for axis in teeth.T]), 0.5)
    assert result.control_point_count == len(teeth) and corners_of(result) == teeth[1:-1].tolist()


@pytest.mark.parametrize(
    ("points", "count"),
    [
        (arc(0, 360, 5), 4),
        (arc(0, 360, 9), 8),
        (np.vstack([arc(-90, 90, 13), [[0, -1]]]), 2),
        (np.vstack([arc(0, 60, 7), arc(120, 180, 7)[1:] + np.array([1, 0])]), 1),
        (np.vstack([[[0, 0]], arc(0, 90, 7), [[0, 0]]]), 3),
        (np.roll(outlines.naca_2412(21), 20, axis=0), 2),
    ],
    ids=["square", "octagon", "half disc", "pointed arch", "slice", "blunt tail"],
)
def test_real_corners_stay(points, count):
    assert len(corners_of(fit(points, 1e-4))) == count
