"""Keeping the handlers away from data that is half written. A pause holds for its own thread alone."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# What is to be done when the pause ends; None outside one.
_owed: ContextVar[list[Callable[[], None]] | None] = ContextVar("owed", default=None)


@contextmanager
def paused() -> Iterator[None]:
    if is_paused():
        yield
        return
    owed: list[Callable[[], None]] = []
    before = _owed.set(owed)
    try:
        yield
    finally:
        _owed.reset(before)
        for work in owed:
            work()


def is_paused() -> bool:
    return _owed.get() is not None


def after_the_pause(work: Callable[[], None]) -> None:
    owed = _owed.get()
    work() if owed is None else owed.append(work)
