"""The University of Wyoming's soundings as a text list, whether copied or saved as a web page."""

import html
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from schemas.formats.wind_columns import is_row_of_units, wind_columns
from schemas.formats.wind_table import WindTable
from schemas.sounding import Sounding
from sky.times import from_iso

_HEADING = re.compile(r"\s*PRES +HGHT +TEMP .*DRCT +(SKNT|SPED)", re.IGNORECASE)
_ROW = re.compile(r"[\s.-]*\d[\s\d.-]*")
_TITLE = re.compile(r" at (\d\d) ?(?:Z|UTC) (\d\d?) ([A-Z][a-z]{2})[a-z]* (\d{4})")
_MOST_COLUMNS = 30
_MONTHS = "JanFebMarAprMayJunJulAugSepOctNovDec"


def without_markup(text: str) -> str:
    """Line numbers are kept."""
    if not re.search("<pre", text, re.IGNORECASE):
        return text
    bare = re.sub(r"<[^<>]*>", lambda tag: "\n" * tag[0].count("\n"), text)
    return html.unescape(bare).replace("\xa0", " ")


def wyoming_soundings(path: Path, lines: Sequence[str]) -> Iterator[Sounding]:
    """A page may have several. Each has its title above it, and its station above or below."""
    headings = [n for n, line in enumerate(lines) if _HEADING.match(line)]
    for before, at, after in zip([0, *headings], headings, [*headings[1:], None], strict=False):
        heading, body = lines[at], lines[at + 1 : after]
        columns = wind_columns(heading.split())
        units = next((line.split() for line in body if line.strip()), [])
        if is_row_of_units(units, columns):
            columns = wind_columns(heading.split(), units)
        ends = [each.end() for each in re.finditer(r"\S+", heading)][:_MOST_COLUMNS]
        rows = [
            (number, cells)
            for number, line in enumerate(body, at + 2)
            if _ROW.fullmatch(line) and (cells := _cells(line, ends))
        ]
        above = "\n".join(lines[before:at])
        yield replace(
            WindTable(path, columns, rows).sounding(),
            unix_s=_unix_s(above),
            place_deg=_place_deg("\n".join(body)) or _place_deg(above),
        )


def _cells(line: str, ends: list[int]) -> list[str] | None:
    """What is missing is blank, so a value is known by where it ends.

    If the spacing was lost in copying, only full rows can be read.
    """
    values = {each.end(): each[0] for each in re.finditer(r"\S+", line)}
    if len(values) == len(ends):
        return list(values.values())
    return [values.get(end, "") for end in ends] if set(values) <= set(ends) else None


def _unix_s(above: str) -> float | None:
    with suppress(ValueError, IndexError):
        hour, day, month, year = _TITLE.findall(above)[-1]
        return from_iso(f"{year}-{_MONTHS.index(month) // 3 + 1:02}-{day:0>2}T{hour}")
    return None


def _place_deg(text: str) -> tuple[float, float] | None:
    north, east = (re.search(rf"{name}: *(-?\d+\.?\d*)", text) for name in ("atitude", "ongitude"))
    return (
        (float(north[1]), float(east[1])) if north and east and abs(float(north[1])) <= 90 else None
    )
