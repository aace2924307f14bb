"""Writing meshes, vector files and curve files."""

from os.path import splitext
from pathlib import Path
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, StringProperty
from bpy.types import Context, Event

from ..addon.blender.conventions import PATH_OPTIONS, metres_per_unit
from ..addon.blender.datablocks import curve_data
from ..addon.blender.jobs import Job
from ..addon.outgoing.curve_files import named_curve
from ..addon.outgoing.mesh_files import export_meshes
from ..addon.outgoing.mesh_formats import EXPORTERS
from ..addon.stored.access import settings_of
from ..addon.stored.generated import is_edited
from ..core import CurveError
from ..core.formats import export_curves
from ..core.formats.files import file_stem
from ..core.formats.svg import PLANES
from ..core.formats.writers import ENDINGS
from .base import CurveOperator, Outcome
from .jobs import FrameRange, JobOperator
from .meshes import MeshMaker
from .objects import selected_curves


def _ending_property(labels: dict[str, str]) -> Any:
    """A menu of formats that shows and sets the ending of `filepath`."""
    endings = list(labels)

    def get(self: "_FileWriter") -> int:
        # On Windows, pathlib would take `//rail.obj` for a network share.
        ending = splitext(self.filepath)[1].lower()
        return endings.index(ending) if ending in endings else 0

    def set_(self: "_FileWriter", index: int) -> None:
        def renamed(name: str) -> str:
            stem, ending = splitext(name)
            return (stem if ending.lower() in endings else name) + endings[index]

        self.filepath = renamed(self.filepath)
        # After any change the file browser writes its own name back into `filepath`.
        space = bpy.context.space_data
        if isinstance(space, bpy.types.SpaceFileBrowser) and space.active_operator:
            space.params.filename = renamed(space.params.filename)

    items = [(ending[1:].upper(), f"{label} ({ending})", "") for ending, label in labels.items()]
    return EnumProperty(
        name="Format",
        description="The format follows the file's ending",
        items=items,
        get=get,
        set=set_,
        options={"SKIP_SAVE"},
    )


class _FileWriter(bpy.types.Operator):
    filepath: StringProperty(
        name="File Path", description="The format follows its ending", subtype="FILE_PATH", options=PATH_OPTIONS
    )
    check_existing: BoolProperty(default=True, options={"HIDDEN"})
    needs_local = needs_unbaked = False
    any_selected = True
    default_ending: str

    def choose_file(self, context: Context, name: str) -> Outcome:
        if not self.filepath:
            name = file_stem(name) + self.default_ending
            self.filepath = str(Path(bpy.data.filepath).with_name(name)) if bpy.data.filepath else name
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def check(self, _context: Context) -> bool:
        """Tells the file browser that the name has changed."""
        if self.filepath and not splitext(self.filepath)[1] and not self.filepath.endswith(("/", "\\")):
            self.filepath += self.default_ending
        return True

    def path(self) -> Path:
        if not self.filepath:
            raise CurveError("Give a file name")
        return Path(bpy.path.abspath(self.filepath)).absolute()


class GBEZIER_OT_export_mesh(_FileWriter, JobOperator, MeshMaker, FrameRange):
    """Write the selected curves as watertight meshes, still or in motion"""

    bl_idname = "gbezier.export_mesh"
    bl_label = "Export Mesh"
    bl_options = set()
    default_ending = ".obj"

    filter_glob: StringProperty(default=";".join(f"*{ending}" for ending in EXPORTERS), options={"HIDDEN"})
    file_format: _ending_property({ending: exporter.label for ending, exporter in EXPORTERS.items()})
    animation: BoolProperty(
        name="Animation",
        description="Write the motion too. OBJ, STL and PLY get a numbered file for each frame",
    )

    def draw(self, _context: Context) -> None:
        layout = self.layout
        layout.use_property_split, layout.use_property_decorate = True, False
        layout.prop(self, "file_format")
        layout.prop(self, "tolerance")
        layout.prop(self, "animation")
        frames = layout.column(align=True)
        frames.active = self.animation
        frames.prop(self, "frame_start")
        frames.prop(self, "frame_end")

    def invoke(self, context: Context, _event: Event) -> Outcome:
        self.propose_frames(context.scene)
        self.propose_tolerance(context)
        self.interactive = True
        return self.choose_file(context, self.selection(context)[0].name)

    def job(self, context: Context) -> Job:
        frames = self.frames(context.scene) if self.animation else None
        return export_meshes(self.selection(context), self.path(), bpy.context, frames, self.tolerance)


class GBEZIER_OT_export_curves(_FileWriter, CurveOperator):
    """Write the selected curves as a curve file, as SVG or STEP at real size, or as sampled points"""

    bl_idname = "gbezier.export_curves"
    bl_label = "Export Curves"
    bl_options = set()
    default_ending = ".json"

    filter_glob: StringProperty(default=";".join(f"*{ending}" for ending in ENDINGS), options={"HIDDEN"})
    file_format: _ending_property(
        dict(zip(ENDINGS, ("Curve File", "SVG", "STEP", "STEP", "Sampled Points"), strict=True))
    )
    tolerance: FloatProperty(
        name="Tolerance",
        description="How far SVG and inexact STEP curves may stray. At 0 it is 0.001% of the size",
        min=0,
        soft_max=0.01,
        precision=6,
        unit="LENGTH",
    )
    plane: EnumProperty(name="SVG Plane", items=[(plane, plane, f"Show the world's {plane} plane") for plane in PLANES])

    def invoke(self, context: Context, _event: Event) -> Outcome:
        return self.choose_file(context, selected_curves(context)[0].name)

    def run(self, context: Context) -> list[str]:
        depsgraph, objects = context.evaluated_depsgraph_get(), selected_curves(context)
        edited = [obj.name for obj in objects if is_edited(curve_data(obj))]
        self.warn(f"{name} is written without the edits to its generated points" for name in edited)
        curves = [named_curve(obj, depsgraph) for obj in objects]
        unit, resolution = metres_per_unit(context.scene), settings_of(objects[0].data).resolution
        return export_curves(self.path(), curves, self.tolerance or None, unit, self.plane, resolution)


classes = (GBEZIER_OT_export_mesh, GBEZIER_OT_export_curves)
