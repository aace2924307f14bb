"""Gathering curve objects into the sections of one, and lining those up."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

import bpy
import numpy as np
from bpy.types import Object, Spline

from ...core import CurveError
from ...core.arrays import Array
from ...core.editing import edits
from ...core.editing.model import ModelPath
from ...core.editing.polygons import POSITION
from ...core.editing.sections import Reading
from ..blender import channels
from ..blender.datablocks import curve_data
from ..editing.read import current_model
from ..editing.write import write_model
from ..stored.access import control_of, is_generalized
from ..stored.polygons import point_rows
from .native_splines import check_still, read_paths

_SPLINE_SETTINGS = (
    "use_cyclic_u", "use_endpoint_u", "use_bezier_u", "order_u", "resolution_u", "use_smooth", "material_index",
    "radius_interpolation", "tilt_interpolation",
)  # fmt: skip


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
            return np.array([points_of(spline)[0].co[:3]])
        curves = [segment.shape for segment in paths[0].segments]
        steps = [1 if spline.type == "BEZIER" and curve.degree == 1 else spline.resolution_u for curve in curves]
        parts = [curve.evaluate(np.arange(count) / count) for curve, count in zip(curves, steps, strict=True)]
        return np.vstack([*parts, curves[-1].points[-1:][: int(not spline.use_cyclic_u)]])

    def world_samples(self) -> Array:
        matrix = np.array(self.obj.matrix_world)
        return self.samples() @ matrix[:3, :3].T + matrix[:3, 3]


def sections_of(obj: Object) -> list[Section]:
    return [Section(obj, number) for number in range(len(curve_data(obj).splines))]


def points_of(spline: Spline) -> Sequence[bpy.types.SplinePoint | bpy.types.BezierSplinePoint]:
    return list(spline.bezier_points if spline.type == "BEZIER" else spline.points)


def gather(owner: Object, sections: Sequence[Section]) -> list[str]:
    """Make these, in their order, the owner's paths. Returns what the user should know."""
    if list(sections) == sections_of(owner):
        return []
    objects = list(dict.fromkeys(section.obj for section in sections))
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
    theirs = {obj: current_model(obj.data).paths for obj, _ in dict(sections).items() if is_generalized(obj.data)}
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
            _copy(section.spline, splines.new(section.spline.type), owner, section.obj)
        for spline in old:
            splines.remove(spline)
    return []


def _copy(source: Spline, copy: Spline, owner: Object, obj: Object) -> None:
    matrix = owner.matrix_world.inverted_safe() @ obj.matrix_world
    (copy.bezier_points if copy.type == "BEZIER" else copy.points).add(len(points_of(source)) - 1)
    pairs = list(zip(points_of(source), points_of(copy), strict=True))
    for old, new in pairs:
        new.radius, new.tilt, new.weight_softbody = old.radius, old.tilt, old.weight_softbody
        if isinstance(old, bpy.types.SplinePoint):
            new.co = (*(matrix @ old.co.xyz)[:], old.co.w)
        else:
            for name in ("co", "handle_left", "handle_right"):
                setattr(new, name, matrix @ getattr(old, name))
    for name in _SPLINE_SETTINGS:
        setattr(copy, name, getattr(source, name))
    # Last, because a handle's type moves it to suit its neighbours.
    for old, new in pairs if copy.type == "BEZIER" else ():
        for name in ("handle_left_type", "handle_right_type"):
            setattr(new, name, getattr(old, name))


def write_readings(owner: Object, readings: Sequence[Reading]) -> None:
    """Into the tilt of the control points, and of their shape keys."""
    data = curve_data(control_of(owner.data) if is_generalized(owner.data) else owner)
    pairs = [(p, reading.tilt()) for s, reading in zip(data.splines, readings, strict=True) for p in points_of(s)]
    for point, tilt in pairs:
        point.tilt = tilt
    for block in data.shape_keys.key_blocks if data.shape_keys else ():
        for keyed, (_, tilt) in zip(block.data, pairs, strict=True):
            keyed.tilt = tilt  # type: ignore[attr-defined]
