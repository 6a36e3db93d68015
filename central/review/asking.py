"""Asking for the images of the fireballs on the review list, before their stations prune them."""

import json
import sqlite3

from central.imports.codes import is_imported
from central.intake.requests import record_request, waiting_requests
from central.review.flags import flagged_together
from schemas.clock import now_utc
from schemas.receipt import MOST_REQUESTS
from schemas.settings.central import CentralSettings
from sky.times import DAY_S, from_iso, to_iso

# A detector picks a fireball up late, and loses it early.
_MARGIN_S = 2.0
_LONGEST_S = 60.0
_SEEN = """SELECT id, station, begin_utc, duration_s FROM detections
    WHERE id IN (SELECT value FROM json_each(?)) ORDER BY begin_utc, id"""
_ASKED = "SELECT 1 FROM image_requests WHERE station = ? AND since_utc <= ?2 AND until_utc > ?2"
_LAST_BLOCK = "SELECT max(start_utc) FROM blocks WHERE station = ? AND start_utc <= ?"


def ask_for_images(db: sqlite3.Connection, review: sqlite3.Row, settings: CentralSettings) -> bool:
    """Whether that is done. A station with a queue of requests is asked once it has caught up."""
    limits = settings.review
    seen = db.execute(_SEEN, (json.dumps(_witnesses(db, review, settings)),)).fetchall()
    begins_s = [from_iso(row["begin_utc"]) for row in seen]
    ends_s = [begin_s + row["duration_s"] for begin_s, row in zip(begins_s, seen, strict=True)]
    done = True
    for detection, station, begin_utc, _ in seen:
        if is_imported(station) or db.execute(_ASKED, (station, begin_utc)).fetchone():
            continue
        if _is_old(db, station, from_iso(begin_utc), limits.request_days):
            continue
        if len(waiting_requests(db, station)) >= min(limits.waiting_requests, MOST_REQUESTS):
            done = False
            continue
        since_s = min(begins_s) - _MARGIN_S
        until_s = min(max(ends_s), from_iso(begin_utc) + _LONGEST_S) + _MARGIN_S
        record_request(db, station, to_iso(since_s), to_iso(until_s))
        # News has the station's receipt written in this run, and not the next.
        db.execute("INSERT INTO tell VALUES (?)", (detection,))
    return done


def _witnesses(db: sqlite3.Connection, review: sqlite3.Row, settings: CentralSettings) -> list[str]:
    """Its own detections, and those of cameras that it dazzled too much to take part."""
    sql = "SELECT detection FROM review_detections WHERE review = ?"
    names = {name for (name,) in db.execute(sql, (review["id"],))}
    groups = flagged_together(db, from_iso(review["begin_utc"]), settings.correlation)
    near = [group for group in groups if any(flag.detection in names for flag in group)]
    return sorted(names | {flag.detection for group in near for flag in group if not flag.event})


def _is_old(db: sqlite3.Connection, station: str, begin_s: float, days: float) -> bool:
    """A station prunes as it records, so one that has been switched off has lost nothing."""
    (last_utc,) = db.execute(_LAST_BLOCK, (station, now_utc())).fetchone()
    return bool(last_utc and from_iso(last_utc) - begin_s > days * DAY_S)
