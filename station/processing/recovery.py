"""Opening an archive that a power cut or a failing card may have ruined."""

import sqlite3
from contextlib import closing
from pathlib import Path

from archive.plates import restore_plate
from archive.store import DATABASE_NAME, Archive
from schemas.clock import now_utc
from schemas.database import STATION
from schemas.errors import FileError, blaming

_RUINED = sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_CORRUPT


def open_or_rebuild(folder: Path, check: bool = False) -> tuple[Archive, list[FileError]]:
    """A ruined database is set aside, not deleted, and an empty one takes its place.

    The FF files on disk are then new to it, and are measured again. `check` reads every page.
    """
    path, problems = folder / DATABASE_NAME, []
    if path.is_file() and (damage := _damage(path, check)):
        aside = f"{DATABASE_NAME}.damaged-{now_utc()[:19].replace(':', '')}"
        with blaming(path):
            for part in "-shm", "-wal", "":
                if (each := folder / f"{DATABASE_NAME}{part}").exists():
                    each.rename(folder / f"{aside}{part}")
        problems.append(FileError(path, f"{damage}; it is now {aside}, and is being rebuilt"))
    archive = Archive(folder)
    restore_plate(archive)
    for problem in problems:
        archive.note_problem(problem)
    return archive, problems


def _damage(path: Path, check: bool) -> str | None:
    """A database that is only locked, or is of a later version, is not damaged."""
    try:
        with closing(sqlite3.connect(path, timeout=1)) as db:
            if db.execute("PRAGMA application_id").fetchone()[0] != STATION.application_id:
                return "its header is not that of a station archive"
            db.execute("SELECT count(*) FROM sqlite_schema").fetchone()
            if check and db.execute("PRAGMA quick_check(1)").fetchone()[0] != "ok":
                return "some of its pages are damaged"
    except sqlite3.DatabaseError as error:
        return str(error) if error.sqlite_errorcode & 0xFF in _RUINED else None
    return None
