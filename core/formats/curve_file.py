"""The curve file: versioned JSON that holds curves exactly. docs/file-formats.md describes it."""

import dataclasses
import json
import os
import pathlib
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from types import UnionType
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, finite
from ..errors import MAX_FILE_POINTS, CurveError, check_segment_count
from ..families.family import Family
from ..families.gelfond import Gelfond
from ..families.hbezier import HBezier
from ..families.polynomial import Bernstein
from ..families.umbral import Umbral
from ..shapes.curve import Curve
from ..shapes.path import Path
from ..shapes.shape import Controlled
from ..shapes.spline import Spline
from .files import write_text
from .named_curve import NamedCurve
from .text import read_text

FORMAT, VERSION = "generalized-bezier", 2
_JOINTS_OF_VERSION_1 = ("CORNER", "G1", "C1", "G2")

FAMILIES: dict[str, Any] = {"BEZIER": Bernstein, "H_BEZIER": HBezier, "UMBRAL": Umbral, "GELFOND": Gelfond}
_SLIDERS = ("pull", "strength", "tension")

T = TypeVar("T")


def write_curves(path: str | os.PathLike[str], curves: Sequence[NamedCurve]) -> None:
    """In the oldest format that holds them, so that older releases can read all that they know."""
    new = any(
        isinstance(segment, Spline) or joint not in _JOINTS_OF_VERSION_1
        for curve in curves
        for own in curve.paths
        for segment, joint in zip(own.segments, own.joints, strict=True)
    )
    text = json.dumps(
        {"format": FORMAT, "version": 2 if new else 1, "curves": [_curve_entry(curve) for curve in curves]}, indent=1
    )
    # One line for each list of numbers. A line break cannot occur inside a JSON string.
    compact = re.sub(r"\[\n[-+.e\d,\s]+\]", lambda found: f"[{' '.join(found[0][1:-1].split())}]", text)
    write_text(pathlib.Path(path), compact + "\n")


def _curve_entry(curve: NamedCurve) -> dict[str, Any]:
    entry: dict[str, Any] = {"name": curve.name}
    if curve.matrix is not None:
        entry["matrix"] = np.asarray(curve.matrix, float).tolist()
    if curve.sliders:
        entry["sliders"] = dict(curve.sliders)
    entry["paths"] = []
    for number, path in enumerate(curve.paths):
        profiles = curve.profiles[number] if curve.profiles else [None] * len(path.segments)
        segments = [_segment_entry(*parts) for parts in zip(path.segments, path.joints, profiles, strict=True)]
        entry["paths"].append({"closed": path.closed, "segments": segments})
    return entry


def _segment_entry(curve: Controlled, joint: str, profile: Array | None) -> dict[str, Any]:
    family: Any = curve.family
    name = next(name for name, kind in FAMILIES.items() if type(family) is kind)
    entry = {"family": name, **dataclasses.asdict(family), "joint": joint}
    if isinstance(curve, Spline):
        entry["spline"] = {"degree": curve.degree, "spacing": curve.spacing, "closed": curve.closed}
    entry["points"] = curve.points.tolist()
    if curve.weights is not None:
        entry["weights"] = curve.weights.tolist()
    if profile is not None and (profile != [1, 0]).any():
        entry["radii"], entry["tilts"] = profile.T.tolist()
    return entry


def read_curves(path: str | os.PathLike[str]) -> list[NamedCurve]:
    file = pathlib.Path(path)
    text = read_text(file, code_pages=False)
    with _inside(file.name):
        try:
            content = json.loads(text)
        except json.JSONDecodeError as error:
            raise CurveError(f"Line {error.lineno} is not valid JSON: {error.msg}") from None
        except (RecursionError, ValueError):
            raise CurveError("This is not a curve file") from None
        if not isinstance(content, dict) or content.get("format") != FORMAT:
            raise CurveError(f'This is not a curve file: it lacks "format": "{FORMAT}"')
        if (version := _field(content, "version", int | float)) > VERSION:
            raise CurveError(f"It has format {version}, from a newer Generalized Bézier; update to read it")
        return _each(content, "curves", _read_curve)


@contextmanager
def _inside(place: str) -> Iterator[None]:
    try:
        yield
    except CurveError as error:
        raise CurveError(f"{place}: {error}") from None


def _field(entry: object, name: str, kind: type | UnionType, default: object = ...) -> Any:
    if not isinstance(entry, dict):
        raise CurveError("It must be an object in braces")
    value = default if entry.get(name) is None else entry[name]
    if value is ...:
        raise CurveError(f'"{name}" is missing')
    if value is not default and not isinstance(value, kind):
        raise CurveError(f'"{name}" cannot be {json.dumps(value)[:40]}')
    return value


def _each(entry: object, name: str, read: Callable[[object], T]) -> list[T]:
    items = _field(entry, name, list)
    if not items:
        raise CurveError(f'"{name}" is empty')
    check_segment_count(len(items) if name == "segments" else 0)
    result = []
    for number, item in enumerate(items, 1):
        with _inside(f"{name[:-1]} {number}"):
            result.append(read(item))
    return result


def _read_curve(entry: object) -> NamedCurve:
    paths, profiles = zip(*_each(entry, "paths", _read_path), strict=True)
    check_segment_count(sum(len(path.segments) for path in paths))
    matrix = _field(entry, "matrix", list, None)
    if matrix is not None and (matrix := finite(matrix, "The matrix")).shape != (4, 4):
        raise CurveError("The matrix must have 4 rows of 4 numbers")
    given = _field(entry, "sliders", dict, {})
    sliders = {name: float(finite(_field(given, name, int | float), name)) for name in _SLIDERS if name in given}
    return NamedCurve(_field(entry, "name", str, "Curve"), paths, matrix, sliders, profiles)


def _read_path(entry: object) -> tuple[Path, tuple[Array, ...]]:
    curves, joints, profiles = zip(*_each(entry, "segments", _read_segment), strict=True)
    return Path(curves, joints, _field(entry, "closed", bool, False)), profiles


def _read_segment(entry: object) -> tuple[Controlled, str, Array]:
    name = _field(entry, "family", str)
    if name not in FAMILIES:
        raise CurveError(f'The family "{name}" is none of {", ".join(FAMILIES)}')
    values = {
        part.name: _field(
            entry,
            part.name,
            int | float if part.type is float else list,
            0.0 if part.name == "start" else ...,
        )
        for part in dataclasses.fields(FAMILIES[name])
    }
    points, weights = _field(entry, "points", list), _field(entry, "weights", list, None)
    if (count := len(points)) > MAX_FILE_POINTS:
        raise CurveError(f"{count:,} points are past the limit of {MAX_FILE_POINTS:,}")
    family, spline = FAMILIES[name](**values), _field(entry, "spline", dict, None)
    curve = Curve(points, family, weights) if spline is None else _spline(spline, points, family, weights)
    profile = finite(
        [_field(entry, "radii", list, [1] * count), _field(entry, "tilts", list, [0] * count)],
        "Radii and tilts",
    )
    if profile.shape != (2, count):
        raise CurveError(f"{count} control points need {count} radii and tilts")
    return curve, _field(entry, "joint", str, "CORNER"), profile.T


def _spline(entry: dict[str, object], points: ArrayLike, family: Family, weights: ArrayLike | None) -> Spline:
    degree, closed = _field(entry, "degree", int | float, None), _field(entry, "closed", bool, False)
    # Some programs write every number with decimals.
    degree = int(degree) if isinstance(degree, float) and degree.is_integer() else degree
    return Spline(points, family, degree, closed, weights, _field(entry, "spacing", int | float, 0.0))
