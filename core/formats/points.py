"""Point files: CSV, TSV, TXT, XYZ, SLDCRV, and airfoils in the Selig and Lednicer layouts."""

import os
import re
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..errors import CurveError
from .airfoil import as_loops, without_domain
from .columns import NAME_THEM, counts_up, guess_roles
from .header import check_units, is_index_name, names_coordinates, roles_of, series_of
from .table import Table, find_table
from .text import NUMBER, is_number, plain, read_text, to_number

POINT_ENDINGS = (".csv", ".tsv", ".txt", ".xyz", ".dat", ".sldcrv")


class PointTable(NamedTuple):
    """`points` has two or three columns. `notes` says what had to be assumed.

    `breaks` numbers the rows at which another path starts.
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


def _parse(text: str, columns: str, is_dat: bool) -> PointTable:
    table = without_domain(find_table(text))
    roles, notes = _given_roles(table, columns) if columns.strip() else _own_roles(table, is_dat)
    names = [] if columns.strip() else [name.lower() for name in table.header.names]
    labels = names.index("path") if "path" in names else None
    series = series_of(roles)
    paths: list[PointTable] = []
    for places in series:
        for path, numbers in _read_series(table, places, labels):
            if len(series) == 1 and labels is None and len(roles) == 2:
                loops, said = as_loops(path.points, numbers, is_dat)
                paths, notes = [PointTable(loop, None) for loop in loops], notes + said
            else:
                paths.append(path)
    if not paths:
        raise CurveError("The named columns are empty")
    notes += [f"The {len(series)} series side by side were read as separate paths"] * (len(series) > 1)
    weights = [path.weights for path in paths if path.weights is not None]
    return PointTable(
        np.vstack([path.points for path in paths]),
        np.concatenate(weights) if weights else None,
        (*table.notes, *notes),
        tuple(accumulate(len(path.points) for path in paths[:-1])),
    )


def _given_roles(table: Table, columns: str) -> tuple[list[str], list[str]]:
    roles = roles_of(re.split(r"[\s,;]+", columns.strip()))
    if not names_coordinates(roles) or len({roles.count(role) for role in roles if role}) > 1:
        raise CurveError(f"The columns {columns!r} must name two or three of x, y and z, each once")
    width = max(map(len, table.cells))
    # Among whole numbers, a comma too many may be a decimal one.
    if table.delimiter == "," and not any("." in cell for row in table.cells for cell in row):
        width = len(table.header.names)
    _check_widths(table, max(len(roles), width))
    return roles, [f"Only the first {len(roles)} of {width} columns were used"] * (width > len(roles))


def _own_roles(table: Table, is_dat: bool) -> tuple[list[str], list[str]]:
    """From the header, or else from the look of the columns."""
    number, names, roles = table.header
    if roles:
        try:
            series_of(roles)
            check_units(names, roles)
        except CurveError as error:
            raise CurveError(f"Line {number}: {error}") from None
        notes: list[str] = []
    else:
        roles, notes = guess_roles(table)
        # An airfoil's title may have as many parts as its rows.
        if not names or table.delimiter is None or (is_dat and len(names) == 2):
            names = []
        else:
            notes.append(f"The header {', '.join(names)[:40]!r} names no x and y; the columns were read in order")
    _check_widths(table, len(roles))
    unused = [
        name
        for place, (name, role, cell) in enumerate(zip(names, roles, table.cells[0], strict=False))
        if not (role or is_index_name(name) or name.lower() == "path")
        and is_number(cell)
        and not (place == 0 and counts_up([row[0] for row in table.cells if row]))
    ]
    return roles, notes + [f"These columns were not used: {', '.join(unused)[:60]}"] * bool(unused)


def _check_widths(table: Table, most: int) -> None:
    for number, row in zip(table.numbers, table.cells, strict=True):
        if len(row) > most:
            commas = ". If commas mark decimals too, separate the values with semicolons"
            raise CurveError(_wrong_width(number, row, most) + commas * (table.delimiter == ","))


def _wrong_width(number: int, row: Sequence[str], expected: int) -> str:
    return f"Line {number}: expected {expected} values but found {len(row)} in {' '.join(row)[:40]!r}"


def _read_series(
    table: Table, places: dict[str, int], labels: int | None
) -> Iterator[tuple[PointTable, Sequence[int]]]:
    """Each path in the columns at `places`, with its lines. The column `labels` tells the paths apart."""
    count, low, width = len(table.cells), min(places.values()), max(places.values()) + 1
    # A series may end before its neighbours do. Between spaces, nothing shows which of them has ended.
    while count and table.delimiter and not any(table.cells[count - 1][low:width]):
        count -= 1
    cells, numbers = table.cells[:count], table.numbers[:count]
    for number, row in zip(numbers, cells, strict=True):
        if len(row) < width:
            raise CurveError(_wrong_width(number, row, width))
    if not count:
        return
    used = {role: [row[place] for row in cells] for role, place in places.items()}
    decimal = _decimal_mark(list(used.values()), numbers, table.delimiter)
    values = {role: _column(texts, numbers, decimal) for role, texts in used.items()}
    points = np.column_stack([values.get(axis, np.zeros(count)) for axis in ("xyz" if "z" in values else "xy")])
    weights = values.get("w")
    if weights is not None and weights.min() <= 0:
        hint = "" if table.header.roles else f". If the last column is no weight: {NAME_THEM.lower()}"
        raise CurveError(f"Line {numbers[int(np.argmax(weights <= 0))]}: a weight must be above 0{hint}")
    names = [] if labels is None else [row[labels : labels + 1] for row in cells]
    for first, end in pairwise([0, *(row for row in range(1, len(names)) if names[row] != names[row - 1]), count]):
        if end - first < 2:
            raise CurveError(f"Line {numbers[first]} has the only point of its path; a curve needs two")
        yield PointTable(points[first:end], None if weights is None else weights[first:end]), numbers[first:end]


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
