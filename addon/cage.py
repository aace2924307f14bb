"""The control splines of a curve as arrays."""

import base64
import json
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np

from ..core import CurveError
from ..core.arrays import Array
from .families import Record

# The columns of `Cage.rows`.
POSITION, WEIGHT, PROFILE = slice(0, 3), 3, slice(4, 6)
RADIUS, TILT = 4, 5


@dataclass(frozen=True, eq=False)
class Cage:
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
    def structure(self) -> tuple[Any, ...]:
        return self.counts, self.cyclic, self.tags.tobytes()

    @cached_property
    def key(self) -> tuple[Any, ...]:
        return self.counts, self.cyclic, self.rows.tobytes()

    @cached_property
    def is_finite(self) -> bool:
        return bool(np.isfinite(self.rows).all())

    @cached_property
    def has_even_profile(self) -> bool:
        return bool((self.rows[:, PROFILE] == self.rows[0, PROFILE]).all())

    def indices(self, record: Record) -> Array:
        """The rows of a segment's control points."""
        steps = np.arange(record.first, record.first + record.degree + 1)
        return self.offsets[record.spline] + steps % self.counts[record.spline]

    def rows_of(self, record: Record) -> Array:
        if record.first + record.degree < self.counts[record.spline]:
            first = self.offsets[record.spline] + record.first
            return self.rows[first : first + record.degree + 1]
        return self.rows[self.indices(record)]

    def flattened(self) -> "Cage":
        """As a 2D curve sees it."""
        return replace(self, rows=self.rows * (np.arange(6) != 2))

    def retagged(self) -> "Cage":
        """With new, distinct tags. They are random so that an average of two is almost surely none."""
        numbers = np.random.default_rng().choice(2**23, len(self.rows), replace=False)
        return replace(self, tags=(0.5 + numbers / 2**24).astype(np.float32))

    def to_text(self) -> str:
        return json.dumps(
            {
                "counts": self.counts,
                "cyclic": self.cyclic,
                "rows": pack(np.column_stack([self.rows, self.tags])),
            }
        )

    @staticmethod
    def from_text(text: str) -> "Cage":
        try:
            content = json.loads(text)
            table = unpack(content["rows"]).reshape(-1, 7)
            counts, cyclic = tuple(content["counts"]), tuple(content["cyclic"])
        except (ValueError, KeyError, TypeError):
            raise CurveError("The curve's record of its control points is damaged") from None
        return Cage(table[:, :6].astype(float), table[:, 6].copy(), np.zeros(len(table), bool), counts, cyclic)


def pack(values: Array) -> str:
    return base64.b64encode(values.astype("<f4").tobytes()).decode()


def unpack(text: str) -> Array:
    return np.frombuffer(base64.b64decode(text), "<f4")


def column(items: Any, name: str, width: int = 1, dtype: Any = np.float32) -> Array:
    """One property of all items of a Blender collection: (len(items), width)."""
    values = np.empty((len(items), width), dtype)
    items.foreach_get(name, values.ravel())
    return values


def set_column(items: Any, name: str, values: Array, dtype: Any = np.float32) -> None:
    items.foreach_set(name, np.ascontiguousarray(values, dtype).ravel())


def point_rows(spline: Any) -> Array:
    points = spline.points
    return np.concatenate([column(points, "co", 4), column(points, "radius"), column(points, "tilt")], axis=1)


def set_point_rows(spline: Any, rows: Array) -> None:
    points = spline.points
    set_column(points, "co", rows[:, :4])
    set_column(points, "radius", rows[:, RADIUS])
    set_column(points, "tilt", rows[:, TILT])


def read_cage(data: Any) -> Cage:
    """In Edit Mode this is the live state."""
    splines = list(data.splines)
    if not splines:
        raise CurveError("There are no control points left; undo, or delete the curve")
    for number, spline in enumerate(splines, 1):
        if spline.type != "POLY":
            raise CurveError(f"Control spline {number} is no longer a poly spline; use Curve > Set Spline Type > Poly")
        if len(spline.points) < 2:
            raise CurveError(f"Control spline {number} has only one point; extrude it or delete it")
    return Cage(
        np.concatenate([point_rows(spline) for spline in splines]).astype(float),
        np.concatenate([column(spline.points, "weight_softbody")[:, 0] for spline in splines]),
        np.concatenate([column(spline.points, "select", dtype=bool)[:, 0] for spline in splines]),
        tuple(len(spline.points) for spline in splines),
        tuple(spline.use_cyclic_u for spline in splines),
    )


def deformed(control: Any, rest: Cage, depsgraph: Any) -> Cage:
    """The points after keyframes, shape keys, hooks and armatures."""
    evaluated = control.evaluated_get(depsgraph)
    try:
        splines = evaluated.to_curve(depsgraph, apply_modifiers=True).splines
        if tuple(len(spline.points) for spline in splines) != rest.counts:
            return rest
        return replace(rest, rows=np.concatenate([point_rows(spline) for spline in splines]).astype(float))
    finally:
        evaluated.to_curve_clear()


def make_splines(data: Any, counts: tuple[int, ...], cyclic: tuple[bool, ...]) -> None:
    data.splines.clear()
    for count, closed in zip(counts, cyclic, strict=True):
        spline = data.splines.new("POLY")
        spline.points.add(count - 1)
        spline.use_cyclic_u = closed


def write_cage(data: Any, cage: Cage) -> None:
    make_splines(data, cage.counts, cage.cyclic)
    for spline, rows, selected in zip(
        data.splines, by_spline(cage, cage.rows), by_spline(cage, cage.selected), strict=True
    ):
        set_point_rows(spline, rows)
        set_column(spline.points, "select", selected, bool)
    write_tags(data, cage)
    data.update_tag()


def write_tags(data: Any, cage: Cage) -> None:
    for spline, tags in zip(data.splines, by_spline(cage, cage.tags), strict=True):
        set_column(spline.points, "weight_softbody", tags)


def by_spline(cage: Cage, values: Array) -> list[Array]:
    return np.split(values, cage.offsets[1:-1])
