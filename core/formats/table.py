"""Finding the table in a text file: its delimiter, its header and its first row."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass

from ..errors import CurveError
from .text import is_number

# None stands for runs of white space.
_DELIMITERS = (";", "\t", "|", ",", None)
# A spreadsheet's error, such as #N/A or #DIV/0!, is a broken value and no comment.
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]{3,}[!?])|%|!|//")
_UNIT = re.compile(r"\s*[(\[{]([^)\]}]*)[)\]}]")
_LENGTH_UNITS = {"um", "mm", "cm", "dm", "m", "km", "in", "inch", "ft"}
_WORDS = {"x": "x", "y": "y", "z": "z", "w": "w", "weight": "w", "weights": "w", "wt": "w"}
_FILLERS = {
    "pos",
    "position",
    "coord",
    "coords",
    "coordinate",
    "axis",
    "value",
    "point",
    "points",
    "c",
    "chord",
    "location",
}
_INDEX_NAMES = {"", "#", "i", "n", "id", "idx", "index", "no", "nr", "num", "number", "point", "pt", "row"}

# A line of the file with its number, counted from 1.
Line = tuple[int, str]


@dataclass(frozen=True)
class Table:
    """`roles` has x, y, z, w or "" for each column if a header names them."""

    delimiter: str | None
    rows: Sequence[Line]
    roles: list[str] | None
    starts_with_index: bool


def split(line: str, delimiter: str | None) -> list[str]:
    """The cells of a line, without quotes, a comment after them, or empty ones at the end."""
    if '"' in line or "'" in line:
        reader = csv.reader(
            [line.strip() if delimiter is None else line], delimiter=delimiter or " ", skipinitialspace=True
        )
        try:
            cells = [cell.strip().strip("'") for cell in next(reader)]
        except csv.Error:
            cells = [line]
    else:
        cells = line.split() if delimiter is None else [cell.strip() for cell in line.split(delimiter)]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def without_comment(line: str) -> str:
    found = _COMMENT.search(line)
    return line[: found.start()] if found and (found.start() == 0 or line[found.start() - 1].isspace()) else line


def role_of(name: str) -> str:
    """x, y, z or w for names such as "X [mm]", "y/c", "pos_z" or "Weight"; otherwise ""."""
    words = [w for w in re.findall(r"[^\W\d_]+", _UNIT.sub("", name).lower()) if w not in _FILLERS | _LENGTH_UNITS]
    return _WORDS.get(words[0], "") if len(words) == 1 and not re.search(r"\d", _UNIT.sub("", name)) else ""


def find_table(lines: Sequence[Line]) -> Table:
    rows = [(number, kept) for number, line in lines if (kept := without_comment(line)).strip(' \t,;|"')]
    sample = [line for _, line in rows[:200] + rows[200:][-50:]]
    delimiter = max(_DELIMITERS, key=lambda delimiter: _score(sample, delimiter))
    first = next((place for place, (_, line) in enumerate(rows) if _is_data(rows, place, delimiter)), None)
    if first is None:
        hint = f"; line {rows[-1][0]} has {rows[-1][1].strip()[:40]!r}" if rows else ""
        raise CurveError(f"There is no row with two or more numbers{hint}")
    width = len(split(rows[first][1], delimiter))
    above = [line for line in lines[: rows[first][0]] if line[0] < rows[first][0] and line[1].strip()]
    header = next(
        ((number, roles) for number, line in reversed(above) if (roles := _roles(number, line, delimiter, width))),
        None,
    )
    names: list[str] = []
    for number, line in rows[:first]:
        names = split(line, delimiter)
        below_header = header is not None and number > header[0] and len(names) > 1 and any(map(is_number, names))
        if below_header or (header is None and _is_broken_row(number, names, delimiter, width)):
            wrong = next((name for name in names if not is_number(name)), "")
            raise CurveError(
                f"Line {number}: {wrong[:40]!r} is not a number" if wrong else f"Line {number}: a value is missing"
            )
    indexed = len(names) == width and names[0].lower().strip(".") in _INDEX_NAMES
    return Table(delimiter, rows[first:], header[1] if header else None, indexed)


def _score(lines: Sequence[str], delimiter: str | None) -> tuple[int, float]:
    """The right delimiter gives rows of numbers alone, or failing that the largest share of numbers."""
    rows = [[is_number(cell) for cell in split(line, delimiter)] for line in lines]
    shares = [sum(row) / len(row) for row in rows if sum(row) > 1]
    whole = shares.count(1) if shares.count(1) > len(shares) / 4 else 0
    return whole, 0 if whole else sum(shares)


def _is_data(rows: Sequence[Line], place: int, delimiter: str | None) -> bool:
    """Numbers alone, or with text in the same columns as in the next row, such as names for the points."""
    own, following = (
        [is_number(cell) for cell in split(line, delimiter)]
        for _, line in (rows[place], rows[min(place + 1, len(rows) - 1)])
    )
    return sum(own) > 1 and (all(own) or own == following)


def _is_broken_row(number: int, cells: list[str], delimiter: str | None, width: int) -> bool:
    """A first row with a typing error must not pass for a title."""
    numbers = [cell for cell in cells if is_number(cell)]
    if delimiter is None:
        # Titles such as "NACA 2412" or "AG 0.5" hold numbers too, and a count may stand alone.
        titled = number == 1 and cells[0][:1].isalpha() and len(numbers) == 1
        return (
            not titled
            and len(cells) <= width
            and (len(numbers) > 1 or any(re.search("[.,]", cell) for cell in numbers))
        )
    return bool(numbers) and (len(cells) == width or (len(numbers) == len(cells) and not cells[0].isdigit()))


def _roles(number: int, line: str, delimiter: str | None, width: int) -> list[str] | None:
    """The columns' roles if this line is a header with at least two coordinates."""
    for text in (line, re.sub(r"^\s*(#|%|!|//)+\s*", "", line)):
        for separator in dict.fromkeys([delimiter, *_DELIMITERS]):
            names = split(_UNIT.sub(lambda unit: f"({unit[1].replace(' ', '')})", text), separator)
            roles = [role_of(name) for name in names]
            if len(set(roles) & set("xyz")) < 2 or (separator is None and len(names) > width and "" in roles):
                continue
            units = {
                word
                for name, role in zip(names, roles, strict=True)
                if role
                for word in re.findall("[a-z]+", name.lower())
            }
            if len(units & _LENGTH_UNITS) > 1:
                raise CurveError(f"Line {number}: the columns have different units; convert them to one")
            if twice := [role for role in "xyzw" if roles.count(role) > 1]:
                raise CurveError(f"Line {number}: two columns are called {twice[0]}")
            # R and others give the column of row names no header.
            return [""] * (len(names) + 1 == width and '"' in line) + roles
    return None
