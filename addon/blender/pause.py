"""Keeping the handlers away from data that is half written. A pause holds for its own thread alone."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_paused = ContextVar("paused", default=False)


@contextmanager
def paused() -> Iterator[None]:
    before = _paused.set(True)
    try:
        yield
    finally:
        _paused.reset(before)


def is_paused() -> bool:
    return _paused.get()
