"""Cells of CSV files, which people open in spreadsheets."""

import re
from typing import TypeVar

_Value = TypeVar("_Value")
_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@]")
_NUMBER = re.compile(r"\s*[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?\s*", re.ASCII)


def as_text(value: _Value) -> _Value | str:
    """Text that a spreadsheet would run as a formula gets an apostrophe before it.

    All else is left as it is, and so is a number that has been written out, such as "-3.5".
    """
    if isinstance(value, str) and _FORMULA.match(value) and not _NUMBER.fullmatch(value):
        return f"'{value}"
    return value
