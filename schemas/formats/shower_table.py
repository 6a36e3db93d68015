"""A user's own shower table: the GMN's look-up table, or a CSV file like the built-in one."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

from schemas.errors import FileError, blaming
from schemas.formats.delimited import delimiter_of, has_values, named_cells, split_cells
from schemas.text import MEGABYTE, finite_number, read_lines
from sky.showers import NUMBER_COLUMNS, TABLE_COLUMNS, Activity, Shower, ShowerTable

_LARGEST_BYTES = 50 * MEGABYTE
_LOOK_UP_COLUMNS = ("solar longitude", "longitude", "latitude", "speed", "dispersion")


def read_shower_table(path: Path) -> ShowerTable:
    parse: Callable[[str], Activity | None] = _look_up_row
    activities = []
    for number, line in read_lines(path, _LARGEST_BYTES):
        if not has_values(line):
            continue
        with blaming(path, number):
            if "begin_deg" in line.lower():
                parse = _own_row_parser(line)
            elif activity := parse(line):
                activities.append(activity)
    if not activities:
        raise FileError(path, "this table lists no showers")
    return ShowerTable(activities)


def _look_up_row(line: str) -> Activity | None:
    """A sample at one solar longitude. The table has no names, so the code stands in."""
    cells = re.split(r"[\s,;]+", line.strip(",;"))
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


def _own_row_parser(heading: str) -> Callable[[str], Activity]:
    delimiter = delimiter_of(heading)
    names = [name.lower() for name in split_cells(heading, delimiter)]
    if missing := [name for name in TABLE_COLUMNS if names.count(name) != 1]:
        raise ValueError(f"the header needs exactly one column named {missing[0]}")
    return partial(_own_row, names, delimiter)


def _own_row(names: list[str], delimiter: str, line: str) -> Activity:
    row = named_cells(names, split_cells(line, delimiter))
    numbers = (finite_number(row[name], name) for name in NUMBER_COLUMNS)
    return Activity(_shower(row["number"], row["code"], row["name"]), *numbers)


def _shower(number: str, code: str, name: str) -> Shower:
    if not (re.fullmatch(r"\d{1,9}", number) and code):
        raise ValueError(f"{number[:40]!r} and {code[:40]!r} are not an IAU number and a code")
    return Shower(int(number), code, name or code)
