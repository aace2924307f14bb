"""The core against Fortran, SciPy and `splines`"""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.linalg
import splines
from timing import RANDOM, Rows, medians, ratio_row

from generalized_bezier.core import Bernstein, Curve, Gelfond, HBezier, Spline, Umbral, reduce_degree, shape

COLUMNS = ("work", "ours", "peer", "ratio", "at most")


def _against_fortran(name: str, family: Callable[[], Any], target: str) -> tuple[str, ...]:
    try:
        import bezier
    except ImportError:
        return name, "", "the `bezier` package has no wheel for this Python", "", target
    inputs = [(RANDOM.normal(size=(11, 3)), RANDOM.random(100_000)) for _ in range(41)]
    ours, peer = medians(
        lambda k: Curve(inputs[k][0], family()).evaluate(inputs[k][1]),
        lambda k: bezier.Curve(inputs[k][0].T, 10).evaluate_multi(inputs[k][1]),
    )
    return ratio_row(name, ours, peer, target)


def _against_expm() -> tuple[str, ...]:
    inputs = [(np.sort(RANDOM.uniform(0.5, 20, 10)), RANDOM.normal(size=(11, 3))) for _ in range(41)]
    t = np.linspace(0, 1, 257)[1:]

    def ours(k: int) -> Any:
        return Curve(inputs[k][1], Gelfond(inputs[k][0])).evaluate(t)

    def peer(k: int) -> Any:
        exponents, points = inputs[k]
        generator = np.diag(exponents, -1) - np.diag([0, *exponents])
        return scipy.linalg.expm(-np.log(t)[:, None, None] * generator)[:, -1] @ points

    own, other = medians(ours, peer)
    np.testing.assert_allclose(ours(0), peer(0), atol=1e-11)
    return ratio_row("256 points, Gelfond, against `scipy.linalg.expm`", own, other, "0.033")


def _against_splines() -> tuple[str, ...]:
    inputs, t = RANDOM.normal(size=(9, 100, 3)), np.linspace(0, 1, 2000)

    def ours(k: int) -> Any:
        return Spline(inputs[k], HBezier(1), 2, closed=True, spacing=0.5).evaluate(t)

    def peer(k: int) -> Any:
        spline = splines.CatmullRom(inputs[k], alpha=0.5, endconditions="closed")
        return spline.evaluate(t * spline.grid[-1])

    np.testing.assert_allclose(ours(0), peer(0), atol=1e-11)
    own, other = medians(ours, peer, rounds=9)
    return ratio_row("2,000 points, Catmull-Rom loop, against `splines`", own, other, "1")


def _growth() -> tuple[str, ...]:
    def work(count: int) -> Any:
        points = np.cumsum(RANDOM.normal(size=(count, 3)), axis=0)
        return Spline(points, HBezier(1), spacing=0.5).evaluate(np.linspace(0, 1, count))

    large, small = medians(lambda _: work(100_000), lambda _: work(10_000), rounds=5)
    return ratio_row("a spline of 100,000 points at as many t, against 10,000", large, small, "12")


def _high_degrees() -> Rows:
    """Each round has other slider values, so that no cache answers."""
    families: dict[str, Callable[[float], Any]] = {
        "h-Bézier": lambda x: HBezier(-0.5 * x),
        "umbral": lambda x: Umbral([1, 0.01 * x, 1e-4]),
        "Gelfond": lambda x: Gelfond(np.arange(1, 129) ** (1.2 * x)),
    }

    def timed(name: str, family: Callable[[float], Any], count: int, work: Callable[[Curve], Any]) -> tuple[str, ...]:
        curves = [Curve(RANDOM.normal(size=(count, 3)), family(RANDOM.uniform(0.9, 1))) for _ in range(5)]
        return name, f"{medians(lambda k: work(curves[k]), rounds=5)[0]:.0f} ms", "", "", "1 s"

    for name, family in families.items():
        # The right half of a Gelfond curve is limited to degree 64.
        if name != "Gelfond":
            yield timed(f"`subdivide`, {name} of degree 128", family, 129, lambda curve: curve.subdivide(0.4))
        yield timed(f"`shape`, {name} of degree 128", family, 129, lambda c: shape(c, 0.5, c.evaluate(0.5) + 0.05))
    yield timed("`reduce_degree`, umbral of degree 20", lambda x: Umbral([1, -0.021 * x]), 21, reduce_degree)


def rows() -> Rows:
    yield _against_fortran("100,000 points, Bézier, against `bezier`", Bernstein, "1")
    yield _against_fortran("the same, h-Bézier", lambda: HBezier(RANDOM.uniform(-1, 1)), "1.25")
    yield _against_fortran("the same, umbral", lambda: Umbral([1, RANDOM.uniform(-0.035, 0.1), 0.001]), "1.25")
    yield _against_expm()
    yield _against_splines()
    yield _growth()
    yield from _high_degrees()
