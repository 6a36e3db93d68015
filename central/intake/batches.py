"""Taking one batch from an inbox into the central database."""

import os
import sqlite3
from collections import Counter
from collections.abc import Callable
from pathlib import Path

from central.folder import Central
from central.intake.set_aside import SET_ASIDE_NAME, keep_copy, noting, set_aside
from schemas.database import transaction
from schemas.errors import FileError, blaming
from schemas.measurements import Stamp, read_camera, write_block, write_camera
from sync import ledger
from sync.batch import LARGEST_BATCH_BYTES, Batch, BatchName
from sync.inbox import read_upload

Unpack = Callable[[bytes, Path, str], Batch]


def take_batch(
    unpack: Unpack, central: Central, path: Path, folder: int, problems: list[FileError]
) -> Counter[str]:
    """Apply one file or set it aside. The sender is the station whose inbox it lies in."""
    station, packed, intact = path.parent.name, None, None
    try:
        packed = read_upload(path, LARGEST_BATCH_BYTES, folder)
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
            problems.append(set_aside(central.db, station, path, error.cause, intact))
            with noting(problems):
                keep_copy(central.folder / SET_ASIDE_NAME / station, path.name, packed)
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
