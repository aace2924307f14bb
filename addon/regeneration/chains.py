"""Curves that follow other curves, by hooks or drivers. Blender calls a handler once, and each link needs a pass."""

from collections.abc import Sequence
from typing import NamedTuple

import bpy
from bpy.types import ID, Action, Collection, Depsgraph, Object, Scene

from ..blender.datablocks import CurveData, evaluated
from ..blender.dependencies import Dependencies
from ..blender.depsgraphs import evaluate_again
from ..control.control_object import can_move
from ..stored.access import control_of, is_generalized
from .changes import Change
from .regenerate import regenerate


class _Follower(NamedTuple):
    data: CurveData
    leaders: set[int]


# None until it is needed.
_followers: list[_Follower] | None = None


def forget() -> None:
    global _followers
    _followers = None


def settle(changes: Sequence[Change], depsgraph: Depsgraph) -> None:
    """Regenerate these curves, all that follows them, and what follows that."""
    global _followers
    # Blender updates the scene whenever its relations change.
    if depsgraph.id_type_updated("SCENE"):
        forget()
    written = regenerate(changes, depsgraph)
    # Upkeep has just made or rewritten these control objects, and only the depsgraph can move their points.
    unknown = [own.data for own in changes if not own.evaluated and can_move(control_of(own.data))]
    if unknown:
        forget()
        evaluate_again(depsgraph)
        written |= regenerate([Change(data, data) for data in unknown], depsgraph)
    if not written:
        return
    if _followers is None:
        _followers = _find_followers()
    updated = None
    # No chain is longer than this, and a circle must end somewhere.
    for _ in _followers:
        due = [data for data, leaders in _followers if leaders & written and evaluated(data, depsgraph).is_evaluated]
        if not due:
            break
        if updated is None:
            updated = _needed_by_the_renderer(depsgraph)
        evaluate_again(depsgraph)
        written = regenerate([Change(data, evaluated(data, depsgraph)) for data in due], depsgraph)
    for block in updated or ():
        # Without TIME, animated values would fall back to the original's.
        if isinstance(block, Object):
            block.update_tag(refresh={"OBJECT", "DATA", "TIME"})
        elif isinstance(block, Action):
            block.update_tag(refresh={"TIME"})
        elif not isinstance(block, Scene | Collection):
            block.update_tag()


def _needed_by_the_renderer(depsgraph: Depsgraph) -> list[ID]:
    """With Persistent Data it reads only what is marked as updated, and another pass clears the marks."""
    kept = depsgraph.mode == "RENDER" and depsgraph.scene.render.use_persistent_data
    return [update.id.original for update in depsgraph.updates] if kept else []


def _find_followers() -> list[_Follower]:
    dependencies, found = Dependencies(), []
    for data in bpy.data.curves:
        # Moving control points give a curve a driver too.
        if data.animation_data and data.animation_data.drivers and is_generalized(data):
            sources = dependencies.upstream(filter(None, (data, control_of(data))))
            if leaders := {source.session_uid for source in sources if source != data and is_generalized(source)}:
                found.append(_Follower(data, leaders))
    return found
