"""Lines of tables whose cells are set apart by a mark, as programs and spreadsheets save them."""

import csv
from collections.abc import Sequence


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


def named_cells(names: Sequence[str], cells: Sequence[str]) -> dict[str, str]:
    """Raises a ValueError unless the row fits the names, but for empty cells at the end."""
    if any(names[len(cells) :]) or any(cells[len(names) :]):
        raise ValueError(f"this row has {len(cells)} values for {len(names)} columns")
    return dict(zip(names, cells, strict=False))
