"""Adding a path without leaving Edit Mode, which then keeps hooks and shape keys with their points, and can undo it."""

from dataclasses import replace

from ...core.editing.model import Model, ModelPath
from ...core.editing.plan import plan
from ...core.editing.sliders import Sliders
from ...core.errors import check_segment_count
from ..blender.datablocks import CurveData, curve_data
from ..blender.pause import paused
from ..control import slider_steps
from ..editing.write import redraw
from ..stored import layout
from ..stored.access import settings_of
from ..stored.polygons import read_polygons, set_point_rows, write_tags
from ..stored.settings import write_sliders


def append_path(data: CurveData, sliders: Sliders, path: ModelPath) -> None:
    new, segment_settings, *_ = plan(Model(sliders, (path,)))
    number, old = len(layout.sync(data).counts), layout.snapshot(data)
    added = [settings._replace(path=number) for settings in segment_settings]
    check_segment_count(len(old.segment_settings) + len(added))
    points = curve_data(settings_of(data).control_object)
    with paused():
        spline = points.splines.new("POLY")
        spline.points.add(len(new.rows) - 1)
        set_point_rows(spline, new.rows)
        spline.use_cyclic_u, (spline.material_index, spline.use_smooth) = new.cyclic[0], path.look
        polygons, looks = read_polygons(points).retagged(), [*old.looks[:number], path.look]
        write_tags(points, polygons)
        write_sliders(settings_of(data), sliders)
        layout.adopt(
            data, replace(old, polygons=polygons, segment_settings=[*old.segment_settings, *added], looks=looks)
        )
        slider_steps.stamp(data)
    points.update_tag()
    redraw(data)
