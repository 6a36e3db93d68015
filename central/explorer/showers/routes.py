"""The list of showers, and the page of each."""

from typing import Any

from archive.web.site import File, NotFoundError, Page, Request, Route
from central.explorer.reading import reading
from central.explorer.selection.catalogue import select
from central.explorer.selection.filters import SPORADIC, Filters
from central.explorer.showers import charts
from central.showers.table import FEWEST_ORBITS
from schemas.formats.shower_summary import shower_csv
from sky.showers import built_in_showers, shower_name

_ROUGH_BELOW = 50
"""The paper gives no shower with fewer orbits."""
_MOST_MEMBERS = 1500
_COUNTS = "SELECT shower, sum(orbits) FROM shower_activity GROUP BY shower"
_ACTIVITY = "SELECT sol_lon_deg, orbits FROM shower_activity WHERE shower = ?"
_YEARS = """SELECT substr(hour, 1, 4) AS year, sum(orbits) AS orbits FROM shower_hours
    WHERE shower = ? GROUP BY year ORDER BY year DESC"""


def shower_list(request: Request) -> Page:
    with reading(request.folder) as db:
        rows = [_named(row) for row in db.execute("SELECT * FROM showers ORDER BY sol_lon_deg")]
        counts = dict(db.execute(_COUNTS))
    sporadics, measured = counts.pop("", 0), {row["code"] for row in rows}
    values = {
        "showers": rows,
        "members": sum(counts.values()),
        "sporadics": sporadics,
        "glimpsed": {code: shower_name(code) for code in sorted(counts.keys() - measured)},
        "year": charts.through_the_year(rows) if rows else None,
        "fewest": FEWEST_ORBITS,
        "rough_below": _ROUGH_BELOW,
    }
    return Page("showers.html", values)


def shower_page(request: Request) -> Page:
    code = _known_code(request)
    with reading(request.folder) as db:
        row = db.execute("SELECT * FROM showers WHERE code = ?", (code,)).fetchone()
        members, sporadics = (db.execute(_ACTIVITY, (each,)).fetchall() for each in (code, ""))
        years = db.execute(_YEARS, (code,)).fetchall()
    filters = Filters(shower=code)
    values: dict[str, Any] = {
        "code": code,
        "name": shower_name(code),
        "row": row,
        "count": sum(year["orbits"] for year in years),
        "years": years,
        "asked": "?" + filters.query_string(),
        "fewest": FEWEST_ORBITS,
        "rough_below": _ROUGH_BELOW,
    }
    if row:
        sample = select(request.folder, filters).sample(_MOST_MEMBERS)
        values["sampled"] = sample.count
        values["plots"] = charts.activity(row, members, sporadics) | charts.members(row, sample)
    return Page("shower.html", values)


def as_csv(request: Request) -> File:
    with reading(request.folder) as db:
        text = shower_csv(map(dict, db.execute("SELECT * FROM showers")))
    return File(text.encode(), "text/csv; charset=utf-8", "showers.csv")


def _named(row: Any) -> dict[str, Any]:
    return dict(row) | {"name": shower_name(row["code"])}


def _known_code(request: Request) -> str:
    """As the table spells it."""
    asked = request.names["code"]
    seen = select(request.folder).showers().keys() - {SPORADIC}
    codes = [*sorted(seen), *(each.code for each in built_in_showers().showers)]
    if asked in codes:
        return asked
    for code in codes:
        if code.upper() == asked.upper():
            return code
    raise NotFoundError(f"there is no shower {asked[:40]}; /showers lists those that were seen")


ROUTES = [
    Route("/showers", shower_list),
    Route(r"/showers\.csv", as_csv),
    Route("/shower/(?P<code>[^/]+)", shower_page),
]
