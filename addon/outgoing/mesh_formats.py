"""Blender's own exporters, by file ending. Each writes the selected objects."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import bpy
from bpy.types import Scene

from ...core import CurveError
from ..blender.shape_keys import store_as_morphs, store_in_sequence


@dataclass(frozen=True)
class Exporter:
    label: str
    operator: str
    # The operator's options, for a still (False) or for the scene's frame range (True).
    options: Callable[[bool, Scene], dict[str, object]]
    needs_faces: bool = True
    # How motion is put on the mesh. Without it each frame is a numbered file.
    animate: Callable[..., None] | None = None

    def check(self) -> None:
        try:
            self._operator().get_rna_type()
        except KeyError:
            raise CurveError(
                f"Blender's {self.label} exporter is missing; enable it under Add-ons, or use an official build"
            ) from None

    def write(self, path: Path, animated: bool, scene: Scene) -> None:
        try:
            self._operator()(filepath=str(path), **self.options(animated, scene))
        except RuntimeError as error:
            raise CurveError(f"Blender's {self.label} exporter failed: {str(error).strip().splitlines()[-1]}") from None
        if not path.is_file():
            raise CurveError(f"Blender's {self.label} exporter wrote no file")

    def _operator(self) -> Any:
        group, name = self.operator.split(".")
        return getattr(getattr(bpy.ops, group), name)


def _selected(_animated: bool, _scene: Scene) -> dict[str, object]:
    return {"export_selected_objects": True}


def _gltf(layout: str) -> Exporter:
    return Exporter(
        "glTF",
        "export_scene.gltf",
        lambda animated, scene: {
            "export_format": layout,
            "use_selection": True,
            "use_active_scene": True,
            "export_animations": animated,
            "export_animation_mode": "ACTIVE_ACTIONS",
        },
        animate=store_as_morphs,
    )


_USD = Exporter(
    "USD",
    "wm.usd_export",
    lambda animated, scene: {
        "selected_objects_only": True,
        "export_animation": animated,
        "export_shapekeys": False,
    },
    animate=store_in_sequence,
)

EXPORTERS = {
    ".obj": Exporter("OBJ", "wm.obj_export", _selected, needs_faces=False),
    ".stl": Exporter("STL", "wm.stl_export", _selected),
    ".ply": Exporter("PLY", "wm.ply_export", _selected, needs_faces=False),
    ".glb": _gltf("GLB"),
    ".gltf": _gltf("GLTF_SEPARATE"),
    ".fbx": Exporter(
        "FBX",
        "export_scene.fbx",
        lambda animated, scene: {
            "use_selection": True,
            "use_mesh_modifiers": False,
            "bake_anim": animated,
            "bake_anim_use_all_actions": False,
            "bake_anim_use_nla_strips": False,
            "bake_anim_simplify_factor": 0,
        },
        animate=store_as_morphs,
    ),
    ".abc": Exporter(
        "Alembic",
        "wm.alembic_export",
        lambda animated, scene: {
            "selected": True,
            "as_background_job": False,
            "face_sets": True,
            "start": scene.frame_start if animated else scene.frame_current,
            "end": scene.frame_end if animated else scene.frame_current,
        },
        animate=store_in_sequence,
    ),
    **dict.fromkeys((".usd", ".usda", ".usdc", ".usdz"), _USD),
}


def exporter_for(path: Path) -> Exporter:
    exporter = EXPORTERS.get(path.suffix.lower())
    if exporter is None:
        raise CurveError(f'"{path.name}" has no known mesh ending; use one of {", ".join(EXPORTERS)}')
    exporter.check()
    return exporter
