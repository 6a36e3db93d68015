"""Storing events, their trajectories, and what became of each detection."""

import sqlite3
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import msgspec

from central.correlation.tracks import Track, detection_ids
from central.meteors.meteor import Meteor
from central.sweep.identity import Recipe, members_digest, meteor_id
from schemas.clock import now_utc
from schemas.database import insert
from schemas.measurements import Row
from sky.times import to_iso

_PRESENT_EVENT = "SELECT event FROM outcomes WHERE detection = ? AND event NOT NULL"
_WITHDRAWN_EVENT = """SELECT last_event FROM outcomes WHERE detection = ? AND last_event NOT NULL
    AND NOT EXISTS (SELECT 1 FROM events WHERE id = last_event)"""
_OUTCOME = """INSERT INTO outcomes (detection, event, reason) VALUES (?, ?, ?)
    ON CONFLICT DO UPDATE SET event = excluded.event, reason = excluded.reason,
    last_event = iif(excluded.event IS NULL, coalesce(event, last_event), NULL)"""
_GONE = """DELETE FROM outcomes WHERE detection = ?
    AND NOT EXISTS (SELECT 1 FROM detections WHERE id = outcomes.detection)"""
_ORPHAN = """DELETE FROM events WHERE id = ?
    AND NOT EXISTS (SELECT 1 FROM outcomes WHERE event = events.id)"""
_LEFT_BEHIND = "waiting: its meteor is being correlated again"


@dataclass(frozen=True)
class Event:
    """A group of detections and its solution, as rows that lack only their id.

    `inputs` is the digest of what it was solved from.
    """

    begin_s: float
    cameras: str
    detections: list[str]
    inputs: str
    rejection: str | None
    trajectory: Row | None = None
    contributions: Sequence[Row] = ()


def group_time_s(tracks: Sequence[Track]) -> float:
    """The median beginning, which one wrong clock does not move."""
    return sorted(track.begin_s for track in tracks)[(len(tracks) - 1) // 2]


def as_event(tracks: Sequence[Track], inputs: str, result: Meteor | str) -> Event:
    """`result` is the solution, or the reason why there is none."""
    cameras = ",".join(sorted(track.camera for track in tracks))
    group = group_time_s(tracks), cameras, detection_ids(tracks), inputs
    if isinstance(result, str):
        return Event(*group, f"unsolved: {result}")
    trajectory = {
        name: msgspec.json.encode(value).decode() if isinstance(value, list) else value
        for name, value in result.values().items()
    }
    detections = {track.camera: ",".join(track.detections) for track in tracks}
    contributions = [
        {
            "camera": part.camera,
            "rejection": part.rejection,
            "used_points": part.used_points,
            "rms_arcsec": part.rms_arcsec,
            "clock_offset_s": part.clock_offset_s,
            "detections": detections[part.camera],
            "points": part.points.to_json(),
        }
        for part in result.trajectory.contributions
    ]
    return Event(*group, "; ".join(result.failed_cuts) or None, trajectory, contributions)


def store_recipe(db: sqlite3.Connection, recipe: Mapping[str, str]) -> None:
    # An update of its id, even to the same, would search every trajectory for references.
    sql = "INSERT OR IGNORE INTO recipes VALUES (:id, :software, :settings)"
    db.execute(sql, recipe)


def store_events(
    db: sqlite3.Connection, events: Iterable[Event], recipe: Recipe
) -> dict[str, Event]:
    """Gives them by their lasting ids."""
    stored: dict[str, Event] = {}
    for event in events:
        event_id = _lasting_id(db, event, stored)
        stored[event_id] = event
        _store_event(db, event_id, event, recipe)
    return stored


def _lasting_id(db: sqlite3.Connection, event: Event, taken: Mapping[str, Event]) -> str:
    """The id of the event that most of its detections are in, or else of a withdrawn one that
    they were in, unless that is `taken`.
    """
    for sql in _PRESENT_EVENT, _WITHDRAWN_EVENT:
        votes = Counter(row[0] for each in event.detections for row in db.execute(sql, (each,)))
        for earlier, _ in votes.most_common():
            if earlier not in taken:
                return str(earlier)
    fresh = meteor_id(event.begin_s, event.detections)
    while db.execute("SELECT 1 FROM events WHERE id = ?", (fresh,)).fetchone():
        fresh = meteor_id(event.begin_s, [fresh])
    return fresh


def _store_event(db: sqlite3.Connection, event_id: str, event: Event, recipe: Recipe) -> None:
    store_recipe(db, vars(recipe))
    row = {
        "id": event_id,
        "begin_utc": to_iso(event.begin_s),
        "cameras": event.cameras,
        "rejection": event.rejection,
        "failed_cuts": event.rejection,
        "members": members_digest(event.detections),
        "inputs": event.inputs,
        "recipe": recipe.id,
        "solved_utc": now_utc(),
    }
    insert(db, "events", row, key="id")
    db.execute("DELETE FROM trajectories WHERE id = ?", (event_id,))
    if event.trajectory:
        insert(db, "trajectories", {"id": event_id, "recipe": recipe.id} | event.trajectory)
    for contribution in event.contributions:
        insert(db, "contributions", {"trajectory": event_id} | contribution)


def store_outcomes(
    db: sqlite3.Connection,
    events: Mapping[str, Event],
    reasons: Mapping[str, str],
    gone: Sequence[str],
) -> int:
    """Counts the events that this leaves with no detections, which are withdrawn."""
    outcomes: list[tuple[str, str | None, str | None]] = [
        *((name, key, None) for key, event in events.items() for name in event.detections),
        *((name, None, reason) for name, reason in reasons.items()),
    ]
    names = [*(outcome[0] for outcome in outcomes), *gone]
    before = {name: row[0] for name in names for row in db.execute(_PRESENT_EVENT, (name,))}
    earlier = set(before.values())
    db.executemany(_OUTCOME, outcomes)
    db.executemany(_GONE, zip(gone))
    for event_id in sorted(earlier & events.keys()):
        _release_others(db, event_id, events[event_id])
    withdrawn = {each for each in sorted(earlier) if db.execute(_ORPHAN, (each,)).rowcount}
    moves = Counter(
        (before[name], key) for name, key, _ in outcomes if key and before.get(name) in withdrawn
    )
    db.executemany("REPLACE INTO merges VALUES (?, ?)", sorted(moves, key=lambda m: moves[m]))
    return len(withdrawn)


def _release_others(db: sqlite3.Connection, event_id: str, event: Event) -> None:
    """Where a meteor splits across two pieces, the second part must not claim the id too."""
    held = db.execute("SELECT detection FROM outcomes WHERE event = ?", (event_id,))
    others = sorted({row[0] for row in held} - set(event.detections))
    db.executemany(_OUTCOME, [(name, None, _LEFT_BEHIND) for name in others])
    queue(db, others)


def queue(db: sqlite3.Connection, detections: Iterable[str]) -> None:
    """Have these correlated again."""
    sql = """INSERT INTO pending (detection, station, begin_utc, duration_s)
        SELECT id, station, begin_utc, duration_s FROM detections WHERE id = ?"""
    db.executemany(sql, zip(detections))
