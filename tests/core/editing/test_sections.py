"""Ordering and lining up a loft's sections."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from generalized_bezier.core.editing.sections import Reading, faces_inwards, line_up, net_across, sensible_order
from support.outlines import blunt_airfoil, ring


def scrambled(lines, closed, random):
    return [np.roll(line[:: random.choice([1, -1])], random.integers(len(line)) * closed, axis=0) for line in lines]


def lined_up(lines, closed):
    return [reading.applied(line, closed) for reading, line in zip(line_up(lines, closed), lines, strict=True)]


@pytest.mark.parametrize("seed", range(5))
def test_sections_along_a_hook_are_put_in_order(seed):
    random = np.random.default_rng(seed)
    angles = np.cumsum(random.uniform(0.15, 0.55, 11))
    lines = [ring(8, 0, random.uniform(0.1, 2)) + 3 * np.array([np.cos(a), 0, np.sin(a)]) for a in angles]
    given = random.permutation(11)
    found = given[sensible_order([lines[k] for k in given], True)].tolist()
    assert found in (list(range(11)), list(range(11))[::-1])


def test_size_orders_sections_only_around_one_centre():
    assert sensible_order([ring(8, 0, radius) for radius in (2, 1, 4, 3)], True) == [1, 0, 3, 2]
    assert sensible_order([ring(8, 0), ring(8, 0.2), ring(8, 0.1, 0.3)], True) == [0, 2, 1]


@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_like_points_meet_around_a_bend(seed, closed):
    random = np.random.default_rng(seed)
    angles = np.arange(40) * np.pi / 20
    bean = ring(40) * (1 + 0.3 * np.cos(2 * angles) + 0.1 * np.sin(angles))[:, None] + [4, 0, 0]
    step = 1.2 if closed else 0.5
    lines = [Rotation.from_euler("y", k * step).apply(bean if closed else bean[:21]) for k in range(5)]
    read = lined_up(scrambled(lines, closed, random), closed)
    numbers = [
        np.linalg.norm(own[:, None] - line, axis=2).argmin(axis=1) for own, line in zip(read, lines, strict=True)
    ]
    assert (np.array(numbers) == numbers[0]).all()


@pytest.mark.parametrize("seed", range(8))
def test_airfoils_start_at_the_same_corner_of_a_blunt_edge(seed):
    lines = [blunt_airfoil(41 + 20 * k, k, 0.15 - 0.05 * k) for k in range(3)]
    read = lined_up(scrambled(lines, True, np.random.default_rng(seed)), True)
    assert np.ptp([line[0, :2] for line in read], axis=0).max() < 1e-12
    assert len({line[len(line) // 4, 1] > 0 for line in read}) == 1


def test_sections_that_are_nearly_lined_up_keep_their_starts():
    oval = ring(64) * [2, 1, 1]
    assert line_up([ring(64, -1), Rotation.from_euler("z", 0.1).apply(oval)], True) == [Reading(), Reading()]


def test_a_section_shrunk_to_a_point_is_passed_over():
    read = lined_up([ring(12), ring(12, 1, 0), ring(12, 2, phase=np.pi, way=-1)], True)
    assert read[2] == pytest.approx(ring(12, 2))


def test_clockwise_sections_face_inwards():
    assert not faces_inwards([ring(5), ring(7, 1)]) and faces_inwards([ring(5), ring(7, -1)])


@pytest.mark.parametrize("reading", [Reading(), Reading(0.25), Reading(0, True), Reading(0.9, True)])
def test_a_float32_tilt_holds_a_reading(reading):
    line = ring(1000)
    assert (Reading.of_tilt(float(np.float32(reading.tilt()))).applied(line, True) == reading.applied(line, True)).all()


def test_the_net_links_like_points_and_else_only_ends():
    first, second, third = ring(4), ring(4, 1)[::-1], ring(5, 2)
    net = net_across([first, second, third], [Reading(), Reading(0, True), Reading()], False, False).reshape(-1, 2, 3)
    assert net[:4, 1] - net[:4, 0] == pytest.approx(np.array([[0, 0, 1]] * 4))
    assert net[4:, 1] == pytest.approx(third[[0, -1]])
