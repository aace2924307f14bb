"""Facts about any datablock."""

from typing import TypeAlias, TypeVar, cast

import bpy
from bpy.types import ID, Depsgraph, Mesh, Object

# The core has a `Curve` too.
CurveData: TypeAlias = bpy.types.Curve

Block = TypeVar("Block", bound=ID)


def curve_data(obj: Object) -> CurveData:
    """For an object that is known to be a curve."""
    return cast(CurveData, obj.data)


def mesh_data(obj: Object) -> Mesh:
    return cast(Mesh, obj.data)


def is_local(block: ID) -> bool:
    """Whether changes to a datablock's structure are the user's to make, and are saved."""
    return block.library is None and block.override_library is None


def local_copy(block: Block) -> Block:
    """The plain copy of an override is another override."""
    copy = block.copy()
    return cast(Block, copy.make_local(clear_liboverride=True) if copy.override_library else copy)


def evaluated(block: Block, depsgraph: Depsgraph) -> Block:
    return cast(Block, block.evaluated_get(depsgraph))


def show_in_local_view(obj: Object, space: bpy.types.Space | None) -> None:
    if isinstance(space, bpy.types.SpaceView3D) and space.local_view:
        obj.local_view_set(space, True)
