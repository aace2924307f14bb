"""Proposing a tolerance, and sharing it out between a mesh's rings and its frames."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from bpy.types import Object

from ...core import CurveError
from ...core.arrays import Array, extent
from ...core.editing.placements import is_sheared, stretch
from ...core.editing.polygons import POSITION
from ..blender.datablocks import curve_data
from ..stored.generated import read_lines
from .takes import Take

# Of an object's size: what a dialog proposes. Of its largest coordinate: the finest that float32 can hold.
_PROPOSED, _FINEST = 1e-3, 1e-6
# The rings' share where frames are mixed too. Morph targets cost more than rings.
_RING_SHARE = 1 / 3
_MAX_TRIAL_VERTICES = 5_000_000


def proposed_tolerance(objects: Sequence[Object]) -> float:
    """For the smallest object. Where its paths are small beside it, as a text's letters are, they count."""
    sizes, farthest = [], 0.0
    for obj in objects:
        scale = stretch([np.array(obj.matrix_world)])
        box = np.array(obj.bound_box) * scale
        paths = [extent(rows[:, POSITION] * scale) for rows, _ in read_lines(curve_data(obj)) if len(rows)]
        sizes.append(min(extent(box), max(float(np.median(paths)), extent(box) / 10)) if paths else extent(box))
        farthest = max(farthest, float(abs(box).max()))
    tolerance = max(_PROPOSED * min(filter(None, sizes), default=1), 10 * _FINEST * farthest)
    digit = 10.0 ** (math.floor(math.log10(tolerance)) - 1)
    return math.floor(tolerance / digit + 1e-4) * digit


@dataclass(frozen=True)
class Budget:
    """A take's tolerance, as a length in the world."""

    take: Take
    tolerance: float
    mixes_frames: bool
    # Whether modifiers may still move the mesh once its rings are chosen.
    moves_later: bool

    def in_object_space(self) -> float:
        """The least that the rings may get, at the latest frame."""
        return (
            self.tolerance * (_RING_SHARE if self.mixes_frames else 1) / (stretch(self.take.matrices[-1:]).max() or 1)
        )

    def spend(self, shapes: Sequence[Array], fineness: float) -> tuple[Array, float]:
        """The shapes that differ, at their size in the world, and the tolerance for their rings."""
        distinct = np.array(list({id(shape): shape for shape in shapes}.values()))
        distinct *= stretch(self.take.matrices).astype(np.float32)
        self.check_precision(max(distinct.max(initial=0), -distinct.min(initial=0)))
        moves = len(distinct) > 1 or self.moves_later or is_sheared(self.take.matrices)
        spent = self.tolerance * (_RING_SHARE if self.mixes_frames and moves else 1)
        self.take.slack = self.tolerance - spent
        # The fine points stray a little themselves.
        return distinct, spent * (1 - 2 / fineness**2)

    def check_precision(self, farthest: float) -> None:
        if self.tolerance < _FINEST * farthest:
            raise CurveError(
                f"Blender's coordinates cannot hold {self.take.obj.name} to a tolerance of {self.tolerance:.3g}; "
                f"give {1.1 * _FINEST * farthest:.2g} or more"
            )

    def check_size(self, vertices: float) -> None:
        if vertices > _MAX_TRIAL_VERTICES:
            raise CurveError(
                f"A tolerance of {self.tolerance:.3g} takes {self.take.obj.name} past the limit of "
                f"{_MAX_TRIAL_VERTICES:,} vertices to choose from; give a larger one"
            )
