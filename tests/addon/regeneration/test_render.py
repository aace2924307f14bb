"""What Cycles makes of animated curves, by pixels, and what a bake keeps."""

import bpy
import numpy as np
import pytest

from generalized_bezier.addon.outgoing import bake
from generalized_bezier.core import Curve, HBezier
from support import rendering
from support.blender import (
    animated,
    assert_shows,
    control_points,
    hooked,
    inventory,
    key,
    make,
    raised,
    reopen,
    settings,
    shown,
)
from support.motions import POINT_MOTIONS
from support.rendering import coverage, difference, run_blender, still
from support.shapes import POLYGON

pytestmark = pytest.mark.usefixtures("scene")


def moving_tube(scene, folder, motion):
    """A tube in motion, and pictures of still ones where it should be at frames 1, 3 and 5."""
    rendering.set_up(scene, folder)
    expected = {}
    for frame in (1, 3, 5):
        share = (frame - 1) / 4
        obj = make(HBezier(share)) if motion == "slider" else make(points=raised(2, 2 * share))
        obj.data.bevel_depth = 0.12
        expected[frame] = still(scene, folder / "expected.png")
        bpy.data.objects.remove(obj)
    assert difference(expected[1], expected[3]) > 0.2
    obj = animated() if motion == "slider" else make()
    if motion != "slider":
        POINT_MOTIONS[motion](obj)
    obj.data.bevel_depth, scene.frame_end, scene.frame_step = 0.12, 5, 2
    scene.frame_set(2)
    return obj, expected


def assert_rendered(folder, expected):
    for frame, picture in expected.items():
        assert difference(coverage(folder / f"frame_{frame:04d}.png"), picture) < 0.01


@pytest.mark.parametrize("motion", ["slider", *POINT_MOTIONS])
def test_render_animation(scene, tmp_path, motion):
    obj, expected = moving_tube(scene, tmp_path, motion)
    before = shown(obj)[0]
    bpy.ops.render.render(animation=True)
    assert_rendered(tmp_path, expected)
    assert np.array_equal(shown(obj)[0], before)


@pytest.mark.parametrize("motion", ["slider", "hook"])
@pytest.mark.parametrize("baked", [False, True])
def test_a_saved_file_renders_in_a_new_process(scene, tmp_path, motion, baked):
    """A baked one on a machine without the extension."""
    _, expected = moving_tube(scene, tmp_path, motion)
    if baked:
        bpy.ops.gbezier.bake()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"))
    script = (
        f"bpy.ops.wm.open_mainfile(filepath={str(tmp_path / 'shot.blend')!r})\nbpy.ops.render.render(animation=True)"
    )
    run_blender(script, with_extension=not baked)
    assert_rendered(tmp_path, expected)


@pytest.mark.parametrize("motion", ["slider", "hook"])
def test_motion_blur_shows_the_deformation(scene, tmp_path, motion):
    _, expected = moving_tube(scene, tmp_path, motion)
    scene.render.use_motion_blur, scene.render.motion_blur_shutter, scene.cycles.samples = True, 4, 32
    scene.frame_set(3)
    blurred = still(scene, tmp_path / "blurred.png")
    assert (blurred > 0).sum() > 1.25 * (expected[3] > 0).sum()
    for frame in (1, 5):
        assert (blurred[expected[frame] == 1] > 0).mean() > 0.9


def test_bake_and_free(scene, tmp_path):
    obj = animated()
    control_points(obj)[5].radius = 2
    before = inventory()
    bpy.ops.gbezier.bake()
    reopen(tmp_path / "baked.blend")
    obj, scene = bpy.data.objects["Rail"], bpy.context.scene
    for frame in (4, 1, 5, 2):
        scene.frame_set(frame)
        assert_shows(obj, [Curve(POLYGON, HBezier((frame - 1) / 4))])
        assert not bake.is_stale(obj.data, scene)
    assert not bpy.ops.gbezier.subdivide.poll()
    bpy.ops.gbezier.free_bake()
    assert obj.data.shape_keys is None and inventory()[0] == before[0]
    key(settings(obj), "pull", {3: -1.0})
    scene.frame_set(3)
    assert_shows(obj, [Curve(POLYGON, HBezier(-1))])


@pytest.mark.parametrize(
    "change",
    [
        lambda obj: key(settings(obj), "pull", {5: 0.2}),
        lambda obj: setattr(control_points(obj)[1], "radius", 2),
        lambda obj: setattr(settings(obj), "resolution", 20),
        lambda obj: key(bpy.data.objects["Hook"], "location", {5: (0, 0, 3)}),
        lambda obj: setattr(bpy.data.objects["Hook"], "scale", (2, 2, 2)),
    ],
)
def test_a_bake_goes_out_of_date_and_can_be_renewed(scene, change):
    obj = animated()
    hooked(obj)
    bpy.ops.gbezier.bake()
    assert not bake.is_stale(obj.data, scene)
    change(obj)
    scene.frame_set(1)
    assert bake.is_stale(obj.data, scene)
    bpy.ops.gbezier.bake()
    scene.frame_set(5)
    assert not bake.is_stale(obj.data, scene)
    assert_shows(obj)


def test_a_cancelled_bake_leaves_nothing(scene):
    obj = animated()
    scene.frame_set(2)
    before = inventory(), shown(obj)[0].tolist()
    job = bake.bake([obj], scene, range(1, 6))
    assert [next(job) for _ in range(4)] == [0, 0.2, 0.4, 0.6]
    job.close()
    assert (inventory(), shown(obj)[0].tolist()) == before and obj.data.shape_keys is None


def test_a_bake_under_time_stretching(scene):
    obj = animated()
    scene.render.frame_map_new = 200
    bpy.ops.gbezier.bake(frame_end=10)
    scene.frame_set(6)
    assert_shows(obj, [Curve(POLYGON, HBezier(0.5))])
