"""The control points with their joints holding, for as few segments as need it."""

from collections.abc import Callable, Collection, Sequence

import numpy as np

from ..arrays import Array
from ..families.family import Family
from ..reshaping.give_way import Ends, ends_of, handle_moves
from ..reshaping.joints import curve_velocity_rows, smooth_joints
from ..shapes.path import Path
from .model import numbered_shape
from .polygons import POSITION, WEIGHT, ControlPolygons
from .sliders import Sliders
from .structure import Segments, Structure

# A repair seldom travels further than this many segments.
_FIRST_REACH = 12


def hold_joints(
    sliders: Sliders,
    segments: Segments,
    families: Sequence[Family],
    polygons: ControlPolygons,
    rows: Array,
    wanted: Array,
) -> dict[int, str]:
    """Put the `wanted` segments' points into `rows`, which holds the others'. Returns the joints that cannot hold."""
    structure, kinds = segments.structure(polygons), segments.distinct[1]

    def velocity_rows(numbers: Array, degree: int) -> Array:
        used, places = np.unique(kinds[numbers], return_inverse=True)
        return np.array([curve_velocity_rows(families[kind], degree) for kind in used.tolist()])[places]

    # Where both sides cannot give way, as at a cusp, one may still follow the other.
    slow = structure.held_one_by_one
    if len(failed := share(structure, velocity_rows, polygons.rows, rows, wanted & ~slow)):
        slow = slow | np.isin(structure.paths, structure.paths[failed])
    problems: dict[int, str] = {}
    for path in np.unique(structure.paths[wanted & slow]).tolist():
        suspects = wanted & (structure.paths == path)
        if path in structure.paths[structure.shared_joints]:
            suspects = structure.paths == path
        problems |= follow(sliders, segments, polygons, rows, suspects)
    return problems


def share(
    structure: Structure, velocity_rows: Callable[[Array, int], Array], given: Array, rows: Array, wanted: Array
) -> Array:
    """Move the `wanted` curves' handles in `rows` for the "SMOOTH" joints of the `given` points, as arrays.

    `velocity_rows` gets the numbers of some segments of one degree. Returns the joints at which that fails.
    """
    after = structure.shared_joints
    after = after[wanted[after] | wanted[structure.before[after]]]
    if not len(after):
        return after
    needed = np.zeros(len(wanted), bool)
    needed[after] = needed[structure.before[after]] = True
    parts, numbers, handles = [], [], []
    for group in structure.groups:
        if (chosen := needed[group.numbers]).any():
            own, shares = given[group.rows[chosen]], velocity_rows(group.numbers[chosen], group.degree)
            weights = own[..., WEIGHT]
            parts.append(ends_of(own[..., POSITION], shares * weights[:, None] / weights[:, [0, -1], None]))
            numbers.append(group.numbers[chosen])
            handles.append(group.rows[chosen][:, [1, -2]])
    order, place = np.concatenate(numbers), np.zeros(len(wanted), int)
    place[order] = np.arange(len(order))
    ends = Ends(*map(np.concatenate, zip(*parts, strict=True)))
    moves, failed = handle_moves(ends, place[structure.before[after]], place[after])
    for end in (0, 1):
        rows[np.concatenate(handles)[wanted[order], end], POSITION] += moves[wanted[order], end]
    return after[failed]


def follow(
    sliders: Sliders,
    segments: Segments,
    polygons: ControlPolygons,
    rows: Array,
    suspects: Array,
    leading: Collection[int] = (),
) -> dict[int, str]:
    """Repair the joints of one path's `suspects`, and as many further ones as that disturbs."""
    structure, found = segments.structure(polygons), np.flatnonzero(suspects)
    path = np.flatnonzero(structure.paths == structure.paths[found[0]])
    closed, reach = polygons.cyclic[structure.paths[found[0]]], _FIRST_REACH
    while True:
        steps = np.arange(found[0] - path[0] - reach, found[-1] - path[0] + reach + 1)
        whole = len(steps) >= len(path)
        numbers = (
            path if whole else path[steps % len(path) if closed else steps[(steps >= 0) & (steps < len(path))]]
        ).tolist()
        shapes = [numbered_shape(sliders, segments, number, polygons) for number in numbers]
        part = Path(shapes, [segments[number].joint for number in numbers], closed and whole)
        smooth, problems = smooth_joints(part, {place for place, number in enumerate(numbers) if number in leading})
        cut_ends = [end for end in (0, -1) if closed or numbers[end] != path[end]]
        if whole or all(smooth.segments[end] is shapes[end] for end in cut_ends):
            break
        reach *= 4
    for number, shape in zip(numbers, smooth.segments, strict=True):
        rows[polygons.indices(segments[number])[1:-1], POSITION] = shape.points[1:-1]
    return {numbers[place]: reason for place, reason in problems.items()}
