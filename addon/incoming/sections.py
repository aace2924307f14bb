"""Gathering curve objects into the sections of one, and lining those up."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import bpy
import numpy as np
from bpy.types import Object, Spline
from mathutils import Matrix, Vector

from ...core import CurveError
from ...core.arrays import Array, lengths, transformed
from ...core.editing import edits
from ...core.editing.model import ModelPath
from ...core.editing.polygons import POSITION
from ...core.editing.sections import Reading, line_up
from ..blender import channels
from ..blender.columns import column
from ..blender.datablocks import curve_data
from ..editing.read import current_model
from ..editing.write import write_model
from ..stored.access import control_of, is_generalized
from ..stored.polygons import point_rows
from .native_splines import check_still, is_moved, read_paths

_SPLINE_SETTINGS = (
    "use_cyclic_u", "use_endpoint_u", "use_bezier_u", "order_u", "resolution_u", "use_smooth", "material_index",
    "radius_interpolation", "tilt_interpolation",
)  # fmt: skip
_POINT_SETTINGS = (
    "co", "handle_left", "handle_right", "radius", "tilt", "weight_softbody", "handle_left_type", "handle_right_type",
)  # fmt: skip

Point: TypeAlias = bpy.types.SplinePoint | bpy.types.BezierSplinePoint


class Section(NamedTuple):
    """Spline `number` of `obj`."""

    obj: Object
    number: int

    @property
    def spline(self) -> Spline:
        return curve_data(self.obj).splines[self.number]

    def samples(self) -> Array:
        """In the object's space, spaced as Blender spaces them. A spline that draws nothing counts as a point."""
        spline = self.spline
        if spline.type == "POLY":
            return point_rows(spline)[:, POSITION].astype(float)
        paths = read_paths([spline])
        if not paths:
            return np.array([_points_of(spline)[0].co[:3]])
        curves = [segment.shape for segment in paths[0].segments]
        steps = [1 if spline.type == "BEZIER" and curve.degree == 1 else spline.resolution_u for curve in curves]
        parts = [curve.evaluate(np.arange(count) / count) for curve, count in zip(curves, steps, strict=True)]
        return np.vstack([*parts, curves[-1].points[-1:][: int(not spline.use_cyclic_u)]])

    def world_samples(self) -> Array:
        return transformed(self.samples(), self.obj.matrix_world)


def sections_of(obj: Object) -> list[Section]:
    return [Section(obj, number) for number in range(len(curve_data(obj).splines))]


def _points_of(spline: Spline) -> Sequence[Point]:
    return list(spline.bezier_points if spline.type == "BEZIER" else spline.points)


def gather(owner: Object, sections: Sequence[Section]) -> list[str]:
    """Make these, in their order, the owner's paths. Returns what the user should know."""
    if list(sections) == sections_of(owner):
        return []
    objects = list(dict.fromkeys(section.obj for section in sections))
    if len(objects) > 1 and np.linalg.cond(np.array(owner.matrix_world)[:3, :3]) > 1e5:
        raise CurveError(f"{owner.name} has a scale of 0 and cannot hold the other sections; apply its scale first")
    for obj in objects:
        if not is_generalized(obj.data):
            check_still(obj)
    notes = [
        f"{obj.name} was taken as it is at this frame, without its animation"
        for obj in objects
        if obj != owner and _is_animated(obj)
    ]
    return notes + (_gather_paths if is_generalized(owner.data) else _gather_splines)(owner, sections)


def _is_animated(obj: Object) -> bool:
    control = control_of(obj.data) if is_generalized(obj.data) else None
    if control and (control.modifiers or curve_data(control).shape_keys or channels.is_animated(curve_data(control))):
        return True
    return channels.is_animated(obj) or channels.is_animated(curve_data(obj))


@contextmanager
def _own_data_in_3d(owner: Object) -> Iterator[None]:
    """Linked duplicates keep their curve. A failure undoes both changes."""
    shared, dimensions = curve_data(owner), curve_data(owner).dimensions
    if shared.users > 1:
        owner.data = shared.copy()
        bpy.context.view_layer.update()
    curve_data(owner).dimensions = "3D"
    try:
        yield
    except CurveError:
        curve_data(owner).dimensions = dimensions
        owner.data = shared
        raise


def _gather_paths(owner: Object, sections: Sequence[Section]) -> list[str]:
    model = current_model(curve_data(owner))
    theirs = {obj: current_model(obj.data).paths for obj in dict(sections) if is_generalized(obj.data)}
    paths: list[ModelPath] = []
    errors = [0.0]
    for obj, number in sections:
        if obj == owner:
            paths.append(model.paths[number])
            continue
        found = theirs[obj][number : number + 1] if obj in theirs else read_paths([Section(obj, number).spline])
        if not found:
            raise CurveError(f"{obj.name} has a spline that draws nothing; delete it or give it more points")
        matrix = np.array(owner.matrix_world.inverted_safe() @ obj.matrix_world)
        path, error = edits.adopted(found[0], model.sliders, matrix)
        paths.append(replace(path, look=model.paths[0].look))
        errors.append(error)
    with _own_data_in_3d(owner):
        notes = write_model(
            curve_data(owner), replace(model, paths=tuple(paths)), bpy.context.evaluated_depsgraph_get()
        )
    return notes + [f"The sections are approximate: they moved by up to {max(errors):.3g}"] * (max(errors) > 0)


def _gather_splines(owner: Object, sections: Sequence[Section]) -> list[str]:
    with _own_data_in_3d(owner):
        splines = curve_data(owner).splines
        old = list(splines)
        for section in sections:
            matrix = owner.matrix_world.inverted_safe() @ section.obj.matrix_world
            _copy(section.spline, splines.new(section.spline.type), matrix)
        for spline in old:
            splines.remove(spline)
    return []


def _copy(source: Spline, copy: Spline, matrix: Matrix) -> None:
    (copy.bezier_points if copy.type == "BEZIER" else copy.points).add(len(_points_of(source)) - 1)
    for name in _SPLINE_SETTINGS:
        setattr(copy, name, getattr(source, name))
    _write_points(_points_of(copy), _read_points(_points_of(source), matrix))


def _read_points(points: Iterable[Point], matrix: Matrix | None = None) -> list[dict[str, object]]:
    """Each point's settings, in the order in which to write them."""

    def mapped(value: object) -> object:
        if not isinstance(value, Vector):
            return value
        return (*(value.xyz if matrix is None else matrix @ value.xyz)[:], *value[3:])

    return [{name: mapped(getattr(p, name)) for name in _POINT_SETTINGS if hasattr(p, name)} for p in points]


def _write_points(points: Sequence[Point], settings: Sequence[dict[str, object]]) -> None:
    """A handle's type moves it to suit its neighbours, so all handles are free until all points are in place."""
    for point in points:
        if isinstance(point, bpy.types.BezierSplinePoint):
            point.handle_left_type = point.handle_right_type = "FREE"
    for name in settings[0]:
        for point, own in zip(points, settings, strict=True):
            setattr(point, name, own[name])


def are_built_alike(owner: Object) -> bool:
    """Whether like samples of a generalized curve's sections belong together, if there are as many."""
    paths = current_model(curve_data(owner)).paths
    return len({tuple(sorted(len(segment.shape.points) for segment in path.segments)) for path in paths}) == 1


def line_up_sections(owner: Object, closed: bool) -> list[Array]:
    """Returns the samples as the loft will read them."""
    lines = [section.samples() for section in sections_of(owner)]
    readings = line_up(lines, closed)
    read = [reading.applied(line, closed) for reading, line in zip(readings, lines, strict=True)]
    starts = {number: read[number][0] for number, reading in enumerate(readings) if reading.start}
    # A share of the samples would slip off its joint when the steps change, so there the section itself starts anew.
    for number in (_restart_paths if is_generalized(owner.data) else _restart_splines)(owner, starts):
        readings[number] = readings[number]._replace(start=0.0)
    _write_tilts(owner, readings)
    return read


def _joint_at(joints: Array, place: Array) -> int:
    """0 also where there is none."""
    gaps = lengths(joints - place)
    return int(gaps.argmin()) if gaps.min() <= 1e-6 * abs(joints).max() else 0


def _restart_paths(owner: Object, starts: dict[int, Array]) -> list[int]:
    model, done = current_model(curve_data(owner)), []
    for number, place in starts.items():
        path = model.paths[number]
        if first := _joint_at(np.array([segment.shape.points[0] for segment in path.segments]), place):
            model = model.with_path(number, replace(path, segments=path.segments[first:] + path.segments[:first]))
            done.append(number)
    if done:
        write_model(curve_data(owner), model, bpy.context.evaluated_depsgraph_get())
    return done


def _restart_splines(owner: Object, starts: dict[int, Array]) -> list[int]:
    """Only Bézier splines have uneven steps."""
    done = []
    for number, place in () if is_moved(owner) else starts.items():
        points = curve_data(owner).splines[number].bezier_points
        if points and (first := _joint_at(column(points, "co", 3), place)):
            settings = _read_points(points)
            _write_points(list(points), settings[first:] + settings[:first])
            done.append(number)
    return done


def _write_tilts(owner: Object, readings: Sequence[Reading]) -> None:
    """Of the control points, and of their shape keys."""
    data = curve_data(control_of(owner.data) if is_generalized(owner.data) else owner)
    pairs = [(p, reading.tilt()) for s, reading in zip(data.splines, readings, strict=True) for p in _points_of(s)]
    for point, tilt in pairs:
        point.tilt = tilt
    for block in data.shape_keys.key_blocks if data.shape_keys else ():
        for keyed, (_, tilt) in zip(block.data, pairs, strict=True):
            keyed.tilt = tilt  # type: ignore[attr-defined]
