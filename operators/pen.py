"""What the clicks and drags of a drawing have made so far. All places are in the world."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from ..core.arrays import Array, extent
from ..core.editing.segment_settings import LEAST_LOOP_POINTS
from ..core.editing.sketch import Stroke

# In pixels at an interface scale of 1: how near a click must be to a point, how far the mouse must go before
# a click is a drag, how closely a spline follows a stroke, and the shortest step of a stroke.
_REACH, _DRAG, _FIDELITY, _STEP = 10, 12, 4, 1.5

# How many such pixels the mouse is from each of some places.
Distances: TypeAlias = Callable[[Array], Array]


@dataclass(eq=False)
class Pen:
    """`ends` are where a path can be carried on: the first and the last point of each in turn."""

    ends: Array
    strokes: list[Stroke] = field(default_factory=list)
    # The places since the button went down, whether they have become a stroke, and whether the first is a corner.
    held: list[Array] = field(default_factory=list)
    dragging: bool = False
    corner: bool = False
    tolerance: float = 0.0

    @property
    def count(self) -> int:
        return sum(len(stroke.places) for stroke in self.strokes)

    @property
    def last_place(self) -> Array | None:
        return self.held[-1] if self.held else self.strokes[-1].places[-1] if self.strokes else None

    def snapped(self, place: Array, distances: Distances) -> Array:
        """A drawing that starts near an end starts at it."""
        if self.last_place is None and (distances(self.ends) < _REACH).any():
            return self.ends[distances(self.ends).argmin()]
        return place

    def press(self, place: Array, corner: bool, pixel_size: float) -> None:
        self.held, self.dragging, self.corner = [place], False, corner
        if self.count == len(self.strokes):
            # The first stroke decides, so that zooming between two does not refit the earlier.
            self.tolerance = _FIDELITY * pixel_size

    def move(self, place: Array, distances: Distances) -> None:
        if self.held and distances(self.held[-1])[0] >= _STEP:
            self.held.append(place)
            self.dragging |= bool(distances(self.held[0])[0] > _DRAG)

    def lift(self) -> None:
        if self.held:
            self.strokes.append(Stroke(np.array(self.held if self.dragging else self.held[:1]), self.corner))
        self.held, self.dragging = [], False

    def take_back(self) -> None:
        self.lift()
        del self.strokes[-1:]

    def clicks_twice(self, distances: Distances) -> bool:
        return bool(self.strokes and not self.dragging and distances(self.strokes[-1].places[-1])[0] < _REACH / 2)

    def closing_place(self, distances: Distances) -> Array | None:
        """The first point, or the far end of the path that is carried on, if letting go now would close there."""
        if not self.strokes and not self.dragging:
            return None
        place = self.strokes[0].places[0] if self.strokes else self.held[0]
        # A stroke that has only just left its start is not coming back to it.
        travelled = self.dragging and extent(np.array(self.held)) > 2 * _REACH / _FIDELITY * self.tolerance
        if len(ends := np.flatnonzero((self.ends == place).all(axis=1))):
            place = self.ends[ends[0] ^ 1]
        elif not travelled and self.count < LEAST_LOOP_POINTS:
            return None
        return place if distances(place)[0] < _REACH else None

    def close(self, place: Array) -> None:
        if self.dragging:
            self.held[-1] = place
            self.lift()
        elif self.corner:
            self.strokes.append(Stroke(place[None], True))
        self.held = []
