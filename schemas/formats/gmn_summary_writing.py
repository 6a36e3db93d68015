"""Writing the Global Meteor Network's trajectory summary, from rows with `gmn_columns.KEYS`."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from schemas.clock import now_utc
from schemas.formats.gmn_columns import ABSENT, COLUMNS, SIGMA_TITLE, Column
from sky.times import from_iso, to_iso

_BREAKS_LAYOUT = re.compile(r'[;#"\x00-\x1f\x7f-\x9f\u2028\u2029]')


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
        return "None" if column.title == SIGMA_TITLE else ABSENT.get(column.key, "nan")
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
