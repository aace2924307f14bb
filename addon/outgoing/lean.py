"""A curve's mesh within a tolerance.

Blender draws a double of the curve with many more points, and all rings go that the tolerance does not need. So
those that stay have the taper, the twist and the profile that Blender gives them, and lie on the true curve.
"""

from collections.abc import Sequence
from itertools import takewhile

import numpy as np
from bpy.types import Modifier, Object

from ...core import CurveError
from ...core.editing.grids import coarseness, merge_both_ways, merge_rings
from ...core.editing.placements import stretch
from ...core.editing.polygons import POSITION, RADIUS
from ...core.editing.rings import outline_points
from ..blender.datablocks import CurveData, curve_data
from ..nodes.loft import loft
from ..nodes.modifiers import find_modifier, get_input, set_inputs
from ..nodes.spline import generalized_spline
from ..stored.access import is_generalized
from .doubles import double_of, fed_with, set_lines
from .fills import steady_fill
from .fine_lines import Divider, counts_points, is_live, sweep_of
from .meshes import set_positions
from .takes import Playing, Take
from .thinning import grids_of, map_by_length, thin
from .tolerance import Budget

# A step that is kept has about so many fine ones to choose from. A sheet has that many in both directions.
_FINENESS, _LEAST_FINENESS, _SHEET_FINENESS = 8, 3, 4
_COMFORTABLE_VERTICES, _COMFORTABLE_IN_ALL_FRAMES = 1_000_000, 30_000_000
_MAX_RESOLUTION = 1024

# These move each vertex by where it is, so the rings can be chosen after them.
_POINTWISE = {"ARMATURE", "CAST", "CURVE", "LATTICE", "SHRINKWRAP", "SIMPLE_DEFORM", "WARP", "WAVE"}
# These give the same shape with fewer rings.
_INDIFFERENT = {"ARRAY", "BEVEL", "BUILD", "DECIMATE", "EDGE_SPLIT", "MIRROR", "REMESH", "SCREW", "SOLIDIFY"}
_INDIFFERENT |= {"TRIANGULATE", "WELD"}


def within(take: Take, tolerance: float, mixes_frames: bool = False) -> Playing[None]:
    """At 0 the mesh is as shown. With `mixes_frames`, one that moves leaves a part of the tolerance for that."""
    obj, take.slack = take.obj, tolerance
    early, late = _split_modifiers(obj)
    if reason := tolerance and _obstacle(obj, early, late):
        take.notes.append(f"{obj.name} keeps its points as shown, because {reason} depends on them")
    if reason or not tolerance:
        yield from take.film(obj)
        return
    scene, budget = take.view_layer.id_data, Budget(take, tolerance, mixes_frames, bool(late))
    with double_of(obj, scene, early) as double:
        yield from (_loft if _skin(obj) else _fill if _is_filled(curve_data(obj)) else _sweep)(double, budget)
    if late:
        lean, shapes = take.mesh, take.shapes
        with double_of(obj, scene, late) as double, fed_with(lean, double):
            yield from take.film(double, lambda place: set_positions(lean, shapes[place]))
    take.mesh.name = obj.data.name


def _skin(obj: Object) -> Modifier | None:
    modifier = find_modifier(obj, loft)
    return modifier if modifier and modifier.show_viewport else None


def _is_filled(data: CurveData) -> bool:
    flat = data.dimensions == "2D" and data.fill_mode != "NONE"
    return flat and any(spline.use_cyclic_u for spline in data.splines)


def _split_modifiers(obj: Object) -> tuple[list[Modifier], list[Modifier]]:
    """Those that work before the rings are chosen, and those that work after."""
    modifiers = [modifier for modifier in obj.modifiers if modifier.show_viewport]
    first = modifiers.index(skin) + 1 if (skin := _skin(obj)) else 0
    count = first + len(list(takewhile(lambda modifier: modifier.type in _POINTWISE, modifiers[first:])))
    return modifiers[:count], modifiers[count:]


def _obstacle(obj: Object, early: Sequence[Modifier], late: Sequence[Modifier]) -> str:
    data, skin = curve_data(obj), _skin(obj)
    needy = [modifier for modifier in late if modifier.type not in _INDIFFERENT]
    if skin and is_generalized(data):
        needy += [modifier for modifier in early if modifier.type not in _POINTWISE and modifier != skin]
    elif not skin and _is_filled(data):
        needy += early
        if counts_points(data) or any(spline.type != "POLY" for spline in data.splines):
            return "its fill"
    return f"its modifier {needy[0].name}" if needy else ""


def _divider(budget: Budget, width: int, deformed: bool = False) -> Playing[tuple[Divider, float]]:
    """For about so many vertices at each point. Also returns the fineness, which gives way on a large curve."""
    divider = Divider(budget.take)
    if not is_live(curve_data(budget.take.obj)):
        return divider, _FINENESS
    room = yield from divider.count(budget, _FINENESS, deformed)
    parts = list(map(np.minimum, divider.parts, room))
    comfortable = min(_COMFORTABLE_VERTICES, _COMFORTABLE_IN_ALL_FRAMES / divider.shape_count)
    share = np.clip(comfortable / (width * sum(own.sum() for own in parts)), _LEAST_FINENESS / _FINENESS, 1)
    divider.parts = [np.ceil(own * share).astype(int) for own in parts]
    budget.check_size(width * sum((own - 1).sum() for own in divider.parts))
    return divider, _FINENESS * share


def _film_finely(take: Take, double: Object, divider: Divider) -> Playing[None]:
    return take.film(double, lambda _: set_lines(double, divider.lines()) if divider.parts else None)


def _sweep(double: Object, budget: Budget) -> Playing[None]:
    take, data = budget.take, curve_data(double)
    width = 2 * data.bevel_resolution + 4 if data.bevel_depth or data.bevel_object else 2
    divider, fineness = yield from _divider(budget, width, bool(double.modifiers))
    yield from _film_finely(take, double, divider)
    grids = grids_of(take.mesh, len(data.splines))
    map_by_length(take.mesh, grids)
    targets = merge_rings(grids, *budget.spend(take.shapes, fineness), mitred=data.dimensions == "2D")
    take.keep(thin(take.mesh, grids, targets))


def _fill(double: Object, budget: Budget) -> Playing[None]:
    """Blender's fill is slow and unsafe on very short steps, so here the points are chosen before it draws them."""
    take, filmed, tables, seen = budget.take, [], [], None
    divider, fineness = yield from _divider(budget, 2)
    for place in range(take.frame_count):
        yield place
        lines, sweep = divider.lines(), sweep_of(take.obj, take.view_layer.depsgraph)
        if seen != (id(lines), sweep):
            seen, rows = (id(lines), sweep), np.vstack([rows for rows, _ in lines])
            reaches = sweep.reach - np.array([sweep.height, sweep.height, 0], np.float32)
            table = np.stack([rows[:, POSITION], rows[:, [RADIUS]] * reaches])
        filmed.append(lines)
        tables.append(table)
    shapes, tolerance = budget.spend(tables, fineness)
    kept, ends = [], np.cumsum([len(rows) for rows, _ in lines])
    for (rows, closed), own in zip(lines, np.split(shapes, ends[:-1], axis=2), strict=True):
        points = outline_points(own[:, 0], own[:, 1], tolerance, closed)
        # An open end faces along its last step, which must therefore be short.
        kept.append(points if closed or not sweep.reach else np.union1d(points, [1, len(rows) - 2]))

    def prepare(place: int) -> None:
        set_lines(double, [(rows[own], closed) for (rows, closed), own in zip(filmed[place], kept, strict=True)])

    yield from take.film(double, prepare)
    map_by_length(take.mesh, grids_of(take.mesh, len(lines)))
    if len(shapes) > 1:
        folded = steady_fill(take.mesh, np.array(take.shapes) * stretch(take.matrices)) > budget.tolerance
        if folded.any():
            take.notes.append(
                f"No triangles fit the fill of {take.obj.name} throughout; it overlaps itself in {folded.sum()} frames"
            )


def _loft(double: Object, budget: Budget) -> Playing[None]:
    """All sections are divided alike, so that the Loft still joins the same points of them."""
    take, data, divider = budget.take, curve_data(budget.take.obj), Divider(budget.take, follows_points=True)
    splined = find_modifier(double, generalized_spline) is not None
    is_curved = not is_generalized(data) and (splined or any(spline.type != "POLY" for spline in data.splines))
    # Below some steps nothing tells a bend from a corner.
    _refine_loft(double, 8 / get_input(find_modifier(double, loft), "Resolution"), 2 if is_curved else 1)
    if is_live(data):
        yield from divider.count(budget, _SHEET_FINENESS * np.sqrt(2))
    needed, divider.parts = divider.parts, [np.ones_like(own) for own in divider.parts]
    yield from _film_finely(take, double, divider)
    grids = grids_of(take.mesh, 1)
    if len(grids) != 1 or not take.mesh.polygons:
        raise CurveError(f"{take.obj.name} has no lofted surface; it needs two sections")
    shapes, tolerance = budget.spend(take.shapes, _SHEET_FINENESS)
    needs = np.max([coarseness(shape[grids[0].vertices]) for shape in shapes], axis=0) / (tolerance / 2)
    across, along = _SHEET_FINENESS * np.sqrt(needs[:2])
    along = max((own.max() for own in needed), default=along)
    along = int(np.ceil(max(along, np.sqrt(2 * needs[2]), 1))) if needed or is_curved else 1
    across = max(across, 2 * needs[2] / along, 1)
    budget.check_size(len(take.mesh.vertices) * across * along)
    if not _refine_loft(double, across, along if is_curved else 1):
        take.notes.append(f"{take.obj.name} may miss the tolerance, because a Resolution ends at {_MAX_RESOLUTION}")
    divider.parts = [np.full_like(own, along) for own in needed]
    yield from _film_finely(take, double, divider)
    (grid,) = grids_of(take.mesh, 1)
    take.keep(thin(take.mesh, [grid], merge_both_ways(grid, *budget.spend(take.shapes, _SHEET_FINENESS))))


def _refine_loft(double: Object, across: float, along: int) -> bool:
    """Multiply the resolutions across and along the sections. Returns whether Blender allows that."""
    wanted = [0]
    for group, factor in ((loft, int(np.ceil(across))), (generalized_spline, along)):
        if modifier := find_modifier(double, group):
            wanted.append(get_input(modifier, "Resolution") * factor)
            set_inputs(modifier, {"Resolution": min(wanted[-1], _MAX_RESOLUTION)})
    curved = [spline for spline in curve_data(double).splines if spline.type != "POLY"]
    finest = max((spline.resolution_u for spline in curved), default=1)
    for spline in curved:
        spline.resolution_u *= min(along, _MAX_RESOLUTION // finest)
    return max(*wanted, finest * along * bool(curved)) <= _MAX_RESOLUTION
