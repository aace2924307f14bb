"""Blender's collections as arrays."""

import bpy
import numpy as np
from numpy.typing import DTypeLike

from ...core.arrays import Array


def column(items: bpy.types.bpy_prop_collection, name: str, width: int = 1, dtype: DTypeLike = np.float32) -> Array:
    """One property of all items of a Blender collection: (len(items), width)."""
    values = np.empty((len(items), width), dtype)
    items.foreach_get(name, values.ravel())
    return values


def set_column(items: bpy.types.bpy_prop_collection, name: str, values: Array, dtype: DTypeLike = np.float32) -> None:
    items.foreach_set(name, np.ascontiguousarray(values, dtype).ravel())
