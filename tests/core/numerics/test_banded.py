import numpy as np
import pytest
from numpy.testing import assert_allclose

from generalized_bezier.core.numerics.banded import least_squares


@pytest.mark.parametrize("wraps", [False, True])
@pytest.mark.parametrize(("count", "width"), [(2, 2), (3, 8), (32, 8), (101, 8), (200, 40)])
def test_it_agrees_with_dense_least_squares(count, width, wraps):
    random = np.random.default_rng(count)
    runs = np.arange(count).repeat(3)[:, None] + np.arange(width) - width // 2
    near = runs % count if wraps else runs.clip(0, count - 1)
    shares, targets = random.normal(size=near.shape), random.normal(size=(len(near), 2))
    matrix = np.vstack([(shares[..., None] * np.eye(count)[near]).sum(axis=1), 0.1 * np.eye(count)])
    expected = np.linalg.lstsq(matrix, np.pad(targets, ((0, count), (0, 0))), rcond=None)[0]
    assert_allclose(least_squares(near, shares, targets, count, 0.01), expected, atol=1e-11)
