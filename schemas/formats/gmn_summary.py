"""The Global Meteor Network's trajectory summary: one line of 86 values for each orbit.

A row has the keys of `gmn_columns.KEYS`, and None where a value is undefined.
"""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from operator import itemgetter
from pathlib import Path
from typing import Any, TypeAlias

from schemas.clock import now_utc
from schemas.errors import FileError, blaming
from schemas.formats.delimited import delimiter_of, has_values, split_cells
from schemas.formats.gmn_columns import COLUMNS, KEYS, SIGMA_TITLE, Column
from schemas.text import MEGABYTE, finite_number, read_lines
from sky.times import from_iso, to_iso

Value: TypeAlias = float | int | str | bool | None
Row: TypeAlias = dict[str, Value]

LARGEST_BYTES = 50_000 * MEGABYTE
_REQUIRED = ("begin_utc", "ra_geo_deg", "dec_geo_deg", "v_geo_kms")
_EMPTY_ROW: Row = dict.fromkeys(KEYS)
_UNDEFINED = {"", "nan", "None"}
_ABSENT = {"shower_number": "-1", "shower": "...", "begin_in_view": "False", "end_in_view": "False"}
_BREAKS_LAYOUT = re.compile(r'[;#"\x00-\x1f\x7f-\x9f\u2028\u2029]')
_TIME = re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d:\d\d")


def summary_lines(rows: Iterable[Mapping[str, Any]]) -> Iterator[str]:
    """The header, then one line for each row. Every line ends in LF."""
    yield f"# Summary generated on {now_utc().replace('T', ' ')} UTC\n"
    yield _header_line(column.title.center(column.width) for column in COLUMNS)
    yield _header_line(column.unit.center(column.width) for column in COLUMNS)
    yield _header_line("-" * column.width for column in COLUMNS)
    for row in rows:
        cells = [_cell(column, row[column.key]).rjust(column.width) for column in COLUMNS]
        yield "; ".join([*cells[:-1], cells[-1].lstrip()]) + "\n"


def _header_line(cells: Iterable[str]) -> str:
    first, *others = cells
    return "; ".join([f"# {first.strip()[:18]:^18}", *others]).rstrip() + "\n"


def _cell(column: Column, value: Any) -> str:
    if value is None or not (isinstance(value, str) or math.isfinite(value)):
        return "None" if column.title == SIGMA_TITLE else _ABSENT.get(column.key, "nan")
    match column.form:
        case "text":
            return _BREAKS_LAYOUT.sub("_", value)
        case "time":
            return to_iso(from_iso(value)).replace("T", " ")
        case "integer":
            return str(int(value))
        case "flag":
            return str(bool(value))
    return _decimal(column, value)


def _decimal(column: Column, value: float) -> str:
    """With an exponent if the number would not fit, or is a sigma that would read as zero."""
    text = format(value, column.form)
    vanishes = column.title == SIGMA_TITLE and value > 0 and float(text) == 0
    decimals = column.width - len("1.e+00") - (value < 0)
    if (vanishes or len(text) > column.width) and decimals > 0:
        return f"{value:.{decimals}e}"
    return text


def read_summary(path: Path) -> Iterator[Row]:
    """Columns are found by their titles. Unknown ones are ignored, and absent ones are None."""
    for _, row in numbered_rows(path):
        if isinstance(row, FileError):
            raise row
        yield row


def numbered_rows(path: Path) -> Iterator[tuple[int, Row | FileError]]:
    """Each with its line number. A damaged row is an error in its place, and the rest follow."""
    lines, layout = read_lines(path, LARGEST_BYTES), None
    for number, line in lines:
        if "RAgeo" in line and "DECgeo" in line:
            with blaming(path, number):
                layout = _Layout(line, next(lines, (0, ""))[1])
        elif layout and has_values(line):
            try:
                yield number, layout.row(line)
            except ValueError as error:
                yield number, FileError(path, str(error), number)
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
        self._float_cells = itemgetter(*self._floats.values())

    def row(self, line: str) -> Row:
        cells = split_cells(line, self._delimiter) if '"' in line else line.split(self._delimiter)
        if len(cells) != self._count:
            count = f"{len(cells)} values for {self._count} columns"
            raise ValueError(f"this row has {count}; it is damaged")
        row, key = _EMPTY_ROW.copy(), ""
        try:
            for key, at, parse in self._others:
                row[key] = parse(cells[at])
            for key, text in zip(self._floats, self._float_cells(cells), strict=True):
                try:  # Written out, as it runs 70 million times for a million rows.
                    if (value := float(text)) - value == 0:
                        row[key] = value
                except ValueError:
                    row[key] = _float(text)
        except ValueError as error:
            raise ValueError(f"{key}: {error}") from error
        if row["shower"] == _ABSENT["shower"]:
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
    return to_iso(from_iso(text))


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
