"""Finding the table in a text file: its delimiter, its header and its first row."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..errors import CurveError
from .text import is_number

# None stands for runs of white space.
_DELIMITERS = (";", "\t", "|", ",", None)
# A spreadsheet's error, such as #N/A or #DIV/0!, is a broken value and no comment.
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]{3,}[!?])|%|!|//")
_UNIT = re.compile(r"\s*[(\[{]([^)\]}]*)[)\]}]")
_LENGTH_UNITS = {"um", "mm", "cm", "dm", "m", "km", "in", "inch", "ft"}
_WORDS = {"x": "x", "y": "y", "z": "z", "w": "w", "weight": "w", "weights": "w", "wt": "w"}
# These count only where no column has the plain name.
_OTHER_NAMES = {"easting": "x", "northing": "y", "elevation": "z", "points:0": "x", "points:1": "y", "points:2": "z"}
_NO_VALUE = re.compile(r"[-+]?(nan|inf|infinity)|#?n/?a|null|none|#[a-z/0]{3,}[!?]", re.IGNORECASE)
_UNIT_AFTER_NUMBER = re.compile(rf"(?<=[\d.])({'|'.join(sorted(_LENGTH_UNITS))})\b")
_FILLERS = {
    "pos",
    "position",
    "coord",
    "coords",
    "coordinate",
    "koordinate",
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
    """`roles` has x, y, z, w or "" for each column if a header names them; `names` has its words."""

    delimiter: str | None
    rows: Sequence[Line]
    roles: list[str] | None
    starts_with_index: bool
    names: list[str]
    notes: tuple[str, ...]


class _Header(NamedTuple):
    number: int
    names: list[str]
    roles: list[str]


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
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[XYZ])(?=[A-Z][a-z])", " ", _UNIT.sub("", name))
    words = [w for w in re.findall(r"[^\W\d_]+", spaced.lower()) if w not in _FILLERS | _LENGTH_UNITS]
    return _WORDS.get(words[0], "") if len(words) == 1 and not re.search(r"\d", _UNIT.sub("", name)) else ""


def find_table(lines: Sequence[Line], bared: bool = False) -> Table:
    rows = [(number, kept) for number, line in lines if (kept := without_comment(line)).strip(' \t,;|"')]
    sample = [line for _, line in rows[:200] + rows[200:][-50:]]
    delimiter = max(_DELIMITERS, key=lambda delimiter: _score(sample, delimiter))
    first = next((place for place, (_, line) in enumerate(rows) if _is_data(rows, place, delimiter)), None)
    if first is None:
        if not bared and (bare := _bare(lines)) != lines:
            return find_table(bare, True)
        hint = f"; line {rows[-1][0]} has {rows[-1][1].strip()[:40]!r}" if rows else ""
        raise CurveError(f"There is no row with two or more numbers{hint}")
    width = len(split(rows[first][1], delimiter))
    above = [line for line in lines[: rows[first][0]] if line[0] < rows[first][0] and line[1].strip()]
    header = next(
        (found for number, line in reversed(above) if (found := _header(number, line, delimiter, width))),
        None,
    )
    names: list[str] = []
    for number, line in rows[:first]:
        names = split(line, delimiter)
        has_values = any(map(is_number, names)) or all(map(_NO_VALUE.fullmatch, names))
        below_header = header is not None and number > header.number and len(names) > 1 and has_values
        if below_header or (header is None and _is_broken_row(number, names, delimiter, width)):
            wrong = next((name for name in names if not is_number(name)), "")
            raise CurveError(
                f"Line {number}: {wrong[:40]!r} is not a number" if wrong else f"Line {number}: a value is missing"
            )
    indexed = len(names) == width and is_index_name(names[0])
    if header is None:
        unknown = len(names) == width and delimiter is not None
        notes = (f"The header {', '.join(names)[:40]!r} names no x and y; the columns were read in order",) * unknown
        return Table(delimiter, rows[first:], None, indexed, names if unknown else [], notes)
    body, notes = _first_table(rows[first:], lines[header.number - 1][1], delimiter)
    return Table(delimiter, body, header.roles, indexed, header.names, notes)


def is_index_name(name: str) -> bool:
    return name.lower().strip(".") in _INDEX_NAMES


def _bare(lines: Sequence[Line]) -> list[Line]:
    """Without brackets around the rows, or one unit after the numbers."""
    alike = len({unit for _, line in lines for unit in _UNIT_AFTER_NUMBER.findall(line)}) == 1
    rows = ((number, line.strip().lstrip("([").rstrip(")],")) for number, line in lines)
    return [(number, _UNIT_AFTER_NUMBER.sub("", line) if alike else line) for number, line in rows]


def _first_table(rows: Sequence[Line], header: str, delimiter: str | None) -> tuple[Sequence[Line], tuple[str, ...]]:
    """A title with the header again below it starts another table, such as an airfoil's camber line."""
    again = next((place for place, (_, line) in enumerate(rows) if line == header), 0)
    if again < 2 or any(map(is_number, split(rows[again - 1][1], delimiter))):
        return rows, ()
    return rows[: again - 1], (f"Another table starts at line {rows[again - 1][0]}; only the first was read",)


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


def _header(number: int, line: str, delimiter: str | None, width: int) -> _Header | None:
    """If this line names at least two coordinates."""
    for text in (line, re.sub(r"^\s*(#|%|!|//)+\s*", "", line)):
        for separator in dict.fromkeys([delimiter, *_DELIMITERS]):
            names = split(_UNIT.sub(lambda unit: f"({unit[1].replace(' ', '')})", text), separator)
            roles = [role_of(name) for name in names]
            others = [_OTHER_NAMES.get(_UNIT.sub("", name).lower(), "") for name in names]
            roles = [role or other * (other not in roles) for role, other in zip(roles, others, strict=True)]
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
            unnamed = [""] * (len(names) + 1 == width and '"' in line)
            return _Header(number, unnamed + names, unnamed + roles)
    return None
