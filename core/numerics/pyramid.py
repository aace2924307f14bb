"""The h-Bézier curve over uneven knots. It needs only arithmetic, so it runs on arrays and on node sockets alike."""

from collections.abc import Sequence
from typing import Any


def pyramid(points: Sequence[Any], knots: Sequence[Any], pull: Any, s: Any) -> Any:
    """The point at s, for knots that rise from 0 to 1. Pull 0 is de Casteljau's scheme, and 1 is Neville's."""
    level = list(points)
    lows, highs = [pull * knot for knot in knots], [1 - pull * (1 - knot) for knot in knots]
    for r in range(1, len(points)):
        shares = [(s - lows[i]) / (highs[i + r] - lows[i]) for i in range(len(level) - 1)]
        level = [level[i] + (level[i + 1] - level[i]) * share for i, share in enumerate(shares)]
    return level[0]
