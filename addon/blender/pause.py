"""Keeping the handlers away from data that is half written."""

from collections.abc import Iterator
from contextlib import contextmanager

_pauses = 0


@contextmanager
def paused() -> Iterator[None]:
    global _pauses
    _pauses += 1
    try:
        yield
    finally:
        _pauses -= 1


def is_paused() -> bool:
    return _pauses > 0
