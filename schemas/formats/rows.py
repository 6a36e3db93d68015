"""What RMS's tables of numbers have in common."""

import re
from pathlib import Path

import numpy as np

from schemas.errors import FileError
from schemas.text import LARGEST_NUMBER, finite_number
from sky.vectors import Array

_NOT_FINITE = re.compile(r"[+-]?0*[+-]?(nan|inf)", re.IGNORECASE)
_MOST_PROBLEMS = 10


def parse_row(line: str, widths: tuple[int, ...]) -> list[float] | None:
    """The numbers of a row of one of these widths, or None if RMS wrote `nan` or `inf` in it."""
    fields = line.split()
    if len(fields) not in widths:
        expected = " or ".join(map(str, widths))
        raise ValueError(f"the row has {len(fields)} columns, not {expected}")
    try:
        row = [float(field) for field in fields]
        if sum(map(abs, row)) < LARGEST_NUMBER:
            return row
    except ValueError:
        pass
    if any(map(_NOT_FINITE.fullmatch, fields)):
        return None
    return [finite_number(field, f"column {n}") for n, field in enumerate(fields, start=1)]


def padded_table(rows: list[list[float]], width: int) -> Array:
    """The rows as an array of this width, with NaN in the columns that they lack."""
    return np.array([row + [np.nan] * (width - len(row)) for row in rows]).reshape(-1, width)


def unknown_if_negative(values: Array) -> Array:
    """RMS writes -1 for what it has not measured."""
    return np.where(values < 0, np.nan, values)


def are_swapped(x_px: Array, y_px: Array, size: tuple[float, float]) -> bool:
    """Whether more of these pixels lie in an image of (width, height) with x and y exchanged."""
    as_given = np.count_nonzero((x_px <= size[0]) & (y_px <= size[1]))
    return bool(np.count_nonzero((y_px <= size[0]) & (x_px <= size[1])) > as_given)


class Problems:
    """Those of one file. A few are kept, so that a ruined file does not bury the others."""

    def __init__(self, path: Path) -> None:
        self._path, self._count = path, 0
        self._first: list[FileError] = []

    def add(self, cause: str, line: int | None = None) -> None:
        self._count += 1
        if self._count <= _MOST_PROBLEMS + 1:
            self._first.append(FileError(self._path, cause, line))

    def first_few(self) -> tuple[FileError, ...]:
        if (more := self._count - _MOST_PROBLEMS) <= 1:
            return tuple(self._first)
        return *self._first[:-1], FileError(self._path, f"and {more} more faults")
