"""The spline group against Blender's own Catmull-Rom, in CPU time"""

import time
from collections.abc import Callable
from typing import Any

import bpy
import numpy as np
from timing import RANDOM, Rows, empty_file, medians, ratio_row

from generalized_bezier.addon.nodes.graph import Graph
from generalized_bezier.addon.nodes.groups import group
from generalized_bezier.addon.nodes.modifiers import add_modifier
from generalized_bezier.core import HBezier, Spline
from support.nodes import attribute, evaluated_data, hair

COLUMNS = ("work", "ours", "peer", "ratio", "at most")


@group("Catmull-Rom")
def _catmull_rom(graph: Graph) -> None:
    """Hair's own curve type, as the poly curves that our group gives too"""
    graph.output("Curve", graph.node("ResampleCurve", graph.input("Curve", "Geometry", ""), mode="EVALUATED"), "")


def _moving(obj: Any) -> Callable[[int], None]:
    """A point moves, so that no cache answers."""

    def move(_round: int) -> None:
        obj.data.points[0].position.x += 0.01
        obj.data.update_tag()
        bpy.context.view_layer.update()

    return move


def _row(strands: int, points: int, target: str) -> tuple[str, ...]:
    empty_file()
    polygons = RANDOM.normal(size=(strands, points, 3))
    peer, ours = hair(polygons), hair(polygons)
    for obj in (peer, ours):
        attribute(obj.data, "radius", np.full(strands * points, 0.01))
    add_modifier(peer, _catmull_rom)
    bpy.ops.gbezier.add_spline_modifier(pull=0.5, spacing=0.5, resolution=12)
    own_time, peer_time = medians(_moving(ours), _moving(peer), rounds=21, clock=time.process_time)
    made, spline = evaluated_data(ours), Spline(polygons[-1], HBezier(0.5), spacing=0.5)
    if len(made.points) != len(evaluated_data(peer).points) or spline.nearest(made.points[-7].position).distance > 1e-4:
        raise AssertionError("The hair does not show the peer's number of points on our splines")
    return ratio_row(f"{strands:,} strands of {points} points, Resolution 12", own_time, peer_time, target)


def rows() -> Rows:
    yield _row(10_000, 8, "10")
    yield _row(1000, 80, "10")
