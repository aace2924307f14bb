"""In Edit Mode the control object is the active one, so it gets what the user means for the curve.

It shows the curve's settings, materials and shading, and hands every change on. It never gets a surface itself.
"""

from typing import NamedTuple

from bpy.types import Depsgraph, Material, Modifier, Object

from ...core.editing.model import Look
from ..blender.caches import Cache
from ..blender.columns import column
from ..blender.datablocks import CurveData, curve_data, evaluated
from ..stored.generated import is_due, looks_of, make_due
from ..stored.layout import stored_polygons
from ..stored.polygons import native_splines, polygon_numbers, polygon_splines, spline_looks

_NO_SURFACE: dict[str, object] = {
    "fill_mode": "NONE",
    "extrude": 0.0,
    "offset": 0.0,
    "bevel_depth": 0.0,
    "bevel_object": None,
    "bevel_mode": "ROUND",
}
_SETTINGS = (
    "dimensions", *_NO_SURFACE, "bevel_resolution", "use_fill_caps", "taper_object", "taper_radius_mode",
    "use_map_taper", "bevel_factor_start", "bevel_factor_end", "bevel_factor_mapping_start", "bevel_factor_mapping_end",
    "twist_mode", "twist_smooth", "use_radius", "use_stretch", "use_deform_bounds", "use_path", "path_duration",
    "use_path_clamp", "use_path_follow",
)  # fmt: skip
# The same fill has another name on a 3D curve.
_FILL_IN_3D = {"NONE": "FULL", "BOTH": "HALF"}
_FILL_IN_2D = {name: flat for flat, name in _FILL_IN_3D.items()}
_FOR_THE_POINTS = ("HOOK", "ARMATURE")


class _Shown(NamedTuple):
    settings: dict[str, object]
    materials: list[int]
    modifiers: list[str]
    # The curve's, with the layout that they belong to.
    looks: tuple[object, list[Look]] | None


# What each control object was last given.
_shown: Cache[_Shown] = Cache(of_curves=False)


def show(control: Object, obj: Object, with_looks: bool = True) -> None:
    """Give the control object what the curve `obj` has."""
    looks = _layout_and_looks(curve_data(obj)) if with_looks else None
    _show(control, obj, looks)
    if looks and looks[1] != _looks(curve_data(control)):
        _set_looks(curve_data(control), looks[1])


def _show(control: Object, obj: Object, looks: tuple[object, list[Look]] | None) -> None:
    """All but the `looks`, which are only noted."""
    points, data = curve_data(control), curve_data(obj)
    wanted = _read(data) | _NO_SURFACE
    if points.dimensions == "3D" and data.dimensions == "2D" and not _is_flat(points):
        # Switching would lose the heights.
        wanted["dimensions"] = "3D"
    _write(points, wanted)
    _set_materials(control, _materials(obj))
    _shown[control.session_uid] = _Shown(_read(points), _uids(_materials(control)), control.modifiers.keys(), looks)


def hand_on(control: Object, obj: Object) -> None:
    """Give the curve what the control object has got since `show`. The layout must be up to date."""
    before, points, data = _shown[control.session_uid], curve_data(control), curve_data(obj)
    _write(data, {name: value for name, value in _read(points).items() if value != before.settings[name]})
    if _uids(_materials(control)) != before.materials:
        _set_materials(obj, _materials(control))
    for modifier in [own for own in control.modifiers if own.name not in before.modifiers]:
        if modifier.type not in _FOR_THE_POINTS:
            _move_modifier(modifier, control, obj)
    (layout, looks), own = _layout_and_looks(data), _looks(points)
    if own == looks:
        _show(control, obj, (layout, looks))
        return
    changed_on_the_curve = before.looks is not None and before.looks[0] == layout and before.looks[1] != looks
    if not changed_on_the_curve:
        make_due(data, own) if is_due(data) or not looks else _set_looks(data, own)
    show(control, obj)


def clear_surface(control: Object, depsgraph: Depsgraph) -> None:
    """In Edit Mode, what a handler sets never reaches the evaluated copy."""
    if (copy := evaluated(curve_data(control), depsgraph)).is_evaluated:
        _write(copy, _NO_SURFACE)


def is_shown(control: Object) -> bool:
    return control.session_uid in _shown


def withdraw(control: Object) -> None:
    if _shown.pop(control.session_uid, None):
        curve_data(control).materials.clear()
        _write(curve_data(control), {"dimensions": "3D", "taper_object": None})


def _read(data: CurveData) -> dict[str, object]:
    values = {name: getattr(data, name) for name in _SETTINGS}
    return values | {"fill_mode": _FILL_IN_2D.get(data.fill_mode, data.fill_mode)}


def _write(data: CurveData, values: dict[str, object]) -> None:
    for name, value in values.items():
        named = _FILL_IN_3D.get(str(value), value) if name == "fill_mode" and data.dimensions == "3D" else value
        if getattr(data, name) != named:
            setattr(data, name, named)


def _is_flat(points: CurveData) -> bool:
    still = not (points.shape_keys or points.animation_data or native_splines(points))
    return still and not any(column(spline.points, "co", 4)[:, 2].any() for spline in polygon_splines(points))


def _materials(obj: Object) -> list[Material | None]:
    return [slot.material for slot in obj.material_slots]


def _uids(materials: list[Material | None]) -> list[int]:
    return [material.session_uid if material else 0 for material in materials]


def _set_materials(obj: Object, materials: list[Material | None]) -> None:
    slots = curve_data(obj).materials
    while len(slots) != len(materials):
        slots.pop() if len(slots) > len(materials) else slots.append(None)
    for slot, material in zip(obj.material_slots, materials, strict=False):
        if slot.material != material:
            slot.material = material


def _looks(data: CurveData) -> list[Look]:
    looks = spline_looks(data)
    return [looks[number] for number in polygon_numbers(data)]


def _layout_and_looks(data: CurveData) -> tuple[object, list[Look]]:
    return stored_polygons(data).structure, looks_of(data)


def _set_looks(data: CurveData, looks: list[Look]) -> None:
    for spline, look in zip(polygon_splines(data), looks, strict=False):
        if (spline.material_index, spline.use_smooth) != look:
            spline.material_index, spline.use_smooth = look


def _move_modifier(modifier: Modifier, control: Object, obj: Object) -> None:
    copy = obj.modifiers.new(modifier.name, modifier.type)
    for prop in modifier.bl_rna.properties:
        name = prop.identifier
        if name != "name" and not prop.is_readonly and getattr(copy, name) != getattr(modifier, name):
            setattr(copy, name, getattr(modifier, name))
    control.modifiers.remove(modifier)
