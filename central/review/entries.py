"""Putting an event on the review list or taking it off, and carrying out the decision on it."""

import sqlite3
from collections.abc import Sequence

from central.review.decisions import Decision, find_decision, keep_decision
from schemas.database import insert
from schemas.settings.central import CentralSettings

_DISMISSED = "dismissed: by the coordinator"
_EVENT = """SELECT events.*, peak_abs_mag, end_height_km FROM events
    LEFT JOIN trajectories USING (id) WHERE id = ?"""
_DETECTIONS = """SELECT id, fireball, peak_mag, duration_s FROM outcomes
    JOIN detections ON id = detection WHERE event = ? ORDER BY id"""


def review_event(db: sqlite3.Connection, event_id: str, settings: CentralSettings) -> None:
    if (event := db.execute(_EVENT, (event_id,)).fetchone()) is None:
        return
    seen = db.execute(_DETECTIONS, (event_id,)).fetchall()
    names, failed = [each["id"] for each in seen], event["failed_cuts"]
    decision = find_decision(db, event_id, names)
    # A double that was dismissed must not take down the good meteor that it merges into.
    if decision and not failed and decision.review != event_id:
        decision = None
    state = _state(decision, solved=event["end_height_km"] is not None)
    db.execute("DELETE FROM reviews WHERE id = ?", (event_id,))
    if decision or (failed and _is_fireball(event, seen, settings)):
        _enter(db, event_id, event["begin_utc"], names, decision, state)
    dismissed = f"{_DISMISSED}; {failed}" if failed else _DISMISSED
    rejection = {"waiting": failed, "published": None, "dismissed": dismissed}[state]
    if rejection != event["rejection"]:
        db.execute("UPDATE events SET rejection = ? WHERE id = ?", (rejection, event_id))
        db.executemany("INSERT INTO tell VALUES (?)", zip(names))


def review_unmatched(
    db: sqlite3.Connection, review: str, begin_utc: str, names: Sequence[str]
) -> None:
    decision = find_decision(db, review, names)
    db.execute("DELETE FROM reviews WHERE id = ?", (review,))
    _enter(db, review, begin_utc, names, decision, _state(decision, solved=False))


def _enter(
    db: sqlite3.Connection,
    review: str,
    begin_utc: str,
    names: Sequence[str],
    decision: Decision | None,
    state: str,
) -> None:
    row = {"id": review, "begin_utc": begin_utc, "state": state, "unasked": state != "dismissed"}
    insert(db, "reviews", row)
    db.executemany("INSERT INTO review_detections VALUES (?, ?)", [(review, n) for n in names])
    if decision:
        keep_decision(db, decision._replace(review=review), names)


def _state(decision: Decision | None, solved: bool) -> str:
    """A meteor that was published, and can no longer be solved, waits until it can."""
    if decision and decision.decision == "dismiss":
        return "dismissed"
    return "published" if decision and solved else "waiting"


def _is_fireball(
    event: sqlite3.Row, seen: Sequence[sqlite3.Row], settings: CentralSettings
) -> bool:
    """A failed fit may be far out, so the cameras' own word counts as much as the trajectory's."""
    limits, end_km = settings.review, event["end_height_km"]
    mags = [event["peak_abs_mag"], *(each["peak_mag"] for each in seen)]
    return (
        any(mag is not None and mag <= limits.peak_mag for mag in mags)
        or any(each["fireball"] or each["duration_s"] >= limits.duration_s for each in seen)
        or (end_km is not None and end_km <= max(limits.end_height_km, settings.cuts.height_km[0]))
    )
