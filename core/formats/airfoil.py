"""The layouts of airfoil files, brought into Selig's: one loop from the trailing edge."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Array
from ..errors import CurveError
from .table import Table
from .text import is_number

# Coordinates in chords stay below this.
_CHORDS = 1.5


def without_domain(table: Table) -> Table:
    """ISES and MSES files give the bounds of their grid above the points: left, right, bottom and top."""
    first, others = table.cells[0], table.cells[1:]
    if len(first) not in (4, 5) or len(others) < 3 or table.header.roles or any(len(row) != 2 for row in others):
        return table
    if not all(is_number(cell) for cell in first):
        return table
    note = f"Line {table.numbers[0]} was taken for an ISES domain box, and skipped"
    return table._replace(numbers=table.numbers[1:], cells=others, notes=[*table.notes, note])


def as_loops(rows: Array, numbers: Sequence[int], is_dat: bool) -> tuple[list[Array], list[str]]:
    """Rows that are no airfoil stay as they are. `numbers` has their lines."""
    ends = np.flatnonzero((rows == 999).all(axis=1))
    if len(ends) and (abs(np.delete(rows, ends, axis=0)) <= 2 * _CHORDS).all():
        # MSES puts this row between the elements of a wing.
        elements = [part[(part != 999).any(axis=1)] for part in np.split(rows, ends)]
        if min(map(len, elements[:-1])) > 1 and len(elements[-1]) != 1:
            return [part for part in elements if len(part)], []
    if len(rows) > 4 and rows[0].min() >= 2 and not (rows[0] % 1).any():
        counted = _from_lednicer(rows[0], rows[1:], numbers[0], is_dat)
        if counted:
            return [counted[0]], counted[1]
    second = _second_surface(rows)
    if second and (is_dat or abs(rows).max() <= _CHORDS or numbers[second] > numbers[second - 1] + 1):
        note = f"Line {numbers[second]} starts an airfoil's second surface; the two were joined into one loop"
        return [_joined(rows, second)], [note]
    return [rows], []


def _from_lednicer(counts: Array, points: Array, line: int, is_dat: bool) -> tuple[Array, list[str]] | None:
    """That layout has the two surfaces' counts, then each from the nose. None if the first row is a point."""
    upper, second = int(counts[0]), _second_surface(points)
    in_chords = abs(points).max() <= _CHORDS
    announced = f"Line {line} announces {upper} + {counts[1]:g} points"
    if counts.sum() != len(points):
        if second or (is_dat and in_chords):
            raise CurveError(f"{announced}, but {len(points)} follow")
        return None
    if second:
        note = f"{announced}, but the surfaces have {second} + {len(points) - second}, and were read so"
        return _joined(points, second), [note] * (second != upper)
    if (is_dat or in_chords) and points[upper, 0] < points[upper - 1, 0] and points[0, 0] < points[upper - 1, 0]:
        return _joined(points, upper), []
    return (points, [f"{announced}, which were read in their order"]) if in_chords else None


def _second_surface(points: Array) -> int | None:
    """The row at which the points jump back to where they began, to run along the whole chord again."""
    steps, chord = np.diff(points[:, 0]), np.ptp(points[:, 0])
    second = int(np.argmax(abs(steps))) + 1 if len(steps) else 0
    if not (3 <= second <= len(points) - 3 and 0.9 * chord < abs(steps[second - 1]) and abs(steps).sum() < 3.2 * chord):
        return None
    gaps = abs(points[[0, second - 1]] - points[[second, -1]])
    # One end is the nose; the other may be a blunt tail.
    meet = gaps[:, 0].max() < 0.1 * chord and gaps[:, 1].min() < 0.06 * chord and gaps[:, 1].max() < 0.25 * chord
    return second if meet and abs(points[0, 0] - points[second - 1, 0]) > 0.9 * chord else None


def _joined(points: Array, second: int) -> Array:
    upper, lower = points[:second], points[second:]
    if upper[0, 0] > upper[-1, 0]:
        upper, lower = upper[::-1], lower[::-1]
    return np.vstack([upper[::-1], lower[int(np.array_equal(upper[0], lower[0])) :]])
