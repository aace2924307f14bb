"""SVG paths at real size."""

import re
from collections.abc import Sequence
from html import escape
from xml.etree import ElementTree

import numpy as np

from ..arrays import Array
from ..numerics import bezier
from ..shapes.cubics import to_cubics
from ..shapes.path import Path
from ..shapes.shape import Controlled
from ..shapes.spline import is_uneven, with_points

# The two coordinates that each view shows, to the right and upwards.
PLANES = {"XY": [0, 1], "XZ": [0, 2], "YZ": [1, 2]}

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def svg_text(drawings: Sequence[tuple[str, Sequence[Path]]], tolerance: float, plane: str) -> str:
    """One path element for each name. Coordinates and tolerance are in millimetres."""
    digits = int(np.clip(np.ceil(-np.log10(tolerance)) + 2, 3, 15))
    elements, corners = [], []
    for number, (name, paths) in enumerate(drawings, 1):
        commands = []
        for path in paths:
            cubics = np.concatenate([_flat_cubics(segment, tolerance, plane) for segment in path.segments])
            corners.append((bezier.bernstein(3, np.linspace(0, 1, 33)) @ cubics).reshape(-1, 2))
            commands.append("M " + _numbers(cubics[0, 0], digits))
            commands += ["C " + _numbers(cubic[1:], digits) for cubic in cubics]
            commands += ["Z"] * path.closed
        label = _NOT_XML.sub("", name)
        # Importers name objects after the id, which XML restricts and wants unique.
        identifier = _xml_name(label) + f"_{number}" * (len(drawings) > 1)
        elements.append(
            f'  <path id="{identifier}" inkscape:label="{escape(label)}" d="{" ".join(commands)}">'
            f"<title>{escape(label)}</title></path>"
        )
    low, high = np.vstack(corners).min(axis=0), np.vstack(corners).max(axis=0)
    stroke = max(float((high - low).max()) / 500, 10.0**-digits)
    box = _numbers(np.array([low - stroke, high - low + 2 * stroke]), digits)
    width, height = box.split()[2:]
    return "\n".join(
        [
            '<?xml version="1.0" encoding="UTF-8"?>',
            '<svg xmlns="http://www.w3.org/2000/svg" xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape"',
            f'     width="{width}mm" height="{height}mm" viewBox="{box}"',
            f'     fill="none" stroke="black" stroke-width="{stroke:.{digits}f}">',
            *elements,
            "</svg>\n",
        ]
    )


def _flat_cubics(segment: Controlled, tolerance: float, plane: str) -> Array:
    """(count, 4, 2), with y downwards."""
    # Uneven knots follow the distances in space, so such a spline is flattened only once it is cubics.
    if not is_uneven(segment):
        segment = with_points(segment, segment.points * np.isin(range(3), PLANES[plane]))
    return np.array([cubic.points[:, PLANES[plane]] for cubic in to_cubics(segment, tolerance)]) * [1, -1]


def _xml_name(text: str) -> str:
    """The parser judges each character: Unicode counts signs such as µ and ½ as letters or digits, and XML does not."""

    def is_name(name: str) -> bool:
        try:
            return ElementTree.fromstring(f"<{name}/>").tag == name
        except ElementTree.ParseError:
            return False

    name = "".join(character if is_name(f"_{character}") else "_" for character in text)
    return name if is_name(name) else f"_{name}"


def _numbers(values: Array, digits: int) -> str:
    return " ".join(
        np.format_float_positional(round(value, digits) + 0.0, trim="-") for value in values.ravel().tolist()
    )
