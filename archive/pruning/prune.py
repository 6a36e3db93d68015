"""One pruning of a station."""

import json
import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from archive.images import measuring_lock
from archive.pruning import tidying
from archive.pruning.candidates import Item
from archive.pruning.classes import CLASSES, Class
from archive.pruning.usage import file_bytes, free_bytes, storage_use
from archive.store import DATABASE_NAME, Archive, read_station_settings
from schemas.clock import now_utc
from schemas.database import explaining, transaction
from schemas.errors import FileError, blaming
from schemas.locks import locked
from schemas.paths import AnyPath
from schemas.progress import Progress, silent, tracked

_FULL_BYTES = 1_000_000
_WAIT_MS = 1000
_BLOCKS_A_COMMIT = 200
_DETECTIONS = "SELECT count(*) FROM detections WHERE block IN (SELECT value FROM json_each(?))"
_LOSS = """INSERT INTO losses VALUES (?, ?, ?) ON CONFLICT DO UPDATE SET
    block_count = block_count + excluded.block_count,
    detection_count = detection_count + excluded.detection_count"""


@dataclass(frozen=True)
class Pruned:
    """`count` is of blocks or, where a class has none, of files."""

    what: str
    count: int
    size_bytes: int


@dataclass(frozen=True)
class PruneReport:
    """What was lost had not been acknowledged. `short_bytes` is room that could not be made."""

    pruned: tuple[Pruned, ...] = ()
    lost_blocks: int = 0
    lost_detections: int = 0
    short_bytes: int = 0
    problems: tuple[FileError, ...] = ()


def prune_station(
    folder: AnyPath, *, dry_run: bool = False, progress: Progress = silent
) -> PruneReport:
    """Make room for the next night, within the quota and the floor of the station's settings.

    A `dry_run` gives the same report, and deletes nothing.
    """
    folder = Path(folder)
    read_station_settings(folder)
    with locked(measuring_lock(folder)):
        return prune(folder, ahead=True, dry_run=dry_run, progress=progress)


def prune(
    folder: Path,
    *,
    ahead: bool,
    dry_run: bool = False,
    busy: Path | None = None,
    progress: Progress = silent,
) -> PruneReport:
    """Prune, with the measuring lock already held.

    `ahead` also makes room for a whole night. `busy` is an FF file that is being measured.
    """
    with blaming(folder), explaining(folder / DATABASE_NAME):
        if free_bytes(folder) < _FULL_BYTES and not dry_run:
            tidying.drop_ballast(folder)
        with Archive(folder) as archive:
            archive.db.execute(f"PRAGMA busy_timeout = {_WAIT_MS}")
            if dry_run:
                # Only deleting rows tells what they take. Closing rolls this back.
                archive.db.execute("BEGIN IMMEDIATE")
            return _Pruning(archive, ahead, dry_run, busy).run(progress)


class _Pruning:
    """Files go even if the database cannot be written: a later run mends its list of them."""

    def __init__(self, archive: Archive, ahead: bool, dry_run: bool, busy: Path | None) -> None:
        self._archive, self._ahead, self._dry_run = archive, ahead, dry_run
        self._busy_name = busy and busy.name
        self._use = storage_use(archive)
        self._slack_bytes = tidying.slack_bytes(archive)
        self._live_bytes = tidying.live_bytes(archive)
        self._unlinked_bytes = 0
        self._unlinked: set[Path] = set()
        self._writable = True
        self._report = PruneReport()

    def run(self, progress: Progress) -> PruneReport:
        archive = self._archive
        with self._noting_failure():
            if self._ahead:
                tidying.forget_missing_images(archive)
            tidying.forget_old_problems(archive)
        for each in tracked(CLASSES, "Pruning", progress):
            if self._shortage_bytes(each) > 0:
                self._prune(each)
        short_bytes = max(0, self._shortage_bytes(CLASSES[-1]))
        if not self._dry_run:
            with self._noting_failure():
                tidying.shrink_database(archive)
            tidying.remove_empty_nights(archive.folder)
            tidying.lay_ballast(archive.folder, self._use.quota_bytes)
        return replace(self._report, short_bytes=short_bytes)

    def _freed_bytes(self) -> int:
        return self._unlinked_bytes + self._live_bytes - tidying.live_bytes(self._archive)

    def _shortage_bytes(self, kind: Class) -> int:
        return kind.shortage_bytes(self._use, self._ahead) - self._slack_bytes - self._freed_bytes()

    def _prune(self, kind: Class) -> None:
        before_bytes, count = self._freed_bytes(), 0
        later_bytes = self._later_files_bytes(kind) if kind.is_measurements else 0
        gone: list[Item] = []
        for item in kind.items(self._archive):
            if kind.is_rows and not (self._writable and self._rows_make_room(kind, later_bytes)):
                break
            if self._unlink(item):
                gone.append(item)
            if kind.is_rows or len(gone) == _BLOCKS_A_COMMIT:
                count, gone = count + self._forget(kind, gone), []
            if self._shortage_bytes(kind) <= 0:
                break
        if count := count + self._forget(kind, gone):
            pruned = Pruned(kind.name, count, self._freed_bytes() - before_bytes)
            self._report = replace(self._report, pruned=(*self._report.pruned, pruned))

    def _later_files_bytes(self, kind: Class) -> int:
        later = (each for each in CLASSES[CLASSES.index(kind) :] if not each.is_rows)
        paths = {p for each in later for item in each.items(self._archive) for p in item.paths}
        return sum(map(file_bytes, paths - self._unlinked))

    def _rows_make_room(self, kind: Class, later_bytes: int) -> bool:
        """Whether deleting rows is worth it. Measurements stay if all of them together would
        neither cure the shortage nor save data that central lacks from being pruned.
        """
        rows_bytes = tidying.live_bytes(self._archive)
        spares_a_loss = 0 < self._shortage_bytes(CLASSES[-1]) <= rows_bytes + later_bytes
        cures = self._shortage_bytes(kind) <= rows_bytes
        return not kind.is_measurements or cures or spares_a_loss

    def _unlink(self, item: Item) -> bool:
        if any(path.name == self._busy_name or path in self._unlinked for path in item.paths):
            return False
        for path in item.paths:
            size_bytes = file_bytes(path)
            try:
                with blaming(path):
                    if not self._dry_run:
                        path.unlink(missing_ok=True)
            except FileError as problem:
                self._note(problem)
                return False
            self._unlinked.add(path)
            self._unlinked_bytes += size_bytes
        return True

    def _forget(self, kind: Class, items: list[Item]) -> int:
        """Bring the database into line, and count what has gone."""
        db, report = self._archive.db, self._report
        count = sum(len(item.blocks) or 1 for item in items)
        blocks = (json.dumps([block for item in items for block in item.blocks]),)
        detections = db.execute(_DETECTIONS, blocks).fetchone()[0]
        if count and self._writable and (kind.statements or kind.is_loss):
            _flush_folders(items)
            with self._noting_failure(), transaction(db):
                for statement in kind.statements:
                    db.execute(statement, blocks)
                if kind.is_loss:
                    db.execute(_LOSS, (now_utc(), count, detections))
        if kind.is_rows and not self._writable:
            return 0
        if kind.is_loss:
            lost = report.lost_blocks + count, report.lost_detections + detections
            self._report = replace(self._report, lost_blocks=lost[0], lost_detections=lost[1])
        return count

    @contextmanager
    def _noting_failure(self) -> Iterator[None]:
        try:
            yield
        except (FileError, sqlite3.DatabaseError) as error:
            self._writable = False
            cause = error.cause if isinstance(error, FileError) else str(error)
            self._note(FileError(self._archive.folder / DATABASE_NAME, cause))

    def _note(self, problem: FileError) -> None:
        """Once for each cause: a disk that has turned read-only fails on every file."""
        if all(problem.cause != each.cause for each in self._report.problems):
            self._report = replace(self._report, problems=(*self._report.problems, problem))


def _flush_folders(items: list[Item]) -> None:
    """After a power cut, a file must not come back once its row has gone: it would look new."""
    for folder in {path.parent for item in items for path in item.paths}:
        with suppress(OSError):
            descriptor = os.open(folder, os.O_RDONLY)
            try:
                os.fsync(descriptor)
            finally:
                os.close(descriptor)
