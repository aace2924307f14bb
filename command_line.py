"""The `generalized-bezier` command: a thin layer over what the operators call."""

import argparse
import io
import math
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from . import register, unregister
from .core import CurveError, fit
from .core.arrays import extent
from .core.fitting.fit import DEFAULT_CORNER_ANGLE, DEFAULT_DEGREE
from .core.formats import NamedCurve, export_curves, read_curves, read_points, write_curves
from .core.formats.curve_file import FAMILIES
from .core.formats.svg import PLANES
from .core.formats.writers import ENDINGS
from .core.shapes.sampling import DEFAULT_RESOLUTION, check_resolution

_NAME = "generalized-bezier"
_UNITS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254}
_MESH_ENDINGS = (".obj", ".stl", ".ply", ".glb", ".gltf", ".fbx", ".abc", ".usd", ".usda", ".usdc", ".usdz")

_FIT_EXAMPLES = f"""\
  {_NAME} fit wing.dat wing.json --tolerance 1e-4
  {_NAME} fit survey.csv road.json --family gelfond --columns "index x y"
"""
_EXPORT_EXAMPLES = f"""\
  {_NAME} export wing.json wing.svg --unit mm
  {_NAME} export wing.json wing.step
  {_NAME} export road.json road.stl --bevel 0.02 --tolerance 0.001
"""
_EXIT_CODES = "\nexit codes: 0 done, 1 a file, curve or value could not be used, 2 a malformed command line"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see --help)\n")


def _spelled(family: str) -> str:
    return family.lower().replace("_", "-")


def _parser() -> argparse.ArgumentParser:
    layout = argparse.RawDescriptionHelpFormatter
    parser = _Parser(
        prog=_NAME,
        description="Fit generalized Bezier curves to points, and export them.",
        epilog=f"examples:\n{_FIT_EXAMPLES}{_EXPORT_EXAMPLES}{_EXIT_CODES}",
        formatter_class=layout,
    )
    commands = parser.add_subparsers(required=True, metavar="{fit,export}")

    fitting = commands.add_parser(
        "fit", help="point file to curve file", epilog=f"examples:\n{_FIT_EXAMPLES}", formatter_class=layout
    )
    fitting.set_defaults(run=_fit)
    fitting.add_argument("input", type=Path, help="CSV, TSV, TXT, XYZ, SLDCRV or airfoil .dat")
    fitting.add_argument("output", type=Path, nargs="?", help="the curve file (default: the input's name with .json)")
    fitting.add_argument(
        "--tolerance",
        type=float,
        help="largest distance from a point; 0 interpolates (default: 0.1%% of the size)",
    )
    fitting.add_argument("--family", type=_spelled, choices=list(map(_spelled, FAMILIES)), default="bezier")
    fitting.add_argument("--degree", type=int, default=DEFAULT_DEGREE, help="highest degree (default: %(default)s)")
    fitting.add_argument(
        "--corner-angle",
        type=float,
        help=f"sharper turns stay corners (default: {math.degrees(DEFAULT_CORNER_ANGLE):.0f} degrees, "
        "except in a tight bend)",
    )
    fitting.add_argument("--columns", default="", help='what the columns hold, such as "index x y z"')

    export = commands.add_parser(
        "export",
        help="curve file to SVG, STEP, CSV or a mesh",
        epilog=f"examples:\n{_EXPORT_EXAMPLES}",
        formatter_class=layout,
    )
    export.set_defaults(run=_export)
    export.add_argument("input", type=Path, help="a curve file")
    export.add_argument("output", type=Path, help=f"{' '.join(ENDINGS)}; with bpy also {' '.join(_MESH_ENDINGS)}")
    export.add_argument(
        "--tolerance",
        type=float,
        help="in the curve's units (default: 0.001%% of the size for SVG and STEP; meshes follow --resolution)",
    )
    export.add_argument("--unit", choices=_UNITS, default="m", help="what one unit is, for SVG and STEP (default: m)")
    export.add_argument("--plane", type=str.upper, choices=PLANES, default="XY", help="the view for SVG (default: XY)")
    export.add_argument(
        "--resolution", type=int, default=DEFAULT_RESOLUTION, help="for CSV and meshes (default: %(default)s)"
    )
    export.add_argument("--bevel", type=float, help="a mesh's tube radius (default: 1%% of the size)")
    return parser


def _fit(arguments: argparse.Namespace) -> list[str]:
    table = read_points(arguments.input, arguments.columns)
    output = arguments.output or arguments.input.with_suffix(".json")
    if output.suffix.lower() != ".json" or output.resolve() == arguments.input.resolve():
        raise CurveError(f"The curve file must be a new .json file, not {output.name}; `export` writes other formats")
    tolerance = extent(table.points) / 1000 if arguments.tolerance is None else arguments.tolerance
    family = FAMILIES[arguments.family.upper().replace("-", "_")]
    angle = DEFAULT_CORNER_ANGLE if arguments.corner_angle is None else math.radians(arguments.corner_angle)
    results = [fit(path.points, tolerance, family, arguments.degree, angle) for path in table.paths()]
    write_curves(output, [NamedCurve(arguments.input.stem, [result.path for result in results])])
    print(f"{output}: {'; '.join(result.summary() for result in results)}")
    return [*table.notes, *["A fit does not use the weights"] * (table.weights is not None)]


def _export(arguments: argparse.Namespace) -> list[str]:
    ending = arguments.output.suffix.lower()
    if ending not in ENDINGS + _MESH_ENDINGS:
        raise CurveError(
            f'"{arguments.output.name}" has no known ending; use one of {" ".join(ENDINGS + _MESH_ENDINGS)}'
        )
    check_resolution(arguments.resolution)
    if arguments.bevel is not None and not 0 <= arguments.bevel < 1e30:
        raise CurveError(f"The bevel must be 0 or more, not {arguments.bevel:g}")
    curves = read_curves(arguments.input)
    if ending in _MESH_ENDINGS:
        return _export_mesh(curves, arguments)
    return export_curves(
        arguments.output,
        curves,
        arguments.tolerance,
        _UNITS[arguments.unit],
        arguments.plane,
        arguments.resolution,
    )


def _export_mesh(curves: Sequence[NamedCurve], arguments: argparse.Namespace) -> list[str]:
    if not 0 <= (arguments.tolerance or 0) < 1e30:
        raise CurveError(f"The tolerance must be 0 or more, not {arguments.tolerance:g}")
    try:
        import bpy
    except ImportError:
        raise CurveError('Meshes need bpy: install the "blender" extra, as in pip install ".[blender]"') from None
    from .addon.blender.datablocks import curve_data
    from .addon.blender.jobs import run
    from .addon.incoming.named_curves import import_curves
    from .addon.outgoing.mesh_files import export_meshes
    from .addon.stored.access import settings_of

    bpy.ops.wm.read_factory_settings(use_empty=True)
    register()
    try:
        objects = import_curves(curves, bpy.context.collection)
        bpy.context.view_layer.update()
        for obj in objects:
            curve_data(obj).bevel_depth = max(obj.dimensions[:]) / 100 if arguments.bevel is None else arguments.bevel
            settings_of(obj.data).resolution = arguments.resolution
        return run(export_meshes(objects, arguments.output.absolute(), bpy.context, None, arguments.tolerance or 0))
    finally:
        # Some wheels crash at exit while a handler is registered.
        unregister()


def main(argv: Sequence[str] | None = None) -> int:
    # A console's code page may lack the letters of a file's name or of a message.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    arguments = _parser().parse_args(argv)
    try:
        for note in arguments.run(arguments):
            print(f"{_NAME}: note: {note}", file=sys.stderr)
    except CurveError as error:
        print(f"{_NAME}: {error}", file=sys.stderr)
        return 1
    return 0
