"""One segment with its neighbours as a model of its own, so that editing it does not work through a long path."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from .holding import hold_joints
from .model import Look, Model, ModelPath, segment_at
from .plan import Plan, PointBlends
from .polygons import ControlPolygons
from .sliders import Sliders
from .structure import Segments

# With fewer segments the whole model is as quick.
_WORTH_IT = 8


class ModelPart(NamedTuple):
    """The segments `numbers` of an object. `rows` has all its control points, this path's with their joints holding."""

    model: Model
    numbers: range
    segments: Segments
    polygons: ControlPolygons
    rows: Array
    looks: Sequence[Look]


def part_around(
    index: int, sliders: Sliders, segments: Segments, polygons: ControlPolygons, looks: Sequence[Look]
) -> ModelPart | None:
    """None for a small object, and at the seam of a closed path."""
    structure, path = segments.structure(polygons), segments[index].path
    own = np.flatnonzero(structure.paths == path).tolist()
    numbers = range(max(index - 1, own[0]), min(index + 1, own[-1]) + 1)
    at_seam = polygons.cyclic[path] and (index == own[0] or numbers[-1] == own[-1])
    if len(segments) < _WORTH_IT or at_seam:
        return None
    rows = polygons.rows.copy()
    hold_joints(sliders, segments, segments.families(sliders), polygons, rows, structure.paths == path)
    held = replace(polygons, rows=rows)
    model = Model(sliders, (ModelPath(tuple(segment_at(sliders, segments, number, held) for number in numbers)),))
    return ModelPart(model, numbers, segments, polygons, rows, looks)


def spliced(planned: Plan, part: ModelPart) -> Plan:
    """The plan for the whole object, from that for its edited part."""
    segments, polygons, (low, high) = part.segments, part.polygons, (part.numbers[0], part.numbers[-1] + 1)
    path, start = segments[low].path, segments[low].first
    first = polygons.offsets[path] + start
    last = first + sum(settings.edges for settings in segments[low:high]) + 1
    gained = len(planned.polygons.rows) - (last - first)
    rows = np.vstack([part.rows[:first], planned.polygons.rows, part.rows[last:]]).astype(np.float32).astype(float)
    counts = tuple(count + gained * (number == path) for number, count in enumerate(polygons.counts))
    own = [settings._replace(path=path, first=start + settings.first) for settings in planned.segment_settings]
    later = [s._replace(first=s.first + gained) if s.path == path else s for s in segments[high:]]
    same = np.concatenate([np.arange(first), planned.blends.same, np.arange(last, len(polygons.rows))])
    return Plan(
        ControlPolygons(rows, np.zeros(0), np.zeros(len(rows), bool), counts, polygons.cyclic).retagged(),
        [*segments[:low], *own, *later],
        [*range(low), *planned.origins, *range(high, len(segments))],
        PointBlends(same, {first + row: blend for row, blend in planned.blends.mixed.items()}),
        part.looks,
    )
