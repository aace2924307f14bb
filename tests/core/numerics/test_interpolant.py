"""Many curves, each at places of its own."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from generalized_bezier.core.numerics import interpolant


@pytest.mark.parametrize("degree", [1, 2, 7, 12, 13, 40])
def test_the_wildest_polynomial_is_traced_closely(degree):
    # The Chebyshev polynomial of the full degree has the largest coefficients as powers.
    signs, sizes = (-1.0) ** np.arange(degree, -1, -1), np.arange(1, 51) / 50
    values, origins = sizes[:, None, None] * signs[:, None], sizes[:, None] * 2
    rows, v = np.arange(49, 0, -2), np.random.default_rng(0).uniform(size=(25, 400))
    expected = sizes[rows, None] * (2 + np.cos(degree * np.arccos(2 * v - 1)))
    assert_allclose(interpolant.tracer(values, origins)(v, rows)[:, 0], expected, rtol=0, atol=1e-11)
