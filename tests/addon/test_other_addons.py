"""Another add-on's handler runs after ours, and reads all that the depsgraph reports."""

from support.rendering import run_blender


def test_no_handler_frees_a_datablock():
    script = """
        from support.blender import animated, idle, make, select, select_points, tab

        def everything():
            kinds = (bpy.data.objects, bpy.data.curves, bpy.data.shape_keys, bpy.data.actions)
            return {block.session_uid for blocks in kinds for block in blocks}

        seen, freed = [], []

        def before(scene, depsgraph):
            seen.append(everything())

        def after(scene, depsgraph):
            freed.extend(seen.pop() - everything())
            for update in depsgraph.updates:
                if isinstance(update.id, bpy.types.Object):
                    update.id.original.data

        def separate(obj):
            tab()
            select_points(obj, 3, 4, 5)
            bpy.ops.curve.separate()
            tab()

        actions = [
            (lambda obj: bpy.ops.object.delete(), 0),
            (lambda obj: bpy.ops.object.convert(target="MESH"), 1),
            (lambda obj: (select(obj, make(name="Other")), bpy.ops.object.join()), 2),
            (separate, 4),
        ]
        for baked in (False, True):
            for action, left in actions:
                bpy.ops.wm.read_homefile(use_empty=True)
                bpy.app.handlers.depsgraph_update_post.insert(0, before)
                bpy.app.handlers.depsgraph_update_post.append(after)
                obj = animated()
                if baked:
                    bpy.ops.gbezier.bake()
                action(obj)
                idle()
                assert not freed and len(bpy.data.objects) == left, (baked, left, bpy.data.objects[:])
        bpy.ops.wm.read_homefile(use_empty=True)
        print("survived", flush=True)
        import os; os._exit(0)
    """
    assert "survived" in run_blender(script, with_extension=True)


def test_a_further_pass_inside_the_handler_leaves_the_scene_whole():
    script = """
        from support.blender import control_points, hooked, idle, make, select
        from support.scenes import follower, hook_to

        bpy.ops.wm.read_homefile(use_empty=True)
        leader, led = make(), make()
        hook_to(led, follower(leader))
        hooked(leader)
        bpy.context.scene.render.fps = 30
        control_points(leader)[1].co.y += 1
        idle()
        leader.update_tag()
        bpy.ops.object.duplicate(linked=True)
        select(led, bpy.context.object)
        bpy.ops.object.join()
        print("survived", flush=True)
        import os; os._exit(0)
    """
    assert "survived" in run_blender(script, with_extension=True)


def test_a_script_without_timers_saves_no_stray(tmp_path):
    script = f"""
        bpy.ops.wm.read_homefile(use_empty=True)
        bpy.ops.gbezier.add()
        bpy.ops.object.delete()
        bpy.ops.wm.save_as_mainfile(filepath={str(tmp_path / "deleted.blend")!r})
        bpy.ops.wm.open_mainfile(filepath={str(tmp_path / "deleted.blend")!r})
        print("left:", len(bpy.data.objects))
    """
    assert "left: 0" in run_blender(script, with_extension=True)
