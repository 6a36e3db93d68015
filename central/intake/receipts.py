"""Writing each station's receipt, from what the central database says now."""

from dataclasses import replace
from pathlib import Path

from central.biases.clocks import recent_clock
from central.folder import Central
from central.intake.requests import waiting_requests
from central.intake.set_aside import noting
from central.members.admission import standing
from schemas.errors import FileError
from sync import ledger
from sync.inbox import leave_receipt
from sync.news import with_news


def answer(central: Central, inbox: Path) -> None:
    db, code = central.db, inbox.name
    clock = recent_clock(db, code)
    receipt = replace(
        with_news(db, ledger.receipt_for(db, code)),
        standing=standing(db, code),
        requests=waiting_requests(db, code),
        # Against one other camera, it may be that one's clock that is wrong.
        clock_offset_s=clock.offset_s if clock and not clock.only_partner else None,
        explorer_url=central.settings.explorer.url.rstrip("/"),
    )
    leave_receipt(inbox, receipt)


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
