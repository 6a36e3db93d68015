"""Writing each station's receipt, from what the central database says now."""

import sqlite3
from dataclasses import replace
from pathlib import Path

import msgspec

from central.biases.clocks import recent_clock
from central.folder import Central
from central.intake.requests import waiting_requests
from central.intake.set_aside import noting
from central.members.admission import standing
from schemas.errors import FileError
from schemas.receipt import LARGEST_RECEIPT_BYTES, RECEIPT_NAME, Receipt, receipt_to_json
from sync import ledger
from sync.inbox import leave_receipt, read_upload
from sync.news import with_news

_NEWS = "SELECT count(*), coalesce(max(serial), 0) FROM news WHERE station = ?"
_FIELDS = msgspec.json.Decoder(dict[str, msgspec.Raw])
_ITEMS = msgspec.json.Decoder(list[msgspec.Raw])


def answer(central: Central, inbox: Path) -> None:
    """Bring the receipt in this inbox up to date."""
    receipt = _without_news(central, inbox.name)
    if not _is_current(central.db, inbox, receipt):
        leave_receipt(inbox, with_news(central.db, receipt))


def _without_news(central: Central, code: str) -> Receipt:
    db = central.db
    clock = recent_clock(db, code)
    return replace(
        ledger.receipt_for(db, code),
        standing=standing(db, code),
        requests=waiting_requests(db, code),
        # Against one other camera, it may be that one's clock that is wrong.
        clock_offset_s=clock.offset_s if clock and not clock.only_partner else None,
        explorer_url=central.settings.explorer.url.rstrip("/"),
    )


def _is_current(db: sqlite3.Connection, inbox: Path, receipt: Receipt) -> bool:
    """Whether the inbox has this receipt already, with all the station's news.

    Every run asks this of every station, so the outcomes are counted and not read. That is
    enough, because one that changes gets a higher serial number.
    """
    count, upto = db.execute(_NEWS, (receipt.station,)).fetchone()
    wanted = _FIELDS.decode(receipt_to_json(replace(receipt, outcomes_upto=upto)))
    try:
        found = _FIELDS.decode(read_upload(inbox / RECEIPT_NAME, LARGEST_RECEIPT_BYTES))
        same = found | {"outcomes": wanted["outcomes"]} == wanted
        return same and len(_ITEMS.decode(found["outcomes"])) == count
    except (FileError, ValueError, KeyError, RecursionError):
        return False


def last_news(central: Central) -> int:
    return int(central.db.execute("SELECT coalesce(max(serial), 0) FROM news").fetchone()[0])


def tell_news(central: Central, after: int) -> list[FileError]:
    """Write the receipts of the stations that have news since `last_news` gave `after`."""
    problems: list[FileError] = []
    sql = "SELECT DISTINCT +station FROM news WHERE serial > ?"
    for (code,) in central.db.execute(sql, (after,)).fetchall():
        if (central.inbox / code).is_dir():
            with noting(problems):
                answer(central, central.inbox / code)
    return problems
