"""Drawing the overlays of the selected curves, from batches that are kept until the curve changes."""

from collections.abc import Sequence
from functools import partial

import blf
import bpy
import gpu
import numpy as np
from bpy.types import ID, Context
from gpu_extras.batch import batch_for_shader
from mathutils import Matrix

from ..addon.blender.caches import Memo
from ..addon.blender.datablocks import CurveData, curve_data
from ..addon.regeneration.regenerate import drawn_inputs
from ..addon.stored.access import settings_of
from ..addon.stored.settings import active_index
from ..core import polyline
from ..core.arrays import Array
from ..core.editing.polygons import POSITION, ControlPolygons
from ..core.shapes.spline import window_of
from ..operators.objects import active_curve, active_shape, selected_curves
from ..operators.pointer import Gesture, View, gestures, previews, viewport
from .figures import Figure, SegmentCache, basis_plot, edges, figures, unselected_points, usual_leg
from .loft import net_figures, shown_lofts

# The 3D viewport theme's colour, the opacity, the line width and the point size.
_STYLES = {
    "polygon": ("nurb_uline", 0.9, 1.0, 6.0),
    "net": ("nurb_vline", 0.9, 1.0, 0.0),
    "curve": ("object_active", 0.9, 1.5, 0.0),
    "active": ("vertex_select", 1.0, 3.0, 0.0),
    "unselected": ("vertex", 1.0, 0.0, 5.0),
    "corner": ("handle_sel_vect", 1.0, 1.5, 0.0),
    "smooth joint": ("handle_sel_auto", 1.0, 1.5, 0.0),
    "comparison": ("text_hi", 0.4, 1.0, 0.0),
    "bezier polygon": ("handle_sel_align", 0.9, 1.0, 5.0),
    "construction": ("normal", 0.9, 1.0, 5.0),
    "intermediary": ("normal", 0.3, 1.0, 0.0),
    "result": ("text_hi", 1.0, 0.0, 9.0),
    "comb": ("split_normal", 0.55, 1.0, 0.0),
    "ghost": ("text_hi", 0.45, 2.0, 0.0),
    "guide": ("normal", 0.45, 1.0, 0.0),
    "target": ("text_hi", 1.0, 1.5, 0.0),
}

# These points are drawn as rings, so that Blender's own dot shows whether one is selected: their numbers of sides.
_RINGS = {"corner": 4, "smooth joint": 10, "target": 16}

# These fade out as the control points crowd: gone at the first distance, whole at the second, in pixels.
_FADES = {"polygon": (4, 40), "corner": (16, 40), "smooth joint": (16, 40), "unselected": (16, 40)}

# The basis plot's size, and its distance from the viewport's edges, in pixels at an interface scale of 1.
_PLOT_SIZE, _PLOT_MARGIN = (220, 110), 24

Batches = list[tuple[Figure, gpu.types.GPUShader, gpu.types.GPUBatch]]

_handles: list[object] = []

_segment_caches: Memo[SegmentCache] = Memo()
_figures: Memo[list[Figure]] = Memo()
# Each keeps its figures alive, so that their identity, the key, cannot be reused.
_curve_batches: Memo[tuple[list[Figure], Batches]] = Memo()
_plot_batches: Memo[tuple[list[Figure], Batches]] = Memo()
_gestures: Memo[Batches] = Memo()


def _shader(points: bool) -> gpu.types.GPUShader:
    if not points:
        return gpu.shader.from_builtin("POLYLINE_UNIFORM_COLOR")
    # Metal and Vulkan draw sized points only with the point shader, which Python has from 4.5.
    return gpu.shader.from_builtin("POINT_UNIFORM_COLOR" if bpy.app.version >= (4, 5) else "UNIFORM_COLOR")


def _batches(items: Sequence[Figure]) -> Batches:
    """Rings depend on the view, so they have none."""
    result = []
    for figure in items:
        if figure.points and figure.style in _RINGS:
            continue
        shader, vertices = _shader(figure.points), np.ascontiguousarray(figure.vertices, np.float32)
        batch = batch_for_shader(shader, "POINTS" if figure.points else "LINES", {"pos": vertices})
        result.append((figure, shader, batch))
    return result


def _colour(theme: bpy.types.Theme, name: str) -> tuple[float, ...]:
    """Blender 5 moved the curve colours to the theme's common part."""
    owners = (theme.view_3d, theme.view_3d.space, getattr(getattr(theme, "common", None), "curves", None))
    return next((getattr(owner, name) for owner in owners if hasattr(owner, name)), theme.view_3d.vertex_select)[:3]


def _presence(style: str, room: float) -> float:
    return float(np.interp(room, _FADES[style], (0, 1))) if style in _FADES else 1.0


def _draw(batches: Batches, preferences: bpy.types.Preferences, room: float = np.inf) -> None:
    """`room` is the usual distance between control points, in pixels at an interface scale of 1."""
    scale = preferences.system.ui_scale
    gpu.state.blend_set("ALPHA")
    for figure, shader, batch in batches:
        name, opacity, width, size = _STYLES[figure.style]
        if not (presence := _presence(figure.style, room)):
            continue
        opacity, size = opacity * presence, size * (1 + presence) / 2
        shader.bind()
        shader.uniform_float("color", (*_colour(preferences.themes[0], name), opacity))
        if figure.points:
            gpu.state.point_size_set(size * scale)
        else:
            shader.uniform_float("viewportSize", gpu.state.viewport_get()[2:])  # type: ignore[index]
            shader.uniform_float("lineWidth", width * scale)
        batch.draw(shader)
    gpu.state.point_size_set(1)
    gpu.state.blend_set("NONE")


def curve_figures(data: CurveData, editing: bool) -> list[Figure]:
    """The same list until the curve or its overlay settings change."""
    inputs, overlay = drawn_inputs(data), settings_of(data).overlay
    if inputs is None:
        return []
    switches = [getattr(overlay, name) for name in type(overlay).__annotations__]
    key = inputs, active_index(data), editing, switches
    cache = _segment_caches.get(data, None, SegmentCache)
    return _figures.get(data, key, lambda: figures(data, inputs, cache, editing))


def _room(context: Context, view: View, polygons: ControlPolygons) -> float:
    some = polygons.rows[:: len(polygons.rows) // 50 + 1, POSITION]
    return usual_leg(polygons) / float(np.median(view.pixel_sizes(some))) / context.preferences.system.ui_scale


def _draw_rings(context: Context, view: View, items: Sequence[Figure], room: float = np.inf) -> None:
    preferences = context.preferences
    radius = (preferences.themes[0].view_3d.vertex_size + 3.5) * preferences.system.ui_scale
    shown = (item for item in items if item.points and item.style in _RINGS and _presence(item.style, room))
    rings = [Figure(item.style, _rings(view, item.vertices, _RINGS[item.style], radius)) for item in shown]
    _draw(_batches(rings), preferences, room)


def _rings(view: View, points: Array, sides: int, radius: float) -> Array:
    """Edges around those of the points that are in view, facing the viewer."""
    points = points[(abs(view.pixels(points) / [view.region.width, view.region.height] - 0.5) < 0.55).all(axis=1)]
    angles = (np.arange(1, 2 * sides + 1) // 2 + 0.5) * 2 * np.pi / sides
    ring = np.column_stack([np.cos(angles), np.sin(angles)]) @ view.axes() * radius / np.cos(np.pi / sides) ** 0.5
    return (points[:, None] + view.pixel_sizes(points)[:, None, None] * ring).reshape(-1, 3)


def _gesture_batches(gesture: Gesture) -> Batches:
    result = [] if gesture.marker is None else [Figure("result", gesture.marker[None], True)]
    if gesture.ghost is not None:
        result += [Figure("ghost", edges([polyline(gesture.ghost)])), Figure("guide", edges(gesture.guides))]
    return _batches(result)


def _cached(memo: Memo[tuple[list[Figure], Batches]], data: ID, items: list[Figure]) -> Batches:
    return memo.get(data, id(items), lambda: (items, _batches(items)))[1]


def _draw_curves() -> None:
    context = bpy.context
    if not viewport(context).overlay.show_overlays:
        return
    for obj in selected_curves(context):
        held = settings_of(obj.data).control_object
        editing = held is not None and held.mode == "EDIT"
        if not (editing or obj.select_get()) or not obj.visible_get(viewport=viewport(context)):
            continue
        if not (items := curve_figures(curve_data(obj), editing)):
            continue
        batches, view = _cached(_curve_batches, obj.data, items), View.of(context, obj)
        if obj != active_curve(context):
            batches = [batch for batch in batches if batch[0].style != "active"]
        room = _room(context, view, drawn_inputs(curve_data(obj)).polygons)
        if gesture := gestures.get(obj.data.session_uid):
            batches = _gestures.get(obj.data, gesture, partial(_gesture_batches, gesture)) + batches
        with gpu.matrix.push_pop():  # type: ignore[attr-defined]
            gpu.matrix.multiply_matrix(obj.matrix_world)
            _draw(batches, context.preferences, room)
            if editing and _presence("unselected", room):
                _draw(_batches(unselected_points(curve_data(held))), context.preferences, room)
            _draw_rings(context, view, items, room)


def _draw_preview() -> None:
    """Also without overlays, since one cannot draw blind."""
    context = bpy.context
    for preview in previews.values():
        items = [Figure("polygon", edges(preview.polygons)), Figure("active", edges(preview.lines))]
        items += [Figure("polygon", points, True) for points in preview.polygons]
        items += [] if preview.target is None else [Figure("target", preview.target, True)]
        _draw(_batches([item for item in items if len(item.vertices)]), context.preferences)
        _draw_rings(context, View(context.region, context.region_data, Matrix()), items)


def _draw_nets() -> None:
    context = bpy.context
    for obj in shown_lofts(context) if viewport(context).overlay.show_overlays else ():
        if obj.visible_get(viewport=viewport(context)):
            with gpu.matrix.push_pop():  # type: ignore[attr-defined]
                gpu.matrix.multiply_matrix(obj.matrix_world)
                _draw(_batches(net_figures(obj)), context.preferences)


def _draw_plot() -> None:
    context = bpy.context
    obj = active_curve(context)
    if not (obj and viewport(context).overlay.show_overlays and settings_of(obj.data).overlay.show_basis):
        return
    curve = active_shape(obj)
    if curve is None or not context.object.select_get():
        return
    window, scale = window_of(curve), context.preferences.system.ui_scale
    # The sidebar may lie over the viewport's right edge.
    covered = (
        sum(region.width for region in context.area.regions if region.type == "UI")
        * context.preferences.system.use_region_overlap
    )
    left, bottom = (context.region.width - covered - (_PLOT_SIZE[0] + _PLOT_MARGIN) * scale, _PLOT_MARGIN * scale)
    with gpu.matrix.push_pop():  # type: ignore[attr-defined]
        gpu.matrix.translate((left, bottom))
        gpu.matrix.scale((_PLOT_SIZE[0] * scale, _PLOT_SIZE[1] * scale))
        _draw(_cached(_plot_batches, obj.data, basis_plot(window.family, window.degree)), context.preferences)
    blf.size(0, 11 * scale)
    red, green, blue = _colour(context.preferences.themes[0], "text_hi")
    blf.color(0, red, green, blue, 0.8)
    blf.position(0, left, bottom + (_PLOT_SIZE[1] + 8) * scale, 0)
    blf.draw(0, "Influence (Basis Functions)")


def register() -> None:
    for draw in (_draw_nets, _draw_curves, _draw_preview, _draw_plot):
        stage = "POST_PIXEL" if draw is _draw_plot else "POST_VIEW"
        _handles.append(bpy.types.SpaceView3D.draw_handler_add(draw, (), "WINDOW", stage))


def unregister() -> None:
    while _handles:
        bpy.types.SpaceView3D.draw_handler_remove(_handles.pop(), "WINDOW")
