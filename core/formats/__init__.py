"""Point files, curve files, and vector formats for other programs."""

from .curve_file import read_curves, write_curves
from .named_curve import NamedCurve
from .points import PointTable, read_points
from .writers import export_curves

__all__ = ["NamedCurve", "PointTable", "export_curves", "read_curves", "read_points", "write_curves"]
