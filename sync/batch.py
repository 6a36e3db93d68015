"""A batch: the blocks of one span of one archive's revisions, as a gzipped SQLite file."""

import gzip
import hashlib
import re
import sqlite3
import zlib
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Self

from schemas.database import BATCH, stored_version
from schemas.errors import FileError, blaming
from schemas.limits import MEGABYTE
from schemas.measurements import (
    BlockRows,
    Stamp,
    read_camera,
    select_blocks,
    write_block,
    write_camera,
)
from schemas.receipt import Span
from schemas.records import Camera
from sync.checks import ARCHIVE_ID, check_camera, check_stamp, checked_block

BATCH_SUFFIX = ".batch"
LARGEST_BATCH_BYTES = 32 * MEGABYTE
"""Both packed and unpacked."""

_NAME = re.compile(rf"({ARCHIVE_ID})_(0|[1-9]\d{{0,17}})_([1-9]\d{{0,17}})_([0-9a-f]{{64}})", re.A)
_SQLITE_MARK = b"SQLite format 3\0"
_GZIP_WINDOW = 16 + zlib.MAX_WBITS
_LONGEST_SQL_BYTES = 20_000


@dataclass(frozen=True)
class BatchName:
    """`<archive>_<after>_<upto>_<sha256>.batch`"""

    archive: str
    span: Span
    sha256: str

    @classmethod
    def of(cls, archive: str, span: Span, packed: bytes) -> Self:
        return cls(archive, span, hashlib.sha256(packed).hexdigest())

    @classmethod
    def parse(cls, name: str) -> Self:
        found = name.endswith(BATCH_SUFFIX) and _NAME.fullmatch(name.removesuffix(BATCH_SUFFIX))
        if not found or int(found[2]) >= int(found[3]):
            raise ValueError("this is not the name of a batch")
        return cls(found[1], Span(int(found[2]), int(found[3])), found[4])

    def check(self, packed: bytes) -> None:
        if self != self.of(self.archive, self.span, packed):
            raise ValueError("it is cut short or altered: its checksum is not the one in its name")

    def __str__(self) -> str:
        return f"{self.archive}_{self.span.after}_{self.span.upto}_{self.sha256}{BATCH_SUFFIX}"


@dataclass(frozen=True)
class Batch:
    """The camera is as it was at sealing, even if its stamp lies outside the batch's span."""

    camera: Camera
    camera_stamp: Stamp
    blocks: Sequence[tuple[BlockRows, Stamp]]


def pack(batch: Batch) -> bytes:
    with closing(sqlite3.connect(":memory:")) as db:
        _upgrade(db, 0, BATCH.version)
        write_camera(db, batch.camera, batch.camera_stamp)
        for rows, stamp in batch.blocks:
            write_block(db, rows, stamp)
        db.commit()
        return gzip.compress(db.serialize(), mtime=0)


def unpack(packed: bytes, path: Path, station: str) -> Batch:
    """The checked content of the file at `path`, which `station` sent. Nothing in it is trusted."""
    with blaming(path), closing(sqlite3.connect(":memory:")) as db:
        try:
            _load(db, _decompress(packed), path)
            return _read(db, BatchName.parse(path.name).span, station)
        except sqlite3.Error as error:
            raise FileError(path, f"its database cannot be read: {error}") from error


def _decompress(packed: bytes) -> bytes:
    stream = zlib.decompressobj(_GZIP_WINDOW)
    try:
        content = stream.decompress(packed, LARGEST_BATCH_BYTES + 1)
    except zlib.error as error:
        raise ValueError("this is not a meteornet batch: it is not gzip data") from error
    if len(content) > LARGEST_BATCH_BYTES:
        raise ValueError(f"it unpacks to over the limit of {LARGEST_BATCH_BYTES / MEGABYTE:g} MB")
    if not stream.eof or stream.unused_data or not content.startswith(_SQLITE_MARK):
        raise ValueError("this is not a meteornet batch: it does not hold one whole SQLite file")
    return content


def _load(db: sqlite3.Connection, content: bytes, path: Path) -> None:
    """No table is read before the schema is known to be ours, so none of the sender's SQL runs."""
    db.setlimit(sqlite3.SQLITE_LIMIT_SQL_LENGTH, _LONGEST_SQL_BYTES)
    db.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, LARGEST_BATCH_BYTES)
    db.deserialize(content)
    db.execute("PRAGMA trusted_schema = OFF")
    # A full disk must not look like a fault of the batch.
    db.execute("PRAGMA temp_store = MEMORY")
    db.execute("PRAGMA cell_size_check = ON")
    version = stored_version(db, BATCH, path)
    if version < 1 or _definitions(db) != _expected_definitions(version):
        raise ValueError(f"its tables are not those of a batch of format version {version}")
    # This also checks each value's type, since the tables are strict.
    [(verdict,)] = db.execute("PRAGMA integrity_check(1)")
    if verdict != "ok":
        raise ValueError(f"its database is damaged: {verdict}")
    if db.execute("PRAGMA foreign_key_check").fetchone():
        raise ValueError("it has rows of a camera or a block that it does not hold")
    _upgrade(db, version, BATCH.version)
    db.row_factory = sqlite3.Row


def _read(db: sqlite3.Connection, span: Span, station: str) -> Batch:
    found = read_camera(db, station)
    other = db.execute("SELECT code FROM cameras WHERE code != ?", (station,)).fetchone()
    if other:
        raise ValueError(f"it holds data of {other[0][:40]!r}, but came to the inbox of {station}")
    if found is None:
        raise ValueError("it has no camera")
    camera, camera_stamp = found
    check_camera(camera)
    check_stamp(camera_stamp)
    blocks = []
    for rows, stamp in select_blocks(db):
        check_stamp(stamp, span)
        blocks.append((checked_block(rows, camera), stamp))
    return Batch(camera, camera_stamp, blocks)


def _upgrade(db: sqlite3.Connection, old_version: int, new_version: int) -> None:
    for version in range(old_version + 1, new_version + 1):
        db.executescript(BATCH.script(version))


def _definitions(db: sqlite3.Connection) -> list[tuple[str, ...]]:
    return db.execute("SELECT type, name, tbl_name, sql FROM sqlite_schema ORDER BY 2").fetchall()


@cache
def _expected_definitions(version: int) -> list[tuple[str, ...]]:
    with closing(sqlite3.connect(":memory:")) as db:
        _upgrade(db, 0, version)
        return _definitions(db)
