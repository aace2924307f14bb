"""The core against Fortran and SciPy"""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.linalg
from timing import RANDOM, Rows, medians, ratio_row

from generalized_bezier.core import Bernstein, Curve, Gelfond, HBezier, Umbral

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


def rows() -> Rows:
    yield _against_fortran("100,000 points, Bézier, against `bezier`", Bernstein, "1")
    yield _against_fortran("the same, h-Bézier", lambda: HBezier(RANDOM.uniform(-1, 1)), "1.25")
    yield _against_fortran("the same, umbral", lambda: Umbral([1, RANDOM.uniform(-0.035, 0.1), 0.001]), "1.25")
    yield _against_expm()
