"""What is remembered about each curve between updates. None of it is saved, and all can be rebuilt.

Curves are known by `session_uid`, because references to datablocks die on undo and on file load.
"""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, TypeVar

T = TypeVar("T")

# Blender keeps at most 256 undo steps.
_HISTORY_LENGTH = 256


@dataclass(slots=True)
class CurveState:
    error: str = ""
    joint_problems: dict[int, str] = field(default_factory=dict)
    notice: str = ""
    # The checksum of generated points that someone else has changed.
    edited: int | None = None
    # What the shown curve was made from; `version` counts its changes.
    inputs: Any = None
    version: int = 0
    lines: dict[Any, Any] = field(default_factory=dict)
    checksum_start: int = 0
    # Whether the generated splines are live and local, so that they can be written the quick way.
    writable: bool = False
    cage: Any = None
    rest: Any = None
    layout: tuple[str, Any] = ("", None)
    moving: bool = False
    looks: list[tuple[int, bool]] | None = None
    # Results that the interface derives, each with the key it was made for.
    derived: dict[str, tuple[Any, Any]] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Gesture:
    """What a running mouse operator wants drawn for the curve with this `uid`."""

    uid: int
    ghost: Any = None
    guides: Any = ()
    marker: Any = None


gesture: Gesture | None = None
curves: dict[int, CurveState] = {}
histories: dict[int, deque[Any]] = {}
# The control objects seen so far; the curve objects, each with its data.
controls: set[int] = set()
owners: dict[int, int] = {}
# Control objects in Edit Mode, each with the name of the curve object to return to.
editing: dict[int, str] = {}

# For each scene the view layer and the curves of its last frame change, until anything else happens.
playing: dict[int, tuple[str, list[Any]]] = {}
# The curves drawn ahead for this frame, each with its master slider and the value guessed for it.
ahead: dict[int, tuple[Any, str, float]] = {}

_pauses = 0


def of(data: Any) -> CurveState:
    uid = data.session_uid
    return curves.get(uid) or curves.setdefault(uid, CurveState())


def derive(data: Any, name: str, key: Any, make: Callable[[], T]) -> T:
    """The result of `make`, which is called again only when `key` changes."""
    derived = of(data).derived
    if name not in derived or derived[name][0] != key:
        derived[name] = key, make()
    return derived[name][1]


def history(data: Any) -> deque[Any]:
    return histories.setdefault(data.session_uid, deque(maxlen=_HISTORY_LENGTH))


def keep_only(uids: set[int]) -> None:
    for table in (curves, histories):
        for uid in table.keys() - uids:
            del table[uid]


def clear() -> None:
    global gesture
    gesture = None
    for table in (curves, histories, controls, owners, editing, playing, ahead):
        table.clear()


@contextmanager
def paused() -> Iterator[None]:
    """Keep the handlers away from data that is half written."""
    global _pauses
    _pauses += 1
    try:
        yield
    finally:
        _pauses -= 1


def is_paused() -> bool:
    return _pauses > 0
