"""Edit Mode in a real window: every way in, the editors around it, and undo."""

import threading
import time

import bpy
import numpy as np
from numpy.testing import assert_allclose

from generalized_bezier.addon import create_object, read_segments
from generalized_bezier.addon.regeneration.limits import limits
from generalized_bezier.core import Curve, HBezier

POINTS = np.array([[-1.5, -0.5, 0], [-0.8, 1, 0], [0.2, -0.8, 0], [0.9, 0.9, 0], [1.5, -0.3, 0]])


def layer():
    return bpy.context.window_manager.windows[0].view_layer


def in_edit_mode():
    return sorted(obj.name for obj in bpy.data.objects if obj.mode == "EDIT")


def rail():
    return bpy.data.objects["Rail"]


def start(puppet, pull=0.5):
    with puppet.in_viewport():
        layer().objects.active = create_object([Curve(POINTS, HBezier(pull))], name="Rail")
        rail().select_set(True)
        bpy.ops.ed.undo_push()
    yield from puppet.move((500, 450))


def seconds(puppet, length):
    end = time.monotonic() + length
    yield from puppet.until(lambda: time.monotonic() > end)


def every_way_leads_to_the_control_points(puppet):
    yield from start(puppet)
    layout = puppet.window.workspace
    puppet.window.workspace = bpy.data.workspaces["Modeling"]
    yield from puppet.until(lambda: in_edit_mode() == ["Rail Control"])
    puppet.window.workspace = layout
    yield from puppet.until(lambda: not in_edit_mode() and layer().objects.active == rail())
    with puppet.in_viewport():
        bpy.ops.curve.primitive_bezier_circle_add()
        layer().objects.active.name = "Ring"
        rail().select_set(True)
        bpy.ops.ed.undo_push()
    yield from puppet.press("TAB")
    yield from puppet.until(lambda: in_edit_mode() == ["Rail Control", "Ring"])
    assert layer().objects.active.name == "Ring"
    for keys, expected in (({}, []), ({"shift": True}, ["Rail Control", "Ring"])):
        yield from puppet.press("Z", ctrl=True, **keys)
        yield from seconds(puppet, 0.5)
        assert in_edit_mode() == expected, in_edit_mode()
    yield from puppet.press("TAB")
    assert sorted(obj.name for obj in layer().objects if obj.visible_get() and obj.select_get()) == ["Rail", "Ring"]
    assert not rail().data.gbezier.error


def tab_is_left_to_other_keymaps(puppet):
    yield from start(puppet)
    with puppet.in_viewport():
        bpy.utils.keyconfig_set(bpy.utils.preset_find("Industry_Compatible", "keyconfig"))
    yield from puppet.wait()
    yield from puppet.press("TAB")
    assert not in_edit_mode()
    yield from puppet.press("ESC")
    yield from puppet.press("ONE")
    yield from puppet.until(lambda: in_edit_mode() == ["Rail Control"])


def the_editors_stay_with_the_curve(puppet):
    from generalized_bezier.panels import sidebar

    yield from start(puppet)
    rail().data.materials.append(bpy.data.materials.new("Red"))
    rail().data.gbezier.keyframe_insert("pull", frame=40)
    rail().data.gbezier.control_object.shape_key_add(name="Basis")
    for panel in sidebar.classes:
        if panel.bl_label in ("Hooks and Shape Keys", "Segment"):
            bpy.utils.unregister_class(panel)
            panel.bl_options = {"DEFAULT_CLOSED"} if panel.bl_label == "Segment" else set()
            bpy.utils.register_class(panel)
    puppet.area().spaces[0].show_region_ui = True
    properties = puppet.area("PROPERTIES").spaces[0]
    properties.context = "RENDER"
    yield from puppet.press("TAB")
    yield from seconds(puppet, 0.3)
    assert properties.pin_id is None
    puppet.region("UI").active_panel_category = "Curve"
    properties.context = "MATERIAL"
    yield from puppet.until(lambda: properties.pin_id == rail())
    yield from puppet.click(puppet.pixel(POINTS[1]))
    with puppet.in_viewport():
        bpy.ops.object.hook_add_newob()
    bpy.context.scene.tool_settings.use_snap, bpy.context.scene.tool_settings.snap_elements = True, {"VERTEX"}
    yield from puppet.shoot("editing")
    assert rail().select_get()
    yield from puppet.press("TAB")
    yield from puppet.until(lambda: properties.pin_id is None and not properties.use_pin_id)


def undo_takes_back_a_slider(puppet):
    yield from start(puppet)
    yield from puppet.press("TAB")

    def draw(menu, _context):
        menu.layout.prop(rail().data.gbezier, "pull", slider=True)

    bpy.types.VIEW3D_HT_header.prepend(draw)
    header = puppet.region("HEADER")
    header.tag_redraw()
    yield from puppet.wait()
    yield from puppet.move((header.x + 50, header.y + header.height / 2))
    yield from puppet.event("LEFTMOUSE", "PRESS")
    yield from puppet.move(puppet.mouse - [25, 0], 5)
    yield from puppet.event("LEFTMOUSE", "RELEASE")
    dragged = rail().data.gbezier.pull
    assert dragged != 0.5
    yield from puppet.move((500, 450))
    yield from puppet.press("Z", ctrl=True)
    assert rail().data.gbezier.pull == 0.5 and in_edit_mode()
    yield from puppet.press("Z", ctrl=True, shift=True)
    assert rail().data.gbezier.pull == dragged


def snapping_finds_the_control_points(puppet):
    yield from start(puppet, 1)
    tools = bpy.context.scene.tool_settings
    tools.use_snap, tools.snap_elements = True, {"VERTEX"}
    yield from puppet.press("TAB")
    (limit,) = limits(rail(), bpy.context.scene)
    setattr(tools, limit.switch, False)
    for offset in ((9, 3), (-8, -4), (0, 12)):
        yield from puppet.click(puppet.pixel(POINTS[0]))
        yield from puppet.press("G")
        yield from puppet.move(puppet.pixel(POINTS[3]) + offset, 5)
        yield from puppet.press("RET")
        assert_allclose(read_segments(rail())[0].points[0], POINTS[3], atol=1e-5)
        yield from puppet.press("Z", ctrl=True)


def a_new_view_layer_shows_no_control_object(puppet):
    yield from start(puppet)
    with puppet.in_viewport():
        bpy.ops.scene.view_layer_add()
    yield from seconds(puppet, 0.5)
    assert layer().name != "ViewLayer" and [obj for obj in layer().objects if obj.visible_get()] == [rail()]


def blenders_draw_and_pen_tools(puppet):
    def drag(*points):
        yield from puppet.move(puppet.pixel(points[0]))
        yield from puppet.event("LEFTMOUSE", "PRESS")
        for point in points[1:]:
            yield from puppet.move(puppet.pixel(point))
        yield from puppet.event("LEFTMOUSE", "RELEASE")

    def take(tool):
        with puppet.in_viewport():
            bpy.ops.curve.select_all(action="DESELECT")
            bpy.ops.wm.tool_set_by_id(name=f"builtin.{tool}")
        yield from puppet.wait()

    def distance(point):
        return min(segment.nearest(point).distance for segment in read_segments(rail()))

    yield from start(puppet)
    yield from puppet.press("TAB")
    yield from take("draw")
    arc = [(np.cos(angle), 0.5 * np.sin(angle) + 0.7, 0) for angle in np.linspace(0, 3, 12)]
    yield from drag(*arc)
    assert len(rail().data.splines) == 2 and max(map(distance, arc[1:-1])) < 0.06
    # Beside a poly spline the Pen places control points. In an empty curve it draws Bézier points.
    yield from puppet.press("A")
    with puppet.in_viewport():
        bpy.ops.curve.delete(type="VERT")
    yield from take("pen")
    clicks = np.array([(-1, -1.1, 0), (0, -1.2, 0), (1, -1.1, 0)])
    for click in clicks:
        yield from drag(click, click + np.array([0.15, 0.05, 0]), click + np.array([0.3, 0.1, 0]))
    assert [len(spline.bezier_points) for spline in layer().objects.active.data.splines] == [3]
    yield from take("select_box")
    yield from puppet.until(lambda: len(rail().data.splines) == 1)
    assert max(map(distance, clicks)) < 0.02


def an_assets_preview_changes_nothing(puppet):
    from generalized_bezier.addon import handlers

    yield from start(puppet)
    rail().data.bevel_depth = 0.1
    rail().data.gbezier.keyframe_insert("pull")
    yield from puppet.wait()
    threads, find = set(), handlers.changed_curves
    handlers.changed_curves = lambda *given: (threads.add(threading.get_ident()), find(*given))[1]
    scenes = []
    bpy.app.handlers.frame_change_post.append(lambda scene, _depsgraph: scenes.append(scene.name))
    bpy.app.handlers.depsgraph_update_post.append(lambda scene, _depsgraph: scenes.append(scene.name))
    with puppet.in_viewport():
        rail().asset_mark()
        rail().asset_generate_preview()
    yield from puppet.until(lambda: set(scenes) - {"Scene"} and not bpy.app.is_job_running("RENDER_PREVIEW"), 3000)
    assert threads <= {threading.get_ident()}
