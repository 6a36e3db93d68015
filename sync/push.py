"""One push: fetch the receipt, apply it, seal what central lacks, and send it."""

import secrets
from dataclasses import dataclass
from pathlib import Path

from archive.store import Archive
from schemas.clock import now_utc
from schemas.database import transaction
from schemas.errors import FileError
from schemas.paths import AnyPath
from schemas.progress import Progress, silent
from schemas.receipt import Receipt, receipt_from_json, receipt_to_json
from sync.outbox import discard_answered, intact_batches, locked_outbox, seal
from sync.spans import gaps
from sync.transport import Inbox, fetch_receipt, find_inbox, send_batches


@dataclass(frozen=True)
class PushReport:
    """`waiting_batches` stay in the outbox until a receipt answers for them.

    `problems` are the batches that central has set aside since the last push, and a receipt
    that could not be read.
    """

    station: str
    acknowledged_batches: int
    sealed_batches: int
    sealed_blocks: int
    sent_batches: int
    sent_bytes: int
    waiting_batches: int
    problems: tuple[FileError, ...]


def push(folder: AnyPath, target: AnyPath, *, progress: Progress = silent) -> PushReport:
    """Sync a station folder to a central folder, or to its own inbox at `user@host:path`."""
    with Archive(Path(folder)) as archive, locked_outbox(archive.folder) as outbox:
        inbox = find_inbox(str(target), archive.camera.code)
        receipt, problems = _update_receipt(archive, inbox)
        _renew_id_if_restored(archive, receipt)

        earlier = intact_batches(outbox)
        waiting = discard_answered(outbox, earlier, receipt)
        covered = [name.span for name in waiting if name.archive == archive.id]
        sealed = seal(archive, outbox, covered + receipt.answered(archive.id), progress)
        waiting += [name for name, _ in sealed]

        sent = []
        if waiting:
            latest = max(
                (name.span.upto for name in waiting if name.archive == archive.id), default=0
            )
            _record(archive, "sealed_revision = max(sealed_revision, ?)", latest)
            progress("Sending", 0, len(waiting))
            sent = send_batches(outbox, inbox)
            progress("Sending", len(waiting), len(waiting))
        _record(archive, "pushed_utc = ?", now_utc())
        return PushReport(
            station=archive.camera.code,
            acknowledged_batches=sum(
                not gaps(name.span, receipt.held.get(name.archive, [])) for name in earlier
            ),
            sealed_batches=len(sealed),
            sealed_blocks=sum(count for _, count in sealed),
            sent_batches=len(sent),
            sent_bytes=sum((outbox / name).stat().st_size for name in sent),
            waiting_batches=len(waiting),
            problems=tuple(problems),
        )


def last_receipt(archive: Archive) -> Receipt:
    """What central said at the last push; empty if it has said nothing."""
    text = archive.db.execute("SELECT receipt FROM sync").fetchone()[0]
    return receipt_from_json(text) if text else Receipt(archive.camera.code)


def _update_receipt(archive: Archive, inbox: Inbox) -> tuple[Receipt, list[FileError]]:
    """A central with no receipt holds nothing. If it is unreadable, the last one stands."""
    code, last = archive.camera.code, last_receipt(archive)
    try:
        receipt = fetch_receipt(inbox) or Receipt(code)
    except FileError as problem:
        return last, [problem]
    if receipt.station != code:
        cause = f"this is the inbox of {receipt.station!r}, not of {code}"
        raise FileError(inbox.address, f"{cause}; check the target and the station's key")
    if receipt != last:
        _record(archive, "receipt = ?, receipt_utc = ?", receipt_to_json(receipt), now_utc())
    return receipt, [
        FileError(each.name, f"central set it aside: {each.reason}")
        for each in receipt.set_aside
        if each not in last.set_aside
    ]


def _renew_id_if_restored(archive: Archive, receipt: Receipt) -> None:
    """If central knows of revisions that were never sealed here, this is a copy from a backup.

    With a slow clock its changes could fall in spans that central already holds. Under a new id
    it sends everything once more.
    """
    known = max((span.upto for span in receipt.answered(archive.id)), default=0)
    if known > archive.db.execute("SELECT sealed_revision FROM sync").fetchone()[0]:
        archive.id = secrets.token_hex(8)
        with transaction(archive.db):
            sql = "UPDATE archive SET id = ?, revision = max(revision, ?)"
            archive.db.execute(sql, (archive.id, known))


def _record(archive: Archive, assignments: str, *values: str | int) -> None:
    with transaction(archive.db):
        archive.db.execute(f"UPDATE sync SET {assignments}", values)
