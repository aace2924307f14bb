"""The control points of an object as arrays."""

import base64
import json
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate

import numpy as np

from ..arrays import Array, transformed
from ..errors import CurveError
from .segment_settings import SegmentSettings

# The columns of `ControlPolygons.rows`.
POSITION, WEIGHT, PROFILE = slice(0, 3), 3, slice(4, 6)

RADIUS, TILT = 4, 5

NOT_FINITE = "A control point is NaN or infinite; check its hooks, or give it a position, radius and tilt again"


@dataclass(frozen=True, eq=False)
class ControlPolygons:
    """All points in one table. Points take no custom properties, so `tags` lives in their soft body weight."""

    rows: Array
    tags: Array
    selected: Array
    counts: tuple[int, ...]
    cyclic: tuple[bool, ...]

    @cached_property
    def offsets(self) -> list[int]:
        return [0, *accumulate(self.counts)]

    @cached_property
    def structure(self) -> tuple[object, ...]:
        return self.counts, self.cyclic, self.tags.tobytes()

    @cached_property
    def key(self) -> tuple[object, ...]:
        return self.counts, self.cyclic, self.rows.tobytes()

    @cached_property
    def is_finite(self) -> bool:
        return bool(np.isfinite(self.rows).all())

    @cached_property
    def has_even_profile(self) -> bool:
        return bool((self.rows[:, PROFILE] == self.rows[0, PROFILE]).all())

    def indices(self, settings: SegmentSettings) -> Array:
        """The rows of a segment's control points."""
        steps = np.arange(settings.first, settings.first + settings.point_count)
        return self.offsets[settings.path] + steps % self.counts[settings.path]

    def rows_of(self, settings: SegmentSettings) -> Array:
        if settings.first + settings.point_count <= self.counts[settings.path]:
            first = self.offsets[settings.path] + settings.first
            return self.rows[first : first + settings.point_count]
        return self.rows[self.indices(settings)]

    @cached_property
    def flattened(self) -> "ControlPolygons":
        """As a 2D curve sees it."""
        rows = self.rows.copy()
        rows[:, 2] = 0
        return replace(self, rows=rows)

    def retagged(self) -> "ControlPolygons":
        """With new, distinct tags. They are random so that an average of two is almost surely none."""
        numbers = np.random.default_rng().choice(2**23, len(self.rows), replace=False)
        return replace(self, tags=(0.5 + numbers / 2**24).astype(np.float32))

    def to_text(self) -> str:
        # Base 64 needs no escaping, and `json` would take long to find that out.
        rows = pack(np.column_stack([self.rows, self.tags]))
        return f'{{"counts": {json.dumps(self.counts)}, "cyclic": {json.dumps(self.cyclic)}, "rows": "{rows}"}}'

    @staticmethod
    def from_text(text: str) -> "ControlPolygons":
        try:
            content = json.loads(text)
            table = unpack(content["rows"]).reshape(-1, 7)
            counts, cyclic = tuple(content["counts"]), tuple(content["cyclic"])
        except (ValueError, KeyError, TypeError):
            raise CurveError("The curve's record of its control points is damaged") from None
        return ControlPolygons(
            table[:, :6].astype(float), table[:, 6].copy(), np.zeros(len(table), bool), counts, cyclic
        )


def unlike(rows: Array, others: Array) -> Array:
    """Which rows differ. `any` over so short an axis takes many times as long."""
    found = np.zeros(len(rows), bool)
    found[np.flatnonzero(rows != others) // rows.shape[1]] = True
    return found


def pack(values: Array) -> str:
    return base64.b64encode(values.astype("<f4").tobytes()).decode()


def unpack(text: str) -> Array:
    return np.frombuffer(base64.b64decode(text), "<f4")


def by_spline(polygons: ControlPolygons, values: Array) -> list[Array]:
    return np.split(values, polygons.offsets[1:-1])


def mapped(polygons: ControlPolygons, matrix: Array, radius_scale: float) -> ControlPolygons:
    rows = polygons.rows.copy()
    rows[:, POSITION] = transformed(rows[:, POSITION], matrix)
    rows[:, RADIUS] *= radius_scale
    return replace(polygons, rows=rows)
