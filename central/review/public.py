"""What the public is told of a meteor that was published by review."""

import sqlite3
from collections.abc import Iterator

from central.review.reasons import reasons
from schemas.measurements import Row


def reviewed_rows(db: sqlite3.Connection, event: str) -> Iterator[tuple[str, Row]]:
    """The cuts by name alone: their figures are exact, and could help to place a camera."""
    sql = "SELECT failed_cuts FROM events WHERE id = ? AND failed_cuts NOT NULL"
    for (failed,) in db.execute(sql, (event,)).fetchall():
        names = "; ".join(name for name, _ in reasons(failed))
        yield "reviewed", {"trajectory": event, "failed_cuts": names}


def review_notice(public: sqlite3.Connection, meteor: str) -> list[str]:
    """The names of the cuts that a public meteor failed. Most failed none."""
    sql = "SELECT failed_cuts FROM reviewed WHERE trajectory = ?"
    return [name for (names,) in public.execute(sql, (meteor,)) for name in names.split("; ")]
