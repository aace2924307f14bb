"""Exporting curves as meshes, still or in motion, through stand-in objects."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from itertools import pairwise
from pathlib import Path

import bpy
import numpy as np
from bpy.types import Context, Depsgraph, Mesh, Object, Scene, ViewLayer
from mathutils import Matrix

from ...core import CurveError
from ...core.arrays import Array, transformed
from ...core.editing.blends import choose_blends
from ...core.editing.placements import is_sheared, stretch
from ...core.formats.files import staging
from ..blender import channels
from ..blender.conventions import metres_per_unit
from ..blender.datablocks import evaluated
from ..blender.jobs import Job, restoring_frame
from ..blender.shape_keys import remove_shape_keys, store_blends, store_in_sequence
from ..control import edit_mode
from ..stored.access import is_generalized, settings_of
from .lean import within
from .mesh_formats import Exporter, exporter_for
from .meshes import set_positions
from .takes import Take, record


def export_meshes(
    objects: Sequence[Object], path: Path, context: Context, frames: range | None = None, tolerance: float = 0
) -> Job:
    """Without `frames` the present frame is written. Without a tolerance the meshes are as shown."""
    exporter, scene, view_layer = exporter_for(path), context.scene, context.view_layer
    with ExitStack() as stack:
        folder = stack.enter_context(staging(path))
        stack.enter_context(edit_mode.suspended())
        if frames is not None:
            stack.enter_context(restoring_frame(scene))
            scene.frame_set(frames[0])
        view_layer.update()
        for obj in objects if exporter.needs_faces else ():
            _check_surface(obj, view_layer.depsgraph, exporter)
        takes = [Take(obj, view_layer, len(frames) if frames else 1, stack) for obj in objects]
        method = partial(within, tolerance=tolerance, mixes_frames=frames is not None and exporter.has_morphs)
        notes = yield from record(takes, frames, method, rounds=4 if tolerance else 2)
        stand_ins = stack.enter_context(_stand_ins(objects, [take.mesh for take in takes], scene, view_layer))
        stack.enter_context(_true_units(scene))
        if frames is not None and exporter.animate:
            yield 0.75
            written = frames if frames[0] >= 0 or exporter.has_negative_frames else range(len(frames))
            if written != frames:
                notes.append(f"{exporter.label} is written from frame 0 on, so frame {frames[0]} is its frame 0")
            for stand_in, take in zip(stand_ins, takes, strict=True):
                if tolerance:
                    _animate_leanly(stand_in, take, written, exporter)
                else:
                    _place(stand_in, take)
                    exporter.animate(stand_in, written, ({"co": shape} for shape in take.shapes))
            with _frame_range(scene, written):
                exporter.write(path, folder, written, scene)
            return notes
        for stand_in, take in zip(stand_ins, takes, strict=True):
            _place(stand_in, take)
        if frames is None:
            exporter.write(path, folder, None, scene)
        for done, frame in enumerate(frames or ()):
            yield (3 + done / len(frames)) / 4
            for take in takes:
                set_positions(take.mesh, take.shapes[done])
            exporter.write(path.with_stem(f"{path.stem}_{frame:04d}"), folder, None, scene)
    stuck = [obj for obj in objects if frames is None and is_generalized(obj.data) and settings_of(obj.data).error]
    return notes + [f"{obj.name} was written as it is shown. {settings_of(obj.data).error}" for obj in stuck]


def _check_surface(obj: Object, depsgraph: Depsgraph, exporter: Exporter) -> None:
    copy = evaluated(obj, depsgraph)
    try:
        if not (mesh := copy.to_mesh()) or not mesh.polygons:
            raise CurveError(
                f"{obj.name} has no surface, which {exporter.label} needs. Give it a bevel depth, an extrusion "
                "or a fill, or export its line as OBJ or PLY"
            )
    finally:
        copy.to_mesh_clear()


@contextmanager
def _stand_ins(
    objects: Sequence[Object], meshes: Sequence[Mesh], scene: Scene, view_layer: ViewLayer
) -> Iterator[list[Object]]:
    """Mesh objects that take the curves' names and are all that is selected."""
    selected, active = list(view_layer.objects.selected), view_layer.objects.active
    names, stand_ins = [obj.name for obj in objects], []
    try:
        for obj in selected:
            obj.select_set(False, view_layer=view_layer)
        for obj, mesh, name in zip(objects, meshes, names, strict=True):
            if obj.library is None:
                obj.name = "Exporting"
            stand_ins.append(bpy.data.objects.new(name, mesh))
            scene.collection.objects.link(stand_ins[-1])
            stand_ins[-1].select_set(True, view_layer=view_layer)
        view_layer.objects.active = stand_ins[0]
        yield stand_ins
    finally:
        for stand_in in stand_ins:
            remove_shape_keys(stand_in)
            action = stand_in.animation_data and stand_in.animation_data.action
            bpy.data.objects.remove(stand_in)
            if action:
                bpy.data.actions.remove(action)
        for obj, name in zip(objects, names, strict=True):
            if obj.name != name:
                obj.name = name
        for obj in selected:
            obj.select_set(True, view_layer=view_layer)
        view_layer.objects.active = active
        # The control objects have followed the curves' names.
        view_layer.update()


def _place(stand_in: Object, take: Take) -> None:
    """A transform that changes goes into the vertices, which every format can animate.

    So does a sheared one, which an object without a parent cannot have.
    """
    first = Matrix(take.matrices[0].tolist())
    if is_sheared(take.matrices) or _varies(take.matrices):
        take.shapes = list(map(transformed, take.shapes, take.matrices))
        take.matrices = [np.eye(4)] * len(take.matrices)
        if first.is_negative:
            take.mesh.flip_normals()
    else:
        stand_in.matrix_world = first
    set_positions(take.mesh, take.shapes[0])


def _varies(arrays: Sequence[Array]) -> bool:
    return any(not np.array_equal(array, arrays[0]) for array in arrays)


def _animate_leanly(stand_in: Object, take: Take, frames: range, exporter: Exporter) -> None:
    """Motion as a whole becomes keyframes, since every bit of a turn would need a morph target."""
    if _varies(take.matrices) and not is_sheared(take.matrices):
        _key_transform(stand_in, take.matrices, frames)
    else:
        _place(stand_in, take)
    if not _varies(take.shapes):
        return
    keys = [{"co": shape} for shape in take.shapes]
    if exporter.has_morphs:
        shapes = np.array(take.shapes, np.float32) * stretch(take.matrices).astype(np.float32)
        store_blends(stand_in, frames, keys, choose_blends(shapes, take.slack))
    else:
        store_in_sequence(stand_in, frames, keys)


def _key_transform(stand_in: Object, matrices: Sequence[Array], frames: range) -> None:
    locations, rotations, scales = zip(*(Matrix(matrix.tolist()).decompose() for matrix in matrices), strict=True)
    for before, rotation in pairwise(rotations):
        rotation.make_compatible(before)
    stand_in.rotation_mode = "QUATERNION"
    parts = {"location": locations, "rotation_quaternion": rotations, "scale": scales}
    keyed = [
        channels.linear_channel(name, index, np.array(frames), values)
        for name, rows in parts.items()
        for index, values in enumerate(np.array(rows).T)
    ]
    channels.set_keys(stand_in, keyed)


@contextmanager
def _true_units(scene: Scene) -> Iterator[None]:
    """Blender 4.2 writes the Unit Scale into USD files even without a unit system."""
    before, scene.unit_settings.scale_length = scene.unit_settings.scale_length, metres_per_unit(scene)
    try:
        yield
    finally:
        scene.unit_settings.scale_length = before


@contextmanager
def _frame_range(scene: Scene, frames: range) -> Iterator[None]:
    """The stand-ins are keyed at the scene's frames, so Time Stretching must not apply to them again."""
    before = scene.frame_start, scene.frame_end, scene.render.frame_map_new
    scene.frame_start, scene.frame_end, scene.render.frame_map_new = frames[0], frames[-1], scene.render.frame_map_old
    try:
        yield
    finally:
        scene.frame_start, scene.frame_end, scene.render.frame_map_new = before
