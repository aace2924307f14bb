"""Point files: CSV, TSV, TXT, XYZ, and airfoils in the Selig and Lednicer layouts."""

import os
import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..errors import MAX_FILE_POINTS, CurveError
from .table import Table, find_table, is_index_name, role_of, split
from .text import NUMBER, is_number, plain, read_text, to_number

# Whole numbers that count up for this many rows are hardly a coordinate by chance.
_LONG_COUNT = 8

_NAME_THEM = 'Add a header such as "x y z", or name the columns'


class PointTable(NamedTuple):
    """`points` has two or three columns. `notes` says what had to be assumed.

    `breaks` numbers the rows at which a column "path" changes.
    """

    points: Array
    weights: Array | None
    notes: tuple[str, ...] = ()
    breaks: tuple[int, ...] = ()

    def paths(self) -> list["PointTable"]:
        """One table for each path."""
        spans = map(slice, (0, *self.breaks), (*self.breaks, None))
        return [PointTable(self.points[span], None if self.weights is None else self.weights[span]) for span in spans]


def read_points(path: str | os.PathLike[str], columns: str = "") -> PointTable:
    """`columns` such as "index x y w" overrides the header; any name but x, y, z and w skips a column."""
    file = Path(path)
    text = plain(read_text(file))
    try:
        return _parse(text, columns, file.suffix.lower() == ".dat")
    except CurveError as error:
        raise CurveError(f"{file.name}: {error}") from None


def _parse(text: str, columns: str, airfoil: bool) -> PointTable:
    lines = text.split("\n")
    if len(lines) > MAX_FILE_POINTS:
        _check_count(sum(1 for line in lines if line[:1].isdigit()) - 1)
    table = find_table(list(enumerate(lines, 1)))
    _check_count(len(table.rows))
    cells = [split(line, table.delimiter) for _, line in table.rows]
    numbers = [number for number, _ in table.rows]
    named = [role_of(name) for name in re.split(r"[\s,;]+", columns.strip())] if columns.strip() else table.roles
    if named and (len(set(named) & set("xyz")) < 2 or any(named.count(role) > 1 for role in "xyzw")):
        raise CurveError(f"The columns {columns!r} must name two or three of x, y and z, each once")
    _check_widths(cells, numbers, named, table)
    roles, notes = (named, ()) if named else _guess_roles(cells, numbers[0], table)
    used = {role: [row[place] for row in cells] for place, role in enumerate(roles) if role}
    decimal = _decimal_mark(list(used.values()), numbers, table.delimiter)
    values = {role: _column(texts, numbers, decimal) for role, texts in used.items()}
    points = np.column_stack([values.get(axis, np.zeros(len(cells))) for axis in ("xyz" if "z" in values else "xy")])
    weights = values.get("w")
    if weights is not None and weights.min() <= 0:
        hint = "" if named else f". If the last column is no weight: {_NAME_THEM.lower()}"
        raise CurveError(f"Line {numbers[int(np.argmax(weights <= 0))]}: a weight must be above 0{hint}")
    if len(roles) == 2:
        points = _from_lednicer(points, numbers[0], airfoil)
    names = [] if columns.strip() else table.names
    breaks = _breaks(cells, names)
    for first, end in pairwise([0, *breaks, len(points)]):
        if end - first < 2:
            raise CurveError(f"Line {numbers[first]} has the only point of its path; a curve needs two")
    if table.roles or not named:
        notes += table.notes + _skipped(names, roles, cells[0])
    return PointTable(points, weights, notes, breaks)


def _breaks(cells: Sequence[list[str]], names: Sequence[str]) -> tuple[int, ...]:
    place = next((place for place, name in enumerate(names) if name.lower() == "path"), None)
    labels = [] if place is None else [row[place : place + 1] for row in cells]
    return tuple(row for row in range(1, len(labels)) if labels[row] != labels[row - 1])


def _skipped(names: Sequence[str], roles: Sequence[str], row: Sequence[str]) -> tuple[str, ...]:
    unused = [
        name
        for name, role, cell in zip(names, roles, row, strict=False)
        if not role and is_number(cell) and not is_index_name(name) and name.lower() != "path"
    ]
    return (f"These columns were not used: {', '.join(unused)[:60]}",) if unused else ()


def _check_count(count: int) -> None:
    if count > MAX_FILE_POINTS:
        raise CurveError(f"There are more points than the limit of {MAX_FILE_POINTS:,}")


def _check_widths(cells: Sequence[list[str]], numbers: Sequence[int], roles: list[str] | None, table: Table) -> None:
    most = len(roles or cells[0])
    least = max(place for place, role in enumerate(roles) if role) + 1 if roles else most
    for number, row in zip(numbers, cells, strict=True):
        if not least <= len(row) <= most:
            commas = table.delimiter == "," and len(row) > most
            hint = ". If commas mark decimals too, separate the values with semicolons" if commas else ""
            raise CurveError(
                f"Line {number}: expected {most} values but found {len(row)} in {' '.join(row)[:40]!r}{hint}"
            )


def _guess_roles(cells: Sequence[list[str]], line: int, table: Table) -> tuple[list[str], tuple[str, ...]]:
    """Without a header: x y, x y z or x y z w, perhaps after a column that counts or names the points."""
    numeric = [place for place, cell in enumerate(cells[0]) if is_number(cell)]
    first = [row[numeric[0]] for row in cells]
    counts = len(numeric) > 2 and any(first == list(map(str, range(start, start + len(first)))) for start in (0, 1))
    notes: tuple[str, ...] = ()
    if table.starts_with_index and numeric[0] == 0 and len(numeric) > 2:
        numeric.pop(0)
    elif counts:
        weighted = len(numeric) == 4 and not any(
            row[numeric[-1]].startswith("-") or not row[numeric[-1]].strip("0.,") for row in cells
        )
        if (len(numeric) == 3 and len(cells) >= _LONG_COUNT) or (weighted and len(cells) < _LONG_COUNT):
            raise CurveError(f"Line {line}: the first column counts up, so it could be an index or x. {_NAME_THEM}")
        if len(numeric) > 3:
            numeric.pop(0)
        if weighted or (len(cells[0]) == 3 and len(cells) > 2):
            notes = (f"The first column counts up and was read as {'an index' if weighted else 'x'}",)
    if len(numeric) > 4:
        raise CurveError(f"Line {line}: there are {len(numeric)} columns of numbers. {_NAME_THEM}")
    if (
        table.delimiter == ","
        and len(numeric) == 4
        and not table.names
        and all(re.fullmatch(r"-?\d+", cell) for row in cells for cell in row)
    ):
        raise CurveError(f"Line {line}: these could be four whole numbers or two with decimal commas. {_NAME_THEM}")
    roles = dict(zip(numeric, "xyzw", strict=False))
    return [roles.get(place, "") for place in range(len(cells[0]))], notes


def _decimal_mark(columns: Sequence[list[str]], numbers: Sequence[int], delimiter: str | None) -> str:
    if not any("," in "".join(column) for column in columns):
        return "."
    doubtful = None
    for number, row in zip(numbers, zip(*columns, strict=True), strict=True):
        for cell in row:
            fits = [mark for mark, pattern in NUMBER.items() if pattern.fullmatch(cell)]
            if len(fits) == 1:
                return fits[0]
            doubtful = doubtful or ((number, cell) if "," in cell and fits else None)
    if doubtful and delimiter != ";":
        raise CurveError(
            f"Line {doubtful[0]}: the comma in {doubtful[1]!r} could mark decimals or thousands; use a decimal point"
        )
    return ","


def _column(texts: list[str], numbers: Sequence[int], decimal: str) -> Array:
    values = np.array([to_number(text, decimal) for text in texts], dtype=float)
    if not np.isfinite(values).all():
        place = int(np.argmin(np.isfinite(values)))
        text = texts[place]
        if np.isnan(values[place]) and is_number(text):
            cause = f"{text!r} has another decimal mark than the rows above"
        else:
            cause = f"{text[:40]!r} is not a finite number" if text else "a value is missing"
        raise CurveError(f"Line {numbers[place]}: {cause}")
    return values


def _from_lednicer(rows: Array, line: int, airfoil: bool) -> Array:
    """That layout has the two surfaces' counts, then each from the nose. Selig's goes round from the tail."""
    counts, points = rows[0], rows[1:]
    if len(points) < 4 or counts.min() < 2 or (counts % 1).any():
        return rows
    upper = int(counts[0])
    in_chords = abs(points).max() <= 1.5
    if counts.sum() != len(points):
        if airfoil and in_chords:
            raise CurveError(f"Line {line} announces {upper} + {counts[1]:g} points, but {len(points)} follow")
        return rows
    if not ((airfoil or in_chords) and points[upper, 0] < points[upper - 1, 0]):
        return rows
    return np.vstack([points[:upper][::-1], points[upper + np.array_equal(points[0], points[upper]) :]])
