"""Working out which segments the control points form after Blender's own tools have changed them."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import groupby, pairwise

import numpy as np

from ..arrays import Array, lengths
from ..errors import check_degree, check_segment_count
from .polygons import POSITION, ControlPolygons
from .segment_settings import SegmentSettings, default_settings, resized


def match(
    old: ControlPolygons, segment_settings: Sequence[SegmentSettings], new: ControlPolygons
) -> list[tuple[SegmentSettings, int | None]]:
    """The new segments, each with the index of the old one that its settings come from.

    Extruding an end lengthens its segment. Deleting a joint merges two. An edge that links two ends, or
    closes a path, is a new straight segment.
    """
    former = _former_points(old, new)
    members: dict[int, list[int]] = defaultdict(list)
    starts, ends = {}, set()
    for number, settings in enumerate(segment_settings):
        indices = old.indices(settings).tolist()
        starts[indices[0]] = settings.joint
        ends.add(indices[-1])
        for index in indices:
            members[index].append(number)
    result: list[tuple[SegmentSettings, int | None]] = []
    for spline, (count, cyclic) in enumerate(zip(new.counts, new.cyclic, strict=True)):
        known = former[new.offsets[spline] : new.offsets[spline + 1]].tolist()
        for first, last in pairwise(_joints(known, cyclic, set(starts), ends)):
            check_degree(last - first)
            points = [known[place % count] for place in range(first, last + 1)]
            origin = _origin([point for point in points if point >= 0], members, segment_settings)
            settings = (
                default_settings(last - first) if origin is None else resized(segment_settings[origin], last - first)
            )
            result.append(
                (settings._replace(spline=spline, first=first, joint=starts.get(points[0], "CORNER")), origin)
            )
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


def _joints(known: list[int], cyclic: bool, starts: set[int], ends: set[int]) -> list[int]:
    """Where segments meet or end. For a cyclic spline the first comes again, a turn later."""
    found = [place for place, point in enumerate(known) if point >= 0]
    joints = [
        place
        for place in found
        if (known[place] in starts) + (known[place] in ends) >= (1 if cyclic or found[0] < place < found[-1] else 2)
    ]
    if cyclic:
        joints = joints or [0]
        return [*joints, joints[0] + len(known)]
    return sorted({0, *joints, len(known) - 1})


def _origin(
    points: list[int], members: dict[int, list[int]], segment_settings: Sequence[SegmentSettings]
) -> int | None:
    """The old segment that most of these points were in."""
    votes = Counter(number for point in points for number in members[point])
    if not votes:
        return None
    # Two segments can share both ends; then the one that is most complete wins.
    best = max(votes, key=lambda number: (votes[number], -segment_settings[number].degree))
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
