"""Control polygons and segment settings, without Blender."""

import numpy as np

from generalized_bezier.core.editing.polygons import ControlPolygons
from generalized_bezier.core.editing.segment_settings import default_settings, with_edges
from generalized_bezier.core.editing.structure import Segments


def polygon(points, cyclic=False, selected=()):
    rows = np.column_stack([points, np.tile([1.0, 1.0, 0.0], (len(points), 1))])
    chosen = np.isin(np.arange(len(rows)), selected)
    return ControlPolygons(rows, np.zeros(0), chosen, (len(rows),), (cyclic,)).retagged()


def curves(*degrees, joint="CORNER"):
    firsts = np.cumsum([0, *degrees]).tolist()
    return Segments(default_settings(d)._replace(first=k, joint=joint) for d, k in zip(degrees, firsts, strict=False))


def splines(*edges, closed=False):
    firsts = np.cumsum([0, *edges]).tolist()
    own = (with_edges(default_settings(4), count, True, closed) for count in edges)
    return Segments(settings._replace(first=k) for settings, k in zip(own, firsts, strict=False))


def outline(matched):
    """Each segment as (first point, edges, what it is, the old segment)."""
    return [
        (s.first, s.edges, "loop" if s.spline_closed else f"spline {s.degree}" if s.spline_edges else "curve", origin)
        for s, origin in matched
    ]
