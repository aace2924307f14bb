"""Keeping the segments' settings with the right control points.

The settings refer to a stored copy of the tagged control points, the layout. Each change of structure
gives all points new tags and files the old state in a history. Edit Mode's undo restores the points
alone; their old tags then find the settings and keyframes that went with them.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..core import CurveError
from . import channels, state
from .cage import Cage, read_cage, write_tags
from .channels import Channel
from .families import Record
from .matching import match
from .properties import check_version, is_local
from .records import read_records, write_records

SEGMENTS = "gbezier.segments["
SEGMENT_PATH = re.compile(r"gbezier\.segments\[(\d+)\]\.(\w+)(?:\[(\d+)\]\.value)?$")

Look = tuple[int, bool]
DEFAULT_LOOK: Look = (0, True)


@dataclass(frozen=True, eq=False)
class Snapshot:
    cage: Cage
    records: Sequence[Record]
    channels: Sequence[Channel]
    # The material index and smooth shading of each generated spline.
    looks: Sequence[Look]


def stored_cage(data: Any) -> Cage:
    known, text = state.of(data), data.gbezier.layout
    if known.layout[0] != text or not text:
        known.layout = text, Cage.from_text(text)
    return known.layout[1]


def remember_points(data: Any, cage: Cage) -> None:
    """The layout's positions tell a point from its copy, and rebuild a lost control object."""
    if cage.key != stored_cage(data).key:
        data.gbezier.layout = cage.to_text()


def looks_of(data: Any) -> list[Look]:
    return state.of(data).looks or [(spline.material_index, spline.use_smooth) for spline in data.splines]


def snapshot(data: Any) -> Snapshot:
    return Snapshot(stored_cage(data), read_records(data.gbezier), channels.capture(data, SEGMENTS), looks_of(data))


def adopt(data: Any, new: Snapshot) -> None:
    """Make `new` the curve's settings. Its cage must be what the control object holds."""
    settings, history = data.gbezier, state.history(data)
    for entry in ([snapshot(data)] if settings.layout else []) + [new]:
        if history and history[-1].cage.structure == entry.cage.structure:
            history.pop()
        history.append(entry)
    with state.paused():
        write_records(settings, new.records)
        channels.rewrite(data, SEGMENTS, new.channels)
        settings.layout = new.cage.to_text()
        settings.shaping_points.clear()
    known = state.of(data)
    known.looks, known.inputs, known.notice = list(new.looks), None, ""


def synced_cage(data: Any) -> Cage:
    """The control points at rest, after bringing the settings in line with them."""
    check_version(data)
    control = data.gbezier.control_object
    if control is None or control.type != "CURVE":
        raise CurveError("The control object is missing; use Edit Control Points to bring it back")
    cage = read_cage(control.data)
    if cage.structure == stored_cage(data).structure:
        return cage
    if not is_local(data):
        raise CurveError("The control points no longer match this linked curve; edit it in its own file")
    candidates = [snapshot(data), *reversed(state.history(data))]
    old = max(candidates, key=lambda entry: np.isin(cage.tags, entry.cage.tags).sum())
    restored = old.cage.structure == cage.structure
    if not restored:
        old = _matched(old, cage)
        write_tags(control.data, old.cage)
    only_tags = cage.key == candidates[0].cage.key and not restored
    cage = replace(cage, tags=old.cage.tags)
    adopt(data, replace(old, cage=cage))
    if only_tags:
        state.of(data).notice = 'The soft body "Weight" marks the points and was reset. For a rational curve set "W"'
    return cage


def _matched(old: Snapshot, cage: Cage) -> Snapshot:
    segments = match(old.cage, old.records, cage)
    looks = [DEFAULT_LOOK] * len(cage.counts)
    for record, origin in segments:
        if origin is not None and old.records[origin].spline < len(old.looks):
            looks[record.spline] = old.looks[old.records[origin].spline]
    return Snapshot(cage.retagged(), [record for record, _ in segments], carried_channels(old, segments), looks)


def carried_channels(
    old: Snapshot, segments: Sequence[tuple[Record, int | None]], by_value: bool = False
) -> list[Channel]:
    """The old keyframes and drivers on the new segments.

    With `by_value` an exponent's keyframes follow it to another place in the list, and all keyframes
    shift with a value that has changed.
    """
    grouped: dict[int, list[tuple[Channel, str, str | None]]] = {}
    for channel in old.channels:
        if found := SEGMENT_PATH.match(channel.path):
            grouped.setdefault(int(found[1]), []).append((channel, found[2], found[3]))
    result = []
    for number, (record, origin) in enumerate(segments):
        for channel, name, slot in grouped.get(-1 if origin is None else origin, []):
            before: Any = getattr(old.records[origin or 0], name, 0)
            after: Any = getattr(record, name, 0)
            path = f"{SEGMENTS}{number}].{name}"
            if slot is not None:
                place = _places(before, after, by_value and name == "exponents").get(int(slot))
                if place is None:
                    continue
                before, after, path = before[int(slot)], after[place], f"{path}[{place}].value"
            change = 0.0 if before == after else after - before
            if by_value and channel.driver and abs(change) > 1e-6 * abs(before):
                raise CurveError("This would change a slider that has a driver; remove the driver first")
            result.append(replace(channel.shifted(change if by_value and not channel.driver else 0), path=path))
    return result


def _places(before: tuple[float, ...], after: tuple[float, ...], by_value: bool) -> dict[int, int]:
    """Where each item of a list went."""
    places: dict[int, int] = {}
    free = list(range(len(after)))
    for index, value in enumerate(before if by_value else ()):
        same = next((place for place in free if after[place] == value), None)
        if same is not None:
            places[index] = same
            free.remove(same)
    return places | dict(zip((index for index in range(len(before)) if index not in places), free, strict=False))
