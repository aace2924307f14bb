"""What the panel has to say about a curve. `gbezier.error` shows it to scripts; it is not saved."""

from dataclasses import dataclass, field

from ..blender.caches import Cache, Datablock


@dataclass(slots=True)
class Status:
    # Why the curve shows its last good shape.
    error: str = ""
    joint_problems: dict[int, str] = field(default_factory=dict)
    # What upkeep has done unasked.
    notice: str = ""


_statuses: Cache[Status] = Cache()


def status_of(data: Datablock) -> Status:
    uid = data.session_uid
    return _statuses.get(uid) or _statuses.setdefault(uid, Status())
