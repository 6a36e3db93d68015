"""Keeping a decision with its fireball, whatever becomes of the fireball's event."""

import json
import sqlite3
from collections.abc import Sequence
from typing import NamedTuple

# What is split off a meteor that is still there has not been looked at, and inherits nothing.
_LATEST = """SELECT review, decision, note, decided_utc FROM decisions
    WHERE detection IN (SELECT value FROM json_each(?))
    AND (review = ? OR NOT EXISTS (SELECT 1 FROM events WHERE id = review))
    ORDER BY decided_utc DESC, detection LIMIT 1"""


class Decision(NamedTuple):
    review: str
    decision: str
    note: str
    decided_utc: str


def find_decision(
    db: sqlite3.Connection, review: str, detections: Sequence[str]
) -> Decision | None:
    """Where meteors have merged, the latest decision holds."""
    row = db.execute(_LATEST, (json.dumps(detections), review)).fetchone()
    return Decision(*row) if row else None


def keep_decision(db: sqlite3.Connection, decision: Decision, detections: Sequence[str]) -> None:
    sql = "REPLACE INTO decisions VALUES (?, ?, ?, ?, ?)"
    db.executemany(sql, [(each, *decision) for each in detections])


def forget_decisions(db: sqlite3.Connection, review: str, detections: Sequence[str]) -> None:
    sql = "DELETE FROM decisions WHERE review = ? OR detection IN (SELECT value FROM json_each(?))"
    db.execute(sql, (review, json.dumps(detections)))
