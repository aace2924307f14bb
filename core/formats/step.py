"""STEP (ISO 10303-21, AP214) wireframes of B-spline curves."""

import re
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime

import numpy as np

from ..errors import CurveError
from ..shapes.cubics import to_cubics
from ..shapes.curve import Curve
from ..shapes.path import Path
from ..shapes.spline import Spline

# OpenCASCADE, and so FreeCAD, reads no higher degree.
MAX_STEP_DEGREE = 25


def step_text(drawings: Sequence[tuple[str, Sequence[Path]]], tolerance: float) -> tuple[str, bool]:
    """One part for each name and one B-spline for each path, in millimetres; and whether all are exact."""
    file = _File()
    application = file.add("APPLICATION_CONTEXT('core data for automotive mechanical design processes')")
    file.add(f"APPLICATION_PROTOCOL_DEFINITION('international standard','automotive_design',2000,{application})")
    length = file.add("(LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.METRE.))")
    angle = file.add("(NAMED_UNIT(*) PLANE_ANGLE_UNIT() SI_UNIT($,.RADIAN.))")
    solid_angle = file.add("(NAMED_UNIT(*) SI_UNIT($,.STERADIAN.) SOLID_ANGLE_UNIT())")
    accuracy = file.add(f"UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE(1.E-07),{length},'distance_accuracy_value','')")
    space = file.add(
        f"(GEOMETRIC_REPRESENTATION_CONTEXT(3) GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT(({accuracy})) "
        f"GLOBAL_UNIT_ASSIGNED_CONTEXT(({length},{angle},{solid_angle})) REPRESENTATION_CONTEXT('',''))"
    )
    discipline = file.add(f"PRODUCT_CONTEXT('',{application},'mechanical')")
    stage = file.add(f"PRODUCT_DEFINITION_CONTEXT('part definition',{application},'design')")
    all_exact = True
    for name, paths in drawings:
        label, curves = _string(name), []
        for path in paths:
            pieces, exact = zip(*(_bezier_pieces(curve, tolerance) for curve in path.segments), strict=True)
            curves.append(_add_bspline(file, label, [piece for part in pieces for piece in part], path.closed))
            all_exact &= all(exact)
        curve_set = file.add(f"GEOMETRIC_CURVE_SET({label},{_list(curves)})")
        shape = file.add(f"GEOMETRICALLY_BOUNDED_WIREFRAME_SHAPE_REPRESENTATION({label},({curve_set}),{space})")
        product = file.add(f"PRODUCT({label},{label},'',({discipline}))")
        formation = file.add(f"PRODUCT_DEFINITION_FORMATION('','',{product})")
        definition = file.add(f"PRODUCT_DEFINITION('design','',{formation},{stage})")
        defined_shape = file.add(f"PRODUCT_DEFINITION_SHAPE('','',{definition})")
        file.add(f"SHAPE_DEFINITION_REPRESENTATION({defined_shape},{shape})")
    header = [
        "ISO-10303-21;",
        "HEADER;",
        "FILE_DESCRIPTION(('Curves'),'2;1');",
        f"FILE_NAME('','{datetime.now(UTC):%Y-%m-%dT%H:%M:%S}',(''),(''),'Generalized Bezier','','');",
        "FILE_SCHEMA(('AUTOMOTIVE_DESIGN { 1 0 10303 214 1 1 1 1 }'));",
        "ENDSEC;",
        "DATA;",
    ]
    return "\n".join([*header, *file.lines, "ENDSEC;", "END-ISO-10303-21;\n"]), all_exact


class _File:
    def __init__(self) -> None:
        self.lines: list[str] = []

    def add(self, entity: str) -> str:
        reference = f"#{len(self.lines) + 1}"
        self.lines.append(f"{reference}={entity};")
        return reference


def _bezier_pieces(segment: Curve | Spline, tolerance: float) -> tuple[list[Curve], bool]:
    try:
        plain = segment.to_bezier()
    except CurveError:
        return to_cubics(segment, tolerance), False
    spans = plain.segments if isinstance(plain, Path) else [plain]
    if spans[0].degree > MAX_STEP_DEGREE:
        return to_cubics(segment, tolerance), False
    return [piece for span in spans for piece in _with_positive_weights(span)], True


def _with_positive_weights(curve: Curve) -> list[Curve]:
    """STEP allows no others. The denominator has no zero, so short enough parts have weights of one sign."""
    if curve.weights is None or (curve.weights * curve.weights[0]).min() > 0:
        return [curve]
    # Off centre, since the halves of a symmetric curve can have a weight of exactly 0.
    return [piece for half in curve.subdivide(0.47) for piece in _with_positive_weights(half)]


def _add_bspline(file: _File, label: str, pieces: Sequence[Curve], closed: bool) -> str:
    degree = max(piece.degree for piece in pieces)
    points, weights = [pieces[0].points[0]], [1.0]
    for piece in (piece.elevate(degree - piece.degree) for piece in pieces):
        own = np.ones(degree + 1) if piece.weights is None else piece.weights
        points += list(piece.points[1:])
        weights += list(own[1:] * weights[-1] / own[0])
    references = _list(file.add(f"CARTESIAN_POINT('',{_reals(point)})") for point in points)
    # OpenCASCADE makes a closed curve periodic, and so gives both its ends the first weight.
    flag = ".T." if closed and weights[-1] == weights[0] else ".F."
    spline = f"{degree},{references},.UNSPECIFIED.,{flag},.U."
    repeats = _list(map(str, [degree + 1, *[degree] * (len(pieces) - 1), degree + 1]))
    knots = f"{repeats},{_reals(range(len(pieces) + 1))},.UNSPECIFIED."
    if all(piece.weights is None for piece in pieces):
        return file.add(f"B_SPLINE_CURVE_WITH_KNOTS({label},{spline},{knots})")
    return file.add(
        f"(BOUNDED_CURVE() B_SPLINE_CURVE({spline}) B_SPLINE_CURVE_WITH_KNOTS({knots}) CURVE() "
        f"GEOMETRIC_REPRESENTATION_ITEM() RATIONAL_B_SPLINE_CURVE({_reals(weights)}) REPRESENTATION_ITEM({label}))"
    )


def _list(items: Iterable[str]) -> str:
    return f"({','.join(items)})"


def _reals(values: Iterable[float]) -> str:
    return _list(np.format_float_scientific(float(value)).upper() for value in values)


def _string(text: str) -> str:
    def encoded(found: re.Match[str]) -> str:
        code = ord(found[0])
        return f"\\X2\\{code:04X}\\X0\\" if code <= 0xFFFF else f"\\X4\\{code:08X}\\X0\\"

    return "'" + re.sub("[^ -~]", encoded, text.replace("\\", "\\\\").replace("'", "''")) + "'"
