"""Lines of tables whose cells are set apart by a mark, as programs and spreadsheets save them."""

import csv
import re
from collections.abc import Sequence

from schemas.phrases import count

_DECIMAL_COMMA = re.compile(r"[+\-\N{MINUS SIGN}]?\d+,\d+([eE][+-]?\d+)?")


def is_comment(line: str) -> bool:
    return line.startswith(("#", '"#'))


def has_values(line: str) -> bool:
    """False for a comment, and for the row of empty cells that a spreadsheet leaves."""
    return not is_comment(line) and bool(line.strip(',;"\t '))


def delimiter_of(heading: str) -> str:
    """The commonest mark in a row of column names, or a space if it has none."""
    mark = max(",;\t", key=heading.count)
    return mark if mark in heading else " "


def split_cells(line: str, delimiter: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise ValueError(f"this is not a row of a table ({error})") from error
    return [cell.strip() for cell in cells]


def plain_name(title: str) -> str:
    """`Begin (deg)` and `BEGIN_DEG` are `begin_deg`."""
    return "_".join(re.findall(r"[^\W_]+", title.lower()))


def column_names(heading: str) -> list[str]:
    """Their plain names, without the empty cells at the end."""
    return list(map(plain_name, split_cells(heading.rstrip(",;\t "), delimiter_of(heading))))


def named_cells(names: Sequence[str], line: str, delimiter: str) -> dict[str, str]:
    """Raises a ValueError unless the row fits the names, but for empty cells at the end.

    Spreadsheets put semicolons between cells where the comma is their decimal mark.
    """
    cells = split_cells(line, delimiter)
    if len(cells) < len(names) or any(cells[len(names) :]):
        raise misfit(cells, names)
    if delimiter == ";":
        cells = [c.replace(",", ".") if _DECIMAL_COMMA.fullmatch(c) else c for c in cells]
    return dict(zip(names, cells, strict=False))


def misfit(cells: Sequence[str], names: Sequence[str]) -> ValueError:
    return ValueError(f"this row has {count(len(cells), 'value')} for {len(names)} columns")


def is_label(line: str) -> bool:
    """Whether a line has words and no number, as a title or a row of units has."""
    return not re.search(r"(?<![\w^])\d", line)
