"""Adding a path without leaving Edit Mode, which then keeps hooks and shape keys with their points, and can undo it."""

from dataclasses import replace

from bpy.types import Spline

from ...core.editing.model import Model, ModelPath
from ...core.editing.plan import plan
from ...core.editing.polygons import by_spline
from ...core.editing.sliders import Sliders
from ...core.errors import check_segment_count
from ..blender.datablocks import CurveData, curve_data
from ..blender.pause import paused
from ..control import slider_steps
from ..editing.write import redraw
from ..stored import layout
from ..stored.access import settings_of
from ..stored.polygons import NoPointsError, new_polygon, read_polygons, write_tags
from ..stored.settings import write_sliders


def append_path(data: CurveData, sliders: Sliders, path: ModelPath) -> None:
    with paused():
        append_paths(data, Model(sliders, (path,)))
        write_sliders(settings_of(data), sliders)
        slider_steps.stamp(data)
    curve_data(settings_of(data).control_object).update_tag()
    redraw(data)


def append_paths(data: CurveData, model: Model) -> list[Spline]:
    """Returns the new control polygons."""
    new, segment_settings, _, _, looks = plan(model)
    try:
        count, old = len(layout.sync(data).counts), layout.snapshot(data)
    except NoPointsError:
        count, old = 0, layout.Snapshot(new, [], [], [])
    segments = [*old.segment_settings, *(own._replace(path=count + own.path) for own in segment_settings)]
    check_segment_count(len(segments))
    points = curve_data(settings_of(data).control_object)
    splines = [new_polygon(points, *own) for own in zip(by_spline(new, new.rows), new.cyclic, looks, strict=True)]
    polygons = read_polygons(points).retagged()
    write_tags(points, polygons)
    layout.adopt(data, replace(old, polygons=polygons, segment_settings=segments, looks=[*old.looks[:count], *looks]))
    return splines
