"""Backing up a station, and checking a station or its backup."""

import sqlite3
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from archive.backup import BackupReport, Contents, back_up, files_but
from archive.images import IMAGES_NAME
from archive.store import DATABASE_NAME, read_station_settings
from archive.verification import (
    Verification,
    attempt,
    check_backup,
    check_blocks,
    check_images,
    check_structure,
    reading,
)
from schemas.database import STATION
from schemas.errors import FileError, blaming
from schemas.health import Finding
from schemas.layout import OUTBOX_NAME
from schemas.logs import LOGS_NAME
from schemas.measurements import plate_from_json
from schemas.paths import AnyPath
from schemas.progress import Progress, silent
from station.processing.context import load_view

_LEFT_OUT = DATABASE_NAME, IMAGES_NAME, LOGS_NAME, OUTBOX_NAME
_FORGET_EMPTY_SKY = """
BEGIN;
CREATE TEMP TABLE empty AS
    SELECT block FROM files
    EXCEPT SELECT block FROM detections WHERE rejection IS NULL OR fireball
    EXCEPT SELECT id FROM blocks WHERE flags LIKE '%fireball%' OR flags LIKE '%continued%'
    EXCEPT SELECT block FROM files WHERE kind = 'FR'
    EXCEPT SELECT block FROM spared;
INSERT OR IGNORE INTO pruned_images SELECT block FROM empty;
DELETE FROM files WHERE block IN empty;
COMMIT;
"""


def backup_station(
    folder: AnyPath, out: AnyPath, *, keep: int | None = None, progress: Progress = silent
) -> BackupReport:
    """Copy a station, even a running one, to a new dated folder in `out`.

    Of the images it takes those of meteors and of pinned blocks. `keep` is how many backups stay.
    """
    folder = Path(folder)
    code = read_station_settings(folder).camera.code
    if not (folder / DATABASE_NAME).is_file():
        raise FileError(folder / DATABASE_NAME, "there is no station archive here")
    contents = Contents(code, folder, DATABASE_NAME, partial(_files_to_copy, folder))
    return back_up(contents, Path(out), keep, progress)


def _files_to_copy(folder: Path, copy: sqlite3.Connection) -> list[Path]:
    copy.executescript(_FORGET_EMPTY_SKY)
    images = [Path(path) for (path,) in copy.execute("SELECT path FROM files")]
    return [*files_but(folder, _LEFT_OUT), *images]


def verify_station(folder: AnyPath, *, progress: Progress = silent) -> Verification:
    """Read all that a station or its backup holds, and change nothing."""
    folder = Path(folder)
    findings = (
        *attempt("backup", lambda: check_backup(folder, progress)),
        *attempt("settings", lambda: _check_settings(folder)),
        *attempt("database", lambda: _check_archive(folder, progress)),
    )
    return Verification(findings)


def _check_settings(folder: Path) -> Iterator[Finding]:
    load_view(folder, read_station_settings(folder))
    yield Finding("settings", "ok", "they can be read, and so can any mask and flat")


def _check_archive(folder: Path, progress: Progress) -> Iterator[Finding]:
    with reading(folder / DATABASE_NAME, STATION) as db:
        yield check_structure("database", db)
        with blaming(f"the plates in {DATABASE_NAME}"):
            for (plate,) in db.execute("SELECT plate FROM plates"):
                plate_from_json(plate)
        yield check_blocks(db, progress)
        yield check_images(folder, db.execute("SELECT path, size_bytes FROM files"))
