"""The Global Meteor Network's trajectory summary: one line of 86 values for each orbit.

A row has the keys of `gmn_columns.KEYS`, and None where a value is undefined.
"""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from itertools import groupby, islice
from operator import itemgetter
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from schemas.errors import FileError, blaming
from schemas.formats.delimited import delimiter_of, has_values, split_cells
from schemas.formats.gmn_columns import ABSENT, COLUMNS, KEYS, SIGMA_TITLE, Column
from schemas.text import MEGABYTE, finite_number, read_lines
from sky.times import to_iso

Value: TypeAlias = float | int | str | bool | None
Row: TypeAlias = dict[str, Value]

LARGEST_BYTES = 50_000 * MEGABYTE
_AT_ONCE = 1000
_REQUIRED = ("begin_utc", "ra_geo_deg", "dec_geo_deg", "v_geo_kms")
_EMPTY_ROW: Row = dict.fromkeys(KEYS)
_UNDEFINED = {"", "nan", "None"}
_TIME = re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d:\d\d")


def read_summary(path: Path) -> Iterator[Row]:
    """Columns are found by their titles. Unknown ones are ignored, and absent ones are None."""
    for _, row in numbered_rows(path):
        if isinstance(row, FileError):
            raise row
        yield row


def numbered_rows(path: Path) -> Iterator[tuple[int, Row | FileError]]:
    """Each with its line number. A damaged row is an error in its place, and the rest follow."""
    for layout, rows in groupby(_lines_of_values(path), key=itemgetter(0)):
        while some := list(islice(rows, _AT_ONCE)):
            _, numbers, lines = zip(*some, strict=True)
            for number, line, floats in zip(numbers, lines, layout.floats(lines), strict=True):
                try:
                    yield number, layout.row(line, floats)
                except ValueError as error:
                    yield number, FileError(path, str(error), number)


def _lines_of_values(path: Path) -> Iterator[tuple["_Layout", int, str]]:
    """Files that were joined have several headers."""
    lines, layout = read_lines(path, LARGEST_BYTES), None
    for number, line in lines:
        if "RAgeo" in line and "DECgeo" in line:
            with blaming(path, number):
                layout = _Layout(line, next(lines, (0, ""))[1])
        elif layout and has_values(line):
            yield layout, number, line
        elif has_values(line) and line.count(";") > 9:
            raise FileError(path, "this row comes before the header that names the columns", number)
    if not layout:
        raise FileError(path, "this is no GMN trajectory summary: no header has RAgeo and DECgeo")


class _Layout:
    """Where each column that we know stands, by the two lines of a header."""

    def __init__(self, titles: str, units: str) -> None:
        self._delimiter = delimiter_of(titles)
        title_cells = split_cells(titles, self._delimiter)
        self._count = len(title_cells)
        places = _places(title_cells, split_cells(units, self._delimiter))
        self._others = [(c.key, at, _PARSERS[c.form]) for c, at in places if c.form in _PARSERS]
        self._floats = {c.key: at for c, at in places if c.form not in _PARSERS}
        self._all = self._others + [(key, at, _float) for key, at in self._floats.items()]

    def floats(self, lines: Sequence[str]) -> Sequence[list[float | None] | None]:
        """All the decimals at once, for speed, unless one of them needs a closer look."""
        form: dict[str, Any] = {"delimiter": self._delimiter, "quotechar": '"', "comments": None}
        plain = [line.replace("None", "nan") for line in lines]
        try:
            values = np.loadtxt(plain, usecols=[*self._floats.values()], ndmin=2, **form)
        except ValueError:
            return [None] * len(lines)
        found = np.where(np.isfinite(values), values, np.array(None)).tolist()
        return found if len(found) == len(lines) else [None] * len(lines)

    def row(self, line: str, floats: list[float | None] | None) -> Row:
        cells = split_cells(line, self._delimiter) if '"' in line else line.split(self._delimiter)
        if len(cells) != self._count:
            count = f"{len(cells)} values for {self._count} columns"
            raise ValueError(f"this row has {count}; it is damaged")
        row = _EMPTY_ROW.copy()
        row.update(zip(self._floats, floats or (), strict=False))
        for key, at, parse in self._others if floats else self._all:
            try:
                row[key] = parse(cells[at])
            except ValueError as error:
                raise ValueError(f"{key}: {error}") from error
        if row["shower"] == ABSENT["shower"]:
            row["shower"] = None
        return row


def _places(titles: list[str], units: list[str]) -> list[tuple[Column, int]]:
    places, column = {}, None
    for index, (title, unit) in enumerate(zip(titles, units, strict=False)):
        if column := _column(title.strip("# "), unit.strip("# "), previous=column):
            places[column] = index
    for wanted in COLUMNS:
        if wanted.key in _REQUIRED and wanted not in places:
            raise ValueError(f"the header has no column {wanted.title!r} over {wanted.unit!r}")
    return list(places.items())


def _column(title: str, unit: str, previous: Column | None) -> Column | None:
    if title == SIGMA_TITLE or unit == "sigma":
        return next(
            (each for each in COLUMNS if previous and each.key == f"{previous.key}_sigma"), None
        )
    named = [each for each in COLUMNS if each.title == title]
    return next((each for each in named if len(named) == 1 or each.unit == unit), None)


def _float(text: str) -> float | None:
    try:
        value = float(text)
    except ValueError:
        return None if text.strip() in _UNDEFINED else finite_number(text.strip(), "the value")
    return value if math.isfinite(value) else None


def _integer(text: str) -> int | None:
    value = _float(text)
    return None if value is None or value < 0 else int(value)


def _text(text: str) -> str | None:
    return None if text.strip() in _UNDEFINED else text.strip()


def _time(text: str) -> str:
    if not _TIME.match(text := text.strip()):
        raise ValueError(f"the time {text[:40]!r} is not one like 2018-12-10 01:06:56.588151")
    moment = datetime.fromisoformat(text)
    return to_iso(moment.timestamp()) if moment.tzinfo else moment.isoformat("T", "microseconds")


def _flag(text: str) -> bool | None:
    flag = {"true": True, "false": False}.get(text.strip().lower())
    if flag is None and text.strip() not in _UNDEFINED:
        raise ValueError(f"{text.strip()[:40]!r} is neither True nor False")
    return flag


_PARSERS: dict[str, Callable[[str], Value]] = {
    "text": _text,
    "time": _time,
    "integer": _integer,
    "flag": _flag,
}
