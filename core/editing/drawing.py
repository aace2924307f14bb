"""One object's way from sliders, settings and control points to generated points."""

from dataclasses import dataclass, field

import numpy as np

from ..arrays import Array
from ..errors import CurveError
from ..families.family import Family
from ..shapes.curve import Curve
from ..shapes.spline import Spline
from .holding import hold_joints
from .model import shape_of
from .polygons import NOT_FINITE, ControlPolygons, unlike
from .schedule import Batch, Sampling, Schedule, schedule_of
from .sliders import Sliders
from .structure import Segments, Structure

# The points of one path, in the columns of `ControlPolygons.rows` as float32, and whether it is cyclic.
Line = tuple[Array, bool]


@dataclass(eq=False, slots=True)
class Inputs:
    """All that the generated points depend on. Never changed, so that it can stand for a shape in a cache's key.

    `steps` has each segment's steps, or a spline's for each span, at the default resolution. 0 or none is all of them.
    """

    sliders: Sliders
    segment_settings: Segments
    polygons: ControlPolygons
    resolution: int
    flat: bool
    steps: bytes = b""

    def with_master(self, value: float) -> "Inputs":
        sliders = self.sliders.with_master(value)
        return Inputs(sliders, self.segment_settings, self.polygons, self.resolution, self.flat, self.steps)

    def same_as(self, other: "Inputs | None") -> bool:
        return other is not None and self._values() == other._values()

    def _values(self) -> tuple[object, ...]:
        return self.sliders, self.resolution, self.flat, self.steps, self.segment_settings, self.polygons.key


@dataclass(eq=False, slots=True)
class Drawing:
    """One object's job. What has not changed since the `earlier` one is taken from that; `draw` sets the rest."""

    inputs: Inputs
    earlier: "Drawing | None" = None
    error: str = ""
    joint_problems: dict[int, str] = field(default_factory=dict)
    # The control points with their joints holding, and the generated points.
    rows: Array = field(init=False)
    table: Array = field(init=False)
    families: list[Family] = field(init=False)
    schedule: Schedule = field(init=False)

    @property
    def structure(self) -> Structure:
        return self.inputs.segment_settings.structure(self.inputs.polygons)

    def lines(self) -> list[Line]:
        paths = zip(self.schedule.spans, self.inputs.polygons.cyclic, strict=True)
        return [(self.table[first:last], cyclic) for (first, last), cyclic in paths]

    def paths_unlike(self, other: "Drawing | None") -> list[int]:
        """Those whose generated points differ from the other's."""
        bounds = self.schedule.bounds
        if other is None or other.schedule.bounds != bounds:
            return list(range(len(bounds) - 1))
        # By their bits, as the checksum tells −0 from 0.
        changed = unlike(self.table.view(np.int32), other.table.view(np.int32))
        return np.flatnonzero(np.logical_or.reduceat(changed, bounds[:-1])).tolist()

    def shape(self, index: int) -> Curve | Spline:
        """A segment as it is drawn."""
        sliders, settings = self.inputs.sliders, self.inputs.segment_settings[index]
        return shape_of(sliders, settings, self.rows[self.inputs.polygons.indices(settings)])

    def prepare(self, hold: bool = True) -> dict[Sampling, Batch]:
        """Set all but the generated points, and return those that have to be sampled.

        Without `hold` the joints are left to the caller.
        """
        inputs, earlier, self.earlier = self.inputs, self.earlier, None
        if not inputs.polygons.is_finite:
            raise CurveError(NOT_FINITE)
        structure = self.structure
        self.families = inputs.segment_settings.families(inputs.sliders)
        self.schedule = schedule = schedule_of(structure, inputs.polygons.cyclic, inputs.steps, inputs.resolution)
        stale = _stale_segments(self, earlier, structure) if earlier else None
        self.rows = inputs.polygons.rows
        if hold and structure.holds_joints:
            _hold(self, earlier, stale, structure)
        if earlier is None or stale is None or earlier.schedule is not schedule:
            self.table = np.empty((schedule.bounds[-1], 6), np.float32)
            return schedule.batches
        self.table = earlier.table
        stale |= structure.count_in(unlike(self.rows, earlier.rows)) > 0
        batches = schedule.batches.items()
        return {sampling: batch.part(chosen) for sampling, batch in batches if (chosen := stale[batch.numbers]).any()}


def _stale_segments(drawing: Drawing, earlier: Drawing, structure: Structure) -> Array | None:
    """Those whose points or family have changed. None stands for all."""
    now, then = drawing.inputs, earlier.inputs
    if len(structure.paths) < 2 or now.sliders != then.sliders:
        return None
    if earlier.structure is not structure:
        return None
    stale = structure.count_in(unlike(now.polygons.rows, then.polygons.rows)) > 0
    if now.segment_settings is not then.segment_settings:
        stale |= [new != old for new, old in zip(now.segment_settings, then.segment_settings, strict=True)]
    return stale


def _hold(drawing: Drawing, earlier: Drawing | None, stale: Array | None, structure: Structure) -> None:
    inputs = drawing.inputs
    wanted = np.ones(len(structure.paths), bool)
    drawing.rows = inputs.polygons.rows.copy()
    if earlier is not None and stale is not None and not earlier.joint_problems:
        wanted = structure.with_neighbours(stale)
        if len(structure.following_joints):
            # What one-sided joints have passed on along a path cannot be taken back in part.
            bent = structure.count_in(unlike(earlier.rows, earlier.inputs.polygons.rows)) > 0
            chained = np.intersect1d(structure.paths[bent], structure.paths[structure.following_joints])
            wanted |= np.isin(structure.paths, np.intersect1d(chained, structure.paths[wanted]))
        drawing.rows = np.where(structure.points_of(wanted, len(earlier.rows))[:, None], drawing.rows, earlier.rows)
    drawing.joint_problems = hold_joints(
        inputs.sliders, inputs.segment_settings, drawing.families, inputs.polygons, drawing.rows, wanted
    )
