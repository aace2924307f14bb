"""The one error that the core raises, and the limits that it names."""

MAX_DEGREE = 128
MAX_SPLINE_DEGREE = 32
MAX_SEGMENTS = 10_000
MAX_FILE_POINTS = 1_000_000
MAX_FILE_BYTES = 100_000_000


class CurveError(ValueError):
    """A curve cannot be made or computed. The message tells a modeller why."""


def check_degree(degree: int) -> None:
    if degree < 1:
        raise CurveError("A segment needs at least two control points")
    if degree > MAX_DEGREE:
        raise CurveError(f"Degree {degree} is past the limit of {MAX_DEGREE} a segment")


def check_segment_count(count: int) -> None:
    if count > MAX_SEGMENTS:
        raise CurveError(f"{count:,} segments are past the limit of {MAX_SEGMENTS:,} an object")
