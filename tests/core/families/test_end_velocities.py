"""The slopes at a curve's ends, for many families at once."""

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose

from generalized_bezier.core import CurveError, Gelfond, HBezier, Umbral
from generalized_bezier.core.reshaping.joints import many_velocity_rows
from support import reference


def slopes(basis, power=1):
    """By differences in high precision. The start is taken by t^power."""
    step = mp.mpf(10) ** -20
    pairs = (step ** (1 / mp.mpf(power)), 0), (1 - step, 1)
    return reference.floats([(np.array(basis(t)) - np.array(basis(end))) / step for t, end in pairs])


@pytest.mark.parametrize("degree", [1, 2, 3, 8])
def test_h_bezier(degree):
    pulls = (-30, -1, 0, 0.5, 1, 1.05)
    expected = [slopes(lambda t, pull=pull: reference.h_basis(degree, pull, t)) for pull in pulls]
    assert_allclose(many_velocity_rows([HBezier(pull) for pull in pulls], degree), expected, rtol=1e-11, atol=1e-15)


def test_umbral_also_where_floats_would_cancel():
    lists = ([1, 0, 0], [1, 0.5, -0.25], [1, -0.25, 0], [1, -0.33333, 0], [2, -0.5, 1])
    tables = [reference.bell_table(Umbral(own).normalized(3), 3) for own in lists]
    expected = [slopes(lambda t, table=table: reference.umbral_basis(table, t)) for table in tables]
    assert_allclose(many_velocity_rows([Umbral(own) for own in lists], 3), expected, rtol=1e-10, atol=1e-13)


def test_gelfond_starts_by_its_first_power():
    lists = ([1, 2, 3], [0.5, 2, 7], [2, 4.5, 40])
    expected = [slopes(lambda t, own=own: reference.gelfond_basis(own, t), own[0]) for own in lists]
    found = many_velocity_rows([Gelfond(own) for own in lists], 3)
    # Only the differences between the points count, so the function of the start itself is left out.
    assert_allclose(found[:, 0, 1:], np.array(expected)[:, 0, 1:], atol=1e-12)
    assert_allclose(found[:, 1], np.array(expected)[:, 1], atol=1e-12)


@pytest.mark.parametrize("family", [HBezier(1.5), Umbral([1, -1 / 3])])
def test_a_pole_is_named(family):
    with pytest.raises(CurveError, match="pole"):
        many_velocity_rows([family], 3)
