"""Keeping the segments' settings with the right control points.

The settings refer to a stored copy of the tagged control points, the layout. Each change of structure
gives all points new tags and files the old state in a history. Edit Mode's undo restores the points
alone; their old tags then find the settings and keyframes that went with them.
"""

import re
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...core import CurveError
from ...core.editing.matching import Matched, match, new_places
from ...core.editing.model import DEFAULT_LOOK, Look
from ...core.editing.polygons import ControlPolygons
from ...core.editing.segment_settings import SegmentSettings
from ..blender import channels
from ..blender.caches import Cache, Memo
from ..blender.channels import Channel
from ..blender.datablocks import CurveData, curve_data, is_local
from ..blender.pause import paused
from .access import control_of, is_newer, settings_of
from .generated import looks_of, make_due
from .polygons import read_polygons, write_tags
from .properties import FORMAT_VERSION
from .settings import Steps, read_segment_settings, write_segment_settings, write_steps
from .status import status_of

SEGMENTS = "gbezier.segments["
SEGMENT_PATH = re.compile(r"gbezier\.segments\[(\d+)\]\.(\w+)(?:\[(\d+)\]\.value)?$")


@dataclass(frozen=True, eq=False)
class Snapshot:
    polygons: ControlPolygons
    segment_settings: Sequence[SegmentSettings]
    channels: Sequence[Channel]
    # The material index and smooth shading of each generated spline.
    looks: Sequence[Look]


# Blender keeps at most 256 undo steps.
_HISTORY_LENGTH = 256

_histories: Cache[deque[Snapshot]] = Cache(outlives_undo=True)
_parsed: Memo[ControlPolygons] = Memo()


def stored_polygons(data: CurveData) -> ControlPolygons:
    text = settings_of(data).layout
    return _parsed.get(data, text, lambda: ControlPolygons.from_text(text))


def remember_points(data: CurveData, polygons: ControlPolygons) -> None:
    """The layout's positions tell a point from its copy, and rebuild a lost control object."""
    if polygons.key != stored_polygons(data).key:
        text = settings_of(data).layout = polygons.to_text()
        _parsed.get(data, text, lambda: polygons)


def snapshot(data: CurveData, segments: Sequence[SegmentSettings] = ()) -> Snapshot:
    """`segments` saves reading them again."""
    segments = segments or read_segment_settings(settings_of(data))
    return Snapshot(stored_polygons(data), segments, channels.capture(data, SEGMENTS), looks_of(data))


def adopt(data: CurveData, new: Snapshot, old: Snapshot | None = None) -> None:
    """Make `new` the curve's settings. Its polygons must be what the control object holds."""
    stored, history = settings_of(data), _histories.setdefault(data.session_uid, deque(maxlen=_HISTORY_LENGTH))
    old = old or (snapshot(data) if stored.layout else None)
    for entry in filter(None, (old, new)):
        if history and history[-1].polygons.structure == entry.polygons.structure:
            history.pop()
        history.append(entry)
    with paused():
        stored.format_version = FORMAT_VERSION
        write_segment_settings(stored, new.segment_settings, old.segment_settings if old else ())
        channels.rewrite(data, SEGMENTS, new.channels)
        stored.layout = new.polygons.to_text()
        stored.shaping_points.clear()
        write_steps(stored, Steps())
    make_due(data, new.looks)
    status_of(data).notice = ""


def _control_polygons(data: CurveData) -> ControlPolygons:
    if is_newer(data):
        raise CurveError(
            f"This curve was saved in format {settings_of(data).format_version} by a newer Generalized Bézier. "
            "It is left untouched; update the extension to edit it"
        )
    if (control := control_of(data)) is None:
        raise CurveError("The control object is missing; use Edit Control Points to bring it back")
    return read_polygons(curve_data(control))


def resting_polygons(data: CurveData) -> ControlPolygons:
    """The control points without hooks and shape keys. After an edit, `sync` must come first."""
    polygons = _control_polygons(data)
    if polygons.structure != stored_polygons(data).structure:
        raise CurveError(
            "The control points no longer match this curve's segments; select the curve in a viewport"
            if is_local(data)
            else "The control points no longer match this linked curve; edit it in its own file"
        )
    return polygons


def sync(data: CurveData) -> ControlPolygons:
    """Bring the settings in line with the control points. Returns what `resting_polygons` now would."""
    if not is_local(data):
        return resting_polygons(data)
    polygons = _control_polygons(data)
    if polygons.structure == stored_polygons(data).structure:
        return polygons
    candidates = [snapshot(data), *reversed(_histories.get(data.session_uid, ()))]
    old = max(candidates, key=lambda entry: np.isin(polygons.tags, entry.polygons.tags).sum())
    restored = old.polygons.structure == polygons.structure
    if not restored:
        old = _resegmented(
            old, polygons, match(old.polygons, old.segment_settings, polygons, settings_of(data).keep_degree)
        )
        write_tags(curve_data(control_of(data)), old.polygons)
    only_tags = polygons.key == candidates[0].polygons.key and not restored
    polygons = replace(polygons, tags=old.polygons.tags)
    adopt(data, replace(old, polygons=polygons), candidates[0])
    if only_tags:
        status_of(data).notice = 'The soft body "Weight" marks the points and was reset. For a rational curve set "W"'
    return polygons


def resegment(data: CurveData, polygons: ControlPolygons, segments: Sequence[Matched]) -> None:
    """Let the same points form other segments. This works in Edit Mode, whose undo finds the old ones by their tags."""
    new, points = _resegmented(snapshot(data), polygons, segments), curve_data(control_of(data))
    write_tags(points, new.polygons)
    points.update_tag()
    adopt(data, new)


def _resegmented(old: Snapshot, polygons: ControlPolygons, segments: Sequence[Matched]) -> Snapshot:
    looks = [DEFAULT_LOOK] * len(polygons.counts)
    for settings, origin in segments:
        if origin is not None and old.segment_settings[origin].path < len(old.looks):
            looks[settings.path] = old.looks[old.segment_settings[origin].path]
    return Snapshot(polygons.retagged(), [settings for settings, _ in segments], carried_channels(old, segments), looks)


def carried_channels(old: Snapshot, segments: Sequence[Matched], by_value: bool = False) -> list[Channel]:
    """The old keyframes and drivers on the new segments.

    With `by_value` an exponent's keyframes follow it to another place in the list, and all keyframes
    shift with a value that has changed.
    """
    grouped: dict[int, list[tuple[Channel, str, str | None]]] = {}
    for channel in old.channels:
        if found := SEGMENT_PATH.match(channel.path):
            grouped.setdefault(int(found[1]), []).append((channel, found[2], found[3]))
    result = []
    for number, (settings, origin) in enumerate(segments):
        for channel, name, slot in grouped.get(-1 if origin is None else origin, []):
            before: Any = getattr(old.segment_settings[origin or 0], name, 0)
            after: Any = getattr(settings, name, 0)
            path = f"{SEGMENTS}{number}].{name}"
            if slot is not None:
                place = new_places(before, after, by_value and name == "exponents").get(int(slot))
                if place is None:
                    continue
                before, after, path = before[int(slot)], after[place], f"{path}[{place}].value"
            change = 0.0 if before == after else after - before
            if by_value and channel.driver and abs(change) > 1e-6 * abs(before):
                raise CurveError("This would change a slider that has a driver; remove the driver first")
            result.append(replace(channel.shifted(change if by_value and not channel.driver else 0), path=path))
    return result
