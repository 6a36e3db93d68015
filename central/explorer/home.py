"""The explorer's first page."""

import sqlite3
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from archive.web.site import Page, Request, Route
from central.explorer.histograms import over_time
from central.explorer.outbursts.recent import recent_candidates
from central.explorer.reading import reading
from central.explorer.selection.catalogue import Selection, select
from central.explorer.selection.filters import SPORADIC, Filters
from central.explorer.selection.frames import FRAMES
from central.explorer.selection.radiant_map import radiant_map
from sky.ephemeris import solar_longitude_deg
from sky.showers import built_in_showers, shower_name
from sky.times import DAY_S, from_iso, to_iso

_BRIGHTEST, _MOST_SHOWERS, _MOST_RADIANTS = 6, 10, 1500
_CARD = "id", "begin_utc", "shower", "peak_abs_mag", "v_init_kms"
_TOTALS = """SELECT (SELECT min(begin_utc) FROM trajectories),
    (SELECT max(begin_utc) FROM trajectories), (SELECT count(*) FROM cameras)"""
_PICTURE = """SELECT camera || '-' || part FROM thumbnails WHERE trajectory = ?
    ORDER BY length(jpeg) DESC LIMIT 1"""


@dataclass(frozen=True)
class ActiveShower:
    code: str
    name: str
    orbits: int


def home(request: Request) -> Page:
    folder, now_s = request.folder, time.time()
    everything = select(folder)
    with reading(folder) as db:
        first, last, cameras = db.execute(_TOTALS).fetchone()
    if not (everything.count and last):
        return Page("home.html", {"total": 0, "camera_count": cameras})
    # An archive, or a network under cloud, shows its last day with meteors.
    live = abs(now_s - from_iso(last)) < DAY_S
    end_s = now_s if live else from_iso(last)
    filters = Filters(since=to_iso(end_s - DAY_S)[:16])
    day = select(folder, filters)
    values = {
        "total": everything.count,
        "imported": sum(int(np.count_nonzero(flags)) for (flags,) in everything.pieces("imported")),
        "first": first,
        "last": last,
        "camera_count": cameras,
        "shower_count": len(everything.showers().keys() - {SPORADIC}),
        "live": live,
        "filters": filters,
        "day_count": day.count,
        "solar_longitude_deg": float(solar_longitude_deg(end_s)),
        "showers": _active_showers(day, end_s),
        "candidates": recent_candidates(folder, end_s),
        "sporadics": day.showers().get(SPORADIC, 0),
        "radiants": radiant_map(day.sample(_MOST_RADIANTS), FRAMES["ecliptic"], as_density=False),
        "hours": over_time(day) if day.count else None,
        "brightest": _brightest(folder, day),
        "records": _brightest(folder, everything) if everything.count > day.count else [],
    }
    return Page("home.html", values)


def _active_showers(day: Selection, end_s: float) -> list[ActiveShower]:
    """Those that were seen, and then those that are due."""
    due = built_in_showers().active(float(solar_longitude_deg(end_s)))
    counts = day.showers()
    counts |= {each.code: 0 for each in due if each.code not in counts}
    counts.pop(SPORADIC, None)
    return [
        ActiveShower(code, shower_name(code), orbits)
        for code, orbits in list(counts.items())[:_MOST_SHOWERS]
    ]


def _brightest(folder: Path, chosen: Selection) -> list[dict[str, Any]]:
    magnitudes = chosen.column("peak_abs_mag")
    # To sort millions takes too long. Enough are at least as bright as the best of a sample.
    bound = np.sort(magnitudes[::100])[_BRIGHTEST : _BRIGHTEST + 1]
    near = np.flatnonzero(magnitudes <= np.fmin.reduce(bound, initial=np.inf))
    rows = chosen.take(near[np.argsort(magnitudes[near], kind="stable")[:_BRIGHTEST]]).rows(_CARD)
    with reading(folder) as db:
        return [_card(db, dict(row)) for row in rows]


def _card(db: sqlite3.Connection, row: dict[str, Any]) -> dict[str, Any]:
    picture = db.execute(_PICTURE, (row["id"],)).fetchone()
    name = shower_name(row["shower"]) if row["shower"] else "Sporadic"
    return row | {"name": name, "picture": picture and picture[0]}


ROUTES = [Route("/", home)]
