"""What surrounds a pruning: mending after a killed one, and handing space back to the disk."""

import json
import os
from contextlib import suppress
from pathlib import Path

from archive.pruning.candidates import nights
from archive.pruning.classes import FORGET_IMAGES
from archive.pruning.usage import entries, file_bytes
from archive.store import DATABASE_NAME, Archive
from schemas.database import transaction

BALLAST_NAME = ".ballast"
_BALLAST_BYTES = 2_000_000
_MOST_PROBLEMS = 1000
_PAGES_AT_A_TIME = 256


def drop_ballast(folder: Path) -> None:
    """On a disk that is quite full, SQLite needs this room even to open the database."""
    (folder / BALLAST_NAME).unlink(missing_ok=True)


def lay_ballast(folder: Path, quota_bytes: int) -> None:
    size_bytes = min(_BALLAST_BYTES, quota_bytes // 50 or _BALLAST_BYTES)
    if file_bytes(folder / BALLAST_NAME) != size_bytes:
        with suppress(OSError):
            (folder / BALLAST_NAME).write_bytes(os.urandom(size_bytes))


def forget_missing_images(archive: Archive) -> None:
    """Unlist the files that a killed pruning deleted. With no night's folder at all, the disk may
    only be unmounted, so nothing is done.
    """
    if not nights(archive.folder):
        return
    gone, place, names = [], "", set()
    for path, block in archive.db.execute("SELECT path, block FROM files ORDER BY path"):
        night, _, name = path.rpartition("/")
        if night != place:
            place, names = night, {each.name for each in entries(archive.folder / night)}
        if name not in names:
            gone.append((path, block))
    if gone:
        with transaction(archive.db):
            archive.db.execute(FORGET_IMAGES[0], (json.dumps([block for _, block in gone]),))
            archive.db.executemany("DELETE FROM files WHERE path = ?", [g[:1] for g in gone])


def forget_old_problems(archive: Archive) -> None:
    """The problem of a damaged FF file stays as long as the file, or it would be tried again."""
    sql = "SELECT rowid, path FROM problems ORDER BY rowid DESC LIMIT -1 OFFSET ?"
    ours = f"{archive.folder.absolute()}/"
    old = [
        (row,)
        for row, path in archive.db.execute(sql, (_MOST_PROBLEMS,))
        if not (path.startswith(ours) and Path(path).is_file())
    ]
    if old:
        with transaction(archive.db):
            archive.db.executemany("DELETE FROM problems WHERE rowid = ?", old)


def remove_empty_nights(folder: Path) -> None:
    """All but the last to change, which capture may be about to write in."""
    with suppress(OSError):
        for night in sorted(nights(folder), key=lambda each: each.stat().st_mtime_ns)[:-1]:
            with suppress(OSError):
                night.rmdir()


def live_bytes(archive: Archive) -> int:
    """The size that the database would have with no free pages and no log."""
    pages, free, size = (_pragma(archive, n) for n in ("page_count", "freelist_count", "page_size"))
    return (pages - free) * size


def slack_bytes(archive: Archive) -> int:
    held = sum(file_bytes(archive.folder / f"{DATABASE_NAME}{end}") for end in ("", "-wal"))
    return held - live_bytes(archive)


def shrink_database(archive: Archive) -> None:
    """In steps, since moved pages pass through the log, and the disk may have little room."""
    for _ in range(_pragma(archive, "freelist_count") // _PAGES_AT_A_TIME + 1):
        if _pragma(archive, "freelist_count"):
            # Only a script runs this pragma to its end.
            archive.db.executescript(f"PRAGMA incremental_vacuum({_PAGES_AT_A_TIME})")
        if _pragma(archive, "wal_checkpoint(TRUNCATE)"):
            return  # A reader holds the log; the next run goes on.


def _pragma(archive: Archive, name: str) -> int:
    return int(archive.db.execute(f"PRAGMA {name}").fetchall()[0][0])
