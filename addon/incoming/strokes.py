"""Ordered points from meshes, curves, Grease Pencil and annotations, in world space."""

from collections import defaultdict
from typing import Any

import numpy as np
from bpy.types import Depsgraph, Object, Scene
from mathutils import Matrix

from ...core import CurveError, polyline
from ...core.arrays import Array, end_to_end, lengths, transformed
from ..blender.columns import column
from ..blender.datablocks import curve_data, mesh_data
from .native_splines import read_paths, splines_of

_LONG_EDGE, _STRAIGHT_STEPS = 4, 32


def _in_world(lines: list[Array], matrix: Matrix | Array) -> list[Array]:
    return [transformed(line, matrix) for line in lines if len(line) > 1]


def object_lines(obj: Object, depsgraph: Depsgraph) -> list[Array]:
    """A closed line ends with its first point."""
    readers = {
        "MESH": _mesh_lines,
        "CURVE": _curve_lines,
        "FONT": _curve_lines,
        "GPENCIL": _pencil_lines,
        "GREASEPENCIL": _pencil_lines,
    }
    if obj.type not in readers:
        raise CurveError(f"{obj.name} has no lines to fit; use a mesh, a curve, text or Grease Pencil")
    lines = _in_world(readers[obj.type](obj, depsgraph), obj.matrix_world)
    if not lines:
        raise CurveError(f"{obj.name} has no edge, spline or stroke to fit")
    return lines


def _mesh_lines(obj: Object, _depsgraph: Depsgraph) -> list[Array]:
    return [_with_straight_edges(chain) for chain in edge_chains(obj)]


def edge_chains(obj: Object) -> list[Array]:
    """In the mesh's own space. In Edit Mode the selected edges, otherwise all. A loop ends with its first point."""
    obj.update_from_editmode()
    mesh = mesh_data(obj)
    edges = column(mesh.edges, "vertices", 2, np.int32)
    if obj.mode == "EDIT":
        edges = edges[column(mesh.edges, "select", dtype=bool)[:, 0]]
    neighbours = defaultdict(list)
    for first, second in edges.tolist():
        neighbours[first].append(second)
        neighbours[second].append(first)
    if any(len(others) > 2 for others in neighbours.values()):
        raise CurveError(f"The edges of {obj.name} branch; select one chain or loop in Edit Mode")
    positions, lines = column(mesh.vertices, "co", 3), []
    # Ends come first, so that only loops start in the middle.
    for start in sorted(neighbours, key=lambda vertex: (len(neighbours[vertex]), vertex)):
        chain = [start]
        while neighbours[chain[-1]]:
            chain.append(neighbours[chain[-1]].pop(0))
            neighbours[chain[-1]].remove(chain[-2])
        if len(chain) > 1:
            lines.append(positions[chain])
    return lines


def _with_straight_edges(line: Array) -> Array:
    """An edge far longer than its neighbours is meant to be straight, so it gets points that hold a fit to it."""
    sizes = lengths(np.diff(line, axis=0))
    beside = np.pad(sizes, 1, "wrap" if (line[0] == line[-1]).all() else "edge")
    usual = np.maximum(np.minimum(beside[:-2], beside[2:]), np.median(sizes))
    counts = np.where(sizes > _LONG_EDGE * usual, _STRAIGHT_STEPS, 1)
    edges = np.repeat(np.arange(len(sizes)), counts)
    shares = (np.arange(len(edges)) - (counts.cumsum() - counts)[edges]) / counts[edges]
    # Closer towards the ends, where the short edges are.
    eased = np.sin(shares * np.pi / 2)[:, None] ** 2
    return np.vstack([line[edges] + eased * (line[edges + 1] - line[edges]), line[-1:]])


def _curve_lines(obj: Object, depsgraph: Depsgraph) -> list[Array]:
    with splines_of(obj, depsgraph) as splines:
        paths = read_paths(splines)
    drawn = ([polyline(segment.shape) for segment in path.segments] for path in paths)
    return [_with_straight_edges(end_to_end(parts)) for parts in drawn]


def _pencil_lines(obj: Object, depsgraph: Depsgraph) -> list[Array]:
    return _stroke_lines(curve_data(obj), depsgraph.scene.frame_current)


def _stroke_lines(drawing: Any, now: int) -> list[Array]:
    lines = []
    for layer in drawing.layers:
        frames = [frame for frame in layer.frames if frame.frame_number <= now]
        if frames and not getattr(layer, "hide", False) and not getattr(layer, "annotation_hide", False):
            frame = max(frames, key=lambda frame: frame.frame_number)
            # Grease Pencil has drawings since Blender 4.3; annotations keep their strokes on the frame.
            modern = hasattr(frame, "drawing")
            own = []
            for stroke in frame.drawing.strokes if modern else frame.strokes:
                points = [tuple(point.position if modern else point.co) for point in stroke.points]
                closed = stroke.cyclic if modern else getattr(stroke, "use_cyclic", False)
                if getattr(stroke, "display_mode", "3DSPACE") == "3DSPACE":
                    own.append(np.array(points + points[:1] * closed))
            lines += _in_world(own, layer.matrix_local if modern else np.eye(4))
    return lines


def annotation_lines(scene: Scene) -> list[Array]:
    drawing = scene.annotation if hasattr(scene, "annotation") else scene.grease_pencil
    lines = _stroke_lines(drawing, scene.frame_current) if drawing else []
    if not lines:
        raise CurveError("There is no annotation in the scene; draw one with the Annotate tool")
    return lines
