"""Blender's own exporters, by file ending. Each writes the selected objects."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import bpy
from bpy.types import Scene

from ...core import CurveError
from ...core.formats.files import in_place
from ..blender.shape_keys import store_as_morphs, store_in_sequence


@dataclass(frozen=True)
class Exporter:
    label: str
    operator: str
    # The operator's options, for some frames or, with None, for the present one.
    options: Callable[[range | None, Scene], dict[str, object]]
    needs_faces: bool = True
    # How motion is put on the mesh. Without it each frame is a numbered file.
    animate: Callable[..., None] | None = None
    # The ending of a second file that comes with the first.
    companion: str = ""
    # The others take their frames from the scene, or count seconds from 0.
    has_negative_frames: bool = False

    @property
    def has_morphs(self) -> bool:
        return self.animate is store_as_morphs

    def check(self) -> None:
        try:
            self._operator().get_rna_type()
        except KeyError:
            raise CurveError(
                f"Blender's {self.label} exporter is missing; enable it under Add-ons, or use an official build"
            ) from None

    def write(self, path: Path, folder: Path, frames: range | None, scene: Scene) -> None:
        """Into the staging `folder`, with the paths of textures as seen from `path`."""
        try:
            with in_place([path, *[path.with_suffix(self.companion)] * bool(self.companion)], folder):
                self._operator()(filepath=str(path), **self.options(frames, scene))
        except RuntimeError as error:
            raise CurveError(f"Blender's {self.label} exporter failed: {str(error).strip().splitlines()[-1]}") from None
        if not (folder / path.name).is_file():
            raise CurveError(f"Blender's {self.label} exporter wrote no file")

    def _operator(self) -> Any:
        group, name = self.operator.split(".")
        return getattr(getattr(bpy.ops, group), name)


def _selected(_frames: range | None, _scene: Scene) -> dict[str, object]:
    return {"export_selected_objects": True}


def _gltf(layout: str, companion: str = "") -> Exporter:
    return Exporter(
        "glTF",
        "export_scene.gltf",
        lambda frames, scene: {
            "export_format": layout,
            "use_selection": True,
            "use_active_scene": True,
            "export_animations": bool(frames),
            "export_animation_mode": "ACTIVE_ACTIONS",
        },
        animate=store_as_morphs,
        companion=companion,
    )


_USD = Exporter(
    "USD",
    "wm.usd_export",
    lambda frames, scene: {
        "selected_objects_only": True,
        "export_animation": bool(frames),
        "export_shapekeys": False,
    },
    animate=store_in_sequence,
)

EXPORTERS = {
    ".obj": Exporter("OBJ", "wm.obj_export", _selected, needs_faces=False, companion=".mtl"),
    ".stl": Exporter("STL", "wm.stl_export", _selected),
    ".ply": Exporter("PLY", "wm.ply_export", _selected, needs_faces=False),
    ".glb": _gltf("GLB"),
    ".gltf": _gltf("GLTF_SEPARATE", ".bin"),
    ".fbx": Exporter(
        "FBX",
        "export_scene.fbx",
        lambda frames, scene: {
            "use_selection": True,
            "use_mesh_modifiers": False,
            "bake_anim": bool(frames),
            "bake_anim_use_all_actions": False,
            "bake_anim_use_nla_strips": False,
            "bake_anim_simplify_factor": 0,
        },
        animate=store_as_morphs,
    ),
    ".abc": Exporter(
        "Alembic",
        "wm.alembic_export",
        lambda frames, scene: {
            "selected": True,
            "as_background_job": False,
            "face_sets": True,
            "start": frames[0] if frames else scene.frame_current,
            "end": frames[-1] if frames else scene.frame_current,
        },
        animate=store_in_sequence,
        has_negative_frames=True,
    ),
    **dict.fromkeys((".usd", ".usda", ".usdc", ".usdz"), _USD),
}


def exporter_for(path: Path) -> Exporter:
    exporter = EXPORTERS.get(path.suffix.lower())
    if exporter is None:
        raise CurveError(f'"{path.name}" has no known mesh ending; use one of {", ".join(EXPORTERS)}')
    exporter.check()
    return exporter
