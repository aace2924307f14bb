"""The mouse in a curve's own space."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

import bpy
import numpy as np
from bpy.types import Context, Event, Object
from bpy_extras import view3d_utils
from mathutils import Matrix, Vector

from ..addon.blender.caches import Cache
from ..core import Curve, Spline
from ..core.arrays import Array
from ..core.shapes.even import from_even
from ..core.shapes.geometry import outline, to_edges


@dataclass(frozen=True, eq=False)
class View:
    """A viewport's main region, looking at an object."""

    region: bpy.types.Region
    view: bpy.types.RegionView3D
    matrix: Matrix

    @staticmethod
    def of(context: Context, obj: Object) -> "View":
        region = context.region
        if region is None or region.type != "WINDOW":
            region = next(region for region in context.area.regions if region.type == "WINDOW")
        return View(region, region.data, obj.matrix_world.copy())

    def mouse(self, event: Event) -> Array:
        return np.array([event.mouse_x - self.region.x, event.mouse_y - self.region.y], dtype=float)

    def pixels(self, points: Array) -> Array:
        """Points behind the viewer land far outside the region."""
        matrix = np.array(self.view.perspective_matrix @ self.matrix)
        clip = points @ matrix[:, :3].T + matrix[:, 3]
        return (clip[:, :2] / np.maximum(clip[:, 3:], 1e-6) + 1) / 2 * [self.region.width, self.region.height]

    def axes(self) -> Array:
        """Right and up on the screen, each as long as a unit of the object's mean scale."""
        inverse = np.array((self.view.view_matrix @ self.matrix).inverted_safe())
        return inverse[:3, :2].T * self._scale()

    def pixel_sizes(self, points: Array) -> Array:
        """How many such units a pixel is at each point."""
        depth = np.array(self.view.perspective_matrix @ self.matrix)[3]
        across = self.view.window_matrix[0][0] * self.region.width / 2
        return np.maximum(points @ depth[:3] + depth[3], 1e-6) / across / self._scale()

    def _scale(self) -> float:
        return self.matrix.median_scale or 1.0

    def ray(self, pixel: Array, near: Array) -> tuple[Array, Array]:
        """The point under `pixel` at the depth of `near`, and the direction of view there."""
        inverse = self.matrix.inverted_safe()
        depth = self.matrix @ Vector(near.tolist())
        point = view3d_utils.region_2d_to_location_3d(self.region, self.view, pixel.tolist(), depth)
        direction = view3d_utils.region_2d_to_vector_3d(self.region, self.view, pixel.tolist())
        return np.array(inverse @ point), np.array(inverse.to_3x3() @ direction)


@dataclass(frozen=True, eq=False)
class Gesture:
    """What a running mouse operator wants drawn on a curve."""

    ghost: Curve | Spline | None = None
    guides: Sequence[Array] = ()
    marker: Array | None = None


@dataclass(frozen=True, eq=False)
class Preview:
    """A drawing in progress, in the world. `target` is a point that a click would snap to."""

    lines: Sequence[Array]
    polygons: Sequence[Array]
    target: Array | None


gestures: Cache[Gesture] = Cache()
previews: Cache[Preview] = Cache(of_curves=False)

_NAVIGATION = ("rotate", "move", "zoom", "dolly", "view_", "ndof_")
_COLUMNS = ("UI", "TOOLS")


def redraw_viewports(context: Context) -> None:
    for area in context.screen.areas:
        if area.type == "VIEW_3D":
            area.tag_redraw()


def end_gesture(context: Context) -> None:
    """Take away all that a mouse operator shows. One that is cancelled by loading a file has no window."""
    gestures.clear()
    previews.clear()
    if context.window:
        context.window.cursor_modal_restore()
        context.workspace.status_text_set(None)
        redraw_viewports(context)


def navigates(context: Context, event: Event) -> bool:
    """Whether the user's keymap moves the view at this event. Timers do, for a smooth change of view."""
    if event.type.startswith(("TIMER", "NDOF", "TRACKPAD")):
        return True
    item = context.window_manager.keyconfigs.user.keymaps["3D View"].keymap_items.match_event(event)
    if item is None:
        return False
    if item.idname == "wm.call_menu_pie":
        return item.properties.name == "VIEW3D_MT_view_pie"
    return item.idname.removeprefix("view3d.").startswith(_NAVIGATION)


def viewport_under(
    context: Context, event: Event, through_columns: bool = False
) -> tuple[bpy.types.Area, bpy.types.Region] | None:
    """None also over what lies on top of the viewport, unless that is a column which the mouse is known to miss."""
    for area in context.screen.areas:
        regions = [
            region
            for region in (area.regions if area.type == "VIEW_3D" else ())
            if 0 <= event.mouse_x - region.x < region.width
            and 0 <= event.mouse_y - region.y < region.height
            and not (through_columns and region.type in _COLUMNS)
        ]
        if [region.type for region in regions] == ["WINDOW"]:
            return area, regions[0]
    return None


class Hover:
    """Tells the sidebar's and the toolbar's buttons from the see-through rest of their columns.

    Blender gives no height of either, but it draws a cursor only for the region that it finds under the mouse.
    It looks for that at the mouse moves which a modal operator lets pass.
    """

    def __init__(self, on_viewport: bool) -> None:
        self.on_viewport = on_viewport
        self._handles = [
            bpy.types.WindowManager.draw_cursor_add(self._note, (kind,), "VIEW_3D", kind)
            for kind in ("WINDOW", *_COLUMNS)
        ]

    def _note(self, kind: str, _pixel: tuple[int, int]) -> None:
        self.on_viewport = kind == "WINDOW"

    def end(self) -> None:
        while self._handles:
            bpy.types.WindowManager.draw_cursor_remove(self._handles.pop())


def viewport(context: Context) -> bpy.types.SpaceView3D:
    """For code that runs only there."""
    return cast(bpy.types.SpaceView3D, context.space_data)


class Picker:
    """Finds the place on some segments that is under the mouse."""

    def __init__(self, curves: Sequence[Curve | Spline]) -> None:
        self._curves = curves
        self._outlines = [outline(curve) for curve in curves]

    def pick(self, view: View, pixel: Array) -> tuple[int, float, float]:
        """The segment, its t, and the distance in pixels."""
        found = []
        for index, (v, vertices) in enumerate(self._outlines):
            along, distances = (values[0] for values in to_edges(view.pixels(vertices), pixel[None]))
            edge = int(distances.argmin())
            found.append((float(distances[edge]), index, v[edge] + along[edge] * (v[edge + 1] - v[edge])))
        distance, index, place = min(found)
        curve = self._curves[index]
        return index, float(from_even(curve, np.array([place]))[0]), distance
