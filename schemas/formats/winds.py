"""Wind profiles: a table with a heading, or a University of Wyoming sounding."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path

from schemas.errors import FileError, blaming
from schemas.formats.delimited import delimiter_of, has_values, misfit, split_cells
from schemas.formats.wind_columns import has_winds, is_row_of_units, wind_columns
from schemas.formats.wind_table import WindTable
from schemas.formats.wyoming import without_markup, wyoming_soundings
from schemas.limits import LARGEST_TABLE_BYTES
from schemas.sounding import Sounding
from schemas.text import read_text

_MOST_TITLE_LINES = 200
# A balloon's own rows may each have a time; those of one profile among several share it.
_FEWEST_LEVELS = 5
_NO_HEADING = (
    "there are no winds in it; give a University of Wyoming sounding, or a table with a heading"
    " such as `height_m,speed_m_s,direction_deg`"
)


def read_winds(path: Path, unix_s: float) -> Sounding:
    """Of several soundings in a file, the one nearest to this time."""
    with blaming(path):
        lines = without_markup(read_text(path, LARGEST_TABLE_BYTES)).split("\n")
    found = list(wyoming_soundings(path, lines)) or list(_by_time(_table(path, lines)))
    return min(found, key=lambda each: abs((each.unix_s or math.inf) - unix_s))


def _table(path: Path, lines: Sequence[str]) -> WindTable:
    for at, line in enumerate(lines[:_MOST_TITLE_LINES], 1):
        delimiter = delimiter_of(line)
        with blaming(path, at):
            names = _split(line.strip(" ").removeprefix("#"), delimiter)
        if has_winds(columns := wind_columns(names)):
            break
    else:
        raise FileError(path, _NO_HEADING)
    rows = list(_rows(path, lines, at, names, delimiter))
    if rows and is_row_of_units(rows[0][1], columns):
        columns = wind_columns(names, rows.pop(0)[1])
    # Thousands are set off in heights and pressures only, so any other comma is a decimal one.
    others = [each.place for name, each in columns.items() if name not in ("height", "pressure")]
    commas = any(
        re.fullmatch(r"\S*\d,\d+" if place in others else r"\S*\d,(\d\d?|\d{4,})", cell)
        for _, cells in rows
        for place, cell in enumerate(cells)
    )
    points = any(re.fullmatch(r"\S*\d\.\d\d?", cell) for _, cells in rows for cell in cells)
    return WindTable(path, columns, rows, commas or (delimiter == ";" and not points))


def _rows(
    path: Path, lines: Sequence[str], after: int, names: list[str], delimiter: str
) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(lines[after:], after + 1):
        if not has_values(line.strip()) or not line.strip("-= "):
            continue
        with blaming(path, number):
            cells = _split(line, delimiter)
            is_note = sum(map(bool, cells)) == 1 and not re.match(r"-?\d", "".join(cells))
            if cells == names or is_note:
                continue
            if any(cells[len(names) :]) or (delimiter == " " and len(cells) < len(names)):
                raise misfit(cells, names)
        yield number, cells


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return re.findall(r"\S+(?: [(\[]\S+)?", line)
    return split_cells(line, delimiter)


def _by_time(table: WindTable) -> Iterator[Sounding]:
    groups = [list(own) for _, own in groupby(table.rows, lambda row: table.cell(row[1], "time"))]
    tables = [WindTable(table.path, table.columns, own, table.decimal_comma) for own in groups]
    if len(groups) > 1 and min(map(len, groups)) >= _FEWEST_LEVELS:
        profiles = [each.sounding() for each in tables]
        if profiles[1].winds[0][0] < profiles[0].winds[-1][0]:
            yield from profiles
            return
    yield table.sounding()
