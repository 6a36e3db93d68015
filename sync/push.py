"""One push: fetch the receipt, seal what central lacks, send it, and then send images."""

import logging
import math
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from archive.store import Archive
from schemas.clock import now_utc
from schemas.database import transaction
from schemas.errors import FileError, MeteornetError
from schemas.logs import write_log
from schemas.paths import AnyPath
from schemas.progress import Progress, silent, tracked
from schemas.receipt import Receipt, receipt_from_json, receipt_to_json
from sync.images import images_due, note_sent
from sync.news import say_heard, store_outcomes
from sync.outbox import BUSY, discard_answered, intact_batches, is_crowded, locked_outbox, seal
from sync.revisions import outrank_earlier_archives, renew_id_if_restored
from sync.schedule import note_failure, note_success, reason_to_wait, window_left_s
from sync.spans import gaps
from sync.transport import (
    OutOfTimeError,
    fetch_receipt,
    find_inbox,
    in_groups,
    send_batches,
    send_images,
)

IMAGE_TURN_S = 300
"""After so long on images, a push looks for new measurements again."""


@dataclass(frozen=True)
class PushReport:
    """`waiting_batches` stay in the outbox until a receipt answers for them.

    `problems` are the batches that central has set aside since the last push, and a receipt
    that could not be read. `put_off` is why a scheduled push did not start, or stopped early.
    """

    station: str
    acknowledged_batches: int = 0
    sealed_batches: int = 0
    sealed_blocks: int = 0
    sent_batches: int = 0
    sent_bytes: int = 0
    waiting_batches: int = 0
    problems: tuple[FileError, ...] = ()
    sent_images: int = 0
    put_off: str | None = None


def push(
    folder: AnyPath,
    target: AnyPath | None = None,
    *,
    scheduled: bool = False,
    progress: Progress = silent,
) -> PushReport:
    """Sync a station folder to a central folder, or to its own inbox at `user@host:path`.

    With no `target`, it is that of the settings. A `scheduled` push keeps to the upload window,
    and waits longer after each failure; any other always tries.
    """
    with Archive(Path(folder)) as archive:
        if scheduled and (reason := reason_to_wait(archive)):
            return PushReport(archive.camera.code, put_off=reason)
        try:
            return _logged(archive, _Push(archive, target, scheduled, progress).run())
        except MeteornetError as error:
            if not (target or archive.settings.sync.to):
                raise  # Recorded as a failure, it would make a station with no network unwell.
            if not (isinstance(error, FileError) and error.cause == BUSY):
                write_log(archive.folder, "sync", logging.WARNING, str(error))
                with suppress(MeteornetError):  # On a full disk, the first error says more.
                    note_failure(archive, str(error))
            elif scheduled:
                return PushReport(archive.camera.code, put_off="the outbox is in use")
            raise


def _logged(archive: Archive, report: PushReport) -> PushReport:
    for problem in report.problems:
        write_log(archive.folder, "sync", logging.WARNING, str(problem))
    if report.sent_batches or report.sent_images:
        sent = f"Sent: batches {report.sent_batches}, images {report.sent_images}."
        write_log(archive.folder, "sync", logging.INFO, sent)
    return report


def last_receipt(archive: Archive) -> Receipt:
    """What central said at the last push; empty if it has said nothing."""
    text = archive.db.execute("SELECT receipt FROM sync").fetchone()[0]
    return receipt_from_json(text) if text else Receipt(archive.camera.code)


class _Push:
    """Measurements and images in turns. Between turns, pruning can have the outbox."""

    def __init__(
        self, archive: Archive, target: AnyPath | None, scheduled: bool, progress: Progress
    ) -> None:
        self.archive, self.scheduled, self.progress = archive, scheduled, progress
        self.inbox = find_inbox(archive.folder, archive.settings, str(target) if target else None)
        left_s = window_left_s(archive.settings.sync, time.time()) if scheduled else math.inf
        self.deadline_s = time.monotonic() + left_s
        self.report, self.heard_upto = PushReport(archive.camera.code), 0

    def run(self) -> PushReport:
        try:
            while True:
                with locked_outbox(self.archive.folder) as outbox:
                    receipt = self._update_receipt()
                    outrank_earlier_archives(self.archive, receipt)
                    renew_id_if_restored(self.archive, receipt)
                    self._send_measurements(outbox, receipt)
                    if self.heard_upto:
                        say_heard(self.inbox, self.heard_upto, self.deadline_s)
                    note_success(self.archive)
                    if self._send_images(outbox, receipt):
                        return self.report
        except OutOfTimeError:
            return replace(self.report, put_off="the upload window has closed")

    def _update_receipt(self) -> Receipt:
        """A central with no receipt holds nothing. If it is unreadable, the last one stands."""
        code, last = self.archive.camera.code, last_receipt(self.archive)
        try:
            receipt = fetch_receipt(self.inbox, self.deadline_s) or Receipt(code)
        except FileError as problem:
            self._add(problems=(problem,))
            return last
        if receipt.station != code:
            cause = f"this is the inbox of {receipt.station!r}, not of {code}"
            raise FileError(self.inbox.address, f"{cause}; check the target and the station's key")
        if receipt.outcomes:
            store_outcomes(self.archive, receipt)
        self.heard_upto = receipt.outcomes_upto
        receipt = replace(receipt, outcomes=(), outcomes_upto=0)
        if receipt != last:
            self._record("receipt = ?, receipt_utc = ?", receipt_to_json(receipt), now_utc())
        for each in receipt.set_aside:
            if each not in last.set_aside:
                self._add(problems=(FileError(each.name, f"central set it aside: {each.reason}"),))
        return receipt

    def _send_measurements(self, outbox: Path, receipt: Receipt) -> None:
        archive = self.archive
        earlier = intact_batches(outbox)
        waiting = discard_answered(outbox, earlier, receipt)
        held = [name for name in earlier if not gaps(name.span, receipt.held.get(name.archive, []))]
        self._add(acknowledged_batches=len(held))
        if not (self.scheduled and is_crowded(outbox, waiting)):
            covered = [name.span for name in waiting if name.archive == archive.id]
            sealed = seal(archive, outbox, covered + receipt.answered(archive.id), self.progress)
            self._add(sealed_batches=len(sealed), sealed_blocks=sum(count for _, count in sealed))
            waiting += [name for name, _ in sealed]
        self.report = replace(self.report, waiting_batches=len(waiting))
        if not waiting:
            return
        latest = max((name.span.upto for name in waiting if name.archive == archive.id), default=0)
        self._record("sealed_revision = max(sealed_revision, ?)", latest)
        groups = list(in_groups([outbox / str(name) for name in waiting]))
        for group in tracked(groups, "Sending", self.progress):
            for name in send_batches(group, self.inbox, self.deadline_s):
                self._add(sent_batches=1, sent_bytes=(outbox / name).stat().st_size)

    def _send_images(self, outbox: Path, receipt: Receipt) -> bool:
        """Whether all that were due went in this turn."""
        due, done = images_due(self.archive, outbox, receipt), 0
        turn_ends_s = time.monotonic() + IMAGE_TURN_S
        for group in in_groups(due):
            if done and time.monotonic() >= turn_ends_s:
                return False
            self.progress("Sending images", done, len(due))
            send_images(group, self.inbox, self.deadline_s)
            self._add(sent_images=sum(path.exists() for path in group))
            note_sent(self.archive, group)
            done += len(group)
        return True

    def _add(self, **amounts: Any) -> None:
        sums = {name: getattr(self.report, name) + amount for name, amount in amounts.items()}
        self.report = replace(self.report, **sums)

    def _record(self, assignments: str, *values: str | int) -> None:
        with transaction(self.archive.db):
            self.archive.db.execute(f"UPDATE sync SET {assignments}", values)
