"""Blender's collections as arrays."""

from collections.abc import Sequence
from typing import Any, Literal, Protocol

import numpy as np
from bpy.types import Mesh
from numpy.typing import DTypeLike

from ...core.arrays import Array


class Columns(Protocol):
    """Any of Blender's collections."""

    def __len__(self) -> int: ...
    def foreach_get(self, name: str, values: Any, /) -> object: ...
    def foreach_set(self, name: str, values: Any, /) -> object: ...


def column(items: Columns, name: str, width: int = 1, dtype: DTypeLike = np.float32) -> Array:
    """One property of all items of a Blender collection: (len(items), width)."""
    values = np.empty((len(items), width), dtype)
    items.foreach_get(name, values.ravel())
    return values


def integers(items: Columns, name: str) -> Array:
    return column(items, name, dtype=np.int32)[:, 0]


def corner_column(mesh: Mesh, name: Literal["vert", "edge"]) -> Array:
    """The vertex or the edge at each corner of each face. Through `mesh.loops` this takes 200 times as long."""
    attribute: Any = mesh.attributes.get(f".corner_{name}")
    return integers(attribute.data, "value") if mesh.loops else np.zeros(0, np.int32)


def face_runs(mesh: Mesh) -> tuple[Array, Array]:
    """The first corner of each face, and how many it has."""
    starts = integers(mesh.polygons, "loop_start")
    return starts, np.diff(starts, append=len(mesh.loops))


def set_column(items: Columns, name: str, values: Array, dtype: DTypeLike = np.float32) -> None:
    items.foreach_set(name, np.ascontiguousarray(values, dtype).ravel())


def joined_column(
    collections: Sequence[Columns], counts: Sequence[int], name: str, width: int = 1, dtype: DTypeLike = np.float32
) -> Array:
    """`column` of many collections of these lengths, end to end."""
    values, first = np.empty(sum(counts) * width, dtype), 0
    # Blender takes a memoryview more quickly than an array.
    memory = values.data
    for items, count in zip(collections, counts, strict=True):
        items.foreach_get(name, memory[first : (first := first + count * width)])
    return values.reshape(-1, width)
