"""Choosing rings, frames and triangles, on shapes whose best choice is known."""

import numpy as np
import pytest

from generalized_bezier.core import Curve, HBezier, polyline
from generalized_bezier.core.editing.blends import choose_blends
from generalized_bezier.core.editing.fills import unfold
from generalized_bezier.core.editing.model import ModelPath, Segment
from generalized_bezier.core.editing.placements import is_sheared, stretch
from generalized_bezier.core.editing.refining import Sweep, Track
from generalized_bezier.core.editing.rings import sheet_lines, tube_rings
from support.shapes import POLYGON, dense, distances, gap

NO_SIDES = np.zeros((0, 2), int)


def arc(angles, radius=1.0):
    return radius * np.stack([np.cos(angles), np.sin(angles), 0 * angles], axis=-1)


def chords(angle, radius, tolerance):
    """The fewest that stay within the tolerance of an arc."""
    return np.ceil(angle / (2 * np.arccos(1 - tolerance / radius)))


@pytest.mark.parametrize("tolerance", [0.03, 1e-3, 1e-4])
def test_a_circle_gets_the_fewest_chords(tolerance):
    angles = np.arange(20_000) * (2 * np.pi / 20_000)
    kept = tube_rings(arc(angles)[None, :, None], tolerance, True, NO_SIDES)
    assert 1 - np.cos(np.diff(angles[kept], append=2 * np.pi).max() / 2) <= tolerance * 1.001
    assert len(kept) <= 1.015 * chords(2 * np.pi, 1, tolerance)


def test_the_worst_frame_rules_at_each_place():
    x = np.linspace(-1, 1, 2001)
    frames = np.array([np.column_stack([x, (side * x).clip(0) ** 2, 0 * x]) for side in (-1, 1)])
    kept = tube_rings(frames[:, :, None], 1e-3, False, NO_SIDES)
    assert max(gap(frame, frame[kept]) for frame in frames) <= 1e-3
    assert len(kept) <= 2 * len(tube_rings(frames[:1, :, None], 1e-3, False, NO_SIDES))


def test_a_corner_and_a_turning_point_are_kept():
    line = np.vstack([np.linspace([0, 0, 0], [1, 0, 0], 500), np.linspace([1, 0, 0], [1, 1, 0], 500)[1:]])
    assert tube_rings(line[None, :, None], 0.1, False, NO_SIDES).tolist() == [0, 499, 998]
    there_and_back = np.outer(np.sin(np.linspace(0, 2.5, 400)), [1, 0, 0])
    assert there_and_back[tube_rings(there_and_back[None, :, None], 0.01, False, NO_SIDES), 0].max() >= 0.99


def test_a_saddle_is_divided_although_its_lines_are_straight():
    x, y = np.meshgrid(*[np.linspace(0, 1, 201)] * 2, indexing="ij")
    rings, columns = sheet_lines(np.stack([x, y, x * y / 4], axis=2)[None], 1e-3, False, False)
    # The diagonal of a cell a × b of z = xy / 4 is a · b / 16 off in height, and a little less in distance.
    assert np.diff(rings).max() * np.diff(columns).max() / 200**2 / 16 <= 1e-3 and len(rings) * len(columns) < 400


def test_a_track_puts_its_points_on_the_curve_with_its_radius():
    curve, profile = Curve(POLYGON, HBezier(0.5)), np.column_stack([POLYGON[:, 0] + 1, -POLYGON[:, 1]])
    shown = polyline(curve, 1)
    line = np.column_stack([shown, np.ones((len(shown), 3))]), False
    track = Track(line, ModelPath((Segment.new(curve, profile),)))
    rows = track.divided(track.parts(Sweep(), 1e-2, 10))[0].astype(float)
    assert distances(rows[:, :3], dense(curve, 6000)).max() < 2e-6 and gap(rows[:, :3], dense(curve)) < 2e-2 / 10**2
    # The profile is an affine function of the control points here, and so of the curve's.
    assert rows[:, 4:] == pytest.approx(np.column_stack([rows[:, 0] + 1, -rows[:, 1]]), abs=1e-5)


def mixed(shapes, blends):
    weights = np.array([blends.weights(target) for target in range(len(blends.targets))])
    assert weights.min() >= 0 and weights.sum(axis=0) == pytest.approx(1) and blends.targets[0] == 0
    return np.einsum("tf,tpd->fpd", weights, shapes[blends.targets])


def test_an_eased_straight_motion_needs_its_two_ends():
    shapes = POLYGON + np.linspace(0, 1, 60)[:, None, None] ** 3 * POLYGON[::-1]
    blends = choose_blends(shapes, 1e-9)
    assert blends.targets == [0, 59] and mixed(shapes, blends) == pytest.approx(shapes)


@pytest.mark.parametrize("turns", [1, 5, 3.37])
def test_a_circling_point_needs_one_polygon_however_often_it_goes_round(turns):
    shapes = arc(np.linspace(0, 2 * np.pi * turns, 3001))[:, None]
    blends = choose_blends(shapes, 0.01)
    assert np.linalg.norm(mixed(shapes, blends) - shapes, axis=2).max() <= 0.01
    assert len(blends.targets) <= chords(2 * np.pi, 1, 0.01) + 3


def test_random_shapes_in_any_order_are_stored_once():
    random = np.random.default_rng(0)
    shapes = random.normal(size=(7, 100, 3))[random.integers(7, size=200)]
    blends = choose_blends(shapes, 1e-6)
    assert len(blends.targets) == 7 and mixed(shapes, blends) == pytest.approx(shapes, abs=1e-6)


def test_the_diagonal_of_a_square_that_becomes_a_dart_is_turned():
    shapes = np.array([[[0, 0], [1, 0], [1, 1], [0, 1]], [[0, 0], [0.3, 0.6], [1, 1], [0, 1]]])
    triangles = np.array([[0, 1, 2], [0, 2, 3]])
    for own in (triangles, triangles[:, ::-1]):
        turns, depths = unfold(shapes, own)
        assert turns == [(0, 2)] and not depths.any()
    assert unfold(shapes[:1], triangles)[0] == []


def test_no_distance_grows_by_more_than_the_stretch():
    random = np.random.default_rng(0)
    turned = np.linalg.qr(random.normal(size=(5, 3, 3)))[0] * random.uniform(0.1, 5, (5, 1, 3))
    vectors = random.normal(size=(200, 3))
    for matrices, sheared in ((turned, False), (random.normal(size=(5, 3, 3)), True)):
        bounds = np.linalg.norm(vectors * stretch(matrices), axis=1)
        assert (
            is_sheared(matrices) == sheared and (np.linalg.norm(matrices @ vectors.T, axis=1) <= bounds + 1e-12).all()
        )
