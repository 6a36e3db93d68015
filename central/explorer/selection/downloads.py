"""A selection as a file."""

import csv
import io
import sqlite3
from collections.abc import Iterator, Sequence
from typing import Any
from urllib.parse import quote

from archive.web.site import File, Request, Route
from archive.web.wording import magnitude, moment, number
from central.explorer import colours
from central.explorer.reading import reading
from central.explorer.selection.catalogue import Selection, select
from central.explorer.selection.filters import Filters
from central.export import gmn_lines
from schemas.errors import MeteornetError
from schemas.formats.kml import Placemark, Position, kml_document
from schemas.formats.spreadsheet import as_text

MOST_ORBITS = 20_000

_MATRICES = "state", "state_covariance", "element_covariance"
_TRACK = (
    *("id", "begin_utc", "shower", "cameras", "v_geo_kms", "peak_abs_mag"),
    *("begin_lat_deg", "begin_lon_deg", "begin_height_km"),
    *("end_lat_deg", "end_lon_deg", "end_height_km"),
)
_ROWS_AT_ONCE = 2000
_SHOWER_COLOUR, _SPORADIC_COLOUR = colours.YELLOW, colours.BLUE


def as_csv(request: Request) -> File:
    columns, text = _plain_columns(request), io.StringIO()
    writer = csv.writer(text)
    writer.writerow(columns)
    writer.writerows(map(_cells, _rows(request, columns)))
    return File(text.getvalue().encode(), "text/csv; charset=utf-8", "orbits.csv")


def as_gmn_summary(request: Request) -> File:
    columns = _plain_columns(request)
    rows = (dict(zip(columns, _cells(row), strict=True)) for row in _rows(request, columns))
    return File("".join(gmn_lines(rows)).encode(), "text/plain; charset=utf-8", "orbits.txt")


def as_kml(request: Request) -> File:
    tracks = (_track(row, request.origin) for row in _rows(request, _TRACK))
    content = kml_document("Meteor trajectories", tracks)
    return File(content, "application/vnd.google-earth.kml+xml", "trajectories.kml")


def _plain_columns(request: Request) -> list[str]:
    with reading(request.folder) as db:
        names = [row["name"] for row in db.execute("PRAGMA table_info(trajectories)")]
    return [name for name in names if name not in _MATRICES]


def _rows(request: Request, columns: Sequence[str]) -> Iterator[sqlite3.Row]:
    chosen = select(request.folder, Filters.from_query(request.query))
    if chosen.count > MOST_ORBITS:
        raise MeteornetError(_refusal(chosen))
    for start in range(0, chosen.count, _ROWS_AT_ONCE):
        yield from chosen.take(range(start, min(start + _ROWS_AT_ONCE, chosen.count))).rows(columns)


def _refusal(chosen: Selection) -> str:
    cut_utc = chosen.take([MOST_ORBITS]).column("begin_utc")[0]
    return (
        f"the selection has {chosen.count:,} orbits, and a download holds {MOST_ORBITS:,} at most. "
        f"Narrow the filters, or take it in parts: until={cut_utc} gives the first part, and "
        f"since={cut_utc} the rest. The network's coordinator can make a file of any size with "
        "meteornet central export"
    )


def _cells(row: sqlite3.Row) -> list[Any]:
    return [as_text(value) if type(value) is str else value for value in row]


def _track(row: sqlite3.Row, origin: str) -> Placemark:
    ends = [
        Position(row[f"{end}_lat_deg"], row[f"{end}_lon_deg"], 1000 * row[f"{end}_height_km"])
        for end in ("begin", "end")
    ]
    facts = (
        f"{moment(row['begin_utc'])} UTC, {row['shower'] or 'sporadic'}",
        f"{number(row['v_geo_kms'], 1, 'km/s')}, magnitude {magnitude(row['peak_abs_mag'])}",
        f"Cameras: {row['cameras'].replace(',', ', ')}",
    )
    link = f"{origin}/meteor/{quote(row['id'])}"
    colour = _SHOWER_COLOUR if row["shower"] else _SPORADIC_COLOUR
    return Placemark(row["id"], "line", ends, "\n".join(facts), link, row["begin_utc"], colour)


ROUTES = [
    Route(r"/selection\.csv", as_csv),
    Route(r"/selection\.txt", as_gmn_summary),
    Route(r"/selection\.kml", as_kml),
]
