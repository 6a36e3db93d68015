"""How a stored value reads on Datasette's pages. Its JSON and CSV keep every digit."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any
from urllib.parse import quote

from markupsafe import Markup, escape

_DECIMALS_BY_UNIT = {"deg": 4, "km": 2, "kms": 2, "mag": 2, "px": 2, "arcsec": 1, "s": 3, "m": 1}
_LONGEST_JSON = 40
_LONGEST_TEXT = 200
_LONGEST_UNFOLDED = 20_000
_MOST_LINKS = 40
_TIME = re.compile(r"(\d{4}-\d\d-\d\d)T(\d\d:\d\d:\d\d(\.\d{1,3})?)\d*Z?")
_ANCHOR = Markup('<a href="{}{}">{}</a>')
_TO_ROW = Markup(' <span class="to-row">{}row</a></span>')
_DATASETTES_LINKS = '<a href="/', '<a class="blob-download"'
_FOLDED = Markup("<details><summary>{}</summary><pre>{}</pre></details>")


@dataclass(frozen=True)
class Link:
    """A value in one of these columns, if it is `like` the pattern, has a page under `path`."""

    path: str
    columns: Sequence[str]
    like: str = r"[^\W_][\w.-]*"


def table_cells(links: Sequence[Link], cells: Sequence[Mapping[str, Any]]) -> Markup:
    """A table's row, from Datasette's cells. A template would be slow for so many values."""
    parts = []
    for each in cells:
        column, value = each["column"], each["raw"]
        show = _key_cell if each["value_type"] == "pk" else cell
        content = escape(show(links, column, value, each["value"]))
        kind = " number" if isinstance(value, (int, float)) else ""
        parts.append(f'<td class="col-{escape(column)}{kind}">{content}</td>')
    return Markup("".join(parts))


def cell(links: Sequence[Link], column: str, value: Any, default: str, whole: bool = False) -> str:
    """`default` is what Datasette would show. It is kept if it links to a blob or another row."""
    if page := _linked(links, column, value):
        return page
    if isinstance(default, Markup) and default.startswith(_DATASETTES_LINKS):
        return default
    return shown(column, value, whole)


def _key_cell(links: Sequence[Link], column: str, value: Any, default: str) -> str:
    """A primary key. Datasette's link to the row, `default`, shrinks to the word "row" if the
    value has a page of ours, or if the key has several columns, which Datasette heads "Link".
    """
    opening_tag = Markup(str(default).partition(">")[0] + ">")
    to_row = _TO_ROW.format(opening_tag)
    if page := _linked(links, column, value):
        return page + to_row
    return to_row if column == "Link" else default


def _linked(links: Sequence[Link], column: str, value: Any) -> Markup | None:
    """A link to the value's page. A cell may list several, with commas between."""
    if isinstance(value, str):
        for link in links:
            names = value.split(",", _MOST_LINKS) if column in link.columns else []
            if names and all(re.fullmatch(link.like, name) for name in names):
                anchors = (_ANCHOR.format(link.path, quote(name), name) for name in names)
                return Markup(", ").join(anchors)
    return None


def shown(column: str, value: Any, whole: bool = False) -> str:
    """A long value is cut short. Where it is wanted `whole`, it unfolds."""
    if isinstance(value, float):
        return rounded(column, value)
    text = "" if value is None else str(value)
    if column.endswith("_utc") and (time := _TIME.fullmatch(text)):
        return f"{time[1]} {time[2]}"
    longest = _LONGEST_JSON if text.startswith(("[", "{")) else _LONGEST_TEXT
    if whole and len(text) > longest:
        return _FOLDED.format(_cut(text, _LONGEST_JSON), _cut(text, _LONGEST_UNFOLDED))
    return _cut(text, longest)


def rounded(column: str, value: float) -> str:
    """By the unit in the column's name; a sigma to two figures, a mass to three, others to five."""
    decimals = _DECIMALS_BY_UNIT.get(column.rpartition("_")[2])
    if decimals is not None and abs(value) < 1e9:
        return f"{value:z.{decimals}f}"
    figures = 2 if column.endswith("_sigma") else 3 if column.endswith("_kg") else 5
    if math.isfinite(value) and 10 ** (figures - 1) <= abs(value) < 1e15:
        return f"{value:.0f}"
    return f"{value:z#.{figures}g}".removesuffix(".")


def _cut(text: str, longest: int) -> str:
    return text if len(text) <= longest else f"{text[:longest]}\N{HORIZONTAL ELLIPSIS}"
