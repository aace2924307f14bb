"""Drawing the overlays of the selected curves, from batches that are kept until the curve changes."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import blf
import bpy
import gpu
import numpy as np
from gpu_extras.batch import batch_for_shader

from ..addon import state
from ..addon.shaping import active_index, shown_model
from ..core import polyline
from ..operators.base import active_curve, selected_curves
from .figures import Figure, SegmentCache, basis_plot, edges, figures

# The 3D viewport theme's colour, the opacity, the line width and the point size.
_STYLES = {
    "polygon": ("nurb_uline", 0.9, 1.0, 6.0),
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

Batches = list[tuple[Figure, Any, Any]]

_handles: list[Any] = []


def _shader(points: bool) -> Any:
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


def _colour(theme: Any, name: str) -> tuple[float, ...]:
    """Blender 5 moved the curve colours to the theme's common part."""
    owners = (theme.view_3d, theme.view_3d.space, getattr(getattr(theme, "common", None), "curves", None))
    return next((getattr(owner, name) for owner in owners if hasattr(owner, name)), theme.view_3d.vertex_select)[:3]


def _draw(batches: Batches, preferences: Any) -> None:
    scale = preferences.system.ui_scale
    gpu.state.blend_set("ALPHA")
    for figure, shader, batch in batches:
        name, opacity, width, size = _STYLES[figure.style]
        shader.bind()
        shader.uniform_float("color", (*_colour(preferences.themes[0], name), opacity))
        if figure.points:
            gpu.state.point_size_set(size * scale)
        else:
            shader.uniform_float("viewportSize", gpu.state.viewport_get()[2:])
            shader.uniform_float("lineWidth", width * scale)
        batch.draw(shader)
    gpu.state.point_size_set(1)
    gpu.state.blend_set("NONE")


def curve_figures(data: Any, editing: bool) -> list[Figure]:
    """The same list until the curve or its overlay settings change."""
    model, overlay = shown_model(data), data.gbezier.overlay
    if model is None:
        return []
    switches = [getattr(overlay, name) for name in type(overlay).__annotations__]
    key = state.of(data).version, active_index(data), editing, switches
    cache = state.derive(data, "segment figures", None, SegmentCache)
    return state.derive(data, "figures", key, lambda: figures(model, active_index(data), overlay, cache, editing))


def _gesture_batches(gesture: state.Gesture) -> Batches:
    result = [] if gesture.marker is None else [Figure("result", gesture.marker[None], True)]
    if gesture.ghost is not None:
        result += [Figure("ghost", edges([polyline(gesture.ghost)])), Figure("guide", edges(gesture.guides))]
    return _batches(result)


def _cached(data: Any, name: str, items: list[Figure]) -> Batches:
    # The cache keeps `items` alive, so its identity cannot be reused.
    return state.derive(data, name, id(items), lambda: (items, _batches(items)))[1]


def _draw_curves() -> None:
    context = bpy.context
    if not context.space_data.overlay.show_overlays:
        return
    for obj in selected_curves(context):
        held = obj.data.gbezier.control_object
        editing = held is not None and held.mode == "EDIT"
        if not (editing or obj.select_get()) or not obj.visible_get(viewport=context.space_data):
            continue
        batches = _cached(obj.data, "batches", curve_figures(obj.data, editing))
        if (gesture := state.gesture) and gesture.uid == obj.data.session_uid:
            batches = state.derive(obj.data, "gesture", gesture, partial(_gesture_batches, gesture)) + batches
        with gpu.matrix.push_pop():
            gpu.matrix.multiply_matrix(obj.matrix_world)
            _draw(batches, context.preferences)


def _draw_plot() -> None:
    context = bpy.context
    obj = active_curve(context)
    if not (obj and context.space_data.overlay.show_overlays and obj.data.gbezier.overlay.show_basis):
        return
    if (model := shown_model(obj.data)) is None or not context.object.select_get():
        return
    curve, scale = model.segment(active_index(obj.data)).curve, context.preferences.system.ui_scale
    # The sidebar may lie over the viewport's right edge.
    covered = (
        sum(region.width for region in context.area.regions if region.type == "UI")
        * context.preferences.system.use_region_overlap
    )
    left, bottom = (
        context.region.width - covered - (_PLOT_SIZE[0] + _PLOT_MARGIN) * scale,
        _PLOT_MARGIN * scale,
    )
    with gpu.matrix.push_pop():
        gpu.matrix.translate((left, bottom))
        gpu.matrix.scale((_PLOT_SIZE[0] * scale, _PLOT_SIZE[1] * scale))
        _draw(_cached(obj.data, "plot", basis_plot(curve.family, curve.degree)), context.preferences)
    blf.size(0, 11 * scale)
    blf.color(0, *_colour(context.preferences.themes[0], "text_hi"), 0.8)
    blf.position(0, left, bottom + (_PLOT_SIZE[1] + 8) * scale, 0)
    blf.draw(0, "Basis Functions")


def register() -> None:
    for draw, stage in ((_draw_curves, "POST_VIEW"), (_draw_plot, "POST_PIXEL")):
        _handles.append(bpy.types.SpaceView3D.draw_handler_add(draw, (), "WINDOW", stage))


def unregister() -> None:
    while _handles:
        bpy.types.SpaceView3D.draw_handler_remove(_handles.pop(), "WINDOW")
