"""Small renders of white tubes on black, and other Blender processes."""

import subprocess
import sys
import textwrap

import bpy
import numpy as np

from .package import ROOT


def set_up(scene, folder):
    camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    camera.data.type, camera.data.ortho_scale, camera.location = "ORTHO", 8, (2, 1.5, 10)
    scene.collection.objects.link(camera)
    scene.camera, scene.render.engine, scene.render.film_transparent = camera, "CYCLES", True
    scene.cycles.samples, scene.cycles.use_denoising = 4, False
    scene.render.resolution_x = scene.render.resolution_y = 96
    scene.render.filepath = str(folder / "frame_")


def coverage(path):
    """A picture's alpha."""
    image = bpy.data.images.load(str(path))
    alpha = np.array(image.pixels)[3::4]
    bpy.data.images.remove(image)
    return alpha


def still(scene, path):
    before, scene.render.filepath = scene.render.filepath, str(path)
    bpy.ops.render.render(write_still=True)
    scene.render.filepath = before
    return coverage(path)


def difference(first, second):
    return abs(first - second).sum() / second.sum()


def run_blender(script, with_extension, to_the_end=False):
    """Run a script in a new process with the bpy wheel.

    The 4.x wheels now and then crash while Python shuts down, so there only `to_the_end` waits for that.
    """
    load = "from support import package\nextension = package.load()\nextension.register()\n"
    text = f"import bpy\n{load * with_extension}{textwrap.dedent(script)}\n{'extension.unregister()' * with_extension}"
    if bpy.app.version < (5, 0) and not to_the_end:
        text += "\nimport os, sys\nsys.stdout.flush()\nos._exit(0)"
    done = subprocess.run([sys.executable, "-c", text], cwd=ROOT / "tests", capture_output=True, text=True, timeout=300)
    assert done.returncode == 0 and "Traceback" not in done.stdout + done.stderr, done.stdout + done.stderr
    return done.stdout
