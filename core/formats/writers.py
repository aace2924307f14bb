"""Writing curves in the format that a file's ending names."""

import math
import os
import pathlib
from collections.abc import Sequence

import numpy as np

from ..errors import MAX_SEGMENTS, CurveError
from ..shapes.path import Path
from ..shapes.sampling import DEFAULT_RESOLUTION, polyline
from .curve_file import write_curves
from .files import write_text
from .named_curve import NamedCurve
from .step import MAX_STEP_DEGREE, step_text
from .svg import PLANES, svg_text

ENDINGS = (".json", ".svg", ".step", ".stp", ".csv")

# Without a tolerance: this share of the drawing's size.
_DEFAULT_TOLERANCE = 1e-5


def export_curves(
    path: str | os.PathLike[str],
    curves: Sequence[NamedCurve],
    tolerance: float | None = None,
    unit: float = 1.0,
    plane: str = "XY",
    resolution: int = DEFAULT_RESOLUTION,
) -> list[str]:
    """Write a curve file, SVG, STEP or sampled CSV. Returns what the reader of the file should know.

    `unit` is the length of one coordinate unit in metres, and `tolerance` is in coordinate units.
    """
    file = pathlib.Path(path)
    ending = file.suffix.lower()
    if ending not in ENDINGS:
        raise CurveError(f'"{file.name}" has no known ending; use one of {", ".join(ENDINGS)}')
    if not curves or not all(curve.paths for curve in curves):
        raise CurveError("There is no curve to write")
    if not 0 < unit < math.inf or not (tolerance is None or 0 < tolerance < math.inf) or plane not in PLANES:
        raise CurveError(f"The unit and the tolerance must be above 0, and the plane one of {', '.join(PLANES)}")
    if ending == ".json":
        write_curves(file, curves)
        return []
    if ending == ".csv":
        write_text(file, _csv_text([path for curve in curves for path in curve.placed()], resolution))
        return []
    millimetres = 1000 * unit
    drawings = [(curve.name, curve.placed(millimetres)) for curve in curves]
    points = np.vstack([curve.points for _, paths in drawings for path in paths for curve in path.segments])
    sides = np.ptp(points, axis=0)
    allowed = tolerance * millimetres if tolerance else _DEFAULT_TOLERANCE * (float(sides.max()) or 1)
    if ending == ".svg":
        write_text(file, svg_text(drawings, allowed, plane))
        return [f"The curves are not flat, and were projected onto {plane}"] * bool(
            np.delete(sides, PLANES[plane])[0] > allowed
        )
    text, exact = step_text(drawings, allowed)
    write_text(file, text)
    note = (
        f"Segments that are no polynomial of degree {MAX_STEP_DEGREE} or less, "
        f"or have over {MAX_SEGMENTS:,} spans, are within {allowed:.3g} mm"
    )
    return [] if exact else [note]


def _csv_text(paths: Sequence[Path], resolution: int) -> str:
    several = len(paths) > 1
    lines = ["path," * several + "x,y,z"]
    for number, path in enumerate(paths, 1):
        rows = polyline(path, resolution)
        lines += [f"{number}," * several + ",".join(map(repr, row)) for row in rows.tolist()]
    return "\n".join(lines) + "\n"
