"""Where in the scene the mouse draws."""

from dataclasses import dataclass

import bpy
import numpy as np
from bpy.types import Context, Object
from bpy_extras import view3d_utils
from mathutils import Vector
from mathutils.geometry import intersect_line_plane

from ..addon.blender.datablocks import curve_data
from ..core.arrays import Array
from .pointer import View

# How many surfaces that do not count a ray may pass.
_MOST_SKIPPED = 32

# A plane seen at a flatter angle than this sine is seen edge-on.
_EDGE_ON = 0.02


@dataclass(frozen=True)
class Canvas:
    """`edited` is the curve that is drawn into. `offset` lifts a place off its surface."""

    edited: Object | None
    on_surfaces: bool
    offset: float

    def place(self, context: Context, space: bpy.types.SpaceView3D, view: View, pixel: Array, near: Array) -> Array:
        """In the world: on a 2D curve's plane, else on a surface, else at the depth of `near`."""
        point, direction = (Vector(own.tolist()) for own in view.ray(pixel, near))
        if self.edited is not None and curve_data(self.edited).dimensions == "2D":
            matrix = self.edited.matrix_world
            normal = matrix.inverted_safe()[2].xyz.normalized()
            along = direction if abs(normal.dot(direction)) > _EDGE_ON else normal
            return np.array(intersect_line_plane(point, point + along, matrix.translation, normal))
        if self.on_surfaces:
            origin = view3d_utils.region_2d_to_origin_3d(view.region, view.view, pixel.tolist())
            point = self._hit(context, space, origin, direction) or point
        return np.array(point)

    def _hit(self, context: Context, space: bpy.types.SpaceView3D, origin: Vector, direction: Vector) -> Vector | None:
        depsgraph = context.evaluated_depsgraph_get()
        for _ in range(_MOST_SKIPPED):
            found, point, normal, _, obj, _ = context.scene.ray_cast(depsgraph, origin, direction)  # type: ignore[attr-defined]
            if not found:
                break
            obj = obj.original
            hidden = obj.name in context.view_layer.objects and not obj.visible_get(viewport=space)
            if obj != self.edited and not (hidden and space.local_view) and obj.display_type not in ("WIRE", "BOUNDS"):
                return point + normal * (self.offset if normal.dot(direction) < 0 else -self.offset)
            origin = point + direction * 1e-4 * max(point.length, 1)
        return None
