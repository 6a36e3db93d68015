"""The list of outbursts and unknown showers, and the page of each."""

import math

from archive.web.site import NotFoundError, Page, Redirect, Request, Route
from central.explorer.outbursts import charts
from central.explorer.outbursts.recent import Worded
from central.explorer.reading import reading
from central.outbursts.candidates import Candidate, stored_candidates
from central.outbursts.detections import DETECTION_COLUMNS, Detection
from sky.showers import shower_name

_PER_PAGE, _MOST_MEMBERS = 100, 50
_BEST = f"""SELECT {DETECTION_COLUMNS} FROM outburst_detections WHERE outburst = ?
    ORDER BY log10_false_alarms, hours, start_s, centre_lon_deg LIMIT 1"""
_MEMBERS = """SELECT id, begin_utc, ra_geo_deg, dec_geo_deg, v_geo_kms, peak_abs_mag, camera_count
    FROM (SELECT trajectory FROM outburst_members WHERE outburst = ? ORDER BY trajectory LIMIT ?)
    CROSS JOIN trajectories ON id = trajectory ORDER BY begin_utc"""


def outburst_list(request: Request) -> Page:
    asked = request.query.get("page", "")
    with reading(request.folder) as db:
        count = db.execute("SELECT count(*) FROM outbursts").fetchone()[0]
        pages = max(math.ceil(count / _PER_PAGE), 1)
        page = min(max(int(asked[:9]), 1), pages) if asked.isdecimal() else 1
        found = stored_candidates(db, most=_PER_PAGE, skip=(page - 1) * _PER_PAGE)
        waiting = db.execute("SELECT 1 FROM outburst_stale").fetchone() is not None
    values = {"count": count, "page": page, "pages": pages, "waiting": waiting}
    return Page("outbursts.html", values | {"candidates": [Worded.of(each) for each in found]})


def outburst_page(request: Request) -> Page | Redirect:
    key = (request.names["id"],)
    with reading(request.folder) as db:
        if not (row := db.execute("SELECT * FROM outbursts WHERE id = ?", key).fetchone()):
            if now := db.execute(
                "SELECT survivor FROM outburst_merges WHERE id = ?", key
            ).fetchone():
                return Redirect(f"/outburst/{now[0]}")
            cause = "one is withdrawn if later orbits or a new shower table explain it"
            raise NotFoundError(f"there is no candidate {key[0][:40]}; {cause}")
        best = Detection(*db.execute(_BEST, key).fetchone())
        members = db.execute(_MEMBERS, (*key, _MOST_MEMBERS)).fetchall()
    candidate = Candidate(**row)
    values = {
        "words": Worded.of(candidate),
        "it": candidate,
        "best": best,
        "members": members,
        "nearest": candidate.nearest_shower and shower_name(candidate.nearest_shower),
        "radiants": charts.radiants(request.folder, best),
        "times": charts.times(request.folder, candidate, best),
    }
    return Page("outburst.html", values)


ROUTES = [Route("/outbursts", outburst_list), Route("/outburst/(?P<id>[^/]+)", outburst_page)]
