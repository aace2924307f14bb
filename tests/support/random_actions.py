"""What a user might do, in any order, and the check that Blender then shows the core's curve for the stored data."""

import random
from collections import Counter

import bpy
import numpy as np

from generalized_bezier.addon import read_segments
from generalized_bezier.addon.blender.datablocks import is_local
from generalized_bezier.addon.blender.dependencies import Dependencies
from generalized_bezier.addon.stored.access import curve_object, is_baked, is_control, is_generalized
from generalized_bezier.addon.upkeep import editors
from generalized_bezier.core import CurveError, Gelfond, Spline

from .blender import (
    MASTERS,
    animated,
    assert_shows,
    control,
    control_points,
    hooked,
    idle,
    key,
    make,
    push,
    reopen,
    select,
    settings,
    shown,
    tab,
)
from .scenes import alt_h, collected, empty, follower, hook_to, overridden
from .shapes import FAMILIES, POLYGON, distances, size

ops = bpy.ops
# Fitting a Gelfond spline takes as long as a hundred other actions.
_FAMILIES = [name for name in FAMILIES for _ in range(1 if name == "GELFOND" else 8)]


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
            check_shape(obj)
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


def shape(obj, dice):
    ops.gbezier.shape(t=0.4, target=dice.choice([(0, 0.3, 0), (0.5, -0.2, 0)]))
    # Beyond this range a curve bends where the check has too few samples.
    settings(obj).tension = np.clip(settings(obj).tension, 0.5, 2)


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
        others = [
            other for other in curves() if other.data != obj.data and is_local(other.data) and not is_baked(other.data)
        ]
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


def local(action):
    """The interface allows this only for the file's own data."""
    return lambda obj, dice: action(obj, dice) if is_local(obj) and is_local(obj.data) else None


def hook(obj, dice):
    """To a keyed empty, or to one that follows another curve."""
    others = [
        own for own in curves() if is_local(own.data) and obj.data not in Dependencies().upstream([own, control(own)])
    ]
    if others and dice.random() < 0.7:
        target = follower(dice.choice(others), dice.random())
    else:
        key(target := empty(), "location", {6: (0, 1, 0), 1: (0, 0, 0)})
    hook_to(obj, target, dice.randrange(2)).strength = 0.5


def shape_key(obj, dice):
    if not control(obj).data.shape_keys:
        control(obj).shape_key_add(name="Basis")
    block = control(obj).shape_key_add(from_mix=False)
    dice.choice(list(block.data)).co.y += 0.5
    key(block, "value", {6: 1.0, 1: 0.0})


def drive(obj, dice):
    settings(obj).driver_add("pull").driver.expression = "frame / 10"


def bring(obj, dice):
    kind, name = dice.choice([("Object", "Keyed"), ("Object", "Flat"), ("Collection", "Props")])
    call = dice.choice([ops.wm.link, ops.wm.link, ops.wm.append])
    call(directory=f"{dice.library}/{kind}/", filename=name, instance_collections=False)


def take_over(obj, dice):
    overrides = filter(None, (block.override_library for block in (*bpy.data.curves, *bpy.data.objects)))
    if any(override.reference in (obj, obj.data) for override in overrides):
        # Blender's Make Local would leave that override with a local reference.
        return
    if obj.library and not any(collection.library for collection in obj.users_collection):
        dice.choice(
            [lambda: overridden(obj), ops.gbezier.make_local, lambda: ops.object.make_local(type="SELECT_OBDATA")]
        )()
    elif obj.library:
        obj.users_collection[0].override_hierarchy_create(
            bpy.context.scene, bpy.context.view_layer, do_fully_editable=True
        )
    else:
        ops.object.make_local(type="ALL")


def other_view_layer(obj, dice):
    layers = bpy.context.scene.view_layers
    layer = layers.new("Layer") if len(layers) < 3 else dice.choice(list(layers))
    bpy.context.window.view_layer = layer
    # A window's timer would.
    editors.look()


def play_some_frames(obj, dice):
    """With no other update between them, which is when keyed curves are drawn ahead."""
    first = dice.randint(1, 4)
    for frame in range(first, first + 4):
        bpy.context.scene.frame_set(frame)


def key_the_master(obj, dice):
    name, low, high = MASTERS.get(settings(obj).family, MASTERS["H_BEZIER"])
    key(settings(obj), name, {2: low + 0.1, 6: (low + high) / 2})
    dice.choice(list(control_points(obj))).radius = dice.choice([1, 2])
    play_some_frames(obj, dice)


def exclude_and_include(obj, dice):
    for exclude in (True, False):
        for layer in bpy.context.view_layer.layer_collection.children:
            layer.exclude = exclude
        bpy.context.scene.frame_set(dice.randint(1, 6))


def join_all(obj, dice):
    alt_h()
    ops.object.select_all(action="SELECT")
    assert not any(map(is_control, bpy.context.selected_objects))
    if all(is_local(own.data) and not is_baked(own.data) for own in curves()):
        ops.object.join()


def separate():
    # With a hook, Blender corrupts its memory on leaving Edit Mode afterwards, on its own curves too.
    if not bpy.context.object.modifiers:
        ops.curve.separate()


def dress(dice):
    data = bpy.context.object.data
    data.bevel_depth = 0.05
    data.materials.append(None)
    dice.choice([ops.curve.shade_flat, ops.curve.shade_smooth])()


def start_anew(dice):
    ops.curve.select_all(action="SELECT")
    ops.curve.delete(type="VERT")
    for point in POLYGON[: dice.randrange(5)]:
        ops.curve.vertex_add(location=point)


# For linked and overridden curves too.
ANYWHERE = [
    *(undo_and_perhaps_redo, undo_and_perhaps_redo, bring, take_over, take_over, other_view_layer, exclude_and_include),
    *[lambda obj, dice: bpy.context.scene.frame_set(dice.randint(1, 6))] * 3,
    lambda obj, dice: None if obj.data.library else slide(obj, dice),
    lambda obj, dice: alt_h(),
    play_some_frames,
]
EDITS = [
    *(
        slide,
        keyframe,
        key_the_master,
        key_a_point,
        move,
        delete_control,
        hook,
        hook,
        shape_key,
        drive,
        join_all,
        copy_and_paste,
    ),
    lambda obj, dice: collected(obj),
    lambda obj, dice: setattr(obj.data, "dimensions", dice.choice(["2D", "3D"])),
    operator(ops.gbezier.make_spline, degree=[3, 4]),
    operator(ops.gbezier.make_segments),
    lambda obj, dice: setattr(obj, "name", f"Curve {dice.random():.3f}"),
    lambda obj, dice: setattr(settings(obj), "active_segment", dice.randrange(4)),
    operator(ops.gbezier.subdivide, t=[0.3, 0.5, 0.8], joint=["CORNER", "G1", "SMOOTH"]),
    operator(ops.gbezier.change_family, family=_FAMILIES, keep_shape=[False, True]),
    operator(ops.gbezier.add_segment, side=["START", "END"]),
    operator(ops.gbezier.set_joint, kind=["CORNER", "G1", "C1", "SMOOTH"]),
    operator(ops.gbezier.bake, frame_end=[6]),
    shape,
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
    in_edit_mode(lambda dice: dice.choice([ops.gbezier.subdivide, ops.gbezier.elevate, separate])()),
    in_edit_mode(lambda dice: ops.gbezier.set_point_type(kind=dice.choice(["CORNER", "SMOOTH"]))),
    in_edit_mode(
        lambda dice: dice.choice([ops.curve.primitive_bezier_circle_add, ops.curve.primitive_nurbs_path_add])()
    ),
    in_edit_mode(lambda dice: slide(curve_object(bpy.context.object), dice)),
    *map(in_edit_mode, (dress, start_anew)),
]
ACTIONS = [*ANYWHERE * 2, *map(local, EDITS)]

_checked = set()


def check_shape(obj):
    """Returns whether there was one to check."""
    try:
        segments = read_segments(obj)
    except CurveError as error:
        assert settings(obj).error == str(error), (obj.name, settings(obj).error, error)
        return False
    if is_baked(obj.data):
        return False
    assert not settings(obj).error, settings(obj).error
    lines = shown(obj)
    case = hash((np.vstack(lines).tobytes(), *((c.family, c.points.tobytes(), str(c.weights)) for c in segments)))
    if case not in _checked and not _is_near(lines, segments):
        # Even samples would miss the corners of a spline of degree 1 or 2.
        parts = (
            own.to_bezier().segments
            if isinstance(own, Spline) and own.degree <= 2 and not isinstance(own.family, Gelfond)
            else [own]
            for own in segments
        )
        # With fewer samples the reference itself cuts a long spline's tight bends.
        assert_shows(obj, [part for own in parts for part in own], fineness=8)
    _checked.add(case)
    return True


def _is_near(lines, segments):
    """A quick look at the tolerances of `assert_shows`, with fewer points. It may fail for a right curve."""
    true = [segment.evaluate(np.linspace(0, 1, 60 * len(segment.points))) for segment in segments]
    points, drawn = np.vstack(true), np.vstack(lines)
    scale, some = size(points), drawn[:: len(drawn) // 24 + 1]
    return (
        distances(some, *true).max() < 1e-4 * scale
        and distances(points[:: len(points) // 24], *lines).max() < 1e-3 * scale
    )


def check():
    idle()
    scene, own = bpy.context.scene, [obj for obj in curves() if is_local(obj.data)]
    assert {control(obj) for obj in own} == {obj for obj in scene.objects if is_control(obj) and is_local(obj)}
    assert len({control(obj).data for obj in own}) == len({obj.data for obj in own})
    for obj in curves():
        assert not any(control(obj).visible_get(view_layer=layer) for layer in scene.view_layers)
    assert not any(is_control(obj) and is_local(obj) for group in bpy.data.collections for obj in group.objects)
    return sum(map(check_shape, curves()))


def another_addons_handler(_scene, depsgraph):
    for update in depsgraph.updates:
        if isinstance(update.id, bpy.types.Object):
            update.id.original.data  # noqa: B018


def write_library(path):
    keyed, flat = animated(), make(points=POLYGON * [1, 1, 0], name="Flat")
    keyed.name, flat.data.dimensions = "Keyed", "2D"
    collected(keyed, flat, hooked(flat))
    ops.wm.save_as_mainfile(filepath=str(path))


def _tidy(dice):
    """Keeps the file small, and its curves fit for the next action."""
    for number, obj in enumerate(dice.sample(curves(), len(curves()))):
        if number > 2 or settings(obj).error or len(settings(obj).segments) > 8 or len(control(obj).modifiers) > 2:
            groups = [group for group in obj.users_collection if not is_local(group)]
            bpy.data.batch_remove(groups or [obj])
            return _tidy(dice)
    bpy.data.batch_remove([group for group in bpy.data.collections if not group.all_objects and is_local(group)])
    if not curves() or dice.random() < 0.05:
        family = dice.choice(_FAMILIES)
        if dice.random() < 0.5:
            ops.gbezier.add(family=family, degree=dice.randint(2, 6))
        else:
            ops.gbezier.add_spline(family=family, closed=dice.random() < 0.5)
    return None


def play(seed, count, folder, tally=None):
    """In a new file. Returns the tally of actions tried, actions done and shapes checked."""
    dice, tally = random.Random(seed), Counter() if tally is None else tally
    dice.library = folder / "library.blend"
    if not dice.library.exists():
        ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        write_library(dice.library)
    ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    for step in range(count):
        for handlers in (bpy.app.handlers.depsgraph_update_post, bpy.app.handlers.frame_change_post):
            if another_addons_handler not in handlers:
                handlers.append(another_addons_handler)
        _tidy(dice)
        obj = select(dice.choice(curves()))
        push()
        tally["tried"] += 1
        try:
            dice.choice(ACTIONS)(obj, dice)
            tally["done"] += 1
        except RuntimeError as refusal:
            assert "Traceback" not in str(refusal)
        push()
        if step % 50 == 49:
            reopen(folder / "random.blend")
            push()
        tally["checked"] += check()
    return tally
