"""Each camera's clock against its neighbours', day by day."""

import sqlite3
from dataclasses import dataclass
from statistics import median

from schemas.database import insert, transaction

_DAYS_AT_A_TIME = 500
_METEORS_TO_JUDGE, _DAYS_TO_JUDGE = 3, 7
# Among three or more cameras the offsets are from the middle clock. Of two, neither is the middle.
# Imported cameras, whose codes have a tilde, are often seconds off, and no measure for a station.
_OFFSETS = """
SELECT own.clock_offset_s - coalesce(other.clock_offset_s, 0), other.camera
FROM contributions AS own
JOIN events ON events.id = own.trajectory AND events.failed_cuts IS NULL
JOIN trajectories ON trajectories.id = own.trajectory
LEFT JOIN contributions AS other ON camera_count = 2 AND other.trajectory = own.trajectory
    AND other.camera != own.camera AND other.clock_offset_s NOT NULL
WHERE own.camera = ? AND own.trajectory BETWEEN ?2 AND ?2 || '~' AND own.clock_offset_s NOT NULL
    AND (instr(own.camera, '~') OR NOT instr(trajectories.cameras, '~'))
"""


@dataclass(frozen=True)
class Clock:
    """How far a clock has lately been ahead. `only_partner` is the one camera it was compared
    with, if there was but one.
    """

    offset_s: float
    meteors: int
    last_day: str
    only_partner: str | None

    def __str__(self) -> str:
        other = f"{self.only_partner}'s" if self.only_partner else "its neighbours'"
        return f"{abs(self.offset_s):.2f} s {'ahead of' if self.offset_s > 0 else 'behind'} {other}"


def update_clocks(db: sqlite3.Connection) -> None:
    """Work out again the days whose trajectories have changed."""
    while due := db.execute("SELECT * FROM clocks_due LIMIT ?", (_DAYS_AT_A_TIME,)).fetchall():
        with transaction(db):
            for code, digits in due:
                _update_day(db, code, digits)
                db.execute("DELETE FROM clocks_due WHERE code = ? AND day = ?", (code, digits))


def _update_day(db: sqlite3.Connection, code: str, digits: str) -> None:
    day = f"{digits[:4]}-{digits[4:6]}-{digits[6:]}"
    db.execute("DELETE FROM clocks WHERE code = ? AND day = ?", (code, day))
    if found := db.execute(_OFFSETS, (code, digits)).fetchall():
        offsets_s, partners = zip(*found, strict=True)
        facts = {"offset_s": round(median(offsets_s), 4), "meteors": len(found)}
        insert(db, "clocks", {"code": code, "day": day, "only_partner": _only(partners)} | facts)


def recent_clock(db: sqlite3.Connection, code: str) -> Clock | None:
    """From its last day with meteors, and days before that until there are three meteors."""
    sql, days = "SELECT * FROM clocks WHERE code = ? ORDER BY day DESC LIMIT ?", []
    for day in db.execute(sql, (code, _DAYS_TO_JUDGE)).fetchall():
        days += [day] * day["meteors"]
        if len(days) >= _METEORS_TO_JUDGE:
            offset_s = round(median(each["offset_s"] for each in days), 4)
            partner = _only(tuple(each["only_partner"] for each in days))
            return Clock(offset_s, len(days), days[0]["day"], partner)
    return None


def _only(partners: tuple[str | None, ...]) -> str | None:
    return partners[0] if len(set(partners)) == 1 else None
