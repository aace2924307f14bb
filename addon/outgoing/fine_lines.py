"""A curve's generated points with further ones between them, frame by frame."""

from collections.abc import Sequence

import numpy as np
from bpy.types import Depsgraph, Object

from ...core.arrays import Array
from ...core.editing.drawing import Line
from ...core.editing.model import Model
from ...core.editing.placements import stretch
from ...core.editing.polygons import POSITION
from ...core.editing.refining import SHORTEST_STEP, Sweep, Track, bends_alike
from ..blender.datablocks import CurveData, curve_data, evaluated
from ..regeneration.regenerate import shown_model
from ..stored.access import is_generalized
from ..stored.generated import is_edited, read_lines
from .takes import Playing, Take
from .tolerance import Budget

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


class Divider:
    """Divides the steps of a take's curve. Until `count` has set `parts`, it gives the lines as shown."""

    def __init__(self, take: Take, follows_points: bool = False) -> None:
        self.parts: list[Array] = []
        # How many frames differ from the one before.
        self.shape_count = 0
        self._take, self._data = take, curve_data(take.obj)
        twists = self._data.dimensions == "3D" and self._data.twist_mode == "MINIMUM"
        # The paths on which the number of a point counts.
        self._counted = [
            follows_points or counts_points(self._data) or (twists and spline.use_cyclic_u)
            for spline in self._data.splines
        ]
        self._anchors: list[Sequence[Array]] = [()] * len(self._counted)
        self._tracked: tuple[Model | None, list[Track]] = None, []
        self._drawn: tuple[Model | None, list[Array]] = None, []
        self._lines: list[Line] = []

    def count(self, budget: Budget, fineness: float, deformed: bool = False) -> Playing[list[Array]]:
        """Set the parts that each step needs in its worst frame. Returns how many each has room for."""
        take, seen, counted_rows, rows = self._take, (Sweep(), 0.0), np.zeros(0), np.zeros(0)
        room: list[Array] = []
        for place in range(take.frame_count):
            yield place
            now = sweep_of(take.obj, take.view_layer.depsgraph), budget.in_object_space()
            before, rows = rows, np.vstack([rows for rows, _ in read_lines(self._data)])
            self.shape_count += not np.array_equal(before, rows)
            # A second difference is eight times a step's error.
            if now == seen and bends_alike(counted_rows, rows, now[0].reach, 4 * now[1] / fineness**2):
                continue
            seen, counted_rows, tracks, farthest = now, rows, self._tracks(), abs(rows[:, POSITION]).max(axis=0)
            budget.check_precision((farthest * stretch(take.matrices[-1:])).max())
            needed = [track.parts(*now, fineness) for track in tracks]
            fitting = [track.step_lengths // max(SHORTEST_STEP, _STEADY_STEP * farthest.max()) for track in tracks]
            self.parts = list(map(np.maximum, self.parts or needed, needed))
            room = list(map(np.minimum, room or fitting, fitting))
        needed_in_all, room_in_all = np.concatenate(self.parts), np.concatenate(room) + 1
        budget.check_size(needed_in_all.sum())
        # The few steps at a cusp always lack room.
        if room_in_all[needed_in_all > 2 * room_in_all].sum() > 0.05 * room_in_all.sum():
            take.notes.append(
                f"{take.obj.name} may miss the tolerance: it needs steps too short for Blender's coordinates"
            )
        for parts, track, counted in zip(self.parts, tracks, self._counted, strict=True):
            unforeseen = (deformed or counts_points(self._data)) and not track.is_polygon
            parts[:] = np.maximum(parts.max() if counted else parts, _UNFORESEEN_PARTS * unforeseen)
        return [own.clip(1, 1e9).astype(int) for own in room]

    def lines(self) -> list[Line]:
        """At the present frame. It is the same list while they stay the same."""
        model = shown_model(self._data) if self.parts else None
        if model is None or model is not self._drawn[0] or self.parts is not self._drawn[1]:
            tracks = self._tracks()
            parts = self.parts or [np.ones(len(track.step_lengths), int) for track in tracks]
            self._drawn, self._lines = (model, self.parts), list(map(Track.divided, tracks, parts))
        return self._lines

    def _tracks(self) -> list[Track]:
        if not is_live(self._data):
            depsgraph = self._take.view_layer.depsgraph
            copy = evaluated(self._take.obj, depsgraph)
            try:
                return [Track(line, None) for line in read_lines(copy.to_curve(depsgraph, apply_modifiers=True))]
            finally:
                copy.to_curve_clear()
        # On a pole there is no model.
        model, tracks = shown_model(self._data), []
        if model is not None and model is self._tracked[0]:
            return self._tracked[1]
        for number, line in enumerate(read_lines(self._data)):
            tracks.append(Track(line, model.paths[number] if model else None, self._anchors[number]))
            if model and not self._counted[number]:
                self._anchors[number] = tracks[-1].anchors
        self._tracked = model, tracks
        return tracks
