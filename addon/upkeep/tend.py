"""The step between finding what changed and regenerating it."""

from collections.abc import Iterable, Iterator, Sequence

import bpy
from bpy.types import Depsgraph, Object, Scene

from ...core import CurveError
from ..blender import channels
from ..blender.datablocks import CurveData, curve_data, evaluated, is_local
from ..blender.depsgraphs import is_rewired
from ..control import control_object, edit_mode, mirror
from ..editing.lean_steps import choose_steps
from ..regeneration.changes import Change
from ..regeneration.inputs import points_can_move
from ..regeneration.regenerate import drawn_inputs
from ..stored import layout
from ..stored.access import control_of, curve_object, holder_of, is_generalized, is_newer, settings_of
from ..stored.generated import is_due, is_edited
from ..stored.settings import read_segment_settings
from . import foreign, hiding, lifecycle, native
from .editing import align_handles, follow_selection


def tend(changes: dict[int, Change], objects: Sequence[Object], depsgraph: Depsgraph, by_user: bool) -> None:
    """Put right what the user has done, and bring `changes` up to date with that."""
    recount = (by_user and depsgraph.id_type_updated("COLLECTION")) or lifecycle.needs_census(objects, by_user)
    census = lifecycle.take_census() if recount else None
    if census:
        rebuilt = lifecycle.give_controls(census)
        for data in census.users:
            if data in rebuilt:
                changes[data.session_uid] = Change(data, data, evaluated=False)
            elif drawn_inputs(data) is None and evaluated(data, depsgraph).is_evaluated:
                changes.setdefault(data.session_uid, Change(data, data))
    # A script may add keyframes or a driver, and go straight on to another frame.
    rewired = is_rewired(depsgraph)
    for uid, change in changes.items():
        if (
            by_user
            or rewired
            or drawn_inputs(change.data) is None
            or (change.points_changed and not points_can_move(change.data))
        ):
            # The active depsgraph copies animated values back, and upkeep may change others.
            changes[uid] = _tended(change._replace(values=change.data) if by_user else change, depsgraph)
        if change.points_changed and (control := control_of(change.data)):
            foreign.note_place(control)
    for obj in objects if by_user else ():
        if is_generalized(obj.data) and (control := control_of(obj.data)) and holder_of(control) == obj:
            control_object.name_after(control, obj)
    _lock_interface(depsgraph.scene, [change.data for change in changes.values()])
    if census:
        lifecycle.unlink_strays(census)
    edit_mode.finish(depsgraph.view_layer)
    if census or (by_user and depsgraph.id_type_updated("SCENE")):
        hiding.keep_hidden(depsgraph.scene)
        _lock_interface(depsgraph.scene, _animated_curves(depsgraph))


def _tended(change: Change, depsgraph: Depsgraph) -> Change:
    data, control = change.data, control_of(change.data)
    if is_newer(data) or control is None:
        return change._replace(points_changed=True)
    if control.mode != "EDIT":
        mirror.withdraw(control)
    # Reading the generated points and the segments again would take a good part of each step of a drag.
    dragged = None if change.data_changed or control.mode != "EDIT" else drawn_inputs(data)
    rewritten = dragged is None and foreign.review(data, depsgraph)
    native.adopt(data, control)
    try:
        polygons, stored = layout.sync(data), settings_of(data)
        segments = (
            dragged.segment_settings if dragged and not is_due(data) else read_segment_settings(stored, stored.family)
        )
        if control.mode == "EDIT":
            _tend_edit_mode(control, depsgraph)
            follow_selection(data, segments, polygons)
            polygons = align_handles(data, segments, polygons, only_points=dragged is not None)
        if not is_edited(data):
            choose_steps(data, polygons, segments)
        if (
            is_local(data)
            and polygons.is_finite
            and not (curve_data(control).animation_data and control.mode != "EDIT")
        ):
            layout.remember_points(data, polygons)
    except CurveError:
        # Regenerating reports what is wrong with the points.
        polygons = dragged = None
    control_object.prepare_motion(data, control)
    return Change(
        data, change.values, True, change.evaluated and not rewritten, polygons, segments=segments if dragged else None
    )


def _tend_edit_mode(control: Object, depsgraph: Depsgraph) -> None:
    edit_mode.reveal(control, depsgraph.view_layer)
    if obj := curve_object(control):
        (mirror.hand_on if mirror.is_shown(control) else edit_mode.begin)(control, obj)
        mirror.clear_surface(control, depsgraph)
        edit_mode.keep_company(control, depsgraph.view_layer)


def _animated_curves(depsgraph: Depsgraph) -> Iterator[CurveData]:
    for data in bpy.data.curves:
        if data.animation_data and is_generalized(data) and evaluated(data, depsgraph).is_evaluated:
            yield data


def _lock_interface(scene: Scene, curves: Iterable[CurveData]) -> None:
    """Rendering writes the curves from another thread, which is safe only while the interface waits."""
    if scene.render.use_lock_interface or scene.library:
        return
    if any(data.animation_data and not is_newer(data) and channels.is_animated(data, "gbezier.") for data in curves):
        scene.render.use_lock_interface = True
