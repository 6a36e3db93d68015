"""The showers whose flux is known, and each one's flux through a year."""

import sqlite3
from typing import Any

from archive.web.site import File, NotFoundError, Page, Request, Route
from central.explorer.flux.charts import brightness_plot, exposure_plot, rate_plot
from central.explorer.reading import reading
from central.flux.table import flux_csv
from central.public.index import index_names
from sky.showers import built_in_showers, shower_name

_MOST_ROWS = 200
_SURE = 3.0
"""Among many bins of a shower that is less significant, one will stand out by chance."""
# The bin that is surely highest: the highest value is often that of a few minutes and one meteor.
_PEAKS = """SELECT shower, year, max(zhr_low), zhr, zhr_low, zhr_high, flux_km2_h, begin_utc,
        solar_longitude_deg, population_index, mass_index, mass_index_low, mass_index_high,
        own.meteors, own.clear_h, significance >= :sure AS sure
    FROM flux_showers AS own CROSS JOIN flux_bins USING (shower, year)
    WHERE year = coalesce(:year, (SELECT max(year) FROM flux_showers WHERE shower = own.shower))
    GROUP BY shower ORDER BY sure DESC, sure * zhr DESC, own.meteors DESC, shower"""
_BINS = "SELECT * FROM flux_bins WHERE shower = ? AND year = ? ORDER BY begin_utc"


def listing(request: Request) -> Page:
    with reading(request.folder) as db:
        years = [row[0] for row in db.execute("SELECT DISTINCT year FROM flux_showers ORDER BY 1")]
        year = _year(request, years) if request.query.get("year") else None
        peaks = db.execute(_PEAKS, {"year": year, "sure": _SURE})
        rows = [{"name": shower_name(row["shower"]), **row} for row in peaks]
    sure, unsure = ([row for row in rows if row["sure"] == each] for each in (True, False))
    return Page("flux.html", {"years": years, "year": year, "showers": sure, "unsure": unsure})


def shower_page(request: Request) -> Page:
    with reading(request.folder) as db:
        code, returns = _returns(db, request)
        year = _year(request, list(returns))
        bins = db.execute(_BINS, (code, year)).fetchall()
    values: dict[str, Any] = {"code": code, "name": shower_name(code), "year": year, "bins": bins}
    if year is not None:
        flux_columns = "flux_km2_h", "flux_low_km2_h", "flux_high_km2_h"
        values |= {
            "years": list(returns),
            "shower": returns[year],
            "peak": max(bins, key=lambda each: each["zhr_low"]),
            "sure": returns[year]["significance"] >= _SURE,
            "most_rows": _MOST_ROWS,
            "plots": {
                "zhr": rate_plot(bins, ("zhr", "zhr_low", "zhr_high"), "ZHR"),
                "flux": rate_plot(bins, flux_columns, "Meteoroids per km² and hour"),
                "exposure": exposure_plot(bins),
                "brightness": brightness_plot(returns[year]),
            },
        }
    return Page("flux_shower.html", values)


def download(request: Request) -> File:
    """Of one year if that is asked for, and otherwise of all."""
    with reading(request.folder) as db:
        code, returns = _returns(db, request)
        years = [_year(request, list(returns))] if "year" in request.query else list(returns)
        bins = [each for year in years for each in db.execute(_BINS, (code, year))]
    text = flux_csv({**returns[each["year"]], **each} for each in bins)
    return File(text.encode(), "text/csv; charset=utf-8", f"flux-{code}.csv")


def _returns(db: sqlite3.Connection, request: Request) -> tuple[str, dict[int, sqlite3.Row]]:
    """The shower's code, which may have been asked for in lower case, and its years."""
    known = [row[0] for row in db.execute("SELECT DISTINCT shower FROM flux_showers")]
    known += [*index_names(db, "shower"), *(each.code for each in built_in_showers().showers)]
    asked = request.names["code"]
    for code in known:
        if code.upper() == asked.upper():
            rows = db.execute("SELECT * FROM flux_showers WHERE shower = ? ORDER BY year", (code,))
            return code, {row["year"]: row for row in rows}
    raise NotFoundError(f"there is no shower with the code {asked}")


def _year(request: Request, years: list[int]) -> int | None:
    """The one asked for, or the latest."""
    if not (asked := request.query.get("year")):
        return max(years, default=None)
    if asked not in map(str, years):
        raise NotFoundError(f"there is no flux for the year {asked}")
    return int(asked)


ROUTES = [
    Route("/flux", listing),
    Route(r"/flux/(?P<code>[^/]+)\.csv", download),
    Route("/flux/(?P<code>[^/]+)", shower_page),
]
