"""Curves from point files, curve files, and lines that are in the scene."""

from collections.abc import Sequence
from pathlib import Path

import bpy
import numpy as np
from bpy.props import EnumProperty, FloatProperty, IntProperty, StringProperty
from bpy.types import Context, Event

from ..addon.blender.conventions import PATH_OPTIONS
from ..addon.editing.write import new_object_near_its_points
from ..addon.incoming import strokes
from ..addon.incoming.named_curves import import_curves
from ..core import Curve, CurveError, fit
from ..core.arrays import Array
from ..core.editing.model import Model, ModelPath, Segment, model_of
from ..core.editing.segment_settings import default_settings
from ..core.editing.sliders import FAMILY_ITEMS, FAMILY_TABLE, Sliders
from ..core.errors import MAX_DEGREE
from ..core.fitting.fit import DEFAULT_CORNER_ANGLE, DEFAULT_DEGREE, HIGHEST_DEGREE
from ..core.formats import PointTable, read_curves, read_points
from ..core.formats.points import POINT_ENDINGS
from .base import Outcome, Reporting
from .objects import select_only, to_object_mode

_POINT_ENDINGS = ";".join(POINT_ENDINGS)


class _Fitting(Reporting):
    family: EnumProperty(name="Family", items=FAMILY_ITEMS)
    tolerance: FloatProperty(
        name="Tolerance",
        description="How far the curve may pass from a point. At 0 it goes through them all",
        default=0.001,
        min=0,
        soft_max=1,
        step=0.1,
        precision=5,
        unit="LENGTH",
    )
    degree: IntProperty(
        name="Highest Degree",
        description="Higher degrees need fewer segments",
        default=DEFAULT_DEGREE,
        min=3,
        max=HIGHEST_DEGREE,
    )
    corner_angle: FloatProperty(
        name="Corner Angle",
        description="Sharper turns stay corners. Until this is changed, the sharp points of a tight bend do not",
        default=DEFAULT_CORNER_ANGLE,
        min=0,
        max=np.pi,
        subtype="ANGLE",
    )

    def fitted(self, lines: Sequence[Array]) -> Model:
        angle = self.corner_angle
        # An angle that Blender remembers from the last run does not count as set, yet somebody chose it.
        if not self.properties.is_property_set("corner_angle") and angle == np.float32(DEFAULT_CORNER_ANGLE):
            angle = DEFAULT_CORNER_ANGLE
        fits = [fit(line, self.tolerance, FAMILY_TABLE[self.family].family, self.degree, angle) for line in lines]
        count, error = sum(result.control_point_count for result in fits), max(result.error for result in fits)
        self.report({"INFO"}, f"{count} control points, largest distance {error:.3g}")
        return model_of([ModelPath.new(result.path) for result in fits])

    def create(self, context: Context, model: Model, name: str) -> None:
        to_object_mode(context)
        select_only(context, [new_object_near_its_points(model, name, context.collection)])


class GBEZIER_OT_fit(_Fitting):
    """Fit a new curve with few control points to an edge chain, a curve, Grease Pencil strokes or annotations"""

    bl_idname = "gbezier.fit"
    bl_label = "Fit Generalized Bézier"

    source: EnumProperty(
        name="Fit To",
        items=[
            (
                "OBJECT",
                "Active Object",
                "A mesh's edges (the selected ones in Edit Mode), a curve, text or Grease Pencil",
            ),
            ("ANNOTATION", "Annotations", "The strokes of the Annotate tool"),
        ],
    )

    def invoke(self, context: Context, _event: Event) -> Outcome:
        if not self.properties.is_property_set("tolerance"):
            # A hand's stroke needs a looser tolerance than a drawing, and both scale with their size.
            try:
                size = float(np.ptp(np.vstack(self._lines(context)), axis=0).max())
            except CurveError as error:
                return self.fail(error)
            drawn = self.source == "ANNOTATION" or context.object.type in ("GPENCIL", "GREASEPENCIL")
            self.tolerance = size * (0.01 if drawn else 0.001)
        return self.execute(context)

    def _lines(self, context: Context) -> list[Array]:
        if self.source == "ANNOTATION":
            return strokes.annotation_lines(context.scene)
        if context.object is None:
            raise CurveError("There is no active object to fit to")
        return strokes.object_lines(context.object, context.evaluated_depsgraph_get())

    def run(self, context: Context) -> None:
        lines = [line for line in self._lines(context) if np.ptp(line, axis=0).any()]
        if not lines:
            raise CurveError("A fit needs at least two different points")
        name = "Annotation" if self.source == "ANNOTATION" else context.object.name
        self.create(context, self.fitted(lines), f"{name} Fit")


class _FileReader(bpy.types.Operator):
    filepath: StringProperty(name="File Path", subtype="FILE_PATH", options={"SKIP_SAVE", *PATH_OPTIONS})

    def invoke(self, context: Context, _event: Event) -> Outcome:
        # A dropped file comes with its path.
        if self.properties.is_property_set("filepath"):
            return context.window_manager.invoke_props_dialog(self, title=self.path().name)
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def path(self) -> Path:
        return Path(bpy.path.abspath(self.filepath))


class GBEZIER_OT_import_points(_FileReader, _Fitting):
    """Make a curve from a file of points: CSV, TSV, TXT, XYZ, SLDCRV or an airfoil .dat"""

    bl_idname = "gbezier.import_points"
    bl_label = "Import Points"

    filter_glob: StringProperty(default=_POINT_ENDINGS.replace(".", "*."), options={"HIDDEN"})
    mode: EnumProperty(
        name="Use As",
        items=[
            ("FIT", "Points to Fit", "Find a curve with few control points that passes near them"),
            ("CONTROL", "Control Points", "Make them the control points of one segment"),
        ],
    )
    columns: StringProperty(
        name="Columns",
        description='What the columns hold, such as "index x y z", in place of a header',
        options={"SKIP_SAVE"},
    )

    def draw(self, _context: Context) -> None:
        self.layout.use_property_split, self.layout.use_property_decorate = True, False
        for name in ("mode", "family", *("tolerance", "degree", "corner_angle") * (self.mode == "FIT"), "columns"):
            self.layout.prop(self, name)

    def run(self, context: Context) -> list[str]:
        table = read_points(self.path(), self.columns)
        paths = table.paths()
        model = self.fitted([path.points for path in paths]) if self.mode == "FIT" else self._polygons(paths)
        self.create(context, model, self.path().stem)
        return [*table.notes, *["A fit does not use the weights"] * (self.mode == "FIT" and table.weights is not None)]

    def _polygons(self, tables: Sequence[PointTable]) -> Model:
        degree = max(len(table.points) for table in tables) - 1
        if degree > MAX_DEGREE:
            raise CurveError(
                f"{degree + 1:,} control points are past the limit of degree {MAX_DEGREE}; use them as points to fit"
            )
        row = FAMILY_TABLE[self.family]
        sliders = row.showcase(Sliders(self.family), default_settings(degree))[0]
        paths = []
        for table in tables:
            settings = row.showcase(sliders, default_settings(len(table.points) - 1))[1]
            paths.append(ModelPath((Segment.new(Curve(table.points, row.build(sliders, settings), table.weights)),)))
        return Model(sliders, tuple(paths))


class GBEZIER_OT_import_curves(_FileReader, Reporting):
    """Read a Generalized Bézier curve file"""

    bl_idname = "gbezier.import_curves"
    bl_label = "Import Curves"

    filter_glob: StringProperty(default="*.json", options={"HIDDEN"})

    def draw(self, _context: Context) -> None:
        """There is nothing to choose."""

    def run(self, context: Context) -> None:
        curves = read_curves(self.path())
        to_object_mode(context)
        select_only(context, import_curves(curves, context.collection))


class _Drop:
    @classmethod
    def poll_drop(cls, context: Context) -> bool:
        return context.area is not None and context.area.type in ("VIEW_3D", "OUTLINER")


class GBEZIER_FH_points(_Drop, bpy.types.FileHandler):
    bl_label = "Points as Generalized Bézier"
    bl_import_operator = GBEZIER_OT_import_points.bl_idname
    bl_file_extensions = _POINT_ENDINGS


class GBEZIER_FH_curves(_Drop, bpy.types.FileHandler):
    bl_label = "Generalized Bézier Curves"
    bl_import_operator = GBEZIER_OT_import_curves.bl_idname
    bl_file_extensions = ".json"


classes = (
    GBEZIER_OT_fit,
    GBEZIER_OT_import_points,
    GBEZIER_OT_import_curves,
    GBEZIER_FH_points,
    GBEZIER_FH_curves,
)
