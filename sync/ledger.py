"""Central's record of what became of each batch, from which it writes receipts."""

import sqlite3
from collections import defaultdict
from dataclasses import asdict

from schemas.clock import now_utc
from schemas.database import insert
from schemas.receipt import Receipt, SetAside, Span
from schemas.version import SOFTWARE
from sync.batch import Batch, BatchName
from sync.spans import gaps, merged

MOST_SET_ASIDE = 20
"""Of each station."""

_HELD = ""


def is_applied(db: sqlite3.Connection, station: str, name: BatchName) -> bool:
    sql = "SELECT 1 FROM batches WHERE station = ? AND name = ?"
    return db.execute(sql, (station, str(name))).fetchone() is not None


def record_applied(db: sqlite3.Connection, name: BatchName, batch: Batch, size_bytes: int) -> None:
    station = batch.camera.code
    row = {
        "station": station,
        "name": str(name),
        "size_bytes": size_bytes,
        "block_count": len(batch.blocks),
        "detection_count": sum(len(rows.detections) for rows, _ in batch.blocks),
        "ingested_utc": now_utc(),
    }
    insert(db, "batches", row, key="station, name")
    _add_span(db, station, _HELD, name)


def record_refused(db: sqlite3.Connection, station: str, name: BatchName) -> None:
    """A refusal lasts as long as this version of the software: a later one may read the batch."""
    _add_span(db, station, SOFTWARE, name)


def record_set_aside(db: sqlite3.Connection, station: str, entry: SetAside) -> None:
    insert(db, "set_aside", {"station": station} | asdict(entry), key="station, name")
    db.execute(
        """DELETE FROM set_aside WHERE station = :station AND name NOT IN (
            SELECT name FROM set_aside WHERE station = :station
            ORDER BY noticed_utc DESC LIMIT :most
        )""",
        {"station": station, "most": MOST_SET_ASIDE},
    )


def receipt_for(db: sqlite3.Connection, station: str) -> Receipt:
    held = _spans(db, station, _HELD)
    refused = {
        archive: [gap for span in spans for gap in gaps(span, held.get(archive, []))]
        for archive, spans in _spans(db, station, SOFTWARE).items()
    }
    rows = db.execute("SELECT * FROM set_aside WHERE station = ? ORDER BY noticed_utc", (station,))
    entries = [SetAside(r["name"], r["reason"], bool(r["lasting"]), r["noticed_utc"]) for r in rows]
    return Receipt(station, held, refused, tuple(entries))


def _spans(db: sqlite3.Connection, station: str, refused_by: str) -> dict[str, list[Span]]:
    spans = defaultdict(list)
    sql = "SELECT * FROM spans WHERE station = ? AND refused_by = ? ORDER BY archive, after"
    for row in db.execute(sql, (station, refused_by)):
        spans[row["archive"]].append(Span(row["after"], row["upto"]))
    return dict(spans)


def _add_span(db: sqlite3.Connection, station: str, refused_by: str, name: BatchName) -> None:
    key = station, refused_by, name.archive
    sql = "DELETE FROM spans WHERE (station, refused_by, archive) = (?, ?, ?) RETURNING after, upto"
    spans = merged([name.span, *(Span(*row) for row in db.execute(sql, key).fetchall())])
    db.executemany("INSERT INTO spans VALUES (?, ?, ?, ?, ?)", [(*key, *span) for span in spans])
