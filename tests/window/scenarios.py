"""What a user does in a real window. These run inside Blender, where there is numpy but no pytest."""

import bpy
import numpy as np
from numpy.testing import assert_allclose

from generalized_bezier.addon import create_object, read_segments
from generalized_bezier.addon.editing import shaping_points
from generalized_bezier.addon.stored.access import curve_object, is_generalized
from generalized_bezier.core import Curve, HBezier
from generalized_bezier.operators.pointer import gestures


def active():
    return bpy.context.view_layer.objects.active


def drawn(obj):
    return np.array([point.co[:3] for point in obj.data.splines[0].points])


def assert_follows(obj):
    curves = read_segments(obj)
    assert max(min(curve.nearest(point).distance for curve in curves) for point in drawn(obj)[::9]) < 1e-5


def handle(obj):
    curve = read_segments(obj)[obj.data.gbezier.active_segment]
    return curve.evaluate(shaping_points.places(obj.data, curve)[0])


def add(puppet, name):
    yield from puppet.move((500, 450))
    yield from puppet.press("A", shift=True)
    yield from puppet.type(name)
    yield from puppet.press("RET")
    yield from puppet.wait()


def grab(puppet, start, end, **modifiers):
    yield from puppet.move(puppet.pixel(start), 3)
    yield from puppet.event("LEFTMOUSE", "PRESS")
    yield from puppet.move(puppet.pixel(end), 3, **modifiers)


def edit_and_undo(puppet):
    yield from add(puppet, "gelfond")
    assert active().data.gbezier.family == "GELFOND"
    points = read_segments(active())[0].points
    yield from puppet.press("TAB")
    assert bpy.context.mode == "EDIT_CURVE" and active().name == "Gelfond Control"
    yield from puppet.click(puppet.pixel(points[1]))
    yield from puppet.press("G")
    yield from puppet.type("x1")
    # The curve follows while the move is still going on.
    moved = points + np.outer(np.arange(6) == 1, [1, 0, 0])
    curve = Curve(moved, read_segments(active())[0].family)
    assert curve.nearest(drawn(curve_object(active()))[30]).distance < 1e-5
    yield from puppet.press("RET")
    yield from puppet.search("subdivide segment")
    assert len(read_segments(active())) == 2
    # What the redo panel does.
    with puppet.in_viewport():
        bpy.context.window_manager.operators[-1].parts = 3
        bpy.ops.ed.undo_redo("EXEC_DEFAULT", True)
    assert len(read_segments(active())) == 3
    yield from puppet.press("Z", ctrl=True)
    assert_allclose(read_segments(active())[0].points, moved, atol=1e-6)
    yield from puppet.press("TAB")
    assert (bpy.context.mode, active().name, active().select_get()) == ("OBJECT", "Gelfond", True)
    yield from puppet.press("Z", ctrl=True)
    assert bpy.context.mode == "EDIT_CURVE" and active().visible_get()
    yield from puppet.press("Z", ctrl=True)
    yield from puppet.press("TAB")
    assert active().name == "Gelfond" and not active().data.gbezier.control_object.visible_get()
    assert_allclose(read_segments(active())[0].points, points, atol=1e-6)
    assert_follows(active())
    yield from puppet.press("C", ctrl=True)
    yield from puppet.press("V", ctrl=True)
    assert len(bpy.data.objects) == 4 and len(bpy.context.visible_objects) == 2
    with puppet.in_viewport():
        bpy.ops.mesh.primitive_cube_add()
    yield from puppet.press("TAB")
    assert bpy.context.mode == "EDIT_MESH"


def dragging_shaping_points(puppet):
    yield from add(puppet, "umbral")
    before, start = drawn(active()), handle(active())
    points, target = read_segments(active())[0].points, start + np.array([-0.05, 0.2, 0])
    yield from grab(puppet, start, target)
    assert read_segments(active())[0].nearest(target).distance < 0.01 and next(iter(gestures.values())).guides
    yield from puppet.press("ESC")
    yield from puppet.event("LEFTMOUSE", "RELEASE")
    assert np.array_equal(drawn(active()), before) and not gestures
    yield from grab(puppet, start, target, shift=True)
    yield from puppet.event("LEFTMOUSE", "RELEASE")
    assert_allclose(handle(active()), start + (target - start) / 10, atol=0.01)
    assert np.array_equal(read_segments(active())[0].points, points)
    yield from puppet.press("Z", ctrl=True)
    assert np.array_equal(drawn(active()), before)
    further = read_segments(active())[0].evaluate(0.8)
    yield from grab(puppet, start, further, ctrl=True)
    yield from puppet.event("LEFTMOUSE", "RELEASE")
    assert_allclose(handle(active()), further, atol=0.01)
    assert np.array_equal(drawn(active()), before)
    bpy.context.scene.tool_settings.use_keyframe_insert_auto = True
    yield from grab(puppet, further, further * [1, 0.7, 1])
    yield from puppet.event("LEFTMOUSE", "RELEASE")
    assert active().data.animation_data.action is not None
    assert_follows(active())


def shaping_and_cutting_a_loop(puppet):
    with puppet.in_viewport():
        bpy.ops.gbezier.add_spline(closed=True)
    yield from puppet.wait()
    points, start = read_segments(active())[0].points, handle(active())
    yield from grab(puppet, start, start * 0.88)
    yield from puppet.event("LEFTMOUSE", "RELEASE")
    (loop,) = read_segments(active())
    assert loop.nearest(start * 0.88).distance < 0.01 and np.array_equal(loop.points, points)
    place = loop.evaluate(0.63)
    yield from puppet.search("subdivide at click")
    yield from puppet.click(puppet.pixel(place))
    assert min(np.linalg.norm(own.points[0] - place) for own in read_segments(active())) < 0.01
    assert_follows(active())


def another_file_during_a_drag(puppet):
    yield from add(puppet, "umbral")
    before, path = drawn(active()), str(puppet.folder / "other.blend")
    with puppet.in_viewport():
        bpy.ops.wm.save_as_mainfile(filepath=path)
    start = handle(active())
    yield from grab(puppet, start, start * [1, 1.3, 1])
    assert not np.array_equal(drawn(active()), before)
    with bpy.context.temp_override(window=puppet.window):
        bpy.ops.wm.open_mainfile(filepath=path)
    yield from puppet.wait()
    yield from puppet.move(puppet.mouse + 20)
    yield from puppet.event("LEFTMOUSE", "RELEASE")
    assert np.array_equal(drawn(active()), before) and not gestures
    yield from grab(puppet, start, start * [1, 1.3, 1])
    yield from puppet.event("LEFTMOUSE", "RELEASE")
    assert not np.array_equal(drawn(active()), before)


def clicking_and_annotating(puppet):
    yield from add(puppet, "umbral")
    place = read_segments(active())[0].evaluate(0.7)
    yield from puppet.search("subdivide at click")
    yield from puppet.click(puppet.pixel(place))
    assert_allclose(read_segments(active())[1].points[0], place, atol=0.01)
    yield from puppet.press("Z", ctrl=True)
    assert len(read_segments(active())) == 1
    with puppet.in_viewport():
        bpy.ops.wm.tool_set_by_id(name="builtin.annotate")
    arc = [(np.cos(angle) - 0.3, np.sin(angle), 0) for angle in np.linspace(0, 2.5, 25)]
    yield from grab(puppet, arc[0], arc[0])
    for point in arc[1:]:
        yield from puppet.move(puppet.pixel(point), 1)
    yield from puppet.event("LEFTMOUSE", "RELEASE")
    yield from puppet.search("fit to annotations")
    assert active().name == "Annotation Fit"
    assert max(min(curve.nearest(point).distance for curve in read_segments(active())) for point in arc[2:-2]) < 0.04


def every_panel_draws(puppet):
    from generalized_bezier.panels import menus, overlays, sidebar

    for panel in sidebar.classes:
        bpy.utils.unregister_class(panel)
        panel.bl_options = set()
        bpy.utils.register_class(panel)
    yield from puppet.show_panel()
    for step in (
        bpy.ops.mesh.primitive_plane_add,
        bpy.ops.object.text_add,
        bpy.ops.curve.primitive_bezier_circle_add,
        lambda: bpy.ops.gbezier.add_surface(shape="PATCH"),
        lambda: bpy.ops.gbezier.add_spline(closed=True),
        lambda: bpy.ops.gbezier.add_spline(family="GELFOND"),
        lambda: bpy.ops.gbezier.add_spline(family="UMBRAL"),
    ):
        with puppet.in_viewport():
            step()
        yield from puppet.wait()
        if active().type != "FONT":
            yield from puppet.press("TAB")
            yield from puppet.press("TAB")
    for family in ("BEZIER", "H_BEZIER", "UMBRAL", "GELFOND"):
        with puppet.in_viewport():
            bpy.ops.gbezier.add(family=family)
            bpy.ops.gbezier.subdivide(joint="G2" if family != "GELFOND" else "C1")
        settings = active().data.gbezier
        settings.keyframe_insert("pull")
        for name in ("bezier", "bezier_polygon", "construction", "comb", "basis"):
            setattr(settings.overlay, f"show_{name}", True)
        yield from puppet.wait()
        puppet.area("PROPERTIES").spaces[0].context = "DATA"
        yield from puppet.wait()
        assert len(overlays._curve_batches._results[active().data.session_uid][1][1]) > 5
        yield from puppet.press("TAB")
        yield from puppet.press("A")
        yield from puppet.press("TAB")
    puppet.area("DOPESHEET_EDITOR").ui_type = "GeometryNodeTree"
    yield from puppet.wait()
    for menu in [*menus._ENTRIES, "GBEZIER_MT_actions", "GBEZIER_MT_add", "GBEZIER_MT_paper_presets"]:
        area = puppet.area("NODE_EDITOR" if menu.startswith("NODE") else "VIEW_3D")
        with bpy.context.temp_override(window=puppet.window, area=area, region=area.regions[-1]):
            bpy.ops.wm.call_menu(name=menu)
        yield from puppet.press("ESC")
    with puppet.in_viewport():
        bpy.ops.wm.call_panel(name="GBEZIER_PT_presets")
    yield from puppet.press("ESC")
    for step in (
        lambda: bpy.ops.gbezier.bake(frame_end=3),
        bpy.ops.gbezier.free_bake,
        lambda: setattr(active().data.splines[0].points[3], "radius", 2),
        lambda: bpy.ops.object.mode_set(mode="EDIT"),
    ):
        with puppet.in_viewport():
            step()
        yield from puppet.wait()
    assert "generated points" in active().data.gbezier.error


def keyed_curves(count, last):
    scene = bpy.context.scene
    objects = []
    for index in range(count):
        points = np.array([[-1, 0], [-0.6, 1.5], [0.6, -1.5], [1, 0]]) + np.array([0, index / count])
        objects.append(create_object([Curve(points, HBezier(0))]))
        objects[-1].data.bevel_depth, objects[-1].data.bevel_resolution = 0.06, 0
        for frame, pull in ((1, -2), (last, 1)):
            objects[-1].data.gbezier.pull = pull
            objects[-1].data.gbezier.keyframe_insert("pull", frame=frame)
    scene.frame_end = last
    return objects


def cancelling_long_work(puppet):
    with puppet.in_viewport():
        (obj,) = keyed_curves(1, 90_000)
    obj.select_set(True)
    bpy.context.view_layer.objects.active = obj
    target = puppet.folder / "take.glb"
    target.write_text("good")
    for call, options in (
        (bpy.ops.gbezier.bake, {}),
        (bpy.ops.gbezier.export_mesh, {"filepath": str(target), "animation": True}),
    ):
        with puppet.in_viewport():
            assert call(interactive=True, **options) == {"RUNNING_MODAL"}
        yield from puppet.until(lambda: bpy.context.scene.frame_current > 20)
        yield from puppet.press("ESC")
        assert (bpy.context.scene.frame_current, obj.data.shape_keys, len(bpy.data.meshes) - 1) == (
            1,
            None,
            0,
        )
    assert target.read_text() == "good" and not list(puppet.folder.glob(".gbezier*"))
    with puppet.in_viewport():
        bpy.ops.gbezier.export_mesh(
            interactive=True, filepath=str(target.with_suffix(".gltf")), animation=True, frame_end=9
        )
    yield from puppet.until(target.with_suffix(".gltf").exists)


def dialogs_propose_a_tolerance(puppet):
    with puppet.in_viewport():
        obj = create_object([Curve([[-2, 0, 0], [-1, 3, 0], [1, -3, 0], [2, 0, 0]], HBezier(0))], name="h-Bézier")
    obj.data.bevel_depth, bpy.context.view_layer.objects.active, bpy.context.scene.frame_end = 0.1, obj, 40
    obj.select_set(True)
    for frame, pull in ((1, 0), (40, 1)):
        obj.data.gbezier.pull = pull
        obj.data.gbezier.keyframe_insert("pull", frame=frame)
    for answer in ("ESC", "RET"):
        with puppet.in_viewport():
            bpy.ops.gbezier.bake("INVOKE_DEFAULT")
        yield from puppet.wait()
        yield from puppet.shoot("bake")
        assert obj.data.shape_keys is None
        yield from puppet.press(answer)
    yield from puppet.until(lambda: obj.data.shape_keys)
    assert len(obj.data.shape_keys.key_blocks) < 20
    with puppet.in_viewport():
        bpy.ops.gbezier.free_bake()
    yield from puppet.search("make mesh")
    assert active().type == "MESH" and 100 < len(active().data.vertices) < 600
    yield from puppet.shoot("mesh")
    obj.select_set(True)
    with puppet.in_viewport():
        bpy.ops.gbezier.export_mesh("INVOKE_DEFAULT")
    yield from puppet.until(lambda: len(bpy.context.window_manager.windows) == 2)
    yield from puppet.wait(10)
    browser = bpy.context.window_manager.windows[1]
    space = browser.screen.areas[0].spaces.active
    assert space.params.filename == "h-Bézier.obj" and 0.003 < space.active_operator.tolerance < 0.005
    yield from puppet.shoot("browser")
    with bpy.context.temp_override(window=browser, area=browser.screen.areas[0]):
        bpy.ops.file.cancel()
    yield from puppet.until(lambda: len(bpy.context.window_manager.windows) == 1)


def the_format_menu_chooses_the_file(puppet):
    yield from add(puppet, "umbral")
    active().data.bevel_depth = 0.1
    for export, key, name in (
        (bpy.ops.gbezier.export_mesh, "G", "Umbral.glb"),
        (bpy.ops.gbezier.export_curves, "S", "Umbral.svg"),
    ):
        with puppet.in_viewport():
            export("INVOKE_DEFAULT")
        yield from puppet.until(lambda: len(bpy.context.window_manager.windows) == 2)
        yield from puppet.wait(10)
        browser = type(puppet)(puppet.folder, 1)
        area = browser.area("FILE_BROWSER")
        area.spaces.active.params.directory = bytes(puppet.folder)
        options = next(region for region in area.regions if region.type == "TOOL_PROPS")
        yield from browser.click((options.x + options.width - 60, options.y + options.height - 22))
        yield from browser.press(key)
        assert area.spaces.active.params.filename == name
        with bpy.context.temp_override(window=browser.window, area=area):
            bpy.ops.file.execute()
        yield from puppet.until((puppet.folder / name).exists)
        yield from puppet.wait()


def _render(puppet, count, last, size):
    scene = bpy.context.scene
    with puppet.in_viewport():
        keyed_curves(count, last)
        bpy.ops.object.camera_add(location=(0, 0, 6), align="WORLD", rotation=(0, 0, 0))
    scene.camera, scene.render.engine, scene.render.film_transparent = active(), "CYCLES", True
    scene.cycles.samples, scene.cycles.use_denoising = 1, False
    scene.render.resolution_x = scene.render.resolution_y = size
    scene.render.filepath = str(puppet.folder / "frame_")
    bpy.context.preferences.view.render_display_type = "NONE"
    yield from puppet.wait()
    assert scene.render.use_lock_interface
    with puppet.in_viewport():
        bpy.ops.render.render("INVOKE_DEFAULT", animation=True)
    yield from puppet.until(
        lambda: (puppet.folder / f"frame_{last:04d}.png").exists() and not bpy.app.is_job_running("RENDER"),
        100_000,
    )


def each_frame_renders_its_shape(puppet):
    def alpha(name):
        return np.array(bpy.data.images.load(str(puppet.folder / name)).pixels)[3::4]

    yield from _render(puppet, 1, 4, 96)
    scene = bpy.context.scene
    (obj,) = [obj for obj in scene.objects if is_generalized(obj.data)]
    pulls = []
    for frame in range(1, 5):
        scene.frame_set(frame)
        pulls.append(obj.data.gbezier.pull)
    obj.data.animation_data_clear()
    for frame, pull in enumerate(pulls, 1):
        obj.data.gbezier.pull, scene.render.filepath = pull, str(puppet.folder / f"still_{frame}")
        bpy.ops.render.render(write_still=True)
        assert abs(alpha(f"still_{frame}.png") - alpha(f"frame_{frame:04d}.png")).sum() < 2
    assert abs(alpha("frame_0002.png") - alpha("frame_0003.png")).sum() > 50


def a_long_render_finishes(puppet):
    yield from _render(puppet, 100, 300, 16)
    assert len(list(puppet.folder.glob("frame_*.png"))) == 300


def loft_and_its_nodes(puppet):
    def skin():
        return active_loft().evaluated_get(bpy.context.evaluated_depsgraph_get()).to_mesh().vertices

    def active_loft():
        return bpy.data.objects["Tube"]

    puppet.area().spaces[0].show_region_ui = True
    yield from add(puppet, "lofted tube")
    puppet.region("UI").active_panel_category = "Curve"
    puppet.region().data.view_rotation = (0.8, 0.55, 0.13, 0.2)
    yield from puppet.shoot("tube")
    count = len(skin())
    yield from puppet.press("TAB")
    ring = active().data.splines[1].points
    yield from puppet.move(puppet.pixel(ring[7].co[:3]))
    yield from puppet.press("A", alt=True)
    yield from puppet.press("L")
    yield from puppet.press("D", shift=True)
    yield from puppet.type("z0.2")
    yield from puppet.press("RET")
    assert len(read_segments(active())) == 6 and len(skin()) > count
    yield from puppet.shoot("net")
    with puppet.in_viewport():
        bpy.ops.gbezier.loft("INVOKE_DEFAULT", True, sort=True)
    assert_allclose([s.points[0, 2] for s in read_segments(active())], [-1, -0.5, -0.3, 0, 0.5, 1], atol=1e-6)
    yield from puppet.shoot("sorted")
    yield from puppet.press("Z", ctrl=True)
    assert_allclose(read_segments(active())[-1].points[:, 2], -0.3, atol=1e-6)
    yield from puppet.press("TAB")
    puppet.area().ui_type = "GeometryNodeTree"
    yield from puppet.wait()
    tree = puppet.area("NODE_EDITOR").spaces[0].edit_tree
    before = set(tree.nodes)
    yield from add(puppet, "generalized spline")
    yield from puppet.click((500, 200))
    (node,) = set(tree.nodes) - before
    assert node.node_tree.name == "Generalized Spline"
    yield from puppet.shoot("nodes")
