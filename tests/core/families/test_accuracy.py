"""The promised accuracy, against mpmath, relative to the sum of the basis functions' sizes."""

import math

import mpmath as mp
import numpy as np
import pytest

from generalized_bezier.core import Bernstein, Curve, CurveError, Gelfond, HBezier, Umbral
from generalized_bezier.core.shapes.even import even_points
from support import reference
from support.reference import basis_error

T = [0, 1e-9, 0.003, 1 / 63, 0.1, 1 / 3, 0.5, 0.77, 62 / 63, 0.999, 1]
RANDOM = np.random.default_rng(1)


@pytest.mark.parametrize("degree", [1, 5, 32, 63, 64, 128])
@pytest.mark.parametrize("pull", [0, -50, -1, 0.37, 0.999, 1, 1.7])
def test_h_bezier(degree, pull):
    expected = [reference.h_basis(degree, pull, t) for t in T]
    assert basis_error(HBezier(pull).basis(degree, T), expected) < 1e-11
    if pull == 0:
        assert basis_error(Bernstein().basis(degree, T), expected) < 1e-11


def umbral_cases():
    for n in (2, 5, 12, 32, 48):
        pole = -1 / max(np.polynomial.hermite_e.hermegauss(n)[0]) ** 2
        for second in (0.98 * pole, 0.6 * pole, 3.1 * pole, 0.5, 2):
            yield n, [1, second]
        yield n, [1, *(RANDOM.uniform(-0.5, 0.5) / math.comb(n, k) for k in range(2, n + 1))]
        yield n, [math.factorial(k) * (-1 / n) ** k for k in range(n)]
        yield n, [-2.5, 0.1, -0.02]
    yield 5, [1, -1]


@pytest.mark.parametrize(("degree", "coefficients"), list(umbral_cases()))
def test_umbral(degree, coefficients):
    table = reference.bell_table(coefficients, degree)
    expected = [reference.umbral_basis(table, t) for t in T]
    assert basis_error(Umbral(coefficients).basis(degree, T), expected) < 1e-11


@pytest.mark.parametrize(
    "coefficients",
    [[1, -0.004], [1, -0.01], [1, -0.02, 4e-4], [math.factorial(k) * (-1 / 48) ** k for k in range(48)]],
)
def test_umbral_measuring_is_as_accurate_as_the_largest_value(coefficients):
    table, v = reference.bell_table(coefficients, 48), np.linspace(0, 1, 41)
    expected = reference.floats([reference.umbral_basis(table, t) for t in v[::5]])
    found = even_points(Curve(np.eye(49), Umbral(coefficients)), v)
    assert abs(found[::5] - expected).max() < 1e-12 * abs(found).sum(axis=1).max()


GELFOND = {
    "steep": [2, 50, 100],
    "flat": [0.1, 0.2, 3],
    "close": [1, 1 + 1e-6, 1 + 2e-6, 1 + 3e-6, 3],
    "equal": [2] * 9,
    "extremes": [0.001, 1000],
    "linear-32": 1.1 * np.arange(1, 33),
    "geometric-64": np.geomspace(0.001, 1000, 64),
    "random-64": RANDOM.uniform(0.001, 1000, 64),
    "clusters-64": [0.001] * 5 + [1000] * 5 + list(np.linspace(1, 3, 54)),
    "linear-128": np.arange(1, 129) * 0.7,
}


@pytest.mark.parametrize("name", GELFOND)
def test_gelfond(name):
    t = [1e-300, 1e-40, *T]
    expected = [reference.gelfond_basis(GELFOND[name], x) for x in t]
    assert basis_error(Gelfond(GELFOND[name]).basis(len(GELFOND[name]), t), expected) < 1e-11


HALVES = {
    "steep": [2, 50, 100],
    "flat": [0.1, 0.2, 3],
    "equal": [1, 2, 2, 2, 5],
    "extremes": [0.001, 0.002, 300],
    "linear-10": 1.1 * np.arange(1, 11),
    "square-12": np.arange(1, 13) ** 2 / 4,
    "root-12": np.arange(1, 13) ** 0.5,
}


@pytest.mark.parametrize("start", [1e-6, 0.3, 0.9, 0.999])
@pytest.mark.parametrize("name", HALVES)
def test_chebyshev_bernstein_to_degree_12(name, start):
    exponents = HALVES[name]
    expected = reference.chebyshev_basis(exponents, start, T)
    assert basis_error(Gelfond(exponents, start).basis(len(exponents), T), expected) < 1e-9


@pytest.mark.parametrize(("power", "start"), [(0.5, 0.5), (1.3, 0.999)])
def test_chebyshev_bernstein_at_degree_20(power, start):
    exponents = np.arange(1, 21) ** power
    expected = reference.chebyshev_basis(exponents, start, T)
    assert basis_error(Gelfond(exponents, start).basis(20, T), expected) < 1e-6


@pytest.mark.parametrize("degree", [20, 40, 64])
def test_chebyshev_bernstein_of_whole_exponents_is_bernstein(degree):
    expected = [reference.h_basis(degree, 0, t) for t in T]
    assert basis_error(Gelfond(range(1, degree + 1), 0.6).basis(degree, T), expected) < 1e-6


def test_past_the_limits_there_is_a_message():
    with pytest.raises(CurveError, match="limited to degree 64"):
        Gelfond(range(1, 70), 0.5).basis(69, 0.5)
    with pytest.raises(CurveError, match="limit of 128"):
        Curve(np.zeros((130, 2)), Bernstein())


@pytest.mark.parametrize("order", [1, 2, 3, 5, 7])
def test_derivatives(order):
    table, exponents = reference.bell_table([1, -0.05, 0.01], 6), [0.5, 1, 2.5, 4, 4, 30]
    cases = [
        (Bernstein(), lambda t: reference.h_basis(6, 0, t)),
        (HBezier(0.8), lambda t: reference.h_basis(6, 0.8, t)),
        (Umbral([1, -0.05, 0.01]), lambda t: reference.umbral_basis(table, t)),
        (Gelfond(exponents), lambda t: reference.gelfond_basis(exponents, t)),
    ]
    for family, basis in cases:
        for t in (0.01, 0.4, 1):
            expected = reference.floats([mp.diff(lambda x, k=k, f=basis: f(x)[k], t, order) for k in range(7)])
            assert abs(family.basis(6, t, order) - expected).max() <= 1e-11 * abs(expected).sum() + 1e-50


@pytest.mark.parametrize("pull", [0, 1, -3])
def test_many_samples_take_a_faster_route_to_the_same_points(pull):
    t = np.linspace(0, 1, 10_001)
    found = Curve(np.eye(11), HBezier(pull)).evaluate(t)
    assert basis_error(found[::250], [reference.h_basis(10, pull, x) for x in t[::250]]) < 1e-11
    assert np.array_equal(found[[0, -1]], np.eye(11)[[0, -1]])
