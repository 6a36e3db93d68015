"""Bringing the review list up to date with what a sweep has changed."""

import sqlite3
from collections.abc import Iterator

from central.folder import Central
from central.review.asking import ask_for_images
from central.review.entries import review_event
from central.review.flags import FLAGGED, review_flags
from schemas.database import transaction
from schemas.settings.central import CentralSettings
from sky.times import from_iso

_AT_A_TIME = 500
_ALL_DUE = (
    "INSERT OR IGNORE INTO reviews_due SELECT id FROM events WHERE failed_cuts NOT NULL",
    f"INSERT OR IGNORE INTO flags_due SELECT begin_utc FROM detections WHERE {FLAGGED}",
)
_UNASKED = "SELECT * FROM reviews WHERE unasked ORDER BY begin_utc DESC"


def update_review(central: Central) -> None:
    """It must come before publishing: a meteor that is solved again has lost its decision."""
    db, settings = central.db, central.settings
    _follow_settings(db, settings)
    for times in _due(db, "flags_due", "begin_utc"):
        with transaction(db):
            for begin_utc in times:
                review_flags(db, from_iso(begin_utc), settings.correlation)
            db.executemany("DELETE FROM flags_due WHERE begin_utc = ?", zip(times))
    for events in _due(db, "reviews_due", "event"):
        with transaction(db):
            for event in events:
                review_event(db, event, settings)
            db.executemany("DELETE FROM reviews_due WHERE event = ?", zip(events))
    if settings.review.waiting_requests and (unasked := db.execute(_UNASKED).fetchall()):
        with transaction(db):
            for review in unasked:
                if ask_for_images(db, review, settings):
                    db.execute("UPDATE reviews SET unasked = 0 WHERE id = ?", (review["id"],))


def _due(db: sqlite3.Connection, table: str, key: str) -> Iterator[list[str]]:
    while rows := db.execute(f"SELECT {key} FROM {table} ORDER BY 1 LIMIT {_AT_A_TIME}").fetchall():
        yield [row[0] for row in rows]


def _follow_settings(db: sqlite3.Connection, settings: CentralSettings) -> None:
    limits = settings.review
    text = f"{limits.peak_mag:g} mag, {limits.end_height_km:g} km, {limits.duration_s:g} s"
    if db.execute("SELECT settings FROM reviewed_with").fetchone()[0] != text:
        with transaction(db):
            for sql in _ALL_DUE:
                db.execute(sql)
            db.execute("UPDATE reviewed_with SET settings = ?", (text,))
