"""Storing the orbits of a GMN summary, some thousands at a time."""

import hashlib
import json
import sqlite3
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np

from central.imports.labels import Labeller
from central.imports.summary_rows import COLUMNS, as_trajectories
from central.imports.twins import twins_of
from central.workers.local import LocalWorkers, usable_cores
from central.workers.sharing import Parcel, in_order
from schemas.clock import now_utc
from schemas.database import transaction
from schemas.errors import FileError, blaming
from schemas.formats.gmn_layout import Table, rows_of
from schemas.formats.gmn_summary import Part, summary_parts
from schemas.progress import Progress
from sky.vectors import Array

_PARTS_AT_ONCE, _MOST_PROBLEMS, _BYTES_A_ROW = 10, 5, 920
_PARSING_S = 1e-4
_TELLING = "begin_utc", "ra_apparent_deg", "v_init_kms", "cameras"
_STORED = f"""SELECT trajectories.id, imported, {", ".join(_TELLING)}
    FROM json_each(?) AS wanted CROSS JOIN trajectories ON trajectories.id = wanted.value"""
_INSERT = (
    f"INSERT INTO trajectories ({', '.join(COLUMNS)}) VALUES ({', '.join('?' * len(COLUMNS))})"
)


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
    # Triggers make SQLite keep a journal for each row, which is half of the cost if it is a file.
    db.execute("PRAGMA temp_store = MEMORY")
    tables, done = _usable_rows(path, source, tally.problems), 0
    with closing(tables):
        while some := list(islice(tables, _PARTS_AT_ONCE)):
            rows = {key: np.concatenate([table[key] for table in some]) for key in COLUMNS}
            with transaction(db):
                _add(db, rows, source, labeller, tally)
            done += len(rows["id"])
            progress(f"Importing {path.name}", done, max(expected, done + 1))
    progress(f"Importing {path.name}", done, done)
    db.execute("DELETE FROM imports WHERE NOT orbits")


def _usable_rows(path: Path, source: str, problems: list[FileError]) -> Generator[Table]:
    """A long file is parsed on a second core, if there is one, while this one stores it."""
    bad, parse = 0, partial(as_trajectories, source=source)
    with closing(LocalWorkers(1)) as worker:
        parsed = in_order(parse, _parcels(path, problems), worker if usable_cores() > 1 else None)
        for _, (rows, faults) in parsed:
            for number, fault in faults.items():
                if (bad := bad + 1) <= _MOST_PROBLEMS:
                    problems.append(FileError(path, f"{fault}; the row is left out", number))
            yield rows
    if bad > _MOST_PROBLEMS:
        problems.append(FileError(path, f"{bad - _MOST_PROBLEMS:,} more rows are left out"))


def _parcels(path: Path, problems: list[FileError]) -> Iterator[Parcel[Part]]:
    """As far as the file can be read."""
    try:
        yield from (Parcel(part, _PARSING_S * len(part.lines)) for part in summary_parts(path))
    except FileError as error:
        problems.append(error)


def _add(
    db: sqlite3.Connection, rows: Table, source: str, labeller: Labeller, tally: Tally
) -> None:
    if len(index := _unknown(db, rows)):
        new = {key: values.take(index) for key, values in rows.items()}
        db.execute("INSERT OR IGNORE INTO imports VALUES (?, ?, 0)", (source, now_utc()))
        new["shower"][:], new["shower_number"][:] = labeller.labels(new)
        tally.replaced += _store(db, new, source, set(rows["id"]))
    tally.added += len(index)
    tally.known += len(rows["id"]) - len(index)


def _unknown(db: sqlite3.Connection, rows: Table) -> Array:
    """Where those are that have a new id, or another solution under an id that was imported."""
    places = {meteor: index for index, meteor in enumerate(rows["id"])}
    telling = [*rows_of({key: rows[key] for key in _TELLING})]
    for meteor, imported, *stored in db.execute(_STORED, (json.dumps([*places]),)).fetchall():
        if not imported or tuple(stored) == telling[places[meteor]]:
            del places[meteor]
    return np.array([*places.values()], int)


def _store(db: sqlite3.Connection, rows: Table, source: str, listed: set[str]) -> int:
    """Counts the earlier imported solutions that they replace, which none still `listed` is."""
    twins = list(twins_of(db, rows, source))
    earlier = {twin["id"] for _, twin in twins if twin["imported"]} - listed
    sql = "DELETE FROM trajectories WHERE id IN (SELECT value FROM json_each(?))"
    replaced = db.execute(sql, (json.dumps([*rows["id"], *earlier]),)).rowcount
    db.executemany(_INSERT, rows_of(rows))  # SQLite stores NaN as NULL.
    own = [(meteor, twin["id"]) for meteor, twin in twins if not twin["imported"]]
    db.executemany("INSERT INTO twins VALUES (?, ?)", own)
    return replaced
