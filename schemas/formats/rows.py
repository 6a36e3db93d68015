"""What RMS's tables of numbers have in common."""

import re

import numpy as np

from schemas.errors import FileError
from schemas.text import finite_number
from sky.vectors import Array

_NOT_FINITE = re.compile(r"[+-]?0*[+-]?(nan|inf)", re.IGNORECASE)
_LARGEST = 1e15
_MOST_PROBLEMS = 10


def parse_row(line: str, widths: tuple[int, ...]) -> list[float] | None:
    """The numbers of a row of one of these widths, or None if RMS wrote `nan` or `inf` in it."""
    fields = line.split()
    if len(fields) not in widths:
        expected = " or ".join(map(str, widths))
        raise ValueError(f"the row has {len(fields)} columns, not {expected}")
    try:
        row = [float(field) for field in fields]
        if sum(map(abs, row)) < _LARGEST:
            return row
    except ValueError:
        pass
    if any(map(_NOT_FINITE.fullmatch, fields)):
        return None
    row = [finite_number(field, f"column {n}") for n, field in enumerate(fields, start=1)]
    if sum(map(abs, row)) >= _LARGEST:
        raise ValueError("a number in the row is far too large")
    return row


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


def first_few(problems: list[FileError]) -> tuple[FileError, ...]:
    """The problems of one file, cut short so that a ruined file does not bury the others."""
    more = len(problems) - _MOST_PROBLEMS
    if more <= 1:
        return tuple(problems)
    return *problems[:_MOST_PROBLEMS], FileError(problems[0].path, f"and {more} more faults")
