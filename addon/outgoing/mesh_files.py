"""Exporting curves as meshes, still or in motion, through stand-in objects."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

import bpy
import numpy as np
from bpy.types import Context, Depsgraph, Mesh, Object, Scene, ViewLayer
from mathutils import Matrix

from ...core import CurveError
from ...core.arrays import Array
from ...core.formats.files import staging
from ..blender.columns import set_column
from ..blender.conventions import metres_per_unit
from ..blender.datablocks import evaluated, mesh_data
from ..blender.jobs import Job, restoring_frame
from ..blender.shape_keys import remove_shape_keys
from ..control import edit_mode
from ..stored.access import settings_of
from .mesh_formats import Exporter, exporter_for
from .meshes import Surface, leak_notes, surface_of
from .watch import Watch


def export_meshes(objects: Sequence[Object], path: Path, context: Context, frames: range | None = None) -> Job:
    """Without `frames` the present frame is written."""
    exporter, scene, view_layer = exporter_for(path), context.scene, context.view_layer
    watch = Watch(objects)
    with ExitStack() as stack:
        folder = stack.enter_context(staging(path))
        stack.enter_context(edit_mode.suspended())
        if frames is not None:
            stack.enter_context(restoring_frame(scene))
            scene.frame_set(frames[0])
        view_layer.update()
        surfaces = [stack.enter_context(_surface(obj, view_layer.depsgraph, exporter)) for obj in objects]
        notes = [note for obj, surface in zip(objects, surfaces, strict=True) for note in leak_notes(obj, surface.mesh)]
        shapes: list[list[Array]] = [[] for _ in objects]
        matrices: list[list[Array]] = [[] for _ in objects]
        for done, frame in enumerate(frames or [scene.frame_current]):
            if frames is not None:
                yield done / len(frames) / 2
                scene.frame_set(frame)
                watch.look(frame)
            for index, (obj, surface) in enumerate(zip(objects, surfaces, strict=True)):
                shapes[index].append(surface.positions(obj, view_layer.depsgraph))
                matrices[index].append(np.array(evaluated(obj, view_layer.depsgraph).matrix_world))
        stand_ins = stack.enter_context(_stand_ins(objects, surfaces, scene, view_layer))
        for stand_in, own, places in zip(stand_ins, shapes, matrices, strict=True):
            _place(stand_in, own, places)
        stack.enter_context(_true_units(scene))
        if frames is None:
            exporter.write(path, folder, None, scene)
        elif exporter.animate:
            yield 0.5
            written = frames if frames[0] >= 0 or exporter.has_negative_frames else range(len(frames))
            if written != frames:
                notes.append(f"{exporter.label} is written from frame 0 on, so frame {frames[0]} is its frame 0")
            for stand_in, own in zip(stand_ins, shapes, strict=True):
                exporter.animate(stand_in, written, ({"co": shape} for shape in own))
            with _frame_range(scene, written):
                exporter.write(path, folder, written, scene)
        else:
            for done, frame in enumerate(frames):
                yield (1 + done / len(frames)) / 2
                for stand_in, own in zip(stand_ins, shapes, strict=True):
                    _set_vertices(mesh_data(stand_in), own[done])
                exporter.write(path.with_stem(f"{path.stem}_{frame:04d}"), folder, None, scene)
    stuck = [obj for obj in objects if frames is None and settings_of(obj.data).error]
    notes += [f"{obj.name} was written as it is shown. {settings_of(obj.data).error}" for obj in stuck]
    return notes + watch.warnings()


@contextmanager
def _surface(obj: Object, depsgraph: Depsgraph, exporter: Exporter) -> Iterator[Surface]:
    surface = surface_of(obj, depsgraph)
    try:
        if exporter.needs_faces and not surface.mesh.polygons:
            raise CurveError(
                f"{obj.name} has no surface, which {exporter.label} needs. Give it a bevel depth, an extrusion "
                "or a fill, or export its line as OBJ or PLY"
            )
        yield surface
    finally:
        bpy.data.meshes.remove(surface.mesh)


@contextmanager
def _stand_ins(
    objects: Sequence[Object], surfaces: Sequence[Surface], scene: Scene, view_layer: ViewLayer
) -> Iterator[list[Object]]:
    """Mesh objects that take the curves' names and are all that is selected."""
    selected, active = list(view_layer.objects.selected), view_layer.objects.active
    names, stand_ins = [obj.name for obj in objects], []
    try:
        for obj in selected:
            obj.select_set(False, view_layer=view_layer)
        for obj, surface, name in zip(objects, surfaces, names, strict=True):
            if obj.library is None:
                obj.name = "Exporting"
            stand_ins.append(bpy.data.objects.new(name, surface.mesh))
            scene.collection.objects.link(stand_ins[-1])
            stand_ins[-1].select_set(True, view_layer=view_layer)
        view_layer.objects.active = stand_ins[0]
        yield stand_ins
    finally:
        for stand_in in stand_ins:
            remove_shape_keys(stand_in)
            bpy.data.objects.remove(stand_in)
        for obj, name in zip(objects, names, strict=True):
            if obj.name != name:
                obj.name = name
        for obj in selected:
            obj.select_set(True, view_layer=view_layer)
        view_layer.objects.active = active


def _is_sheared(matrix: Matrix) -> bool:
    return not np.allclose(
        np.array(Matrix.LocRotScale(*matrix.decompose())),
        np.array(matrix),
        atol=1e-5 * max(matrix.to_scale().length, 1e-9),
    )


def _place(stand_in: Object, shapes: list[Array], matrices: list[Array]) -> None:
    """A transform that changes goes into the vertices, which every format can animate.

    So does a sheared one, which an object without a parent cannot have.
    """
    first = Matrix(matrices[0].tolist())
    if _is_sheared(first) or any(not np.array_equal(matrix, matrices[0]) for matrix in matrices):
        shapes[:] = [shape @ m[:3, :3].T + m[:3, 3] for shape, m in zip(shapes, matrices, strict=True)]
        if first.is_negative:
            mesh_data(stand_in).flip_normals()
    else:
        stand_in.matrix_world = first
    _set_vertices(mesh_data(stand_in), shapes[0])


def _set_vertices(mesh: Mesh, positions: Array) -> None:
    set_column(mesh.vertices, "co", positions)
    mesh.update()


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
