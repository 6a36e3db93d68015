"""What readers ask the explorer for: each page, with wide and narrow filters."""

import random
from datetime import datetime, timedelta
from itertools import cycle, islice, product
from pathlib import Path

from central.explorer.reading import reading
from central.explorer.selection.catalogue import select
from central.explorer.selection.downloads import MOST_ORBITS
from central.explorer.selection.frames import FRAMES

_REQUESTS = 42


def page_paths(central: Path) -> dict[str, list[str]]:
    chance = random.Random(0)
    with reading(central) as db:
        cameras = [row[0] for row in db.execute("SELECT code FROM cameras")]
        latest = db.execute("SELECT max(begin_utc) FROM trajectories").fetchone()[0]
        sql = "SELECT id FROM trajectories WHERE rowid = ?"
        last = db.execute("SELECT max(rowid) FROM trajectories").fetchone()[0]
        places = chance.sample(range(1, last), _REQUESTS)
        meteors = [row[0] for place in places for row in db.execute(sql, (place,))]
    queries = _queries(datetime.fromisoformat(latest), chance.sample(cameras, 2))
    maps = [f"/radiants?frame={frame}&{query}" for frame, query in product(FRAMES, queries)]
    pages = {
        "home": ["/"],
        "radiants as points": maps,
        "radiants as density": [f"{path}&mode=density" for path in maps],
        "tracks": [f"/tracks?{query}" for query in queries],
        "statistics": [f"/statistics?{query}" for query in queries],
        "a meteor": [f"/meteor/{each}" for each in meteors],
        "cameras": ["/cameras"],
        "a camera": [f"/camera/{code}" for code in chance.sample(cameras, _REQUESTS)],
        "the feed": ["/fireballs.atom"],
        "the list of tables": ["/public"],
        "the table of trajectories": ["/public/trajectories"],
    }
    return {name: list(islice(cycle(paths), _REQUESTS)) for name, paths in pages.items()}


def download_paths(central: Path) -> dict[str, str]:
    until = select(central).take([MOST_ORBITS]).column("begin_utc")[0]
    endings = {"CSV": "csv", "GMN summary": "txt", "KML": "kml"}
    return {name: f"/selection.{ending}?until={until}" for name, ending in endings.items()}


def _queries(latest: datetime, cameras: list[str]) -> list[str]:
    day, year = ((latest - timedelta(days)).date() for days in (1, 365))
    return [
        "",
        f"since={day}",
        f"since={year}",
        f"until={year}&v_min=50",
        "sol_min=350&sol_max=20",
        "sol_min=255&sol_max=265&shower=GEM",
        "shower=PER",
        "shower=sporadic",
        "v_min=20&v_max=45",
        "mag_max=-4",
        f"camera={cameras[0]}",
        f"camera={cameras[1]}&shower=sporadic&mag_max=0",
        "cameras_min=3&convergence_min=15&radiant_sigma_max=0.5",
        "v_min=5&v_max=80&mag_min=-15&mag_max=8&convergence_min=5&fit_error_max=500",
    ]
