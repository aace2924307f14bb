"""Working out which segments the control points form after Blender's own tools have changed them."""

from collections import Counter, defaultdict
from collections.abc import Sequence, Set
from itertools import groupby, pairwise
from typing import TypeAlias

import numpy as np

from ..arrays import Array, lengths
from ..errors import MAX_DEGREE, check_segment_count
from ..shapes.spline import DEFAULT_SPLINE_DEGREE
from .polygons import POSITION, ControlPolygons
from .segment_settings import LEAST_LOOP_POINTS, SegmentSettings, default_settings, with_edges

# A segment, with the index of the old one that its settings come from.
Matched: TypeAlias = tuple[SegmentSettings, int | None]


def match(
    old: ControlPolygons, segment_settings: Sequence[SegmentSettings], new: ControlPolygons, keep_degree: bool
) -> list[Matched]:
    """The new segments. With `keep_degree` one that gains points becomes a spline.

    Extruding an end lengthens its segment. Deleting a joint merges two. An edge that links two ends, or
    closes a path, becomes part of a spline beside it, and is otherwise a new straight segment.
    """
    former = _former_points(old, new)
    sizes = Counter(settings.path for settings in segment_settings)
    members: dict[int, list[int]] = defaultdict(list)
    # The joints with their kinds, and the ends of open paths that will stay joints when they are linked.
    joints: dict[int, str] = {}
    ends: set[int] = set()
    for number, settings in enumerate(segment_settings):
        indices = old.indices(settings).tolist()
        for index in indices:
            members[index].append(number)
        is_open = not old.cyclic[settings.path]
        if not (settings.spline_closed or (is_open and settings.first == 0)):
            joints[indices[0]] = settings.joint
        if is_open and not (settings.spline_edges or (keep_degree and sizes[settings.path] == 1)):
            ends |= {indices[0], indices[-1]}
    result: list[Matched] = []
    for path, (count, cyclic) in enumerate(zip(new.counts, new.cyclic, strict=True)):
        known = former[new.offsets[path] : new.offsets[path + 1]].tolist()
        cuts = _cuts(known, cyclic, joints.keys(), ends)
        bounds = [*cuts, cuts[0] + count] if cyclic and cuts else sorted({0, *cuts, count - (not cyclic)})
        for first, last in pairwise(bounds):
            points = [known[place % count] for place in range(first, last + 1)]
            origin = _origin([point for point in points if point >= 0], members, segment_settings)
            edges = last - first
            if origin is None:
                as_spline = edges > MAX_DEGREE or (keep_degree and (edges > 1 or count == 2))
                settings = default_settings(DEFAULT_SPLINE_DEGREE if as_spline else edges)
            else:
                settings = segment_settings[origin]
                as_spline = bool(settings.spline_edges) or (keep_degree and edges > settings.degree)
            closed = as_spline and cyclic and not cuts and count >= LEAST_LOOP_POINTS
            settings = with_edges(settings, edges, as_spline, closed)
            result.append((settings._replace(path=path, first=first, joint=joints.get(points[0], "CORNER")), origin))
    check_segment_count(len(result))
    return result


def _former_points(old: ControlPolygons, new: ControlPolygons) -> Array:
    """For each new point the old point that it is, or −1."""
    by_tag = {tag: index for index, tag in enumerate(old.tags.tolist())}
    former = np.array([by_tag.get(tag, -1) for tag in new.tags.tolist()])
    if new.counts == old.counts and ((former < 0) | (former == np.arange(len(former)))).all():
        # Only soft body weights were set.
        return np.arange(len(former))
    unclaimed = np.setdiff1d(np.arange(len(old.rows)), former)
    by_place = {old.rows[index, POSITION].tobytes(): index for index in unclaimed}
    for index in np.flatnonzero(former < 0):
        former[index] = by_place.pop(new.rows[index, POSITION].tobytes(), -1)
    for first, last in pairwise(new.offsets):
        _drop_copies(old, new, former, range(first, last))
    return former


def _drop_copies(old: ControlPolygons, new: ControlPolygons, former: Array, places: range) -> None:
    """Extrude and Subdivide copy a neighbour's tag. The original has not moved, or is not selected."""
    runs = [list(run) for _, run in groupby(places, key=lambda place: former[place])]
    if len(runs) > 1 and former[places[0]] == former[places[-1]]:
        runs[0] += runs.pop()
    for run in runs:
        if len(run) > 1 and (index := former[run[0]]) >= 0:
            moved = lengths(new.rows[run, POSITION] - old.rows[index, POSITION])
            former[run] = -1
            former[run[np.lexsort((new.selected[run], moved))[0]]] = index


def _cuts(known: list[int], cyclic: bool, joints: Set[int], ends: Set[int]) -> list[int]:
    """The places where segments meet. Points beyond a former end lengthen its segment."""
    found = [place for place, point in enumerate(known) if point >= 0]
    return [
        place
        for place in found
        if known[place] in joints or (known[place] in ends and (cyclic or found[0] < place < found[-1]))
    ]


def _origin(
    points: list[int], members: dict[int, list[int]], segment_settings: Sequence[SegmentSettings]
) -> int | None:
    """The old segment that most of these points were in."""
    votes = Counter(number for point in points for number in members[point])
    if not votes:
        return None
    # Two segments can share both ends; then the one that is most complete wins.
    best = max(votes, key=lambda number: (votes[number], -segment_settings[number].edges))
    return best if votes[best] > 1 or len(points) == 1 else None


def new_places(before: tuple[float, ...], after: tuple[float, ...], by_value: bool) -> dict[int, int]:
    """Where each item of a list went."""
    places: dict[int, int] = {}
    free = list(range(len(after)))
    for index, value in enumerate(before if by_value else ()):
        same = next((place for place in free if after[place] == value), None)
        if same is not None:
            places[index] = same
            free.remove(same)
    return places | dict(zip((index for index in range(len(before)) if index not in places), free, strict=False))
