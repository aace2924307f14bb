"""Choosing each segment's steps after an edit. They are stored, so no frame of an animation can change them."""

import zlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array
from ...core.editing.drawing import Inputs
from ...core.editing.polygons import ControlPolygons, unlike
from ...core.editing.sliders import Sliders
from ...core.editing.steps import equalized, generous_steps, needed_steps, path_sizes
from ...core.editing.structure import Segments, Structure
from ..blender import channels
from ..blender.datablocks import CurveData, is_local
from ..control.control_object import can_move
from ..nodes.loft import is_lofted
from ..stored import layout
from ..stored.access import control_of, holder_of, settings_of
from ..stored.settings import Steps, read_segment_settings, read_sliders, read_steps, write_steps

# A path that has shrunk by this share is looked at again in full.
_SHRUNK = 0.1


class Earlier(NamedTuple):
    """The steps from before a change of segments, and which segment each one was if it has not changed."""

    steps: Steps
    origins: Sequence[int | None]


def choose_steps(
    data: CurveData, polygons: ControlPolygons, segments: Segments | None = None, earlier: Earlier | None = None
) -> None:
    """For the segments whose resting `polygons` differ from the layout's, or for all if anything else has changed."""
    stored, control = settings_of(data), control_of(data)
    if not is_local(data) or control is None or not polygons.is_finite or not (stored.lean_steps or stored.steps):
        return
    sliders = read_sliders(stored)
    if not stored.lean_steps or can_move(control) or data.taper_object or not _stays_comfortable(data, sliders):
        write_steps(stored, Steps())
        return
    segments, flat = segments or read_segment_settings(stored, sliders.family), data.dimensions == "2D"
    if not segments.cover(polygons):
        return
    structure, holder, editing = segments.structure(polygons), holder_of(control), control.mode == "EDIT"
    lofted = holder is not None and is_lofted(holder)
    facts = sliders.family, sliders.spline_spacing, flat, lofted, segments.digest
    purpose, old = f"{zlib.crc32(repr(facts).encode()):08x}", read_steps(stored)

    if earlier and earlier.steps.counts:
        counts = np.array([0 if origin is None else earlier.steps.counts[origin] for origin in earlier.origins])
        wanted, generous = np.array([origin is None for origin in earlier.origins]), earlier.steps.generous
    elif old.purpose == purpose and len(old.counts) == len(segments) and (editing or not old.generous):
        if polygons.key == (before := layout.stored_polygons(data)).key:
            return
        counts = np.frombuffer(old.counts, np.uint8).astype(int)
        wanted, generous = _touched(structure, polygons, before, editing), editing
    else:
        counts, wanted, generous = np.zeros(len(segments), int), np.ones(len(segments), bool), False

    inputs = Inputs(sliders, segments, polygons.flattened if flat else polygons, 0, flat)
    found = generous_steps(inputs, wanted, counts) if editing and generous else needed_steps(inputs, wanted)
    counts[wanted] = found[wanted]
    counts = equalized(counts, structure) if lofted else counts
    write_steps(stored, Steps(purpose, counts.astype(np.uint8).tobytes(), generous))


def _touched(structure: Structure, polygons: ControlPolygons, before: ControlPolygons, editing: bool) -> Array:
    """The segments that an edit of points may have changed the needs of."""
    touched = structure.with_neighbours(structure.count_in(unlike(polygons.rows, before.rows)) > 0)
    if editing:
        return touched
    return touched | (path_sizes(structure, polygons) < (1 - _SHRUNK) * path_sizes(structure, before))[structure.paths]


def _stays_comfortable(data: CurveData, sliders: Sliders) -> bool:
    """Whether nothing but the master slider moves, and that within the range that the steps allow for."""
    row = sliders.row
    values = [getattr(sliders, row.master)] if row.master else []
    for number, fcurve in channels.fcurves(data, "gbezier."):
        name = fcurve.data_path.removeprefix("gbezier.")
        if name == row.master and number == 0 and not fcurve.modifiers and fcurve.extrapolation == "CONSTANT":
            values += channels.key_shapes(fcurve)[:, 0, 1].tolist()
        elif name == row.master or name.startswith(("segments", "spacing")):
            return False
    return all(row.comfortable[0] - 1e-6 <= value <= row.comfortable[-1] + 1e-6 for value in values)
