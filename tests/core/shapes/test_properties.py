"""What holds for every curve."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from generalized_bezier.core import Bernstein, Curve, Gelfond, HBezier, Umbral
from support.shapes import T, size


@st.composite
def curves(draw, positive=False):
    """With `positive`, only those whose basis is totally positive."""
    degree = draw(st.integers(1, 7))
    exponents = st.lists(st.floats(0.05, 60), min_size=degree, max_size=degree)
    families = [
        st.just(Bernstein()),
        st.builds(HBezier, st.floats(-2, 0 if positive else 1)),
        st.builds(Gelfond, exponents, st.just(0.0) | st.floats(0.01, 0.99)),
    ]
    if not positive:
        families.append(st.tuples(st.just(1), st.floats(-0.03, 0.3), st.floats(0, 0.01)).map(Umbral))
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    weights = random.uniform(0.9, 1.1, degree + 1) if draw(st.booleans()) else None
    return Curve(random.normal(size=(degree + 1, draw(st.integers(1, 4)))), draw(st.one_of(families)), weights)


@given(curves())
def test_partition_of_unity(curve):
    assert_allclose(curve.family.basis(curve.degree, T).sum(axis=1), 1, atol=1e-10)


@given(curves())
def test_ends(curve):
    assert_allclose(curve.evaluate([0, 1]), curve.points[[0, -1]], atol=1e-13)


@given(curves())
def test_affine_invariance(curve):
    matrix, shift = np.random.default_rng(0).normal(size=(curve.points.shape[1], 3)), [5, -2, 1]
    moved = Curve(curve.points @ matrix + shift, curve.family, curve.weights)
    assert_allclose(moved.evaluate(T), curve.evaluate(T) @ matrix + shift, atol=1e-9)


@given(curves(positive=True), st.integers(0, 100))
def test_convex_hull_and_variation_diminishing(curve, seed):
    random = np.random.default_rng(seed)
    normal = random.normal(size=curve.points.shape[1])
    heights, corners = curve.evaluate(np.linspace(0, 1, 400)) @ normal, curve.points @ normal
    assert corners.min() - 1e-10 <= heights.min() <= heights.max() <= corners.max() + 1e-10
    level = random.uniform(corners.min(), corners.max())
    assert np.count_nonzero(np.diff(heights > level)) <= np.count_nonzero(np.diff(corners > level))


@given(curves(), st.floats(0, 1))
def test_scheme_and_blossom_end_on_the_curve(curve, t):
    levels = curve.de_casteljau(t)
    assert [len(level) for level in levels] == list(range(curve.degree + 1, 0, -1))
    assert_allclose(levels[-1][0], curve.evaluate(t), atol=1e-9)
    assert_allclose(curve.blossom([t] * curve.degree), curve.evaluate(t), atol=1e-9)


@given(curves(), st.lists(st.tuples(st.sampled_from("LRE"), st.floats(0.05, 0.95)), max_size=6))
def test_any_chain_of_splits_and_elevations_keeps_the_curve(curve, steps):
    part, low, high = curve, 0.0, 1.0
    for action, t in steps:
        cut = low + (high - low) * t
        if action == "E":
            part = part.elevate()
        elif action == "L":
            part, high = part.subdivide(t)[0], cut
        else:
            part, low = part.subdivide(t)[1], cut
    assert_allclose(part.evaluate(T), curve.evaluate(low + (high - low) * T), rtol=0, atol=1e-9 * size(curve.points))
