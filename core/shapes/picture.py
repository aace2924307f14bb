"""A small SVG picture of a shape and its control polygon, for notebooks."""

import numpy as np

from ..arrays import Array, extent
from . import geometry
from .course import HasCourse, course_of

_SIZE, _MARGIN = 320, 8

# More control points than this would hide the shape.
_MOST_DOTS = 300


def picture(shape: HasCourse) -> str:
    """In the two coordinates that vary most. A single coordinate is drawn upwards, as a graph."""
    (v, line), polygon = geometry.outline(shape, 1e-3), course_of(shape).polygon()
    if line.shape[1] == 1:
        width = extent(polygon) or 1
        line = np.column_stack([v * width, line])
        polygon = np.column_stack([np.linspace(0, width, len(polygon)), polygon])
    axes = np.sort(np.argsort(-np.ptp(polygon, axis=0), kind="stable")[:2])
    both = np.vstack([line, polygon])[:, axes] * [1, -1]
    both = (both - both.min(axis=0)) / (extent(both) or 1) * _SIZE + _MARGIN
    line, polygon = np.split(both, [len(line)])
    width, height = both.max(axis=0) + _MARGIN
    dotted = polygon if len(polygon) <= _MOST_DOTS else polygon[:0]
    dots = "".join(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="3"/>' for x, y in dotted)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0f}" height="{height:.0f}" stroke-linejoin="round">'
        f'<polyline points="{_listed(polygon)}" fill="none" stroke="#999" stroke-dasharray="4 3"/>'
        f'<polyline points="{_listed(line)}" fill="none" stroke="#e8710a" stroke-width="2"/>'
        f'<g fill="#999">{dots}</g></svg>'
    )


def _listed(pixels: Array) -> str:
    """Without the points that fall on the one before."""
    rounded = pixels.round(1)
    return " ".join(f"{x:g},{y:g}" for x, y in rounded[np.append(True, np.diff(rounded, axis=0).any(axis=1))])
