"""Recording the meshes of several curves, while the animation plays a few times for all of them together."""

from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from typing import TypeAlias, TypeVar

import bpy
import numpy as np
from bpy.types import Mesh, Object, ViewLayer

from ...core.arrays import Array
from ..blender.datablocks import evaluated
from ..stored.access import is_generalized
from .meshes import leak_notes, mesh_of, positions_of, weld
from .watch import Watch

T = TypeVar("T")

# Work that plays the animation: it yields the place of the frame that it needs next, from 0 to the last.
Playing: TypeAlias = Generator[int, None, T]
# In place of a frame: the same one again, once Blender has evaluated what the work has changed.
_EVALUATE = -1


@dataclass(eq=False)
class Take:
    """One object's mesh, and its vertices and matrix in each frame. A mesh that no object takes goes with `stack`."""

    obj: Object
    view_layer: ViewLayer
    frame_count: int
    stack: ExitStack
    mesh: Mesh = field(init=False)
    shapes: list[Array] = field(default_factory=list)
    matrices: list[Array] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # What is left of the tolerance for mixing frames.
    slack: float = 0.0

    def film(self, source: Object, prepare: Callable[[int], None] | None = None) -> Playing[None]:
        """Record `source`, which is the object or a double that `prepare` sets up for each frame."""
        shapes: list[Array] = []
        for place in range(self.frame_count):
            yield place
            if prepare:
                prepare(place)
                yield _EVALUATE
            if not place:
                self.mesh = mesh_of(source, self.view_layer.depsgraph)
                self.stack.callback(_remove_if_unused, self.mesh)
            shape = positions_of(source, self.view_layer.depsgraph, self.mesh, self.obj.name)
            shapes.append(shapes[-1] if shapes and np.array_equal(shape, shapes[-1]) else shape)
        self.shapes = shapes

    def keep(self, vertices: Array) -> None:
        self.shapes = [shape[vertices] for shape in self.shapes]


def _remove_if_unused(mesh: Mesh) -> None:
    if not mesh.users:
        bpy.data.meshes.remove(mesh)


def _advance(works: Sequence[Playing[None]], view_layer: ViewLayer) -> list[int]:
    """The frames that those which go on need next. They share an evaluation, whose cost grows with the whole scene."""
    places = [next(work, None) for work in works]
    if _EVALUATE in places:
        view_layer.update()
        places = [next(work, None) if place == _EVALUATE else place for work, place in zip(works, places, strict=True)]
    return [place for place in places if place is not None]


def record(
    takes: Sequence[Take], frames: range | None, method: Callable[[Take], Playing[None]], rounds: int = 1
) -> Generator[float, None, list[str]]:
    """A job that fills the takes, in about so many rounds. Without `frames` it takes the present one."""
    view_layer, watch = takes[0].view_layer, Watch([take.obj for take in takes if is_generalized(take.obj.data)])
    view_layer.update()
    with ExitStack() as stack:
        # Until then the view layer lists the doubles that were removed.
        stack.callback(view_layer.update)
        works = [stack.enter_context(closing(method(take))) for take in takes]
        done = 0
        while places := _advance(works, view_layer):
            if frames is not None:
                yield min(done / len(frames) / rounds, 1)
                view_layer.id_data.frame_set(frames[places[0]])
            if done < takes[0].frame_count:
                for take in takes:
                    take.matrices.append(np.array(evaluated(take.obj, view_layer.depsgraph).matrix_world))
                if frames is not None:
                    watch.look(frames[done])
            done += 1
    for take in takes:
        take.keep(weld(take.mesh, take.shapes))
        take.notes += leak_notes(take.obj, take.mesh)
    return [note for take in takes for note in take.notes] + watch.warnings()
