"""The checks that a station's folder, central's and their backups have in common."""

import sqlite3
from collections.abc import Callable, Container, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from archive.backup import checksum, checksums_path
from schemas.database import Schema, connect, explaining, stored_version
from schemas.errors import FileError, MeteornetError
from schemas.health import Finding, Level
from schemas.measurements import block_from_rows, select_blocks
from schemas.progress import Progress, tracked

_NAMED = 3


@dataclass(frozen=True)
class Verification:
    findings: tuple[Finding, ...]


@contextmanager
def reading(path: Path, schema: Schema) -> Iterator[sqlite3.Connection]:
    """One moment's state of a database, which is not changed and not migrated."""
    if not path.is_file():
        raise FileError(path, f"there is no {schema.name} here")
    with explaining(path), closing(connect(path)) as db:
        db.row_factory = sqlite3.Row
        db.execute("PRAGMA query_only = ON")
        db.execute("BEGIN")
        stored_version(db, schema, path)
        yield db


def attempt(subject: str, check: Callable[[], Iterable[Finding]]) -> Iterator[Finding]:
    try:
        yield from check()
    except MeteornetError as error:
        yield Finding(subject, "critical", str(error))


def faults(subject: str, level: Level, found: list[str], sound: str) -> Finding:
    more = f"; and {len(found) - _NAMED:,} more" if len(found) > _NAMED else ""
    if found:
        return Finding(subject, level, "; ".join(found[:_NAMED]) + more)
    return Finding(subject, "ok", sound)


def check_structure(subject: str, db: sqlite3.Connection) -> Finding:
    damage = [row[0] for row in db.execute("PRAGMA integrity_check") if row[0] != "ok"]
    broken = {f"rows of {r[0]} lack their {r[2]}" for r in db.execute("PRAGMA foreign_key_check")}
    found = [" ".join(text.split()) for text in damage] + sorted(broken)
    return faults(subject, "critical", found, "its pages, indexes and references are sound")


def check_blocks(db: sqlite3.Connection, progress: Progress, but: Container[str] = ()) -> Finding:
    sql = "SELECT block FROM detections UNION SELECT block FROM calibrations"
    ids, found = [row[0] for row in db.execute(sql) if row[0] not in but], []
    for block_id in tracked(ids, "Reading measurements", progress):
        try:
            for rows, _ in select_blocks(db, "id = ?", [block_id]):
                block_from_rows(rows)
        except (ValueError, TypeError) as error:
            found.append(f"{block_id} cannot be read ({error})")
    sound = f"the points and plates of {len(ids):,} blocks can be read"
    return faults("measurements", "critical", found, sound)


def check_images(folder: Path, sizes_bytes: Iterable[tuple[str, int]]) -> Finding:
    found, count = [], 0
    for relative, size_bytes in sizes_bytes:
        count += 1
        try:
            if (folder / relative).stat().st_size != size_bytes:
                found.append(f"{relative} has changed its size")
        except OSError:
            found.append(f"{relative} is missing")
    return faults("images", "warning", found, f"all {count:,} files are there, at their sizes")


def check_backup(folder: Path, progress: Progress) -> Iterator[Finding]:
    """Nothing, unless the folder is a backup that lies beside its checksums."""
    folder = folder.resolve()
    if not (path := checksums_path(folder)).is_file():
        return
    lines, found = path.read_text(errors="surrogateescape").splitlines(), []
    for line in tracked(lines, "Comparing checksums", progress):
        expected, _, name = line.partition("  ")
        relative = name.partition("/")[2]
        if not ((folder / relative).is_file() and checksum(folder / relative) == expected):
            found.append(f"{relative} is missing, or has changed")
    yield faults("backup", "critical", found, f"all {len(lines):,} files match their checksums")
