"""From the header and lines of a GMN summary to a table of values."""

import math
import re
from collections.abc import Callable, Container, Iterator, Sequence
from datetime import datetime
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from schemas.formats.delimited import delimiter_of, plain_name, split_cells
from schemas.formats.gmn_columns import ABSENT, COLUMNS, SIGMA_TITLE, Column
from schemas.text import finite_number
from sky.times import to_iso

Table: TypeAlias = dict[str, NDArray[Any]]
"""The values of each column. An undefined decimal is NaN, all else None."""

_REQUIRED = ("begin_utc", "ra_geo_deg", "dec_geo_deg", "v_geo_kms")
_UNDEFINED = {"", "nan", "None"}
_TIME = re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d:\d\d")


def rows_of(table: Table) -> Iterator[tuple[Any, ...]]:
    return zip(*(values.tolist() for values in table.values()), strict=True)


class Layout:
    """Where each column that we know stands, by the two lines of a header."""

    def __init__(self, titles: str, units: str) -> None:
        self._delimiter = delimiter_of(titles)
        cased = titles if "RAgeo" in titles else titles.lower()
        title_cells = split_cells(cased, self._delimiter)
        self._places = _places(title_cells, split_cells(units, self._delimiter))
        decimals = {at for column, at in self._places if column.form not in _PARSERS}
        self._count = len(title_cells)
        kinds = (float if at in decimals else object for at in range(self._count))
        self._cells = np.dtype([("", kind) for kind in kinds])

    def table(self, lines: Sequence[str]) -> tuple[Table, dict[int, str]]:
        """A row for each line, and what is wrong with those that cannot be used, by their index."""
        faults: dict[int, str] = {}
        try:
            table = self._all_at_once(lines)
        except ValueError:
            table, faults = self._one_by_one(lines)
        table["shower"][table["shower"] == ABSENT["shower"]] = None
        return table, faults

    def _all_at_once(self, lines: Sequence[str]) -> Table:
        """The quick way. It raises a ValueError if any line needs a closer look."""
        mark, text = self._delimiter, "\n".join(lines)
        plain = text.replace(f" None{mark}", f" nan{mark}").split("\n")
        cells = np.loadtxt(
            plain, self._cells, comments=None, delimiter=mark, quotechar='"', ndmin=1
        )
        if len(cells) != len(lines) or ('"' in text and ' "' in text):
            raise ValueError("its quotes are not plain")
        table = _undefined(len(lines))
        for column, at in self._places:
            values = cells[f"f{at}"]
            if parse := _PARSERS.get(column.form):
                table[column.key] = np.array([*map(parse, values)], object)
            else:
                table[column.key] = np.where(np.isfinite(values), values, np.nan)
        return table

    def _one_by_one(self, lines: Sequence[str]) -> tuple[Table, dict[int, str]]:
        table, faults = _undefined(len(lines)), {}
        for index, line in enumerate(lines):
            try:
                for key, value in self._values(line).items():
                    table[key][index] = value
            except ValueError as error:
                faults[index] = str(error)
        return table, faults

    def _values(self, line: str) -> dict[str, Any]:
        cells = split_cells(line, self._delimiter) if '"' in line else line.split(self._delimiter)
        if len(cells) != self._count:
            count = f"{len(cells)} values for {self._count} columns"
            raise ValueError(f"this row has {count}; it is damaged")
        values = {}
        for column, at in self._places:
            try:
                values[column.key] = _PARSERS.get(column.form, _float)(cells[at])
            except ValueError as error:
                raise ValueError(f"{column.key}: {error}") from error
        return values


def _undefined(count: int) -> Table:
    return {c.key: np.full(count, None if c.form in _PARSERS else np.nan) for c in COLUMNS}


def _places(titles: list[str], units: list[str]) -> list[tuple[Column, int]]:
    places: dict[Column, int] = {}
    column = None
    for index, (title, unit) in enumerate(zip(titles, units, strict=False)):
        if column := _column(title.strip("# "), unit.strip("# "), column, places):
            places[column] = index
    for wanted in COLUMNS:
        if wanted.key in _REQUIRED and wanted not in places:
            raise ValueError(f"the header has no column {wanted.title!r} over {wanted.unit!r}")
    return list(places.items())


def _column(
    title: str, unit: str, previous: Column | None, placed: Container[Column]
) -> Column | None:
    """Letter case only tells q from Q. In a header that has lost it, q is the first of them."""
    if title == SIGMA_TITLE or unit.lower() == "sigma":
        return _sigma_of(previous) if previous and not previous.key.endswith("_sigma") else None
    named = [each for each in COLUMNS if _letters(each.title) == _letters(title) != ""]
    if len(named) > 1:
        named = [each for each in named if _letters(each.unit) == _letters(unit)]
    free = [each for each in named if each not in placed]
    exact = [each for each in free if each.title == title]
    return next(iter(exact or free), None)


def _sigma_of(column: Column) -> Column:
    for each in COLUMNS:
        if each.key == f"{column.key}_sigma":
            return each
    cure = f"each {SIGMA_TITLE} must stand just after its own column"
    raise ValueError(f"a {SIGMA_TITLE} follows {column.title!r}, which has none; {cure}")


def _letters(text: str) -> str:
    return plain_name(text).replace("_", "")


def _float(text: str) -> float | None:
    try:
        value = float(text)
    except ValueError:
        return None if text.strip() in _UNDEFINED else finite_number(text.strip(), "the value")
    return value if math.isfinite(value) else None


@lru_cache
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


@lru_cache
def _flag(text: str) -> bool | None:
    flag = {"true": True, "false": False}.get(text.strip().lower())
    if flag is None and text.strip() not in _UNDEFINED:
        raise ValueError(f"{text.strip()[:40]!r} is neither True nor False")
    return flag


_PARSERS: dict[str, Callable[[str], Any]] = {
    "text": _text,
    "time": _time,
    "integer": _integer,
    "flag": _flag,
}
