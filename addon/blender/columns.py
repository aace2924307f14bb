"""Blender's collections as arrays."""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np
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
