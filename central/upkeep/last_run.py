"""When the central job last ran, and how that ended."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from schemas.clock import now_utc
from schemas.errors import MeteornetError


@dataclass(frozen=True)
class LastRun:
    """`outcome` is "finished", "stopped" or "failed", for the run that ended at `ended_utc`.

    `finished_utc` is the end of the last run that did all its work.
    """

    started_utc: str | None = None
    ended_utc: str | None = None
    outcome: str | None = None
    error: str | None = None
    finished_utc: str | None = None


def last_run(db: sqlite3.Connection) -> LastRun:
    return LastRun(**db.execute("SELECT * FROM last_run").fetchone())


@contextmanager
def recording_run(db: sqlite3.Connection) -> Iterator[None]:
    _note(db, "started_utc = :now")
    try:
        yield
    except Exception as error:
        _note(db, "ended_utc = :now, outcome = 'failed', error = :error", error_text(error))
        raise
    except BaseException:
        _note(db, "ended_utc = :now, outcome = 'stopped', error = NULL")
        raise
    _note(db, "ended_utc = :now, finished_utc = :now, outcome = 'finished', error = NULL")


def error_text(error: Exception) -> str:
    text = str(error) if isinstance(error, MeteornetError) else f"{type(error).__name__}: {error}"
    return text.encode(errors="replace").decode()


def _note(db: sqlite3.Connection, changes: str, error: str | None = None) -> None:
    # On a full disk the run's own error matters more, and the status shows the run as overdue.
    with suppress(sqlite3.DatabaseError):
        db.execute(f"UPDATE last_run SET {changes}", {"now": now_utc(), "error": error})
