"""A user's own shower table: the GMN's look-up table, or a CSV file like the built-in one."""

import re
from collections.abc import Iterator
from itertools import dropwhile
from pathlib import Path

from schemas.errors import FileError, blaming
from schemas.formats.delimited import (
    column_names,
    delimiter_of,
    has_values,
    is_label,
    named_cells,
    plain_name,
)
from schemas.limits import LARGEST_TABLE_BYTES
from schemas.text import Lines, finite_number, read_lines
from sky.showers import NUMBER_COLUMNS, TABLE_COLUMNS, Activity, Shower, ShowerTable

_LOOK_UP_COLUMNS = ("solar longitude", "longitude", "latitude", "speed", "dispersion")


def read_shower_table(path: Path) -> ShowerTable:
    """Rows above the heading, or above a look-up table's first number, are titles."""
    lines = [each for each in read_lines(path, LARGEST_TABLE_BYTES) if has_values(each[1])]
    from_heading = list(dropwhile(lambda each: not _is_heading(each[1]), lines))
    rows = _own_rows(path, from_heading) if from_heading else _look_up_rows(path, lines)
    if not (activities := list(rows)):
        raise FileError(path, "this table lists no showers")
    return ShowerTable(activities)


def _is_heading(line: str) -> bool:
    return "begin" in line.lower() and "begin_deg" in plain_name(line)


def _look_up_rows(path: Path, lines: Lines) -> Iterator[Activity]:
    for number, line in dropwhile(lambda each: not re.match(r'"?\d', each[1]), lines):
        with blaming(path, number):
            if activity := _look_up_row(line):
                yield activity


def _look_up_row(line: str) -> Activity | None:
    """A sample at one solar longitude. The table has no names, so the code stands in."""
    # Where semicolons set the cells apart, a comma is a decimal mark.
    cells = re.findall(r'[^\s,;"]+', line.replace(",", ".") if ";" in line else line)
    if len(cells) != 7:
        raise ValueError(
            f"a GMN look-up table has 7 values to a row, not {len(cells)}; "
            f"any other table needs the header {','.join(TABLE_COLUMNS)}"
        )
    if cells[4].lower() == "nan":
        return None  # The GMN's table has such rows, and nothing lies within them.
    sun_deg, lon_deg, lat_deg, v_kms, radius_deg = map(finite_number, cells, _LOOK_UP_COLUMNS)
    window_deg = (sun_deg % 360,) * 3
    shower = _shower(cells[5], cells[6], "")
    return Activity(shower, *window_deg, lon_deg, lat_deg, v_kms, radius_deg)


def _own_rows(path: Path, lines: Lines) -> Iterator[Activity]:
    """Tables that were joined have several headings, and each may have a row of units."""
    names, delimiter = [], ","
    for number, line in lines:
        with blaming(path, number):
            if _is_heading(line):
                names, delimiter = column_names(line), delimiter_of(line)
                if missing := [name for name in TABLE_COLUMNS if names.count(name) != 1]:
                    raise ValueError(f"the header needs exactly one column named {missing[0]}")
            elif not is_label(line):
                row = named_cells(names, line, delimiter)
                numbers = (finite_number(row[name], name) for name in NUMBER_COLUMNS)
                yield Activity(_shower(row["number"], row["code"], row["name"]), *numbers)


def _shower(number: str, code: str, name: str) -> Shower:
    if not (re.fullmatch(r"\d{1,9}(\.0*)?", number) and code):
        raise ValueError(f"{number[:40]!r} and {code[:40]!r} are not an IAU number and a code")
    return Shower(int(float(number)), code.upper(), name or code.upper())
