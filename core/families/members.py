"""Many families of one class and degree as rows of numbers, since an object for each would cost more than its curve."""

from collections.abc import Callable, Sequence
from typing import overload

import numpy as np

from ..arrays import Array
from .family import F


class Members(Sequence[F]):
    """`table` is what `table_of` would make of the objects, and `make` gives one that is needed after all."""

    def __init__(self, table: Array, make: Callable[[int], F]) -> None:
        self.table, self._make = table, make

    def __len__(self) -> int:
        return len(self.table)

    @overload
    def __getitem__(self, index: int) -> F: ...

    @overload
    def __getitem__(self, index: slice) -> list[F]: ...

    def __getitem__(self, index: int | slice) -> F | list[F]:
        chosen = range(len(self))[index]
        return self._make(chosen) if isinstance(chosen, int) else list(map(self._make, chosen))


def table_of(families: Sequence[F], row: Callable[[F], Sequence[float]]) -> Array:
    return families.table if isinstance(families, Members) else np.array([row(family) for family in families])
