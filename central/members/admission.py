"""Which cameras' detections are used. The data of the others is kept until they are admitted."""

import logging
import sqlite3
from collections.abc import Iterable
from datetime import date
from pathlib import Path

from central.folder import Central
from central.imports.codes import is_imported
from central.moments import moment_utc
from schemas.clock import now_utc
from schemas.database import transaction
from schemas.errors import MeteornetError
from schemas.paths import AnyPath
from schemas.records import check_code

ALWAYS = ""
"""As `since_utc`: from a camera's first detection."""
_KNOWN = """SELECT code FROM cameras UNION SELECT code FROM station_keys
    UNION SELECT code FROM admissions UNION SELECT code FROM suspensions ORDER BY code"""


def admit_cameras(
    folder: AnyPath,
    codes: Iterable[str] | None = None,
    *,
    since: str | date | None = None,
    wholly: bool = False,
) -> list[str]:
    """Use these cameras' detections, or those of all that are waiting. Returns those changed.

    A suspended camera stays so, unless it is named and admitted `since` a time (UTC) or `wholly`.
    """
    since_utc = _since_utc(since, wholly)
    with Central(Path(folder)) as central:
        chosen = [codes] if isinstance(codes, str) else codes
        return admit(central, waiting(central) if chosen is None else chosen, since_utc)


def suspend_camera(
    folder: AnyPath,
    code: str,
    reason: str,
    *,
    since: str | date | None = None,
    wholly: bool = False,
) -> int:
    """Leave out a camera's detections, either `since` a time (UTC) or `wholly`. They are kept.

    Returns the number of published orbits that the next run solves again or withdraws.
    """
    since_utc = _since_utc(since, wholly)
    if since_utc is None:
        raise MeteornetError("say since when the camera is wrong, or that it is wholly so")
    with Central(Path(folder)) as central:
        return suspend(central, code, reason, since_utc)


def _since_utc(since: str | date | None, wholly: bool) -> str | None:
    if since is None:
        return ALWAYS if wholly else None
    if wholly:
        raise MeteornetError("since and wholly exclude each other; give one")
    return moment_utc(since)


def standing(db: sqlite3.Connection, code: str) -> str:
    """One of "admitted", "waiting" and "suspended"."""
    if suspension(db, code):
        return "suspended"
    admitted = db.execute("SELECT 1 FROM admissions WHERE code = ?", (code,)).fetchone()
    return "admitted" if admitted else "waiting"


def suspension(db: sqlite3.Connection, code: str) -> str | None:
    """Since when and why a camera is suspended, if it is."""
    sql = "SELECT since_utc, reason FROM suspensions WHERE code = ? AND until_utc IS NULL"
    for since_utc, reason in db.execute(sql, (code,)).fetchall():
        when = f"since {since_utc[:16].replace('T', ' ')} UTC" if since_utc else "wholly"
        return f"suspended {when}: {reason}"
    return None


def known_codes(db: sqlite3.Connection) -> list[str]:
    return [code for (code,) in db.execute(_KNOWN)]


def waiting(central: Central) -> list[str]:
    """The cameras that have sent data, and on which the coordinator has not decided."""
    sql = """SELECT code FROM cameras EXCEPT SELECT code FROM admissions
        EXCEPT SELECT code FROM suspensions WHERE until_utc IS NULL ORDER BY code"""
    return [code for (code,) in central.db.execute(sql)]


def check_codes(codes: Iterable[str], known: Iterable[str]) -> None:
    """A new code must not be a known one in another letter case: that is nearly always a slip."""
    exact = set(known)
    folded = {code.casefold(): code for code in exact}
    for code in codes:
        try:
            check_code(code)
        except ValueError as error:
            raise MeteornetError(str(error)) from error
        if code not in exact and (twin := folded.get(code.casefold())):
            raise MeteornetError(f"{code} differs only in letter case from the camera {twin}")


def _require_known(codes: Iterable[str], known: list[str]) -> None:
    for code in codes:
        if code not in known:
            cure = "`meteornet central cameras` lists all"
            raise MeteornetError(f"there is no camera {code}; {cure}")


def admit(central: Central, codes: Iterable[str], since_utc: str | None = None) -> list[str]:
    """Admit all of these cameras or none, before or after they send data. Returns those changed.

    Only `since_utc` ends a suspension. What a camera saw before it stays as it was: left out, if
    the camera was waiting or suspended then.
    """
    db, chosen = central.db, list(dict.fromkeys(codes))
    with transaction(db):
        check_codes([code for code in chosen if not is_imported(code)], known := known_codes(db))
        _require_known(filter(is_imported, chosen), known)
        return [code for code in chosen if _admit(db, code, since_utc)]


def _admit(db: sqlite3.Connection, code: str, since_utc: str | None) -> bool:
    if since_utc is None and (why := suspension(db, code)):
        cure = "`meteornet central admit` ends that with --since or --wholly"
        logging.getLogger("meteornet").warning("%s stays %s (%s).", code, why, cure)
        return False
    lifted = since_utc is not None and _end_suspensions(db, code, since_utc)
    new = db.execute("INSERT OR IGNORE INTO admissions VALUES (?, ?)", (code, now_utc())).rowcount
    if new and since_utc:
        sql = "INSERT OR IGNORE INTO suspensions VALUES (?, ?, ?, ?, ?)"
        db.execute(sql, (code, ALWAYS, since_utc, "it was not yet admitted", now_utc()))
    return lifted or bool(new)


def suspend(central: Central, code: str, reason: str, since_utc: str) -> int:
    """Leave out a camera's detections from this time on, and count the orbits that use them.

    It takes the place of a suspension in force, so a wrong date can be put right.
    """
    db = central.db
    if not reason.strip():
        raise MeteornetError("a suspension needs a reason")
    with transaction(db):
        check_codes([] if is_imported(code) else [code], known := known_codes(db))
        _require_known([code], known)
        db.execute("DELETE FROM suspensions WHERE code = ? AND until_utc IS NULL", (code,))
        _end_suspensions(db, code, since_utc)
        row = code, since_utc, " ".join(reason.split()), now_utc()
        db.execute("INSERT INTO suspensions VALUES (?, ?, NULL, ?, ?)", row)
        sql = """SELECT count(DISTINCT event) FROM detections
            JOIN outcomes ON detection = detections.id JOIN events ON events.id = event
            WHERE station = ? AND detections.begin_utc >= ? AND events.rejection IS NULL"""
        return int(db.execute(sql, (code, since_utc)).fetchone()[0])


def _end_suspensions(db: sqlite3.Connection, code: str, at_utc: str) -> bool:
    later = "DELETE FROM suspensions WHERE code = :code AND since_utc >= :at"
    across = """UPDATE suspensions SET until_utc = :at
        WHERE code = :code AND coalesce(until_utc, '~') > :at"""
    values = {"code": code, "at": at_utc}
    return sum(db.execute(sql, values).rowcount for sql in (later, across)) > 0
