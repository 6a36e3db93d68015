"""Storing events, their trajectories, and what became of each detection."""

import sqlite3
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass

import msgspec

from central.correlation.tracks import Track, detection_ids
from central.identity import Recipe, meteor_id
from central.meteor import Meteor
from schemas.clock import now_utc
from schemas.database import insert
from sky.times import to_iso

_PRESENT_EVENT = "SELECT event FROM outcomes WHERE detection = ? AND event NOT NULL"
_WITHDRAWN_EVENT = """SELECT last_event FROM outcomes WHERE detection = ? AND last_event NOT NULL
    AND NOT EXISTS (SELECT 1 FROM events WHERE id = last_event)"""


@dataclass(frozen=True)
class Event:
    """A group of tracks under its lasting id. `inputs` is the digest of what it is solved from."""

    id: str
    tracks: Sequence[Track]
    inputs: str


def group_time_s(tracks: Sequence[Track]) -> float:
    """The median beginning, which one wrong clock does not move."""
    return sorted(track.begin_s for track in tracks)[(len(tracks) - 1) // 2]


def lasting_id(db: sqlite3.Connection, tracks: Sequence[Track], taken: set[str]) -> str:
    """The id of the event that most of these detections are in, or else of a withdrawn one that
    they were in, unless that is `taken`.
    """
    detections = detection_ids(tracks)
    for sql in _PRESENT_EVENT, _WITHDRAWN_EVENT:
        votes = Counter(row[0] for each in detections for row in db.execute(sql, (each,)))
        for event, _ in votes.most_common():
            if event not in taken:
                return str(event)
    fresh = meteor_id(group_time_s(tracks), detections)
    while fresh in taken or db.execute("SELECT 1 FROM events WHERE id = ?", (fresh,)).fetchone():
        fresh = meteor_id(group_time_s(tracks), [fresh])
    return fresh


def is_current(db: sqlite3.Connection, event: Event) -> bool:
    sql = "SELECT 1 FROM events WHERE id = ? AND inputs = ?"
    return db.execute(sql, (event.id, event.inputs)).fetchone() is not None


def store_event(db: sqlite3.Connection, event: Event, result: Meteor | str, recipe: Recipe) -> None:
    """`result` is the solution, or the reason why there is none."""
    insert(db, "recipes", asdict(recipe), key="id")
    row = {
        "id": event.id,
        "begin_utc": to_iso(group_time_s(event.tracks)),
        "cameras": ",".join(sorted(track.camera for track in event.tracks)),
        "rejection": _rejection(result),
        "inputs": event.inputs,
        "recipe": recipe.id,
        "solved_utc": now_utc(),
    }
    insert(db, "events", row, key="id")
    db.execute("DELETE FROM trajectories WHERE id = ?", (event.id,))
    if isinstance(result, Meteor):
        _store_trajectory(db, event, result, recipe)


def _rejection(result: Meteor | str) -> str | None:
    if isinstance(result, str):
        return f"unsolved: {result}"
    return "; ".join(result.failed_cuts) or None


def _store_trajectory(db: sqlite3.Connection, event: Event, meteor: Meteor, recipe: Recipe) -> None:
    values = {
        name: msgspec.json.encode(value).decode() if isinstance(value, list) else value
        for name, value in meteor.values().items()
    }
    insert(db, "trajectories", {"id": event.id, "recipe": recipe.id} | values)
    detections = {track.camera: ",".join(track.detections) for track in event.tracks}
    for part in meteor.trajectory.contributions:
        row = {
            "trajectory": event.id,
            "camera": part.camera,
            "rejection": part.rejection,
            "used_points": part.used_points,
            "rms_arcsec": part.rms_arcsec,
            "clock_offset_s": part.clock_offset_s,
            "detections": detections[part.camera],
            "points": part.points.to_json(),
        }
        insert(db, "contributions", row)


def store_outcomes(
    db: sqlite3.Connection, outcomes: Iterable[tuple[str, str, str | None, str | None]]
) -> None:
    """Each is a detection, its time, and either its event or the reason why it has none."""
    sql = """INSERT INTO outcomes (detection, begin_utc, event, reason) VALUES (?, ?, ?, ?)
        ON CONFLICT DO UPDATE SET begin_utc = excluded.begin_utc, event = excluded.event,
        reason = excluded.reason,
        last_event = iif(excluded.event IS NULL, coalesce(event, last_event), NULL)"""
    db.executemany(sql, outcomes)


def withdraw_orphans(db: sqlite3.Connection, from_s: float, to_s: float) -> int:
    """Forget the detections of this span that are gone, and count the events left with none."""
    span = to_iso(from_s), to_iso(to_s)
    db.execute(
        """DELETE FROM outcomes WHERE begin_utc BETWEEN ? AND ?
        AND NOT EXISTS (SELECT 1 FROM detections WHERE id = outcomes.detection)""",
        span,
    )
    return db.execute(
        """DELETE FROM events WHERE begin_utc BETWEEN ? AND ?
        AND NOT EXISTS (SELECT 1 FROM outcomes WHERE event = events.id)""",
        span,
    ).rowcount
