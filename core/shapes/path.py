"""Segments joined end to end."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import extent
from ..errors import CurveError, check_segment_count
from .curve import Curve

JOINTS = ("CORNER", "G1", "C1", "G2")

# Ends this close, relative to the segments' size, meet: float32 could not tell them apart much better.
_MEETING = 1e-6


@dataclass(frozen=True, slots=True, init=False, eq=False)
class Path:
    """`joints[i]` is the condition where segment i starts; the first counts only if the path is closed."""

    segments: tuple[Curve, ...]
    joints: tuple[str, ...]
    closed: bool

    def __init__(self, segments: Iterable[Curve], joints: Iterable[str] | None = None, closed: bool = False) -> None:
        curves = tuple(segments)
        kinds = ("CORNER",) * len(curves) if joints is None else tuple(joints)
        if not curves or not all(isinstance(curve, Curve) for curve in curves):
            raise CurveError("A path needs at least one segment, each a Curve")
        check_segment_count(len(curves))
        if len(kinds) != len(curves) or not all(kind in JOINTS for kind in kinds):
            raise CurveError(f"A path needs one joint for each segment, out of {', '.join(JOINTS)}")
        for index in range(0 if closed else 1, len(curves)):
            if not meet(curves[index - 1], curves[index]):
                raise CurveError(f"Segment {index + 1} does not start where the one before it ends")
        object.__setattr__(self, "segments", curves)
        object.__setattr__(self, "joints", kinds)
        object.__setattr__(self, "closed", bool(closed))


def meet(before: Curve, after: Curve) -> bool:
    if before.points.shape[1] != after.points.shape[1]:
        return False
    end, start = before.points[-1], after.points[0]
    if end.tobytes() == start.tobytes():
        return True
    return bool(abs(end - start).max() <= _MEETING * extent(np.vstack([before.points, after.points])))


def paths_of(segments: Sequence[Curve]) -> list[Path]:
    """Consecutive segments whose ends meet form a path, which is closed if it returns to its start."""
    runs: list[list[Curve]] = []
    for curve in segments:
        if runs and meet(runs[-1][-1], curve):
            runs[-1].append(curve)
        else:
            runs.append([curve])
    return [Path(run, closed=sum(c.degree for c in run) > 2 and meet(run[-1], run[0])) for run in runs]
