"""Curves that are drawn before their frame is evaluated."""

import bpy
import numpy as np
import pytest

from generalized_bezier.addon import create_object
from generalized_bezier.addon.blender import channels
from generalized_bezier.addon.regeneration import playback
from generalized_bezier.addon.stored.generated import foreign_checksum
from generalized_bezier.core import Curve, HBezier, Path
from support.blender import (
    MASTERS,
    animated,
    assert_shows,
    control_points,
    key,
    make,
    raised,
    settings,
    shown,
    vertices,
)
from support.shapes import POLYGON, dense, gap

pytestmark = pytest.mark.usefixtures("scene")


@pytest.fixture
def ahead(monkeypatch):
    """For each frame change, how many curves were drawn ahead. A handler of its own would change what is tested."""
    counts, draw = [], playback.draw_ahead

    def counted(*given):
        draw(*given)
        counts.append(len(playback.drawn_ahead()))

    monkeypatch.setattr(playback, "draw_ahead", counted)
    return counts


def play(*frames):
    for frame in frames:
        bpy.context.scene.frame_set(frame)


def test_the_head_start_in_playback_is_taken_and_never_trusted(scene, ahead):
    """The evaluated mesh is what the viewport draws."""

    def assert_drawn(frame, curve):
        scene.frame_set(frame)
        assert gap(vertices(obj), dense(curve)) < 0.01
        assert_shows(obj, [curve])

    obj = animated(last=9)
    for frame in (2, 3, 9):
        assert_drawn(frame, Curve(POLYGON, HBezier((frame - 1) / 8)))
    assert ahead[-2:] == [1, 1]
    ((_, fcurve),) = channels.fcurves(obj.data)
    fcurve.mute = True
    for frame in (5, 6):
        assert_drawn(frame, Curve(POLYGON, HBezier(1)))
    fcurve.mute = False
    scene.frame_set(2)
    scene.frame_set(3)
    control_points(obj)[2].co.y += 1
    assert_drawn(5, Curve(raised(2, 1), HBezier(0.5)))
    obj.data.splines[0].points[9].co.z = 50
    scene.frame_set(7)
    assert shown(obj)[0][9, 2] == 50


def test_the_head_start_serves_a_tapered_curve_and_one_that_rests(scene, ahead):
    obj = animated()
    control_points(obj)[5].radius = 3
    bpy.context.view_layer.update()
    for frame in (2, 3, 5, 7, 8, 4):
        scene.frame_set(frame)
        pull = min(frame - 1, 4) / 4
        assert gap(vertices(obj), dense(Curve(POLYGON, HBezier(pull)))) < 0.01
        radii = Curve(np.column_stack([POLYGON, [1, 1, 1, 1, 1, 3]]), HBezier(pull))
        drawn = [[*point.co[:3], point.radius] for point in obj.data.splines[0].points]
        assert gap(drawn, dense(radii)) < 0.02
    assert ahead[-5:] == [1] * 5
    obj.data.splines[0].points[9].co.z = 50
    scene.frame_set(2)
    assert shown(obj)[0][9, 2] == 50


def test_a_keyed_curve_at_rest_still_follows_new_keys_and_a_switch_to_2d(scene):
    obj = animated()
    for frame in (6, 7, 8):
        scene.frame_set(frame)
    ((_, fcurve),) = channels.fcurves(obj.data)
    fcurve.keyframe_points[1].co.y = 0.25
    scene.frame_set(9)
    assert_shows(obj, [Curve(POLYGON, HBezier(0.25))])
    scene.frame_set(10)
    obj.data.dimensions = "2D"
    scene.frame_set(11)
    scene.frame_set(3)
    assert_shows(obj, [Curve(POLYGON * [1, 1, 0], HBezier(0.125))])


@pytest.mark.parametrize("family", MASTERS)
def test_curves_of_all_kinds_start_and_stop_at_their_own_frames(family, ahead):
    turns = np.arange(13) * np.pi / 6
    ring = np.column_stack([np.cos(turns), np.sin(turns), np.sin(2 * turns) / 4]).round(3)
    logo = create_object([Path([Curve(ring[k : k + 4], HBezier(0)) for k in (0, 3, 6, 9)], ["SMOOTH"] * 4, True)] * 2)
    settings(logo).family = family
    objects, (name, first, last) = [make(family), logo, make(family)], MASTERS[family]
    for start, obj in enumerate(objects, 2):
        key(settings(obj), name, {start: first, start + 3: (first + last) / 2})
    play(1, 2)
    for frame in range(3, 9):
        play(frame)
        assert ahead[-1] == 3
    play(3, 4)
    for obj in objects:
        assert_shows(obj)
        assert foreign_checksum(obj.data) is None


def _set_one(data):
    data.splines[0].points[9].co.z = 50


def _set_all(data):
    points = data.splines[0].points
    points.foreach_set("co", [value for k in range(len(points)) for value in (k, k % 2, 50, 1)])


def _add_a_point(data):
    data.splines[0].points.add(1)
    data.splines[0].points[-1].co.z = 50


@pytest.mark.parametrize("edit", [_set_one, _set_all, _add_a_point])
@pytest.mark.parametrize("next_frames", [(4, 5), (3, 3, 4)], ids=["moving", "resting first"])
@pytest.mark.parametrize("radius", [1, 2])
def test_a_scripts_edit_between_two_frames_is_kept(edit, next_frames, radius, ahead):
    obj = animated(last=9)
    control_points(obj)[0].radius = radius
    play(8, 7, 1, 2, 3)
    assert ahead[-2:] == [1, 1]
    edit(obj.data)
    edited = [[point.co[:] for point in spline.points] for spline in obj.data.splines]
    play(*next_frames)
    assert [[point.co[:] for point in spline.points] for spline in obj.data.splines] == edited
    assert "edited" in settings(obj).error


@pytest.mark.parametrize("event", ["frame_change_pre", "frame_change_post"])
def test_an_edit_from_another_add_ons_handler_is_kept(event):
    obj, handlers = animated(last=9), getattr(bpy.app.handlers, event)

    def edit_once(_scene, _depsgraph):
        _set_one(obj.data)
        handlers.remove(edit_once)

    play(2, 3, 4)
    handlers.append(edit_once)
    play(5, 6, 7)
    assert obj.data.splines[0].points[9].co.z == 50


def test_a_lone_point_that_a_script_adds_between_two_frames_does_not_stop_the_curve():
    obj = animated()
    play(2, 3, 2)
    obj.data.splines.new("POLY")
    play(3, 4, 5)
    assert len(obj.data.splines) == 1
    assert_shows(obj, [Curve(POLYGON, HBezier(1))])


def test_a_curve_that_a_script_removes_between_two_frames_leaves_the_others_playing(ahead):
    gone, obj = animated(), animated()
    play(2, 3, 2)
    assert ahead[-1] == 2
    bpy.data.curves.remove(gone.data)
    play(3, 4, 5)
    assert_shows(obj, [Curve(POLYGON, HBezier(1))])


def test_another_handler_that_writes_a_text_costs_no_head_start(ahead):
    bpy.ops.object.text_add()
    text, obj = bpy.context.object.data, animated()

    def label(scene, _depsgraph):
        text.body = str(scene.frame_current)

    bpy.app.handlers.frame_change_pre.insert(0, label)
    try:
        play(2, 3, 4, 5)
    finally:
        bpy.app.handlers.frame_change_pre.remove(label)
    assert ahead[-3:] == [1, 1, 1]
    assert_shows(obj, [Curve(POLYGON, HBezier(1))])


@pytest.mark.parametrize(("keyed", "limit"), [(500, 8), (-3, 0.001)])
def test_keys_beyond_a_sliders_limit_are_drawn_ahead_at_the_limit(keyed, limit, ahead):
    obj = animated("GELFOND")
    ((_, fcurve),) = channels.fcurves(obj.data)
    fcurve.keyframe_points[1].co.y = keyed
    for stored, exponent in zip(settings(obj).segments[0].exponents, (1, 1.2, 1.4, 1.6, 1.8), strict=True):
        stored.value = exponent
    play(1, 1, 5, 6, 7)
    assert ahead[-3:] == [1, 1, 1]
    assert settings(obj).tension == pytest.approx(limit)
    assert_shows(obj)
