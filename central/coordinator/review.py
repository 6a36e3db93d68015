"""The fireballs that wait for the coordinator's review, and those that have had it."""

import shlex
import sqlite3

from archive.web.site import File, NotFoundError, Page, Request, Route
from central.coordinator.reading import reading
from central.imports.codes import is_imported
from central.review.listing import Review, read_reviews
from schemas.errors import MeteornetError

_STATES = "waiting", "published", "dismissed"
_ON_A_PAGE = 20
_IMAGES = """SELECT images.station, images.kind, images.detection, path FROM review_detections
    JOIN detections ON detections.id = review_detections.detection
    JOIN images ON images.block = detections.block
        AND coalesce(images.detection, detections.id) = detections.id
    WHERE review = ? GROUP BY path"""
_THUMBNAIL = """SELECT path FROM detections JOIN images USING (block)
    WHERE id = ? AND images.detection = id"""


def review(request: Request) -> Page:
    state, until = request.query.get("state") or "waiting", request.query.get("until", "")
    if state not in _STATES:
        raise MeteornetError(f"there is no state {state[:40]!r}; there are {', '.join(_STATES)}")
    with reading(request.folder) as db:
        counts = dict(db.execute("SELECT state, count(*) FROM reviews GROUP BY state").fetchall())
        found = read_reviews(db, state, until + "~", _ON_A_PAGE + 1)
        cards = [_card(db, each) for each in found[:_ON_A_PAGE]]
    values = {
        "state": state,
        "counts": {name: counts.get(name, 0) for name in _STATES},
        "cards": cards,
        "earlier": found[-1].begin_utc if len(found) > _ON_A_PAGE else None,
        "folder": shlex.quote(str(request.folder.absolute())),
    }
    return Page("review.html", values)


def _card(db: sqlite3.Connection, fireball: Review) -> dict[str, object]:
    images = db.execute(_IMAGES, (fireball.id,)).fetchall()
    is_event = db.execute("SELECT 1 FROM events WHERE id = ?", (fireball.id,)).fetchone()
    return {
        "fireball": fireball,
        "is_event": bool(is_event),
        "imported": list(filter(is_imported, fireball.cameras)),
        "requests": {each.station: each for each in fireball.requests},
        "pictures": [each for each in images if each["kind"] == "thumbnail"],
        "files": [each["path"] for each in images if each["kind"] != "thumbnail"],
    }


def picture(request: Request) -> File:
    """As the station sent it, with its stars."""
    with reading(request.folder) as db:
        found = db.execute(_THUMBNAIL, (request.names["id"],)).fetchone()
    if not (found and (request.folder / found["path"]).is_file()):
        raise NotFoundError("there is no picture of this detection")
    return File((request.folder / found["path"]).read_bytes(), "image/jpeg")


ROUTES = [Route("/review", review), Route(r"/picture/(?P<id>[^/]+)\.jpg", picture)]
