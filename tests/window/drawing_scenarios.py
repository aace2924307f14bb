"""Drawing and converting by mouse and keys. These run inside Blender, where there is numpy but no pytest."""

import bpy
import numpy as np
from mathutils import Euler
from numpy.testing import assert_allclose

from generalized_bezier.addon import read_segments
from generalized_bezier.addon.editing.read import current_model
from generalized_bezier.addon.stored.access import curve_object
from generalized_bezier.core import Spline
from generalized_bezier.operators.pointer import previews
from packing import MODULE


def flat(points, x=0, y=0):
    return np.array([(a + x, b + y, 0) for a, b in points])


VINE = flat(
    [
        (-2.0, 0.0), (-1.7, 0.3), (-1.3, 0.2), (-1.1, -0.15), (-0.75, -0.25), (-0.45, 0.05), (-0.5, 0.4),
        (-0.75, 0.4), (-0.72, 0.12), (-0.2, -0.1), (0.25, 0.1), (0.5, 0.35), (0.9, 0.25), (1.0, -0.1),
        (1.35, -0.3), (1.8, -0.15), (1.9, 0.2), (1.6, 0.4), (1.4, 0.2), (1.58, 0.05),
    ],
    y=0.85,
)  # fmt: skip
HALF_HEART = [(0.2, 0.55), (0.52, 0.52), (0.62, 0.15), (0.3, -0.25)]
HEART = flat([(0, 0.25), *HALF_HEART, (0, -0.6), *[(-x, y) for x, y in HALF_HEART[::-1]]], -1.3, -0.5)
VASE = flat(
    [(0, -0.7), (0.25, -0.7), (0.3, -0.5), (0.52, -0.2), (0.45, 0.15), (0.15, 0.35), (0.15, 0.55), (0.3, 0.7)],
    -0.3,
    -0.5,
)
SWEEPS = {
    "H_BEZIER": ("pull", (-2, -1, 0, 0.6, 1)),
    "UMBRAL": ("strength", (-1.5, 0.5, 1, 1.2)),
    "GELFOND": ("tension", (0.2, 1, 2, 3)),
}


def curve():
    return curve_object(bpy.context.view_layer.objects.active)


def world_points(obj, segment=0):
    matrix = np.array(obj.matrix_world)
    return read_segments(obj)[segment].points @ matrix[:3, :3].T + matrix[:3, 3]


def clicks(puppet, points, corners=()):
    for number, point in enumerate(points):
        yield from puppet.move(puppet.pixel(point), 1)
        yield from puppet.press("LEFTMOUSE", ctrl=number in corners)


def choose_tool(puppet, name="gbezier.draw_tool"):
    with puppet.in_viewport():
        bpy.ops.wm.tool_set_by_id(name=name)
    yield from puppet.wait()


def corners_of(obj):
    """At how many joints the direction jumps."""
    count = 0
    for path in current_model(obj.data).paths:
        shapes = [segment.shape for segment in path.segments]
        count += sum(np.linalg.norm(shapes[k - 1].tangent(1) - shapes[k].tangent(0)) > 1e-3 for k in path.joints())
    return count


def sweep(puppet, corners):
    """Every curve stays near its points and has no more than its own corners, at each value of each slider."""
    for family, (name, values) in SWEEPS.items():
        for value in values:
            for obj in corners:
                obj.data.gbezier.family = family
                setattr(obj.data.gbezier, name, value)
            yield from puppet.wait(1)
            for obj, most in corners.items():
                assert not obj.data.gbezier.error
                polygon = np.vstack([own.points for own in read_segments(obj)])
                line = np.array([point.co[:3] for spline in obj.data.splines for point in spline.points])
                margin = 0.2 * np.ptp(polygon, axis=0).max()
                assert (line > polygon.min(axis=0) - margin).all() and (line < polygon.max(axis=0) + margin).all()
                assert corners_of(obj) <= most, (obj.name, name, value)
                assert read_segments(obj)[0].nearest(line[1]).distance < 1e-5


def a_vine_a_heart_and_a_vase(puppet):
    yield from choose_tool(puppet)
    yield from clicks(puppet, [*VINE[:5], (0, -1, 0)])
    yield from puppet.press("BACK_SPACE")
    yield from clicks(puppet, VINE[5:])
    assert not bpy.data.objects and next(iter(previews.values())).lines
    yield from puppet.press("RET")
    vine = curve()
    assert_allclose(world_points(vine), VINE, atol=0.01)

    yield from clicks(puppet, [*HEART, HEART[0]], corners=[0])
    heart = curve()
    yield from choose_tool(puppet, "builtin.select_box")
    yield from puppet.press("TAB")
    yield from puppet.click(puppet.pixel(HEART[5]))
    yield from puppet.press("V")
    yield from puppet.press("C")
    yield from puppet.press("TAB")
    assert [len(own.points) for own in read_segments(heart)] == [6, 6] and heart.data.splines[0].use_cyclic_u

    yield from puppet.search("draw spline")
    yield from clicks(puppet, [*VASE, VASE[-1]], corners=[1])
    vase = curve()
    assert [len(own.points) for own in read_segments(vase)] == [2, 7] and not previews
    yield from sweep(puppet, {vine: 0, heart: 2, vase: 1})


def a_converted_circle_and_text(puppet):
    made = []
    for add, place in ((bpy.ops.curve.primitive_bezier_circle_add, (-1.2, 0, 0)), (bpy.ops.object.text_add, (0, 0, 0))):
        with puppet.in_viewport():
            add(location=place)
        if bpy.context.view_layer.objects.active.type == "FONT":
            bpy.context.view_layer.objects.active.data.body = "Sage"
        yield from puppet.search("convert generalized b")
        settings = curve().data.gbezier
        assert (settings.family, settings.keep_degree) == ("H_BEZIER", True)
        assert "SMOOTH" in [segment.joint for segment in settings.segments]
        made.append(curve())
    circle, text = made
    yield from sweep(puppet, {circle: 0, text: sum(own.joint == "CORNER" for own in text.data.gbezier.segments)})


def freehand_undo_and_navigation(puppet):
    yield from choose_tool(puppet)
    x = np.linspace(-1.5, 1.5, 120)
    wave = flat(zip(x, 0.4 * np.sin(3 * x), strict=True))
    yield from puppet.stroke([puppet.pixel(point) for point in wave])
    yield from puppet.press("ESC")
    assert not bpy.data.objects and not previews
    yield from puppet.stroke([puppet.pixel(point) for point in wave])
    distance = puppet.region().data.view_distance
    yield from puppet.event("WHEELDOWNMOUSE", "PRESS")
    assert puppet.region().data.view_distance > distance
    yield from puppet.press("RIGHTMOUSE")
    (spline,) = read_segments(curve())
    assert len(spline.points) <= 12 and max(spline.nearest(point).distance for point in wave) < 0.02
    with puppet.in_viewport():
        bpy.context.window_manager.operators[-1].family = "UMBRAL"
        bpy.ops.ed.undo_redo("EXEC_DEFAULT", True)
    assert curve().data.gbezier.family == "UMBRAL" and len(bpy.context.visible_objects) == 1
    yield from puppet.press("Z", ctrl=True)
    assert not bpy.context.visible_objects

    # From the front, so that 2D must not flatten it.
    yield from puppet.press("NUMPAD_1")
    turn = np.linspace(0, 2 * np.pi, 90)
    ring = np.column_stack([np.cos(turn), 0 * turn, 0.6 * np.sin(turn)])
    yield from puppet.stroke([puppet.pixel(point) for point in ring])
    curve().data.dimensions = "2D"
    yield from puppet.wait()
    assert read_segments(curve())[0].closed and len(world_points(curve())) <= 10
    assert_allclose(curve().dimensions, (2, 1.2, 0), atol=0.03)


def drawing_on_a_surface_and_in_edit_mode(puppet):
    with puppet.in_viewport():
        bpy.ops.mesh.primitive_uv_sphere_add()
    yield from puppet.search("draw spline")
    yield from puppet.press("S")
    on_top = flat([(-0.6, 0.1), (-0.2, 0.5), (0.2, -0.1), (0.6, 0.3)])
    yield from clicks(puppet, on_top)
    yield from puppet.press("SPACE")
    assert_allclose(np.linalg.norm(world_points(curve()), axis=1), 1, atol=0.015)
    assert (world_points(curve())[:, 2] > 0.5).all()

    yield from puppet.press("TAB")
    yield from choose_tool(puppet)
    further = flat([(1.3, 0.1), (1.5, -0.8)])
    yield from clicks(puppet, [on_top[-1] + 0.01, *further])
    yield from puppet.press("RET")
    assert bpy.context.mode == "EDIT_CURVE"
    assert_allclose(world_points(curve())[:, :2], np.vstack([on_top, further])[:, :2], atol=0.01)
    yield from clicks(puppet, flat([(-1.5, 1), (-1.2, 0.6), (-1.5, 0.2)]))
    yield from puppet.press("RET")
    assert [len(own.points) for own in read_segments(curve())] == [6, 3]
    yield from puppet.press("Z", ctrl=True)
    yield from clicks(puppet, [further[-1], (0, -1.2, 0), on_top[0]])
    (loop,) = read_segments(curve())
    assert loop.closed and len(loop.points) == 7
    yield from puppet.press("Z", ctrl=True)
    yield from puppet.press("Z", ctrl=True)
    assert [len(own.points) for own in read_segments(curve())] == [4]


def drawing_into_a_hooked_curve(puppet):
    with puppet.in_viewport():
        bpy.ops.gbezier.add_spline()
    before = world_points(curve())
    yield from puppet.press("TAB")
    yield from puppet.click(puppet.pixel(before[3]))
    with puppet.in_viewport():
        bpy.ops.object.hook_add_newob("EXEC_DEFAULT", True)
    yield from choose_tool(puppet)
    points = np.vstack([before[-1], flat([(1.4, -0.6), (0.8, -1)])])
    yield from clicks(puppet, points)
    yield from puppet.press("RET")
    assert_allclose(world_points(curve(), 1), points, atol=0.01)
    with puppet.in_viewport():
        bpy.context.window_manager.operators[-1].closed = True
        bpy.ops.ed.undo_redo("EXEC_DEFAULT", True)
    assert [own.closed for own in read_segments(curve())] == [False, True]
    yield from puppet.press("TAB")
    bpy.data.objects["Empty"].location.y += 1
    yield from puppet.wait()
    assert_allclose(world_points(curve()) - before, np.outer(np.arange(7) == 3, [0, 1, 0]), atol=1e-5)
    assert_allclose(world_points(curve(), 1), points, atol=0.01)


def the_panels_button_draws_in_perspective(puppet):
    yield from puppet.show_panel()
    view, sidebar = puppet.region().data, puppet.region("UI")
    view.view_perspective, view.view_rotation = "PERSP", Euler((1.1, 0, 0.6)).to_quaternion()
    yield from puppet.click((sidebar.x + sidebar.width / 2, sidebar.y + sidebar.height - 45))
    pixels = np.array([(200, 300), (300, 550), (450, 350), (600, 600)])
    for pixel in pixels[:3]:
        yield from puppet.click(pixel)
    before = view.view_rotation.copy()
    yield from puppet.event("MIDDLEMOUSE", "PRESS")
    yield from puppet.move(puppet.mouse + 60)
    yield from puppet.event("MIDDLEMOUSE", "RELEASE")
    assert view.view_rotation != before
    yield from puppet.click(pixels[3])
    yield from puppet.click((sidebar.x + sidebar.width / 2, sidebar.y + sidebar.height - 45))
    points = world_points(curve())
    assert len(points) == 4 and not previews
    assert_allclose(points[:3] @ np.array(before.to_matrix())[:, 2], 0, atol=1e-4)
    assert_allclose(puppet.pixel(points[3]), pixels[3], atol=1)


def drawing_below_the_sidebar_and_the_toolbar(puppet):
    yield from puppet.show_panel()
    sidebar, toolbar = puppet.region("UI"), puppet.region("TOOLS")
    button = (sidebar.x + sidebar.width / 2, sidebar.y + sidebar.height - 45)
    pixels = [(button[0], sidebar.y + 60), (500, 400), (toolbar.x + 25, toolbar.y + 90), (button[0], sidebar.y + 20)]
    for pixel in [button, *pixels, button]:
        yield from puppet.click(pixel)
    assert_allclose([puppet.pixel(point) for point in world_points(curve())], pixels, atol=1)
    assert not previews


def drawing_into_a_flat_curve_with_another_keymap(puppet):
    yield from choose_tool(puppet)
    with puppet.in_viewport():
        module = MODULE
        bpy.ops.preferences.addon_disable(module=module)
        bpy.ops.preferences.addon_enable(module=module)
        bpy.utils.keyconfig_set(bpy.utils.preset_find("Industry_Compatible", "keyconfig"))
        bpy.ops.gbezier.add_spline(size=0.5, rotation=(0.6, 0, 0))
        curve().data.dimensions = "2D"
        bpy.ops.gbezier.toggle_edit()
    yield from choose_tool(puppet)
    points = flat([(-1.5, 1), (-1, 0.4), (-1.5, -0.3)])
    yield from clicks(puppet, points)
    before = puppet.region().data.view_rotation.copy()
    yield from puppet.event("LEFTMOUSE", "PRESS", alt=True)
    yield from puppet.move(puppet.mouse + 60, alt=True)
    yield from puppet.event("LEFTMOUSE", "RELEASE", alt=True)
    assert puppet.region().data.view_rotation != before
    yield from puppet.press("RET")
    assert_allclose(world_points(curve(), 1), points + np.outer(points[:, 1], [0, 0, np.tan(0.6)]), atol=0.01)


def menus_propose_their_defaults(puppet):
    yield from puppet.press("A", shift=True)
    yield from puppet.type("umbral segment")
    yield from puppet.press("RET")
    assert curve().data.gbezier.keep_degree
    yield from puppet.search("subdivide segment")
    assert curve().data.gbezier.segments[1].joint == "SMOOTH"

    with puppet.in_viewport():
        bpy.ops.gbezier.add_spline(location=(0, -1, 0))
    points = world_points(curve())
    yield from puppet.press("TAB")
    yield from puppet.click(puppet.pixel(points[3]))
    yield from puppet.press("RIGHTMOUSE")
    yield from puppet.press("ONE")
    assert len(read_segments(curve())) == 2
    yield from puppet.press("V")
    yield from puppet.press("S")
    assert len(read_segments(curve())) == 1
    # Only from the interface does Set Joint cut a spline.
    with puppet.in_viewport():
        bpy.ops.wm.call_menu(name="GBEZIER_MT_actions")
    yield from puppet.type("set joint smooth")
    yield from puppet.press("RET")
    assert [segment.joint for segment in curve().data.gbezier.segments] == ["CORNER", "SMOOTH"]
    yield from puppet.press("TAB")

    with puppet.in_viewport():
        bpy.ops.curve.primitive_bezier_circle_add()
    yield from puppet.press("TAB")
    yield from puppet.press("V")
    yield from puppet.press("V")
    assert bpy.context.view_layer.objects.active.data.splines[0].bezier_points[0].handle_left_type == "VECTOR"
    yield from puppet.press("Z", ctrl=True)
    yield from puppet.press("TAB")
    yield from puppet.search("convert generalized spline")
    (loop,) = read_segments(curve())
    assert isinstance(loop, Spline)
    assert_allclose(np.linalg.norm(loop.evaluate(np.linspace(0, 1, 50)), axis=1), 1, atol=0.01)
