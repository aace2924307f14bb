"""A curve's generated points with further ones between them, frame by frame."""

from collections.abc import Sequence

import numpy as np
from bpy.types import Depsgraph, Object

from ...core.arrays import Array
from ...core.editing.drawing import Line
from ...core.editing.model import Model
from ...core.editing.placements import stretch
from ...core.editing.polygons import POSITION
from ...core.editing.refining import Sweep, Track
from ..blender.datablocks import CurveData, curve_data, evaluated
from ..regeneration.regenerate import shown_model
from ..stored.access import is_generalized
from ..stored.generated import is_edited, read_lines
from .takes import Playing, Take
from .tolerance import Budget

# Blender drops a point that is within 1e-5 of the one before.
_SHORTEST_STEP = 4e-5
# Of the largest coordinate: the shortest step that has a steady direction in float32.
_STEADY_STEP = 2e-5
# So many parts follow a taper or a modifier, which also bend the surface of a straight stretch.
_UNFORESEEN_PARTS = 4


def is_live(data: CurveData) -> bool:
    """Otherwise the points as shown are all that there is of the curve."""
    return is_generalized(data) and not data.shape_keys and not is_edited(data)


def counts_points(data: CurveData) -> bool:
    """Whether Blender spreads something over the points by their numbers."""
    return data.taper_object is not None or (data.bevel_factor_start, data.bevel_factor_end) != (0, 1)


def sweep_of(obj: Object, depsgraph: Depsgraph) -> Sweep:
    def box(other: Object) -> Array:
        return abs(np.array(evaluated(other, depsgraph).bound_box))

    data = evaluated(curve_data(obj), depsgraph)
    profile = data.bevel_object if data.bevel_mode == "OBJECT" else None
    reach = (box(profile) * abs(np.array(profile.scale))).max() if profile else data.bevel_depth + data.extrude
    taper = 1 + box(data.taper_object)[:, 1].max() if data.taper_object else 1
    upright = data.dimensions == "3D" and data.twist_mode != "MINIMUM"
    return Sweep(float((abs(data.offset) + reach) * taper), upright, 0 if profile else data.extrude)


def _tracks(obj: Object, depsgraph: Depsgraph) -> list[Track]:
    data = curve_data(obj)
    if is_live(data):
        # On a pole there is no model.
        model = shown_model(data)
        return [Track(line, model.paths[number] if model else None) for number, line in enumerate(read_lines(data))]
    copy = evaluated(obj, depsgraph)
    try:
        return [Track(line, None) for line in read_lines(copy.to_curve(depsgraph, apply_modifiers=True))]
    finally:
        copy.to_curve_clear()


def count_parts(budget: Budget, fineness: float, deformed: bool = False) -> Playing[tuple[list[Array], list[Array]]]:
    """For each step of each path: into how many parts it must go in the worst frame, and into how many it can."""
    take, data, seen = budget.take, curve_data(budget.take.obj), None
    parts: list[Array] = []
    room: list[Array] = []
    for place in range(take.frame_count):
        yield place
        now = shown_model(data), sweep_of(take.obj, take.view_layer.depsgraph), budget.in_object_space()
        if now != seen:
            seen, tracks = now, _tracks(take.obj, take.view_layer.depsgraph)
            farthest = np.max([abs(rows[:, POSITION]).max(axis=0) for rows, _ in read_lines(data)], axis=0)
            budget.check_precision((farthest * stretch(take.matrices[-1:])).max())
            needed = [track.parts(now[1], now[2], fineness) for track in tracks]
            fitting = [track.step_lengths // max(_SHORTEST_STEP, _STEADY_STEP * farthest.max()) for track in tracks]
            parts, room = [*map(np.maximum, parts or needed, needed)], [*map(np.minimum, room or fitting, fitting)]
    uneven = deformed or counts_points(data)
    for own, track, spline in zip(parts, tracks, data.splines, strict=True):
        if uneven or (spline.use_cyclic_u and data.dimensions == "3D" and data.twist_mode == "MINIMUM"):
            own[:] = max(own.max(), _UNFORESEEN_PARTS * (uneven and not track.is_polygon))
    return parts, [own.clip(1, 1e9).astype(int) for own in room]


class Divider:
    """Gives the lines at the present frame: the same list while they stay the same. Without `parts`, as shown."""

    def __init__(self, take: Take, parts: Sequence[Array] | None) -> None:
        self._take, self._parts = take, parts
        self._model: Model | None = None
        self._lines: list[Line] = []

    def lines(self) -> list[Line]:
        obj = self._take.obj
        model = shown_model(curve_data(obj)) if self._parts else None
        if model is None or model is not self._model:
            tracks = _tracks(obj, self._take.view_layer.depsgraph)
            parts = self._parts or [np.ones(len(track.step_lengths), int) for track in tracks]
            self._model, self._lines = model, list(map(Track.divided, tracks, parts))
        return self._lines
