"""Drawing the overlays of the selected curves, from batches that are kept until the curve changes."""

from collections.abc import Sequence
from functools import partial

import blf
import bpy
import gpu
import numpy as np
from bpy.types import ID
from gpu_extras.batch import batch_for_shader

from ..addon.blender.caches import Memo
from ..addon.blender.datablocks import CurveData, curve_data
from ..addon.regeneration.regenerate import shown_model
from ..addon.stored.access import settings_of
from ..addon.stored.settings import active_index
from ..core import polyline
from ..operators.base import active_curve, selected_curves
from ..operators.pointer import Gesture, gestures, viewport
from .figures import Figure, SegmentCache, basis_plot, edges, figures
from .loft import net_figures, shown_lofts

# The 3D viewport theme's colour, the opacity, the line width and the point size.
_STYLES = {
    "polygon": ("nurb_uline", 0.9, 1.0, 6.0),
    "net": ("nurb_vline", 0.9, 1.0, 0.0),
    "curve": ("object_active", 0.9, 1.5, 0.0),
    "active": ("vertex_select", 1.0, 3.0, 0.0),
    "corner": ("handle_sel_free", 1.0, 0.0, 10.0),
    "smooth joint": ("handle_sel_vect", 1.0, 0.0, 10.0),
    "comparison": ("text_hi", 0.4, 1.0, 0.0),
    "bezier polygon": ("handle_sel_align", 0.9, 1.0, 5.0),
    "construction": ("normal", 0.9, 1.0, 5.0),
    "intermediary": ("normal", 0.3, 1.0, 0.0),
    "result": ("text_hi", 1.0, 0.0, 9.0),
    "comb": ("split_normal", 0.55, 1.0, 0.0),
    "ghost": ("text_hi", 0.45, 2.0, 0.0),
    "guide": ("normal", 0.45, 1.0, 0.0),
}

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
    result = []
    for figure in items:
        shader, vertices = _shader(figure.points), np.ascontiguousarray(figure.vertices, np.float32)
        result.append(
            (
                figure,
                shader,
                batch_for_shader(shader, "POINTS" if figure.points else "LINES", {"pos": vertices}),
            )
        )
    return result


def _colour(theme: bpy.types.Theme, name: str) -> tuple[float, ...]:
    """Blender 5 moved the curve colours to the theme's common part."""
    owners = (theme.view_3d, theme.view_3d.space, getattr(getattr(theme, "common", None), "curves", None))
    return next((getattr(owner, name) for owner in owners if hasattr(owner, name)), theme.view_3d.vertex_select)[:3]


def _draw(batches: Batches, preferences: bpy.types.Preferences) -> None:
    scale = preferences.system.ui_scale
    gpu.state.blend_set("ALPHA")
    for figure, shader, batch in batches:
        name, opacity, width, size = _STYLES[figure.style]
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
    model, overlay = shown_model(data), settings_of(data).overlay
    if model is None:
        return []
    switches = [getattr(overlay, name) for name in type(overlay).__annotations__]
    key = model, active_index(data), editing, switches
    cache = _segment_caches.get(data, None, SegmentCache)
    return _figures.get(data, key, lambda: figures(model, active_index(data), overlay, cache, editing))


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
        batches = _cached(_curve_batches, obj.data, curve_figures(curve_data(obj), editing))
        if gesture := gestures.get(obj.data.session_uid):
            batches = _gestures.get(obj.data, gesture, partial(_gesture_batches, gesture)) + batches
        with gpu.matrix.push_pop():  # type: ignore[attr-defined]
            gpu.matrix.multiply_matrix(obj.matrix_world)
            _draw(batches, context.preferences)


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
    if (model := shown_model(curve_data(obj))) is None or not context.object.select_get():
        return
    curve, scale = model.segment(active_index(curve_data(obj))).shape, context.preferences.system.ui_scale
    # The sidebar may lie over the viewport's right edge.
    covered = (
        sum(region.width for region in context.area.regions if region.type == "UI")
        * context.preferences.system.use_region_overlap
    )
    left, bottom = (
        context.region.width - covered - (_PLOT_SIZE[0] + _PLOT_MARGIN) * scale,
        _PLOT_MARGIN * scale,
    )
    with gpu.matrix.push_pop():  # type: ignore[attr-defined]
        gpu.matrix.translate((left, bottom))
        gpu.matrix.scale((_PLOT_SIZE[0] * scale, _PLOT_SIZE[1] * scale))
        _draw(_cached(_plot_batches, obj.data, basis_plot(curve.family, curve.degree)), context.preferences)
    blf.size(0, 11 * scale)
    red, green, blue = _colour(context.preferences.themes[0], "text_hi")
    blf.color(0, red, green, blue, 0.8)
    blf.position(0, left, bottom + (_PLOT_SIZE[1] + 8) * scale, 0)
    blf.draw(0, "Basis Functions")


def register() -> None:
    for draw, stage in ((_draw_nets, "POST_VIEW"), (_draw_curves, "POST_VIEW"), (_draw_plot, "POST_PIXEL")):
        _handles.append(bpy.types.SpaceView3D.draw_handler_add(draw, (), "WINDOW", stage))


def unregister() -> None:
    while _handles:
        bpy.types.SpaceView3D.draw_handler_remove(_handles.pop(), "WINDOW")
