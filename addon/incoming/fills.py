"""Keeping a converted curve's fill.

Where outlines touch or cross, Blender's fill loses whole regions for some places of the points and not for others.
"""

from bpy.types import Object

from ..blender.columns import column
from ..blender.datablocks import curve_data
from ..stored.access import settings_of

# Other steps alone change an area by less than this share.
_SAME_AREA = 0.006

# Changes to the resolution, in the order in which they are tried.
_TRIES = (1, 2, -1, 3, 4, -2, 5, 6, -3, -4)


def filled_area(obj: Object) -> float:
    """0 for a curve without a fill."""
    data = curve_data(obj)
    if data.dimensions != "2D" or data.fill_mode == "NONE" or (mesh := obj.to_mesh()) is None:
        return 0.0
    area = float(column(mesh.polygons, "area").sum())
    obj.to_mesh_clear()
    return area


def keep_fill(obj: Object, area: float) -> list[str]:
    """Find a resolution at which the fill has this area again. Returns what the user should know."""
    if not area or (found := filled_area(obj)) > (1 - _SAME_AREA) * area:
        return []
    stored = settings_of(obj.data)
    given = stored.resolution
    for resolution in (given + change for change in _TRIES if given + change > 0):
        stored.resolution = resolution
        if abs(filled_area(obj) / area - 1) < _SAME_AREA:
            return [f"{obj.name} has a Resolution of {resolution}, since at {given} Blender's fill leaves a part out"]
    stored.resolution = given
    return [f"Blender's fill leaves out {1 - found / area:.0%} of {obj.name}. Move its touching outlines apart"]
