"""Storing the orbits of a GMN summary, some thousands at a time."""

import hashlib
import json
import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from operator import itemgetter
from pathlib import Path

from central.imports.labels import Labeller
from central.imports.summary_rows import COLUMNS, as_trajectory
from central.imports.twins import twins_of
from schemas.clock import now_utc
from schemas.database import transaction
from schemas.errors import FileError, blaming
from schemas.formats.gmn_summary import numbered_rows
from schemas.measurements import Row
from schemas.progress import Progress

_AT_ONCE, _MOST_PROBLEMS, _BYTES_A_ROW = 10_000, 5, 920
_TELLING = "begin_utc", "ra_apparent_deg", "v_init_kms", "cameras"
_STORED = f"""SELECT trajectories.id, imported, {", ".join(_TELLING)}
    FROM json_each(?) AS wanted CROSS JOIN trajectories ON trajectories.id = wanted.value"""
_INSERT = (
    f"INSERT INTO trajectories ({', '.join(COLUMNS)}) VALUES ({', '.join('?' * len(COLUMNS))})"
)
_values, _telling = itemgetter(*COLUMNS), itemgetter(*_TELLING)


@dataclass
class Tally:
    """`replaced` are those of the `added` that took the place of an earlier solution."""

    added: int = 0
    known: int = 0
    replaced: int = 0
    problems: list[FileError] = field(default_factory=list)


def import_summary(
    db: sqlite3.Connection, path: Path, labeller: Labeller, tally: Tally, progress: Progress
) -> None:
    """If it is killed, the same file again adds the rest."""
    with blaming(path), path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
        expected = file.tell() // _BYTES_A_ROW
    source = f"{path.name.encode(errors='replace').decode()} ({digest[:8]})"
    rows, done = _usable_rows(path, source, tally.problems), 0
    while some := list(islice(rows, _AT_ONCE)):
        with transaction(db):
            if new := _unknown(db, some):
                db.execute("INSERT OR IGNORE INTO imports VALUES (?, ?, 0)", (source, now_utc()))
                labeller.label(new)
                tally.replaced += _store(db, new, source, {row["id"] for row in some})
        tally.added, tally.known = tally.added + len(new), tally.known + len(some) - len(new)
        done += len(some)
        progress(f"Importing {path.name}", done, max(expected, done + 1))
    progress(f"Importing {path.name}", done, done)
    db.execute("DELETE FROM imports WHERE NOT orbits")


def _usable_rows(path: Path, source: str, problems: list[FileError]) -> Iterator[Row]:
    bad = 0
    try:
        for number, row in numbered_rows(path):
            try:
                if isinstance(row, FileError):
                    raise ValueError(row.cause)
                yield as_trajectory(row, source)
            except ValueError as error:
                if (bad := bad + 1) <= _MOST_PROBLEMS:
                    problems.append(FileError(path, f"{error}; the row is left out", number))
    except FileError as error:
        problems.append(error)
    if bad > _MOST_PROBLEMS:
        problems.append(FileError(path, f"{bad - _MOST_PROBLEMS:,} more rows are left out"))


def _unknown(db: sqlite3.Connection, rows: list[Row]) -> list[Row]:
    """Those with a new id, or another solution under an id that was imported."""
    by_id = {row["id"]: row for row in rows}
    for stored in db.execute(_STORED, (json.dumps([*by_id]),)).fetchall():
        if not stored["imported"] or _telling(stored) == _telling(by_id[stored["id"]]):
            del by_id[stored["id"]]
    return list(by_id.values())


def _store(db: sqlite3.Connection, rows: list[Row], source: str, listed: set[str]) -> int:
    """Counts the earlier imported solutions that they replace, which none still `listed` is."""
    twins = list(twins_of(db, rows, source))
    earlier = {twin["id"] for _, twin in twins if twin["imported"]} - listed
    outdated = [*(row["id"] for row in rows), *earlier]
    sql = "DELETE FROM trajectories WHERE id IN (SELECT value FROM json_each(?))"
    replaced = db.execute(sql, (json.dumps(outdated),)).rowcount
    db.executemany(_INSERT, map(_values, rows))
    own = [(row["id"], twin["id"]) for row, twin in twins if not twin["imported"]]
    db.executemany("INSERT INTO twins VALUES (?, ?)", own)
    return replaced
