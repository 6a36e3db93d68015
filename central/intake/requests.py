"""Asking stations for the FF and FR files of a span of time, and what became of it."""

import secrets
import sqlite3
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path

from central.folder import Central
from central.imports.codes import is_imported
from central.moments import moment_utc
from schemas.clock import now_utc, utc_after
from schemas.database import insert, transaction
from schemas.errors import MeteornetError
from schemas.paths import AnyPath
from schemas.receipt import LONGEST_REQUEST_S, MOST_REQUESTS, ImageRequest
from sky.times import from_iso

LIFETIME_S = 14 * 86400

_WAITING = "station = ? AND expires_utc > ? AND answered_utc IS NULL"


@dataclass(frozen=True)
class RequestReport:
    """`state` is "waiting", "answered", "gone" (the station had no such file) or "expired".

    `sent_count` is the number of files that the station says it sent.
    """

    station: str
    since_utc: str
    until_utc: str
    asked_utc: str
    state: str
    sent_count: int | None


def request_images(
    folder: AnyPath,
    codes: str | Iterable[str],
    since: str | date | datetime,
    until: str | date | datetime,
) -> list[RequestReport]:
    """Ask stations for their FF and FR files from `since` to before `until` (UTC)."""
    span = moment_utc(since), moment_utc(until)
    if not 0 < from_iso(span[1]) - from_iso(span[0]) <= LONGEST_REQUEST_S:
        longest = f"{LONGEST_REQUEST_S // 60} minutes"
        raise MeteornetError(f"the span must end after it begins, and last at most {longest}")
    if span[1] > now_utc():
        raise MeteornetError("the span has not ended yet; times are in UTC")
    with Central(Path(folder)) as central:
        stations = [codes] if isinstance(codes, str) else list(dict.fromkeys(codes))
        with transaction(central.db):
            rows = [record_request(central.db, station, *span) for station in stations]
        return [request_report(row) for row in rows]


def image_requests(folder: AnyPath) -> list[RequestReport]:
    """Every request, oldest first."""
    with Central(Path(folder)) as central:
        return [
            request_report(r)
            for r in central.db.execute("SELECT * FROM image_requests ORDER BY rowid")
        ]


def waiting_requests(db: sqlite3.Connection, station: str) -> tuple[ImageRequest, ...]:
    sql = f"SELECT id, since_utc, until_utc FROM image_requests WHERE {_WAITING} ORDER BY rowid"
    return tuple(ImageRequest(*row) for row in db.execute(sql, (station, now_utc())))


def record_answer(db: sqlite3.Connection, station: str, request_id: str, sent_count: int) -> None:
    """A station can answer only its own requests, and only once."""
    sql = """UPDATE image_requests SET answered_utc = ?, sent_count = ?
        WHERE id = ? AND station = ? AND answered_utc IS NULL"""
    with transaction(db):
        db.execute(sql, (now_utc(), sent_count, request_id, station))


def record_request(
    db: sqlite3.Connection, station: str, since_utc: str, until_utc: str
) -> sqlite3.Row:
    """To ask again for what is still awaited changes nothing."""
    if not db.execute("SELECT 1 FROM cameras WHERE code = ?", (station,)).fetchone():
        raise MeteornetError(f"no camera with the code {station!r} has sent anything")
    if is_imported(station):
        raise MeteornetError(f"{station} was imported from files; ask its own network for images")
    waiting = {(r.since_utc, r.until_utc): r.id for r in waiting_requests(db, station)}
    request_id = waiting.get((since_utc, until_utc))
    if request_id is None:
        if len(waiting) >= MOST_REQUESTS:
            raise MeteornetError(f"{station} has yet to answer {MOST_REQUESTS} requests; try later")
        request_id = secrets.token_hex(6)
        row = {"id": request_id, "station": station, "since_utc": since_utc, "until_utc": until_utc}
        times = {"asked_utc": now_utc(), "expires_utc": utc_after(LIFETIME_S)}
        insert(db, "image_requests", row | times)
    sql = "SELECT * FROM image_requests WHERE id = ?"
    found: sqlite3.Row = db.execute(sql, (request_id,)).fetchone()
    return found


def request_report(row: sqlite3.Row) -> RequestReport:
    if row["answered_utc"]:
        state = "answered" if row["sent_count"] else "gone"
    else:
        state = "waiting" if row["expires_utc"] > now_utc() else "expired"
    span = row["since_utc"], row["until_utc"]
    return RequestReport(row["station"], *span, row["asked_utc"], state, row["sent_count"])
