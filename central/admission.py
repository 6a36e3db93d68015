"""Which cameras' detections are used. The data of the others is kept until they are admitted."""

import sqlite3
from collections.abc import Iterable

from central.folder import Central
from schemas.clock import now_utc
from schemas.database import transaction
from schemas.errors import MeteornetError
from schemas.records import check_code


def admit(central: Central, codes: Iterable[str]) -> list[str]:
    """Admit all of these cameras or none, before or after they send data. Returns the new ones."""
    try:
        valid = [check_code(code) for code in codes]
    except ValueError as error:
        raise MeteornetError(str(error)) from error
    sql = "INSERT OR IGNORE INTO admissions (code, admitted_utc) VALUES (?, ?)"
    with transaction(central.db):
        return [code for code in valid if central.db.execute(sql, (code, now_utc())).rowcount]


def waiting(central: Central) -> list[str]:
    """The cameras that have sent data and are not admitted."""
    sql = "SELECT code FROM cameras EXCEPT SELECT code FROM admissions ORDER BY code"
    return [code for (code,) in central.db.execute(sql)]


def standing(db: sqlite3.Connection, code: str) -> str:
    """One of "admitted", "waiting" and "suspended"."""
    sql = "SELECT 1 FROM suspensions WHERE code = ? AND until_utc IS NULL"
    if db.execute(sql, (code,)).fetchone():
        return "suspended"
    admitted = db.execute("SELECT 1 FROM admissions WHERE code = ?", (code,)).fetchone()
    return "admitted" if admitted else "waiting"
