"""Reading the review list."""

import sqlite3
from dataclasses import dataclass

from central.intake.requests import RequestReport, request_report
from central.review.reasons import reasons

_UNMATCHED = "unmatched: cameras saw a fireball, but no path joins what they saw"
_FIGURES = "peak_abs_mag", "begin_height_km", "end_height_km", "v_init_kms", "duration_s"
_REVIEWS = f"""SELECT reviews.*, iif(events.id IS NULL, '{_UNMATCHED}', failed_cuts) AS failed,
        {", ".join(_FIGURES)}
    FROM reviews LEFT JOIN events USING (id) LEFT JOIN trajectories USING (id)"""
_SEEN = "FROM review_detections JOIN detections ON detections.id = detection WHERE review = ?"
_REQUESTS = """SELECT * FROM image_requests
    WHERE station = ? AND since_utc <= ?2 AND until_utc > ?2"""
_DECISION = """SELECT note, decided_utc FROM decisions WHERE review = ?
    ORDER BY decided_utc DESC LIMIT 1"""


@dataclass(frozen=True)
class Review:
    """A fireball on the review list. `state` is "waiting", "published" or "dismissed".

    `failed_cuts` say why it was not published by itself. The figures are None if it is unsolved.
    `requests` are those for its images.
    """

    id: str
    begin_utc: str
    state: str
    cameras: tuple[str, ...]
    failed_cuts: tuple[str, ...]
    peak_abs_mag: float | None
    begin_height_km: float | None
    end_height_km: float | None
    v_init_kms: float | None
    duration_s: float | None
    note: str | None
    decided_utc: str | None
    requests: tuple[RequestReport, ...]


def read_reviews(
    db: sqlite3.Connection, state: str | None = None, until_utc: str = "~", most: int = -1
) -> list[Review]:
    """The latest first."""
    chosen = "reviews.state = :state AND" if state else ""
    sql = f"""{_REVIEWS} WHERE {chosen} reviews.begin_utc <= :until
        ORDER BY reviews.begin_utc DESC LIMIT :most"""
    rows = db.execute(sql, {"state": state, "until": until_utc, "most": most})
    return [_review(db, row) for row in rows.fetchall()]


def read_review(db: sqlite3.Connection, review: str) -> Review | None:
    row = db.execute(f"{_REVIEWS} WHERE id = ?", (review,)).fetchone()
    return _review(db, row) if row else None


def _review(db: sqlite3.Connection, row: sqlite3.Row) -> Review:
    key = (row["id"],)
    seen = db.execute(f"SELECT station, begin_utc {_SEEN} ORDER BY 1, 2", key).fetchall()
    requests = {r["id"]: r for each in seen for r in db.execute(_REQUESTS, tuple(each))}
    note, decided_utc = db.execute(_DECISION, key).fetchone() or (None, None)
    return Review(
        id=row["id"],
        begin_utc=row["begin_utc"],
        state=row["state"],
        cameras=tuple(dict.fromkeys(each["station"] for each in seen)),
        failed_cuts=tuple(": ".join(reason) for reason in reasons(row["failed"])),
        **{name: row[name] for name in _FIGURES},
        note=note,
        decided_utc=decided_utc,
        requests=tuple(map(request_report, requests.values())),
    )
