"""Finding the table in a text file: its delimiter, its header, its first row and its last."""

import csv
import re
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from ..errors import MAX_FILE_POINTS, CurveError
from .header import LENGTH_UNITS, UNIT_IN_BRACKETS, names_coordinates, roles_of
from .text import is_number, is_word

# None stands for runs of white space.
_DELIMITERS = (";", "\t", "|", ",", None)
# A spreadsheet's error, such as #N/A or #DIV/0!, is a broken value and no comment.
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]{3,}[!?])|%|!|//")
_UNIT_AFTER_NUMBER = re.compile(rf"(?<=[\d.])({'|'.join(sorted(LENGTH_UNITS))})\b")

# Printed tables of ordinates put dots where a station has none, and brackets around a nominal one.
_STATION = r"\s*[-+]?[\d.]+[\s,;]+"
_NO_ORDINATE = re.compile(rf"{_STATION}(\.{{2,}}|-{{2,}}|\u2014+)\s*")
_BRACKETED = re.compile(rf"({_STATION})\(([-+]?\d*\.\d+)\)\s*")

# Room for titles, comments and notes beside the points.
_MOST_LINES = 2 * MAX_FILE_POINTS
_TITLE_LINES = 1000

# A line of the file with its number, counted from 1.
Line = tuple[int, str]


class Header(NamedTuple):
    """`roles` has x, y, z, w or "" for each name, or is empty if the names are not understood."""

    number: int
    names: list[str]
    roles: list[str]


class Table(NamedTuple):
    """`numbers` has the line of each row of `cells`. `notes` says what was left out."""

    delimiter: str | None
    header: Header
    numbers: list[int]
    cells: list[list[str]]
    notes: list[str]


def find_table(text: str) -> Table:
    lines, notes = _without_table_marks(_lines(text))
    rows, delimiter, first = _rows(lines)
    if first is None:
        lines = _bare(lines)
        rows, delimiter, first = _rows(lines)
    if first is None:
        hint = f"; line {rows[-1][0]} has {rows[-1][1].strip()[:40]!r}" if rows else ""
        raise CurveError(f"There is no row with two or more numbers{hint}")
    above = [line for line in lines[: rows[first][0]] if line[0] < rows[first][0]]
    header = _header(above, rows[:first], delimiter, len(_split(rows[first][1], delimiter)))
    rows = rows[first:]
    if header.roles and (end := _first_table_end(rows, dict(above)[header.number], delimiter)):
        notes.append(f"Another table starts at line {rows[end][0]}; only the first was read")
        rows = rows[:end]
    if (end := _points_end(rows, delimiter)) < len(rows):
        notes.append(f"The text from line {rows[end][0]} on was skipped: {rows[end][1].strip()[:40]!r}")
    _check_count(end)
    rows = rows[:end]
    return Table(delimiter, header, [row[0] for row in rows], [_split(row[1], delimiter) for row in rows], notes)


def _check_count(count: int) -> None:
    if count > MAX_FILE_POINTS:
        raise CurveError(f"There are more points than the limit of {MAX_FILE_POINTS:,}")


def _lines(text: str) -> list[Line]:
    """Those that are not blank. They are counted first, since a list of them takes many times the text's memory."""
    if text.count("\n") > MAX_FILE_POINTS:
        numeric = re.finditer(r"""(?m)^[ \t"'(\[]*[-+.]*\d""", text)
        _check_count(sum(1 for _ in islice(numeric, _MOST_LINES)) - _TITLE_LINES)
    lines: list[Line] = []
    number, position = 1, 0
    for found in re.finditer(r"(?m)^[^\S\n]*\S.*", text):
        number += text.count("\n", position, found.start())
        position = found.end()
        lines.append((number, found[0]))
        if len(lines) > _MOST_LINES:
            raise CurveError(f"There are too many lines for the limit of {MAX_FILE_POINTS:,} points")
    return lines


def _without_table_marks(lines: list[Line]) -> tuple[list[Line], list[str]]:
    empty = {number for number, line in lines if _NO_ORDINATE.fullmatch(line)}
    bare = {number: found[1] + found[2] for number, line in lines if (found := _BRACKETED.fullmatch(line))}
    notes = [f"Rows without a second value were skipped, the first at line {min(empty)}"] if empty else []
    notes += [f"Numbers in brackets were read as they stand, the first at line {min(bare)}"] if bare else []
    if notes:
        lines = [(number, bare.get(number, line)) for number, line in lines if number not in empty]
    return lines, notes


def _bare(lines: Sequence[Line]) -> list[Line]:
    """Without brackets around the rows, or one unit after the numbers."""
    alike = len({unit for _, line in lines for unit in _UNIT_AFTER_NUMBER.findall(line)}) == 1
    rows = ((number, line.strip().lstrip("([").rstrip(")],")) for number, line in lines)
    return [(number, _UNIT_AFTER_NUMBER.sub("", line) if alike else line) for number, line in rows]


def _rows(lines: Sequence[Line]) -> tuple[list[Line], str | None, int | None]:
    """The lines without comments, their delimiter, and which of them is the first point."""
    rows = [(number, kept) for number, line in lines if (kept := _without_comment(line)).strip(' \t,;|"')]
    sample = [line for _, line in rows[:200] + rows[200:][-50:]]
    delimiter = max(_DELIMITERS, key=lambda delimiter: _score(sample, delimiter))
    return rows, delimiter, next((place for place in range(len(rows)) if _is_data(rows, place, delimiter)), None)


def _split(line: str, delimiter: str | None) -> list[str]:
    """The cells of a line, without quotes or empty ones at the end."""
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


def _without_comment(line: str) -> str:
    found = _COMMENT.search(line)
    return line[: found.start()] if found and (found.start() == 0 or line[found.start() - 1].isspace()) else line


def _number_places(cells: Sequence[str]) -> set[int]:
    return {place for place, cell in enumerate(cells) if is_number(cell)}


def _score(lines: Sequence[str], delimiter: str | None) -> tuple[int, float]:
    """The right delimiter gives rows of numbers alone, or failing that the largest share of numbers."""
    rows = [(line, cells) for line in lines if len(_number_places(cells := _split(line, delimiter))) > 1]
    # In a regular grid an empty cell is a missing value, and elsewhere a sign of the wrong delimiter.
    regular = len({line.count(delimiter or " ") for line, _ in rows}) == 1
    shares = [len(_number_places(cells)) / (len(cells) - regular * cells.count("")) for _, cells in rows]
    whole = shares.count(1) if shares.count(1) > len(shares) / 4 else 0
    return whole, 0 if whole else sum(shares)


def _is_data(rows: Sequence[Line], place: int, delimiter: str | None) -> bool:
    """Numbers alone, or in the same columns as in the next row. A point's name or code may be a number in one."""
    cells = _split(rows[place][1], delimiter)
    own = _number_places(cells)
    if len(own) < 2 or len(own) == len(cells):
        return len(own) > 1
    following = _split(rows[min(place + 1, len(rows) - 1)][1], delimiter)
    other = _number_places(following)
    if len(cells) != len(following):
        # Over whole numbers, a title that starts with two is more likely than a remark on the first point alone.
        return own == other and (len(own) > 2 or not all(cells[place].isdigit() for place in own))
    return len(own & other) > 1 and own ^ other <= {0, len(cells) - 1}


def _header(above: Sequence[Line], titles: Sequence[Line], delimiter: str | None, width: int) -> Header:
    """From the lines above the first point. `titles` are those that are no comments."""
    candidates = (_understood(line, delimiter, width) for line in reversed(above[-_TITLE_LINES:]))
    header = next(filter(None, candidates), None)
    number, names = 0, list[str]()
    for number, line in titles:
        names = _split(line, delimiter)
        has_values = any(map(is_number, names)) or not any(map(is_word, names))
        below_header = header is not None and number > header.number and len(names) > 1 and has_values
        if below_header or (header is None and _is_broken_row(number, names, delimiter, width)):
            wrong = next((name for name in names if not is_number(name)), "")
            raise CurveError(
                f"Line {number}: {wrong[:40]!r} is not a number" if wrong else f"Line {number}: a value is missing"
            )
    return header or Header(number, names if len(names) == width else [], [])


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


def _understood(line: Line, delimiter: str | None, width: int) -> Header | None:
    """If this line names at least two coordinates."""
    number, whole = line
    for text in (whole, re.sub(r"^\s*(#|%|!|//)+\s*", "", whole)):
        for separator in dict.fromkeys([delimiter, *_DELIMITERS]):
            names = _split(UNIT_IN_BRACKETS.sub(lambda unit: f"({unit[1].replace(' ', '')})", text), separator)
            roles = roles_of(names)
            if names_coordinates(roles) and not (separator is None and len(names) > width and "" in roles):
                # R and others give the column of row names no header.
                unnamed = [""] * (len(names) + 1 == width and '"' in whole)
                return Header(number, unnamed + names, unnamed + roles)
    return None


def _first_table_end(rows: Sequence[Line], header: str, delimiter: str | None) -> int | None:
    """A title with the header again below it starts another table, such as an airfoil's camber line."""
    again = next((place for place, (_, line) in enumerate(rows) if line == header), 0)
    return None if again < 2 or _number_places(_split(rows[again - 1][1], delimiter)) else again - 1


def _points_end(rows: Sequence[Line], delimiter: str | None) -> int:
    """Where the notes below the points start. A last row with a typing error is no note."""
    first = _split(rows[0][1], delimiter)
    places = _number_places(first)
    # The first of three or more could be the point's number, and another point may have a name.
    needed = places - {0} if len(places) > 2 else places

    def is_point(cells: list[str]) -> bool:
        own = _number_places(cells)
        return (needed <= own and len(own) <= len(first)) or (len(own) > 1 and len(own) + cells.count("") == len(cells))

    end = next(end for end in range(len(rows), 0, -1) if is_point(_split(rows[end - 1][1], delimiter)))
    if end == len(rows):
        return end
    cells = _split(rows[end][1], delimiter)
    own = _number_places(cells)
    worded = 0 in places and bool(cells) and is_word(cells[0]) and cells[0][0].isalpha()
    has_values = bool(own & places) or not any(map(is_word, cells))
    return end + (needed <= own or (has_values and len(cells) <= len(first) and not worded))
