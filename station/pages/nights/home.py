"""The station at a glance."""

import time
from typing import Any

from archive.web.site import Page, Request
from schemas.health import worst
from sky.times import DAY_S, night_of
from station.pages.nights.disk import disk_outlook
from station.pages.nights.listing import nightly_counts
from station.pages.nights.night import overview
from station.pages.nights.summary import night_names, summarise
from station.pages.sightings import brightest_first, meteors_of, reading
from station.upkeep.status import station_status

_RECENT_NIGHTS, _BEST_METEORS = 14, 6
_SET_ASIDE = "SELECT * FROM set_aside ORDER BY noticed_utc DESC LIMIT 3"


def home(request: Request) -> Page:
    status, now_s = station_status(request.folder), time.time()
    with reading(request.folder) as archive:
        longitude_deg, names = archive.camera.site.longitude_deg, night_names(archive)
        # A wrong clock may have left a night in the future.
        past = [name for name in names if name <= night_of(now_s, longitude_deg)] or names
        recent = [summarise(archive, name) for name in past[:_RECENT_NIGHTS]]
        values: dict[str, Any] = {
            "status": status,
            "level": worst(status.findings),
            "camera": archive.camera,
            "disk": disk_outlook(archive, names),
            "set_aside": archive.db.execute(_SET_ASIDE).fetchall(),
            "recent": recent,
        }
        if recent:
            meteors = meteors_of(archive, past[0])
            values |= overview(archive, past[0], meteors) | {
                "night": recent[0],
                "is_last_night": past[0] >= night_of(now_s - DAY_S, longitude_deg),
                "best": brightest_first(meteors)[:_BEST_METEORS],
                "counts": nightly_counts(recent),
            }
    return Page("home.html", values)
