"""Whatever a user does, in any order, Blender shows the core's curve for the stored data."""

import pytest

from support.random_actions import play


@pytest.mark.parametrize("seed", range(3))
def test_random_actions(scene, tmp_path, seed):
    tally = play(seed, 130, tmp_path)
    assert tally["done"] > 80 and tally["checked"] > 100
