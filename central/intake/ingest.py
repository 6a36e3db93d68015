"""From the stations' inboxes into the central database, with a receipt for each station.

A batch leaves its inbox only after its transaction, and receipts are written from the database,
so the next run completes one that was killed.
"""

import os
import time
from collections import Counter
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from central.folder import Central, writing_much
from central.intake.batches import Unpack, take_batch
from central.intake.images import QUOTA_BYTES, keep_to_quota, take_image
from central.intake.receipts import answer
from central.intake.set_aside import SET_ASIDE_NAME, noting
from schemas.errors import FileError, blaming
from schemas.files import remove_leftovers
from schemas.progress import Progress, silent, tracked
from schemas.receipt import RECEIPT_NAME
from schemas.records import check_code
from sync.batch import unpack
from sync.image_names import IMAGES_NAME
from sync.inbox import is_arrival, listing, opened, remove
from sync.litter import clear_litter
from sync.news import is_heard_note, take_heard_notes

TURN_S = 60
"""What one station's batches, or its images, may take of a run."""
MOST_PROBLEMS = 100
"""After so many in one turn, the rest is deleted unread. Real batches are sent again."""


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


def ingest(central: Central, progress: Progress = silent, unpack: Unpack = unpack) -> IngestReport:
    """Apply the batches that have arrived, and then keep the images.

    Only a fault of central's own database is raised.
    """
    counts: Counter[str] = Counter()
    problems: list[FileError] = []
    inboxes = _inboxes(central, problems)
    answered = _put_in_order(central, inboxes, problems)
    with writing_much(central.db):
        for inbox in tracked(inboxes, "Ingesting", progress):
            if inbox in answered and _is_idle(inbox):
                continue
            with suppress(FileError):  # The turn says what is wrong with the inbox.
                _take_notes(central, inbox)
            counts += _take_turn(central, inbox, inbox, problems, unpack)
            with noting(problems):
                answer(central, inbox)
    for inbox in inboxes:
        if os.path.isdir(inbox / IMAGES_NAME):  # noqa: PTH112 (Path.is_dir may raise)
            with noting(problems):
                counts += _take_images(central, inbox, problems)
            with noting(problems):
                answer(central, inbox)
    return IngestReport(**counts, problems=tuple(problems))


def _inboxes(central: Central, problems: list[FileError]) -> list[Path]:
    inboxes = []
    for path in sorted(central.inbox.glob("[!.]*/")):
        with noting(problems), blaming(path):
            check_code(path.name)
            inboxes.append(path)
    return inboxes


def _put_in_order(central: Central, inboxes: list[Path], problems: list[FileError]) -> set[Path]:
    """Clear litter and correct old receipts. Gives the inboxes whose receipts are now right.

    This comes first, since it matters most when the disk is full or the database is from a backup.
    """
    aside = central.folder / SET_ASIDE_NAME
    for place in central.folder, aside, *aside.glob("*/"):
        remove_leftovers(place)
    answered = set()
    for inbox in inboxes:
        with suppress(FileError):  # It is tried again after the inbox's turn.
            answer(central, inbox)
            answered.add(inbox)
        for place in inbox, inbox / IMAGES_NAME:
            with noting(problems):
                _clear(place, inbox)
    return answered


def _real(place: Path, inbox: Path) -> Path:
    """The coordinator may have made the inbox itself a link, but nothing in it."""
    real = inbox.resolve() if os.path.islink(inbox) else inbox  # noqa: PTH114 (it may raise)
    return real if place == inbox else real / place.name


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


def _is_idle(inbox: Path) -> bool:
    with suppress(OSError):
        return not any(is_arrival(path, inbox) or is_heard_note(path) for path in inbox.iterdir())
    return False


def _take_notes(central: Central, inbox: Path) -> None:
    with opened(_real(inbox, inbox)) as folder:
        take_heard_notes(central.db, list(filter(is_heard_note, listing(inbox, folder))), folder)


def _take_turn(
    central: Central, place: Path, inbox: Path, problems: list[FileError], unpack: Unpack = unpack
) -> Counter[str]:
    """The files of one folder, for a bounded time. The others wait for the next run."""
    counts: Counter[str] = Counter()
    take = partial(take_batch, unpack) if place == inbox else take_image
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
            with noting(problems):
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
