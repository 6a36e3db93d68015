"""The Global Meteor Network's trajectory summary: one line of 86 values for each orbit.

Columns are found by their titles, and named as in `gmn_columns.KEYS`. Unknown ones are ignored, and
absent ones are undefined.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, islice
from operator import itemgetter
from pathlib import Path
from typing import TypeAlias

from schemas.errors import FileError, blaming
from schemas.formats.delimited import has_values
from schemas.formats.gmn_columns import KEYS
from schemas.formats.gmn_layout import Layout, rows_of
from schemas.limits import MEGABYTE
from schemas.text import read_lines

Value: TypeAlias = float | int | str | bool | None
Row: TypeAlias = dict[str, Value]

LARGEST_BYTES = 50_000 * MEGABYTE
_AT_ONCE = 1000
_DIGIT = re.compile(r"\d")


@dataclass(frozen=True)
class Part:
    """Some lines of a summary, which `layout.table` turns into values."""

    layout: Layout
    line_numbers: tuple[int, ...]
    lines: tuple[str, ...]


def read_summary(path: Path) -> Iterator[Row]:
    """With None where a value is undefined. It stops at a damaged row."""
    for part in summary_parts(path):
        table, faults = part.layout.table(part.lines)
        for index, values in enumerate(rows_of(table)):
            if fault := faults.get(index):
                raise FileError(path, fault, part.line_numbers[index])
            yield {key: v if v == v else None for key, v in zip(KEYS, values, strict=True)}


def summary_parts(path: Path) -> Iterator[Part]:
    """It holds little of the file at a time."""
    for layout, rows in groupby(_lines_of_values(path), key=itemgetter(0)):
        while some := list(islice(rows, _AT_ONCE)):
            _, numbers, lines = zip(*some, strict=True)
            yield Part(layout, numbers, lines)


def _lines_of_values(path: Path) -> Iterator[tuple[Layout, int, str]]:
    """Files that were joined have several headers."""
    lines, layout = read_lines(path, LARGEST_BYTES), None
    for number, line in lines:
        if "rageo" in (lower := line.lower()) and "decgeo" in lower:
            with blaming(path, number):
                layout = Layout(line, next(lines, (0, ""))[1])
        elif not (has_values(line) and _DIGIT.search(line)):
            continue
        elif layout:
            yield layout, number, line
        elif len(re.findall(r"; *[-+]?\d", line)) > 9:
            raise FileError(path, "this row comes before the header that names the columns", number)
    if not layout:
        raise FileError(path, "this is no GMN trajectory summary: no header has RAgeo and DECgeo")
