"""The meteors that were not published, and the detections that became no meteor."""

from collections import Counter

from archive.web.site import NotFoundError, Page, Request, Route
from central.coordinator.reading import reading
from central.review.listing import read_review
from central.review.reasons import reasons

_LOOKED_AT = 10_000
_ON_A_PAGE = 100
_END_OF_TIME = "~"
_EVENTS = """SELECT id, begin_utc, cameras, rejection FROM events
    WHERE begin_utc <= ? ORDER BY begin_utc DESC LIMIT ?"""
_LONE = """SELECT reason FROM (
        SELECT id FROM detections WHERE begin_utc <= ? ORDER BY begin_utc DESC LIMIT ?
    ) JOIN outcomes ON detection = id"""
_DETECTIONS = """SELECT detections.id, station, begin_utc, duration_s, point_count, peak_mag,
        contributions.rejection AS left_out, used_points, rms_arcsec, clock_offset_s
    FROM outcomes JOIN detections ON detections.id = detection
    LEFT JOIN contributions ON trajectory = event AND camera = station
    WHERE event = ? ORDER BY station, begin_utc"""


def candidates(request: Request) -> Page:
    """Only so many events up to a time are looked at, so years of them cost no more."""
    until, kind = request.query.get("until", ""), request.query.get("reason", "")
    span = until + _END_OF_TIME, _LOOKED_AT
    with reading(request.folder) as db:
        events = db.execute(_EVENTS, span).fetchall()
        outcomes = [reason for (reason,) in db.execute(_LONE, span)]
    rejected = [(event, reasons(event["rejection"])) for event in events if event["rejection"]]
    chosen = [(event, why) for event, why in rejected if not kind or kind in dict(why)]
    earlier = None
    if len(chosen) > _ON_A_PAGE:
        earlier = chosen[_ON_A_PAGE][0]["begin_utc"]
    elif len(events) == _LOOKED_AT:
        earlier = events[-1]["begin_utc"]
    values = {
        "until": until,
        "kind": kind,
        "events": events,
        "rejected_count": len(rejected),
        "kinds": Counter(each for _, why in rejected for each in dict(why)).most_common(),
        "detection_count": len(outcomes),
        "lone": Counter(each.partition(": ")[0] for each in outcomes if each).most_common(),
        "chosen": chosen[:_ON_A_PAGE],
        "earlier": earlier,
    }
    return Page("candidates.html", values)


def candidate(request: Request) -> Page:
    key = (request.names["id"],)
    with reading(request.folder) as db:
        event = db.execute("SELECT * FROM events WHERE id = ?", key).fetchone()
        if event is None:
            raise NotFoundError(f"there is no candidate {key[0]}; it may have joined another")
        values = {
            "event": event,
            "reasons": reasons(event["rejection"]),
            "review": read_review(db, key[0]),
            "solved": db.execute("SELECT * FROM trajectories WHERE id = ?", key).fetchone(),
            "detections": db.execute(_DETECTIONS, key).fetchall(),
        }
    return Page("candidate.html", values)


ROUTES = [Route("/candidates", candidates), Route("/candidate/(?P<id>[^/]+)", candidate)]
