"""What a user sets in Edit Mode reaches the curve, and Ctrl+Z takes it back."""

import bpy
import pytest
from numpy.testing import assert_allclose

from generalized_bezier.addon import create_object, read_segments
from generalized_bezier.core import Curve, HBezier
from support.blender import (
    animated,
    assert_shows,
    control,
    idle,
    key,
    make,
    push,
    raised,
    select,
    select_points,
    settings,
    tab,
    vertices,
)
from support.scenes import empty, hook_to
from support.shapes import POLYGON

pytestmark = pytest.mark.usefixtures("scene")
ops = bpy.ops


def faces(obj):
    idle()
    return len(obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).to_mesh().polygons)


@pytest.mark.parametrize(
    "values", [{"bevel_depth": 0.125}, {"extrude": 0.25}, {"dimensions": "2D", "fill_mode": "BOTH"}]
)
def test_a_surface_goes_to_the_curve(values):
    obj = make()
    tab()
    select_points(obj, 0)
    ops.curve.cyclic_toggle()
    for name, value in values.items():
        setattr(bpy.context.object.data, name, value)
        idle()
    assert faces(obj) and not faces(control(obj))
    tab()
    assert faces(obj) and {name: getattr(obj.data, name) for name in values} == values


def test_settings_go_both_ways_and_heights_stay():
    obj = make()
    obj.data.dimensions, obj.data.bevel_depth = "2D", 0.125
    tab()
    assert bpy.context.object.data.use_fill_caps
    bpy.context.object.data.use_fill_caps = False
    obj.data.bevel_resolution = 7
    idle()
    assert (obj.data.use_fill_caps, obj.data.bevel_depth, control(obj).data.bevel_resolution) == (False, 0.125, 7)
    tab()
    obj.data.dimensions = "3D"
    assert_allclose(read_segments(obj)[0].points, POLYGON, atol=1e-6)


def test_modifiers_go_to_the_curve_and_hooks_stay():
    obj = make()
    tab()
    select_points(obj, 2)
    ops.object.hook_add_newob()
    bpy.context.object.modifiers.new("Lathe", "SCREW").steps = 5
    ops.object.modifier_add(type="SOLIDIFY")
    assert faces(obj) and not faces(control(obj))
    tab()
    assert [own.type for own in obj.modifiers] == ["SCREW", "SOLIDIFY"] and obj.modifiers["Lathe"].steps == 5
    assert [own.type for own in control(obj).modifiers] == ["HOOK"]


def looks(obj):
    idle()
    return [(spline.material_index, spline.use_smooth) for spline in obj.data.splines]


@pytest.mark.parametrize("pinned", [False, True])
def test_materials_assign_and_shade_flat(pinned):
    obj = select(create_object([Curve(POLYGON + rise, HBezier(0.5)) for rise in (0, 9)]))
    red, blue = bpy.data.materials.new("Red"), bpy.data.materials.new("Blue")
    obj.data.materials.append(red)
    tab()
    edited = obj if pinned else bpy.context.object
    edited.data.materials.append(blue)
    edited.active_material_index = 1
    select_points(obj, 1, spline=1)
    push()
    ops.gbezier.assign_material() if pinned else ops.object.material_slot_assign()
    push()
    ops.curve.shade_flat()
    push()
    assert obj.data.materials[:] == [red, blue] and looks(obj) == [(0, True), (1, False)]
    ops.gbezier.elevate()
    push()
    ops.transform.translate(value=(0, 1, 0))
    push()
    for expected in ((1, False), (1, False), (1, True), (0, True)):
        ops.ed.undo()
        assert looks(obj) == [(0, True), expected]
    ops.ed.redo()
    tab()
    assert looks(obj) == [(0, True), (1, True)] and blue.users == 1


@pytest.mark.parametrize("name", ["pull", "pull_factor"])
@pytest.mark.parametrize("driven", [False, True])
def test_undo_leaves_an_animated_slider_at_the_present_frames_value(scene, name, driven):
    obj = make(HBezier(1))
    owner = settings(obj) if name == "pull" else settings(obj).segments[0]
    if driven:
        owner.driver_add(name).driver.expression = "(frame - 1) / 4"
    else:
        key(owner, name, {5: 1.0, 1: 0.0})
    scene.frame_set(1)
    push()
    tab()
    select_points(obj, 2)
    push()
    ops.transform.translate(value=(0, 1, 0))
    push()
    scene.frame_set(4)
    ops.ed.undo()
    assert_shows(obj, [Curve(POLYGON, HBezier(0.75))])
    ops.ed.redo()
    assert_shows(obj, [Curve(raised(2, 1), HBezier(0.75))])


def test_undo_takes_back_each_slider_change_in_turn():
    obj = make()
    push()
    tab()
    select_points(obj, 2)
    push()
    states = []
    for change in (
        lambda: [setattr(settings(obj), "pull", value) for value in (0.6, 0.7, 0.75)],
        lambda: ops.transform.translate(value=(0, 1, 0)),
        ops.gbezier.subdivide,
        lambda: setattr(settings(obj).segments[1], "pull_factor", 0.5),
        lambda: setattr(settings(obj), "family", "BEZIER"),
    ):
        states.append(vertices(obj))
        change()
        push()
    last = vertices(obj)
    for expected in reversed(states):
        ops.ed.undo()
        assert_allclose(vertices(obj), expected, atol=1e-6)
    assert settings(obj).pull == 0.5
    for expected in (*states[1:], last):
        ops.ed.redo()
        assert_allclose(vertices(obj), expected, atol=1e-6)


def test_an_animated_curve_stays_selected_for_the_timeline():
    obj = animated()
    tab()
    ops.gbezier.subdivide()
    assert obj.select_get() and bpy.context.objects_in_mode == [control(obj)]


@pytest.mark.parametrize("bone", [False, True])
def test_hook_to_selected_object_passes_over_the_curve(bone):
    obj = animated()
    if bone:
        ops.object.armature_add()
    target = bpy.context.object if bone else empty()
    if bone:
        target.data.bones.active = target.data.bones[0]
    select(obj, target)
    tab()
    select_points(obj, 2)
    ops.object.hook_add_selob(use_bone=bone)
    tab()
    target.location.y += 1
    assert_shows(obj, [Curve(raised(2, 1), HBezier(0))])


def test_points_separated_from_a_hooked_curve_are_drawn_at_once():
    obj = make()
    hook_to(obj, empty(), 0)
    tab()
    select_points(obj, 3, 4, 5)
    ops.curve.separate()
    assert_shows(bpy.data.objects["Rail.001"], [Curve(POLYGON[3:], HBezier(0.5))])


def test_a_vertex_parent_passes_over_the_curve():
    obj, child, parent = animated(), empty("Child"), empty("Parent")
    obj.parent = parent
    select(obj, child)
    tab()
    select_points(obj, 2)
    ops.object.vertex_parent_set()
    tab()
    assert (child.parent, obj.parent, obj.parent_type) == (control(obj), parent, "OBJECT")


def test_tab_takes_ordinary_curves_along_and_restores_the_selection():
    ops.curve.primitive_bezier_curve_add()
    ordinary, obj = bpy.context.object, make()
    ops.object.duplicate(linked=True)
    twin = bpy.context.object
    select(obj, twin, ordinary)
    tab()
    assert set(bpy.context.objects_in_mode) == {control(obj), ordinary}
    tab()
    assert set(bpy.context.selected_objects) == {obj, twin, ordinary} and bpy.context.object == obj
