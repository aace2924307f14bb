"""What Blender means by a unit and a file path."""

import bpy
from bpy.types import Scene

# From 4.5 on, a path property must declare that it takes `//` for the folder of the .blend file.
PATH_OPTIONS = {"PATH_SUPPORTS_BLEND_RELATIVE"} if bpy.app.version >= (4, 5) else set()


def metres_per_unit(scene: Scene) -> float:
    """Without a unit system the Unit Scale is greyed out, but keeps its value."""
    return 1.0 if scene.unit_settings.system == "NONE" else scene.unit_settings.scale_length
