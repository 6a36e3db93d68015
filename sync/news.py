"""Telling a station what became of its detections.

Outcomes stay in the receipt until the station leaves an empty file in its inbox, whose name says
up to which it has heard. So none is missed, and few cross the line twice.
"""

import re
import sqlite3
import tempfile
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import msgspec

from archive.store import Archive
from schemas.database import insert, transaction
from schemas.receipt import Outcome, Receipt
from sync.inbox import remove
from sync.transport import Inbox, send_batches

OUTCOME_BYTES = 1_000_000
"""In one receipt. The rest follow once these are heard."""

_HEARD = re.compile(r"([0-9]{1,18})\.heard")
_DECODER = msgspec.json.Decoder(Outcome)


def with_news(db: sqlite3.Connection, receipt: Receipt) -> Receipt:
    """At central: the receipt, with the oldest outcomes that its station has not heard."""
    outcomes, upto, size_bytes = [], 0, 0
    sql = "SELECT serial, outcome FROM news WHERE station = ? ORDER BY serial"
    with closing(db.execute(sql, (receipt.station,))) as rows:
        for serial, text in rows:
            if (size_bytes := size_bytes + len(text)) > OUTCOME_BYTES:
                break
            outcomes.append(_DECODER.decode(text))
            upto = serial
    return replace(receipt, outcomes=tuple(outcomes), outcomes_upto=upto)


def is_heard_note(path: Path) -> bool:
    return _HEARD.fullmatch(path.name) is not None


def take_heard_notes(db: sqlite3.Connection, paths: list[Path], folder: int) -> None:
    """At central: forget what was heard. `folder` is the inbox that holds them, and is open."""
    sql = "DELETE FROM news WHERE station = ? AND serial <= ?"
    for path in sorted(paths, key=lambda path: -int(path.stem)):
        db.execute(sql, (path.parent.name, int(path.stem)))
        remove(path, folder)


def store_outcomes(archive: Archive, receipt: Receipt) -> None:
    """At the station. Those of detections that it no longer has are passed over."""
    db, sql = archive.db, "SELECT block FROM detections WHERE id = ?"
    with transaction(db):
        for outcome in receipt.outcomes:
            if found := db.execute(sql, (outcome.detection,)).fetchone():
                row = {**msgspec.structs.asdict(outcome), "block": found["block"]}
                insert(db, "outcomes", row, key="detection")


def say_heard(inbox: Inbox, upto: int, deadline_s: float) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        note = Path(scratch, f"{upto}.heard")
        note.touch()
        send_batches([note], inbox, deadline_s)
