"""From the stations' inboxes into the central database, with a receipt for each station.

A batch leaves its inbox only after its transaction, and receipts are written from the database,
so the next run completes one that was killed.
"""

import os
import re
import sqlite3
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from central.admission import standing
from central.biases.clocks import recent_clock
from central.folder import Central
from central.image_checks import LARGEST_BYTES, checked_image
from central.images import QUOTA_BYTES, keep_to_quota, store_image
from central.requests import record_answer, waiting_requests
from schemas.clock import now_utc
from schemas.database import transaction
from schemas.errors import FileError, blaming
from schemas.files import remove_leftovers, write_file
from schemas.measurements import Stamp, read_camera, write_block, write_camera
from schemas.progress import Progress, silent, tracked
from schemas.receipt import RECEIPT_NAME, SetAside
from schemas.records import check_code
from sync import ledger
from sync.batch import LARGEST_BATCH_BYTES, Batch, BatchName, unpack
from sync.image_names import IMAGES_NAME, ImageName
from sync.inbox import is_arrival, leave_receipt, listing, opened, printable, read_upload, remove
from sync.litter import clear_litter

SET_ASIDE_NAME = "set-aside"
TURN_S = 60
"""What one station's batches, or its images, may take of a run."""
MOST_PROBLEMS = 100
"""After so many in one turn, the rest is deleted unread. Real batches are sent again."""

_LONGEST_NAME = 150
_LONGEST_REASON = 400


@dataclass(frozen=True)
class IngestReport:
    """`blocks` and `detections` are those that were new, or newer than the ones held.

    `duplicates` are batches that had been applied before. `problems` are the files that were
    set aside, and inboxes that could not be read or written.
    """

    batches: int = 0
    duplicates: int = 0
    blocks: int = 0
    detections: int = 0
    problems: tuple[FileError, ...] = ()
    images: int = 0


def ingest(central: Central, progress: Progress = silent) -> IngestReport:
    """Apply the batches that have arrived, and then keep the images.

    Only a fault of central's own database is raised.
    """
    counts: Counter[str] = Counter()
    problems: list[FileError] = []
    inboxes = _inboxes(central, problems)
    # First what must happen even if the disk is full, or the database is back from a backup.
    aside = central.folder / SET_ASIDE_NAME
    for place in central.folder, aside, *aside.glob("*/"):
        remove_leftovers(place)
    for inbox in inboxes:
        with suppress(FileError):  # It is tried again below.
            _answer(central, inbox)
        for place in inbox, inbox / IMAGES_NAME:
            with _noting(problems):
                _clear(place, inbox)
    for inbox in tracked(inboxes, "Ingesting", progress):
        counts += _take_turn(central, inbox, inbox, problems)
        with _noting(problems):
            _answer(central, inbox)
    for inbox in inboxes:
        if os.path.isdir(inbox / IMAGES_NAME):  # noqa: PTH112 (Path.is_dir may raise)
            with _noting(problems):
                counts += _take_images(central, inbox, problems)
            with _noting(problems):
                _answer(central, inbox)
    return IngestReport(**counts, problems=tuple(problems))


def _inboxes(central: Central, problems: list[FileError]) -> list[Path]:
    inboxes = []
    for path in sorted(central.inbox.glob("[!.]*/")):
        with _noting(problems), blaming(path):
            check_code(path.name)
            inboxes.append(path)
    return inboxes


def _answer(central: Central, inbox: Path) -> None:
    db, code = central.db, inbox.name
    receipt = ledger.receipt_for(db, code)
    requests = waiting_requests(db, code)
    receipt = replace(receipt, standing=standing(db, code), requests=requests)
    clock = recent_clock(db, code)
    # Against one other camera, it may be that one's clock that is wrong.
    offset_s = clock.offset_s if clock and not clock.only_partner else None
    leave_receipt(inbox, replace(receipt, clock_offset_s=offset_s))


def _real(place: Path, inbox: Path) -> Path:
    """The coordinator may have made the inbox itself a link, but nothing in it."""
    return inbox.resolve() / place.relative_to(inbox)


def _clear(place: Path, inbox: Path) -> None:
    with blaming(place):
        if not os.path.lexists(place):
            return
        if place != inbox and (place.is_symlink() or not place.is_dir()):
            remove(place)
            raise ValueError("this was a link or a file, not a folder")
    with opened(_real(place, inbox)) as folder:
        own = inbox / RECEIPT_NAME, inbox / IMAGES_NAME
        paths = [path for path in listing(place, folder) if path not in own]
        clear_litter([path for path in paths if not is_arrival(path, inbox)], folder)


def _take_turn(
    central: Central, place: Path, inbox: Path, problems: list[FileError]
) -> Counter[str]:
    """The files of one folder, for a bounded time. The others wait for the next run."""
    counts: Counter[str] = Counter()
    take = _take_batch if place == inbox else _take_image
    with ExitStack() as stack:
        try:
            folder = stack.enter_context(opened(_real(place, inbox)))
            paths = [path for path in listing(place, folder) if is_arrival(path, inbox)]
        except FileError as problem:
            problems.append(problem)
            return counts
        ends_s, most_problems = time.monotonic() + TURN_S, len(problems) + MOST_PROBLEMS
        # Answers come last, so that a request is never shown as answered before its files.
        for path in sorted(paths, key=lambda path: path.suffix == ".answer"):
            if len(problems) < most_problems:
                counts += take(central, path, folder, problems)
            with _noting(problems):
                remove(path, folder)
            if time.monotonic() > ends_s:
                break
    return counts


def _take_images(central: Central, inbox: Path, problems: list[FileError]) -> Counter[str]:
    kinds = Counter(list(QUOTA_BYTES))  # If the turn fails, any kind may have grown.
    try:
        kinds = _take_turn(central, inbox / IMAGES_NAME, inbox, problems)
    finally:
        for kind in kinds:
            keep_to_quota(central, inbox.name, kind)
    return Counter(images=kinds.total())


def _take_image(
    central: Central, path: Path, folder: int, problems: list[FileError]
) -> Counter[str]:
    """If it cannot be stored, that is raised, and it stays where it is."""
    station = path.parent.parent.name
    try:
        with blaming(path):
            name = ImageName.parse(path.name, station)
            content = read_upload(path, LARGEST_BYTES[name.kind], folder)
            if not name.request:
                content = checked_image(name.kind, content)
            elif not content.strip().isdigit():
                raise ValueError("this answer is not a number of files")
    except FileError as error:
        if os.path.lexists(path):
            problems.append(_set_aside(central.db, station, path, error.cause, None))
        return Counter()
    if name.request:
        record_answer(central.db, station, name.request, int(content))
        return Counter()
    store_image(central, station, path.name, name, content)
    return Counter([name.kind])


def _take_batch(
    central: Central, path: Path, folder: int, problems: list[FileError]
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
            problems.append(_set_aside(central.db, station, path, error.cause, intact))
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
    db: sqlite3.Connection, station: str, path: Path, cause: str, intact: BatchName | None
) -> FileError:
    """Only a file that is `intact`, as it was sealed, shows that a new copy would fail too."""
    name, reason = printable(path.name, _LONGEST_NAME), printable(cause, _LONGEST_REASON)
    with transaction(db):
        entry = SetAside(name, reason, intact is not None, now_utc())
        ledger.record_set_aside(db, station, entry)
        if intact:
            ledger.record_refused(db, station, intact)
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
