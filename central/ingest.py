"""From the stations' inboxes into the central database, with a receipt for each station.

A batch leaves its inbox only after its transaction, and receipts are written from the database,
so the next run completes one that was killed.
"""

import os
import re
import sqlite3
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from central.folder import Central
from schemas.clock import now_utc
from schemas.database import transaction
from schemas.errors import FileError, blaming
from schemas.files import write_file
from schemas.measurements import Stamp, read_camera, write_block, write_camera
from schemas.progress import Progress, silent, tracked
from schemas.receipt import SetAside
from schemas.records import check_code
from sync import ledger
from sync.batch import LARGEST_BATCH_BYTES, Batch, BatchName, unpack
from sync.inbox import arrivals, leave_receipt, printable, read_upload, remove

SET_ASIDE_NAME = "set-aside"
_LONGEST_NAME = 150
_LONGEST_REASON = 400


@dataclass(frozen=True)
class IngestReport:
    """`blocks` and `detections` are those that were new, or newer than the ones held.

    `duplicates` are batches that had been applied before. `problems` are the batches that were
    set aside, and inboxes that could not be read or written.
    """

    batches: int = 0
    duplicates: int = 0
    blocks: int = 0
    detections: int = 0
    problems: tuple[FileError, ...] = ()


def ingest(central: Central, progress: Progress = silent) -> IngestReport:
    """Apply every batch that has arrived. Only a fault of central's own database is raised."""
    counts: Counter[str] = Counter()
    problems: list[FileError] = []
    for inbox in tracked(_inboxes(central, problems), "Ingesting", progress):
        paths = []
        with _noting(problems):
            paths = arrivals(inbox)
        for path in paths:
            counts += _take(central, path, problems)
            with _noting(problems):
                remove(path)
        with _noting(problems):
            leave_receipt(inbox, ledger.receipt_for(central.db, inbox.name))
    return IngestReport(**counts, problems=tuple(problems))


def _inboxes(central: Central, problems: list[FileError]) -> list[Path]:
    inboxes = []
    for path in sorted(central.inbox.glob("[!.]*/")):
        with _noting(problems), blaming(path):
            check_code(path.name)
            inboxes.append(path)
    return inboxes


def _take(central: Central, path: Path, problems: list[FileError]) -> Counter[str]:
    """Apply one file or set it aside. The sender is the station whose inbox it lies in."""
    station, packed, intact = path.parent.name, None, None
    try:
        packed = read_upload(path, LARGEST_BATCH_BYTES)
        with blaming(path):
            name = BatchName.parse(path.name)
            name.check(packed)
        intact = name
        if ledger.is_applied(central.db, station, name):
            return Counter(duplicates=1)
        batch = unpack(packed, path, station)
    except FileError as error:
        # If it has gone, a run beside this one has taken it.
        if os.path.lexists(path):
            problems.append(_set_aside(central.db, path, error.cause, intact))
            with _noting(problems):
                _keep_copy(central.folder / SET_ASIDE_NAME / station, path.name, packed)
        return Counter()
    with transaction(central.db):
        ledger.record_applied(central.db, name, batch, len(packed))
        return _apply(central.db, batch)


def _apply(db: sqlite3.Connection, batch: Batch) -> Counter[str]:
    """The greater stamp holds, so the order of batches does not matter."""
    camera = read_camera(db, batch.camera.code)
    if camera is None or camera[1] < batch.camera_stamp:
        write_camera(db, batch.camera, batch.camera_stamp)
    counts = Counter(batches=1)
    for rows, stamp in batch.blocks:
        sql = "SELECT revision, archive FROM blocks WHERE id = ?"
        held = db.execute(sql, (rows.block["id"],)).fetchone()
        if held is None or Stamp(*held) < stamp:
            write_block(db, rows, stamp)
            counts.update(blocks=1, detections=len(rows.detections))
    return counts


def _set_aside(
    db: sqlite3.Connection, path: Path, cause: str, intact: BatchName | None
) -> FileError:
    """Only a file that is `intact`, as it was sealed, shows that a new copy would fail too."""
    name, reason = printable(path.name, _LONGEST_NAME), printable(cause, _LONGEST_REASON)
    with transaction(db):
        entry = SetAside(name, reason, intact is not None, now_utc())
        ledger.record_set_aside(db, path.parent.name, entry)
        if intact:
            ledger.record_refused(db, path.parent.name, intact)
    return FileError(path.with_name(name), reason)


def _keep_copy(folder: Path, name: str, packed: bytes | None) -> None:
    """For the coordinator to look at. The station still has the data, so the oldest may go."""
    if packed is not None:
        plain_name = re.sub(r"[^A-Za-z0-9_.-]", "", f"{now_utc()}_{name[:_LONGEST_NAME]}")
        write_file(folder / plain_name, packed)
        for path in sorted(folder.iterdir())[: -ledger.MOST_SET_ASIDE]:
            remove(path)


@contextmanager
def _noting(problems: list[FileError]) -> Iterator[None]:
    try:
        yield
    except FileError as problem:
        problems.append(problem)
