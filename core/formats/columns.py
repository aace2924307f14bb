"""What the columns of a point file hold when no header says so."""

import re
from collections.abc import Sequence
from itertools import pairwise, zip_longest

from ..errors import CurveError
from .header import is_index_name
from .table import Table
from .text import is_number, is_word

NAME_THEM = 'Add a header such as "x y z", or name the columns'

# Whole numbers that count up for this many rows are hardly a coordinate by chance.
_LONG_COUNT = 8

# The kind of a column shows in this many rows.
_SAMPLE = 2000


def guess_roles(table: Table) -> tuple[list[str], list[str]]:
    """x y, x y z or x y z w, between columns that number, name or describe the points; and notes on the guess."""
    line, names = table.numbers[0], table.header.names
    columns = list(zip_longest(*table.cells[:_SAMPLE], fillvalue=""))
    numeric = [place for place, column in enumerate(columns) if _is_numeric(column)]
    if len(numeric) < 2:
        numeric = [place for place, cell in enumerate(table.cells[0]) if is_number(cell)]
    texts = [place for place, column in enumerate(columns) if place not in numeric and _is_text(column)]
    notes = [
        f"Column {place + 1} has both text and numbers, and was not used"
        for place in texts
        if any(map(is_number, columns[place]))
    ]
    if len(numeric) > 2 and numeric[0] == 0 and names and is_index_name(names[0]):
        numeric.pop(0)
    elif len(numeric) > 2:
        is_index, said = _is_index([columns[place] for place in numeric], line, bool(texts))
        numeric, notes = numeric[is_index:], notes + said
    if len(numeric) > 4:
        raise CurveError(f"Line {line}: there are {len(numeric)} columns of numbers. {NAME_THEM}")
    if len(numeric) == 4:
        whole = all(re.fullmatch(r"-?\d+", cell) for row in table.cells for cell in row)
        if whole and table.delimiter == "," and not names:
            raise CurveError(f"Line {line}: these could be four whole numbers or two with decimal commas. {NAME_THEM}")
        notes.append(f"Column {numeric[3] + 1} was read as weights")
    roles = dict(zip(numeric, "xyzw", strict=False))
    return [roles.get(place, "") for place in range(max(numeric + texts) + 1)], notes


def counts_up(cells: Sequence[str]) -> bool:
    """Whether these are whole numbers that mostly rise by one. A long list may have gaps, or run backwards."""
    if not all(cell.isdecimal() and len(cell) < 20 for cell in cells):
        return False
    steps = [int(after) - int(before) for before, after in pairwise(cells)]
    if len(cells) >= _LONG_COUNT:
        return max(steps.count(1), steps.count(-1)) > 2 * len(steps) / 3
    return set(steps) == {1} and (len(cells) > 2 or int(cells[0]) < 2)


def _is_numeric(column: Sequence[str]) -> bool:
    return 2 * sum(map(is_number, column)) >= len(column)


def _is_text(column: Sequence[str]) -> bool:
    return sum(map(is_word, column)) >= sum(map(is_number, column))


def _is_index(columns: Sequence[Sequence[str]], line: int, described: bool) -> tuple[bool, list[str]]:
    """Whether the first of three or more columns of numbers only identifies the points; and notes on that."""
    first, long = columns[0], len(columns[0]) >= _LONG_COUNT
    numbers = [cell for cell in first if not (is_word(cell) and cell[0].isalpha())]
    # Some programs write every column with decimals. Before only two others, that is how an x looks.
    counts = counts_up([re.sub(r"[.,]0*$", "", cell) for cell in numbers] if len(columns) > 3 else numbers)
    # A closed outline names its first point twice.
    distinct = all(map(str.isdecimal, numbers)) and len(set(numbers)) >= len(numbers) - 1
    measured = all(re.search("[.,]", cell) for column in columns[1:3] for cell in column)
    if not (counts or (distinct and measured)):
        return False, []
    if len(numbers) < len(first):
        return True, ["The first column has names and whole numbers, and was read as the points' names"]
    doubt = "counts up" if counts else "has only whole numbers"
    weighted = len(columns) == 4 and not any(cell.startswith("-") or not cell.strip("0.,") for cell in columns[3])
    if (len(columns) == 3 and counts and long) or (weighted and not (described or (counts and long))):
        raise CurveError(f"Line {line}: the first column {doubt}, so it could be an index or x. {NAME_THEM}")
    if len(columns) == 3:
        return False, [f"The first column {doubt} and was read as x"] * (len(first) > 2)
    return True, [f"The first column {doubt} and was read as an index"] * (weighted or not counts)
