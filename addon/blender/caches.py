"""Tables that a module keeps between updates. None is saved, and all can be rebuilt.

Datablocks are known by `session_uid`, because references to them die on undo and on file load.
This module must not import bpy; see `stored/callbacks.py`.
"""

from collections.abc import Callable
from types import GenericAlias
from typing import Generic, Protocol, TypeVar

T = TypeVar("T")


class Datablock(Protocol):
    @property
    def session_uid(self) -> int: ...


class Cache(dict[int, T]):
    """By `session_uid`. Those of curves are dropped with their curve."""

    def __init__(self, of_curves: bool = True, outlives_undo: bool = False) -> None:
        self.of_curves, self.outlives_undo = of_curves, outlives_undo
        _caches.append(self)


class Memo(Generic[T]):
    """One result for each curve, made again only when its key changes."""

    def __class_getitem__(cls, item: object) -> GenericAlias:
        # `typing` would remember the item, and with it bpy, for which the 4.x wheels hang at exit.
        return GenericAlias(cls, item)

    def __init__(self) -> None:
        self._results: Cache[tuple[object, T]] = Cache()

    def get(self, data: Datablock, key: object, make: Callable[[], T]) -> T:
        known = self._results.get(data.session_uid)
        if known is None or known[0] != key:
            known = self._results[data.session_uid] = key, make()
        return known[1]


_caches: list[Cache] = []


def keep_only(curves: set[int]) -> None:
    for cache in _caches:
        for uid in cache.keys() - curves if cache.of_curves else ():
            del cache[uid]


def clear(for_undo: bool = False) -> None:
    for cache in _caches:
        if not (for_undo and cache.outlives_undo):
            cache.clear()


def forget(curve: Datablock) -> None:
    for cache in _caches:
        cache.pop(curve.session_uid, None)
