"""Reviving the F-curves that Blender gave up on while the extension was off."""

from collections.abc import Iterator

import bpy
from bpy.types import ID

from ..blender import channels


def revive() -> None:
    """Those on our settings, and the drivers that read them."""
    for block in _animated():
        for _, fcurve in channels.fcurves(block):  # type: ignore[arg-type]
            driver = fcurve.driver
            targets = [target for variable in driver.variables for target in variable.targets] if driver else []
            if any("gbezier." in path for path in (fcurve.data_path, *(target.data_path for target in targets))):
                fcurve.is_valid = True
                if driver:
                    # Setting it also makes the depsgraph resolve the paths again.
                    driver.is_valid, driver.type = True, driver.type
                block.update_tag()


def _animated() -> Iterator[ID]:
    for prop in bpy.data.bl_rna.properties:
        for block in getattr(bpy.data, prop.identifier) if prop.type == "COLLECTION" else ():
            for own in (block, getattr(block, "node_tree", None)):
                if getattr(own, "animation_data", None):
                    yield own
