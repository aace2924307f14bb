"""Whatever a user does, in any order, Blender shows the core's curve for the stored data."""

import random

import bpy
import numpy as np
import pytest

from generalized_bezier.addon import read_segments
from generalized_bezier.addon.stored.access import is_baked, is_control, is_generalized
from generalized_bezier.core import CurveError
from support.blender import assert_shows, control, control_points, idle, key, push, reopen, select, settings, shown, tab
from support.shapes import FAMILIES

ops = bpy.ops


def curves():
    return [obj for obj in bpy.context.scene.objects if is_generalized(obj.data)]


def in_edit_mode(tool):
    def act(obj, dice):
        tab()
        push()
        points = control_points(obj)
        first = dice.randrange(len(points))
        for index, point in enumerate(points):
            point.select = first <= index <= first + dice.choice([0, 1, 1, 2])
        try:
            tool(dice)
            push()
            if dice.random() < 0.2:
                ops.ed.undo()
        finally:
            tab()

    return act


def operator(call, **choices):
    return lambda obj, dice: call(**{name: dice.choice(values) for name, values in choices.items()})


def slide(obj, dice):
    s = settings(obj)
    s.pull, s.strength, s.tension = dice.uniform(-1, 0.7), dice.uniform(0, 1), dice.uniform(0.6, 1.4)


def keyframe(obj, dice):
    key(
        settings(obj),
        dice.choice(["pull", "strength", "tension"]),
        {dice.randint(1, 6): dice.uniform(0.5, 0.8)},
    )


def key_a_point(obj, dice):
    point = dice.choice(list(control_points(obj)))
    key(point, "co", {dice.randint(1, 6): (*np.add(point.co[:3], 0.2), point.co[3])})


def move(obj, dice):
    obj.location, obj.rotation_euler.z, obj.scale.x = (dice.random(), 0, dice.random()), dice.random(), 1.2
    bpy.context.view_layer.update()


def with_another(call):
    def act(obj, dice):
        others = [other for other in curves() if other.data != obj.data and not is_baked(other.data)]
        if others and not is_baked(obj.data):
            select(obj, dice.choice(others))
            call()

    return act


def delete_control(obj, dice):
    control(obj).hide_set(False)
    select(control(obj))
    ops.object.delete()


def undo_and_perhaps_redo(obj, dice):
    ops.ed.undo()
    if dice.random() < 0.5:
        ops.ed.redo()
    if bpy.context.mode != "OBJECT":
        tab()


def copy_and_paste(obj, dice):
    ops.view3d.copybuffer()
    ops.view3d.pastebuffer()


ACTIONS = [
    *(
        slide,
        keyframe,
        key_a_point,
        move,
        delete_control,
        undo_and_perhaps_redo,
        undo_and_perhaps_redo,
        copy_and_paste,
    ),
    lambda obj, dice: bpy.context.scene.frame_set(dice.randint(1, 6)),
    lambda obj, dice: setattr(obj, "name", f"Curve {dice.random():.3f}"),
    lambda obj, dice: setattr(settings(obj), "active_segment", dice.randrange(4)),
    operator(ops.gbezier.subdivide, t=[0.3, 0.5, 0.8], joint=["CORNER", "G1"]),
    operator(ops.gbezier.change_family, family=list(FAMILIES), keep_shape=[False, True]),
    operator(ops.gbezier.add_segment, side=["START", "END"]),
    operator(ops.gbezier.set_joint, kind=["CORNER", "G1", "C1"]),
    operator(ops.gbezier.bake, frame_end=[6]),
    operator(ops.gbezier.shape, t=[0.4], target=[(0, 0.3, 0), (0.5, -0.2, 0)]),
    operator(ops.object.origin_set, type=["ORIGIN_GEOMETRY"]),
    operator(ops.object.duplicate, linked=[False, True]),
    operator(ops.object.convert, target=["MESH"]),
    *(
        operator(getattr(ops.gbezier, name))
        for name in ("elevate", "reduce", "reverse", "close", "dissolve_joint", "free_bake", "free_bake")
    ),
    *map(operator, (ops.object.transform_apply, ops.object.delete)),
    *map(with_another, (ops.object.join, ops.gbezier.join)),
    in_edit_mode(lambda dice: ops.transform.translate(value=(0, dice.random(), 0.2))),
    in_edit_mode(lambda dice: ops.curve.extrude_move(TRANSFORM_OT_translate={"value": (0.2, 0.2, 0)})),
    in_edit_mode(lambda dice: ops.curve.delete(type="VERT")),
    in_edit_mode(
        lambda dice: dice.choice([ops.curve.subdivide, ops.curve.switch_direction, ops.curve.cyclic_toggle])()
    ),
    in_edit_mode(lambda dice: dice.choice([ops.gbezier.subdivide, ops.gbezier.elevate, ops.curve.separate])()),
]


def check(seen):
    idle()
    assert {control(obj) for obj in curves()} == {obj for obj in bpy.context.scene.objects if is_control(obj)}
    assert len({control(obj).data for obj in curves()}) == len({obj.data for obj in curves()})
    checked = 0
    for obj in curves():
        assert not control(obj).visible_get()
        try:
            segments = read_segments(obj)
        except CurveError as error:
            assert settings(obj).error == str(error)
            continue
        if not is_baked(obj.data):
            assert not settings(obj).error
            case = np.vstack(shown(obj)).tobytes(), *((c.family, c.points.tobytes(), str(c.weights)) for c in segments)
            if case not in seen:
                assert_shows(obj, segments)
                seen.add(case)
            checked += 1
    return checked


@pytest.mark.parametrize("seed", range(3))
def test_random_actions(scene, tmp_path, seed):
    dice, done, checked, seen = random.Random(seed), 0, 0, set()
    push()
    for step in range(130):
        for obj in curves()[3:] + [
            obj for obj in curves()[:3] if settings(obj).error or len(settings(obj).segments) > 6
        ]:
            bpy.data.objects.remove(obj)
        if not curves() or dice.random() < 0.05:
            ops.gbezier.add(family=dice.choice(list(FAMILIES)), degree=dice.randint(2, 6))
        push()
        try:
            dice.choice(ACTIONS)(select(dice.choice(curves())), dice)
            done += 1
        except RuntimeError as refusal:
            assert "Traceback" not in str(refusal)
        push()
        if step % 50 == 49:
            reopen(tmp_path / "random.blend")
            push()
        checked += check(seen)
    assert done > 80 and checked > 100
