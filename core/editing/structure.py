"""Which control points each segment has, as arrays, so that no step of an edit or a frame loops over segments."""

import zlib
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np

from ..arrays import Array
from ..errors import CurveError
from ..families.family import Family, ordinary
from .model import numbered
from .polygons import ControlPolygons
from .segment_settings import SegmentSettings
from .sliders import Sliders

# The fields of `SegmentSettings` that `Structure` follows from, for each segment.
_Places: TypeAlias = tuple[tuple[int, int, int, int, bool, str], ...]


class Group(NamedTuple):
    """Segments that are alike but for their points and sliders: their `numbers`, and their points' `rows`."""

    degree: int
    is_spline: bool
    closed: bool
    numbers: Array
    rows: Array


@dataclass(frozen=True, eq=False)
class Structure:
    """The arrays have an entry for each segment. `before` is the segment across its first joint, or −1."""

    groups: list[Group]
    paths: Array
    edges: Array
    first_rows: Array
    last_rows: Array
    before: Array
    is_spline: Array
    # The segments that start at a "SMOOTH" joint, and at a G1, C1 or G2 joint.
    shared_joints: Array
    following_joints: Array

    @property
    def holds_joints(self) -> bool:
        return bool(len(self.shared_joints) or len(self.following_joints))

    @cached_property
    def held_one_by_one(self) -> Array:
        """The segments of paths that have more to hold than plain curves at "SMOOTH" joints."""
        sides = np.concatenate([self.shared_joints, self.before[self.shared_joints]])
        return np.isin(self.paths, self.paths[[*self.following_joints, *sides[self.is_spline[sides]]]])

    def count_in(self, chosen: Array) -> Array:
        """How many of the chosen control points each segment has."""
        counts = np.zeros(len(self.paths), int)
        for group in self.groups:
            counts[group.numbers] = chosen[group.rows.T].sum(axis=0)
        return counts

    def points_of(self, segments: Array, count: int) -> Array:
        """Which of the `count` control points belong to the chosen segments."""
        points = np.zeros(count, bool)
        for group in self.groups:
            points[group.rows[segments[group.numbers]]] = True
        return points

    def with_neighbours(self, chosen: Array) -> Array:
        """These segments, and those across their smooth joints."""
        after, before = self.shared_joints, self.before[self.shared_joints]
        grown = chosen.copy()
        grown[after[chosen[before]]] = grown[before[chosen[after]]] = True
        return grown


class Segments(tuple[SegmentSettings, ...]):
    """An object's segment settings, with what follows from them."""

    @cached_property
    def distinct(self) -> tuple[list[SegmentSettings], Array]:
        """One segment for each family that the sliders will make, and each segment's place in that list."""
        places: dict[tuple[object, ...], int] = {}
        own = [
            places.setdefault((s.degree, s.coefficients, s.exponents, s.pull_factor, s.start), k)
            for k, s in enumerate(self)
        ]
        return [self[k] for k in places.values()], np.searchsorted(list(places.values()), own)

    @cached_property
    def digest(self) -> int:
        """The same in every process, unlike `hash`."""
        return zlib.crc32(repr([tuple(settings) for settings in self]).encode())

    @cached_property
    def _edge_count(self) -> int:
        return sum(settings.edges for settings in self)

    def cover(self, polygons: ControlPolygons) -> bool:
        """False if a script has changed the list of segments."""
        return self._edge_count == len(polygons.rows) - polygons.cyclic.count(False)

    @cached_property
    def _structures(self) -> dict[tuple[object, ...], Structure]:
        return {}

    def structure(self, polygons: ControlPolygons) -> Structure:
        key = polygons.counts, polygons.cyclic
        if key not in self._structures:
            places = tuple((s.path, s.first, s.degree, s.spline_edges, s.spline_closed, s.joint) for s in self)
            self._structures[key] = _structure(places, *key)
        return self._structures[key]

    def families(self, sliders: Sliders) -> list[Family]:
        """One for each of `distinct`, all of the sliders' own class."""
        row, families = sliders.row, []
        for settings in self.distinct[0]:
            try:
                family = row.build(sliders, settings)
            except CurveError as error:
                raise numbered(error, self.index(settings), len(self)) from None
            families.append(family if type(family) is row.family else ordinary(row.family, settings.degree))
        return families


@lru_cache(maxsize=256)
def _structure(places: _Places, counts: tuple[int, ...], cyclic: tuple[bool, ...]) -> Structure:
    paths, firsts, degrees, spline_edges, closed = np.array([own[:5] for own in places], int).reshape(-1, 5).T
    joints = np.array([own[5] for own in places], str)
    edges, numbers = spline_edges + degrees * (spline_edges == 0), np.arange(len(places))
    sizes = np.array(counts, int)[paths]
    offsets = (np.cumsum(counts, dtype=int) - np.array(counts, int))[paths]
    opens = np.diff(paths, prepend=-1) > 0
    around = np.where(np.array(cyclic, bool)[paths] & (closed == 0), np.searchsorted(paths, paths, "right") - 1, -1)
    before = np.where(opens, around, numbers - 1)
    groups = []
    kinds = np.column_stack([degrees, spline_edges, closed])
    for kind in sorted(set(map(tuple, kinds.tolist()))):
        own = np.flatnonzero((kinds == kind).all(axis=1))
        steps = firsts[own, None] + np.arange(edges[own[0]] + 1 - kind[2])
        groups.append(Group(kind[0], kind[1] > 0, kind[2] > 0, own, offsets[own, None] + steps % sizes[own, None]))
    is_joint = (before >= 0) & (joints != "CORNER")
    return Structure(
        groups,
        paths,
        edges,
        offsets + firsts,
        offsets + (firsts + edges) % sizes,
        before,
        spline_edges > 0,
        np.flatnonzero(is_joint & (joints == "SMOOTH")),
        np.flatnonzero(is_joint & (joints != "SMOOTH")),
    )
