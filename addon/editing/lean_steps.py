"""Choosing each segment's steps after an edit. They are stored, so no frame of an animation can change them."""

import zlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.editing.drawing import Inputs
from ...core.editing.polygons import ControlPolygons
from ...core.editing.sliders import Sliders
from ...core.editing.steps import equalized, generous_steps, needed_steps, path_sizes
from ...core.editing.structure import Segments
from ..blender import channels
from ..blender.datablocks import CurveData, is_local
from ..control.control_object import can_move
from ..nodes.loft import is_lofted
from ..stored import layout
from ..stored.access import control_of, holder_of, settings_of
from ..stored.settings import read_segment_settings, read_sliders, read_steps, write_steps

# A path that has shrunk by this share is looked at again in full.
_SHRUNK = 0.1

# This ends the purpose of steps that were chosen in Edit Mode, and are to be trimmed afterwards.
_GENEROUS = "+"


class Earlier(NamedTuple):
    """The steps from before a change of segments, and which segment each one was if it has not changed."""

    purpose: str
    steps: bytes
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
        write_steps(stored, "", b"")
        return
    segments, flat = segments or read_segment_settings(stored, sliders.family), data.dimensions == "2D"
    if not segments or segments.edge_count != len(polygons.rows) - polygons.cyclic.count(False):
        return
    structure, holder, editing = segments.structure(polygons), holder_of(control), control.mode == "EDIT"
    lofted = holder is not None and is_lofted(holder)
    facts = sliders.family, sliders.spline_spacing, flat, lofted, segments.digest
    purpose, (old_purpose, old) = f"{zlib.crc32(repr(facts).encode()):08x}", read_steps(stored)
    steps, wanted = np.zeros(len(segments), int), np.ones(len(segments), bool)
    if earlier and earlier.steps:
        old_purpose, wanted = earlier.purpose, np.array([origin is None for origin in earlier.origins])
        steps[:] = [0 if origin is None else earlier.steps[origin] for origin in earlier.origins]
        purpose += _GENEROUS * old_purpose.endswith(_GENEROUS)
    elif len(old) == len(segments) and old_purpose in (purpose, purpose + _GENEROUS * editing):
        steps[:], before = list(old), layout.stored_polygons(data)
        if polygons.key == before.key:
            return
        wanted = structure.with_neighbours(structure.count_in((polygons.rows != before.rows).any(axis=1)) > 0)
        if editing:
            purpose += _GENEROUS
        else:
            wanted |= (path_sizes(structure, polygons) < (1 - _SHRUNK) * path_sizes(structure, before))[structure.paths]
    inputs = Inputs(sliders, segments, polygons.flattened() if flat else polygons, 0, flat)
    is_dragged = editing and purpose.endswith(_GENEROUS)
    steps[wanted] = (generous_steps(inputs, wanted, steps) if is_dragged else needed_steps(inputs, wanted))[wanted]
    write_steps(stored, purpose, bytes((equalized(steps, structure) if lofted else steps).tolist()))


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
