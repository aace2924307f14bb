"""Generalized Bézier: umbral, h-Bézier and Gelfond curves for Blender.

bpy is imported only on registering, so that `generalized_bezier.core` works without Blender.
"""


def register() -> None:
    from . import addon, operators, panels

    for part in (addon, operators, panels):
        part.register()


def unregister() -> None:
    from . import addon, operators, panels

    for part in (panels, operators, addon):
        part.unregister()
