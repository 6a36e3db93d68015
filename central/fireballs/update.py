"""The central job's part: analysing each bright or deep event that is new or has changed."""

import sqlite3
from dataclasses import asdict

from central.fireballs.merges import follow_merges
from central.fireballs.public import copy_wanted, want
from central.fireballs.storing import settings_json, store_analysis, stored_choices
from central.folder import Central
from central.meteors.trajectory import UnsolvableError
from schemas.database import transaction

_AT_ONCE = 2000
_WORTHY = """SELECT id FROM trajectories WHERE imported IS NULL
    AND (peak_abs_mag <= :abs_mag OR end_height_km <= :end_height_km
        OR id IN (SELECT id FROM fireball_choices))"""
_IS_CURRENT = """SELECT 1 FROM fireballs JOIN events USING (id, inputs)
    WHERE id = ? AND settings = ? AND failure IS NULL"""


def update_fireballs(central: Central, public: sqlite3.Connection) -> None:
    db, settings = central.db, settings_json(central.settings.fireballs)
    limits = asdict(central.settings.fireballs)
    follow_merges(db)
    if db.execute("SELECT settings FROM fireballs_with").fetchone()[0] != settings:
        with transaction(db):
            sql = f"INSERT OR IGNORE INTO fireballs_due {_WORTHY} UNION SELECT id FROM fireballs"
            db.execute(sql, limits)
            db.execute("UPDATE fireballs_with SET settings = ?", (settings,))
    while due := [
        row[0] for row in db.execute("SELECT id FROM fireballs_due LIMIT ?", (_AT_ONCE,))
    ]:
        for event in due:
            _refresh(central, event, settings, limits)
        want(public, due)
        with transaction(db):
            db.executemany("DELETE FROM fireballs_due WHERE id = ?", zip(due))
    copy_wanted(db, public)


def _refresh(central: Central, event: str, settings: str, limits: dict[str, object]) -> None:
    db = central.db
    if not db.execute(f"{_WORTHY} AND id = :id", limits | {"id": event}).fetchone():
        if db.execute("SELECT 1 FROM fireballs WHERE id = ?", (event,)).fetchone():
            db.execute("DELETE FROM fireballs WHERE id = ?", (event,))
    elif not db.execute(_IS_CURRENT, (event, settings)).fetchone():
        _analyse(central, event)


def _analyse(central: Central, event: str) -> None:
    # Most runs have no fireball, and do without scipy.
    from central.fireballs.sources import from_event
    from central.fireballs.study import study

    try:
        solved, choices = from_event(central.db, event), stored_choices(central.db, event)
        store_analysis(central, event, study(solved, central.settings.fireballs, choices).fireball)
    except UnsolvableError as error:
        store_analysis(central, event, str(error))
