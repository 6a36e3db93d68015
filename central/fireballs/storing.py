"""A fireball's rows in the central database."""

import sqlite3
from contextlib import closing
from dataclasses import asdict

import msgspec

from central.fireballs.choices import Choices
from central.fireballs.public import copy_wanted, want
from central.fireballs.records import Fall, Fireball
from central.folder import Central
from central.public.publish import open_public
from schemas.database import explaining, insert
from schemas.layout import PUBLIC_NAME
from schemas.measurements import Row
from schemas.settings.fireballs import FireballSettings
from schemas.version import SOFTWARE


def settings_json(settings: FireballSettings) -> str:
    # Through the types and back, so that writing out a default (5 as 5.0) changes nothing.
    return _json(msgspec.convert(asdict(settings), FireballSettings))


def stored_choices(db: sqlite3.Connection, event: str) -> Choices:
    row = db.execute("SELECT choices FROM fireball_choices WHERE id = ?", (event,)).fetchone()
    return msgspec.json.decode(row[0], type=Choices) if row else Choices()


def store_analysis(central: Central, event: str, result: Fireball | str) -> None:
    """`result` is the analysis, or the reason why there is none."""
    failure, analysis = (result, None) if isinstance(result, str) else (None, _json(result))
    row = _origin(central, event) | {"failure": failure, "analysis": analysis}
    insert(central.db, "fireballs", row, key="id")


def store_chosen(central: Central, event: str, choices: Choices, fireball: Fireball) -> None:
    insert(central.db, "fireball_choices", {"id": event, "choices": _json(choices)}, key="id")
    store_analysis(central, event, fireball)
    _mark_due(central, event)


def store_fall(central: Central, event: str, choices: Choices, fall: Fall, publish: bool) -> None:
    row = _origin(central, event) | {"choices": _json(choices), "fall": _json(fall)}
    for published in {False, publish}:
        insert(central.db, "falls", row | {"published": published}, key="id, published")


def withdraw_fall(central: Central, event: str) -> None:
    _mark_due(central, event)
    central.db.execute("DELETE FROM falls WHERE id = ? AND published", (event,))


def show_now(central: Central, event: str) -> bool:
    """Without waiting for a run. Tells whether the meteor is public."""
    if not (path := central.folder / PUBLIC_NAME).exists():
        return False
    with closing(open_public(path)) as public, explaining(path):
        want(public, [event])
        copy_wanted(central.db, public)
        return bool(public.execute("SELECT 1 FROM fireballs WHERE id = ?", (event,)).fetchone())


def _mark_due(central: Central, event: str) -> None:
    """If the command is killed before the public is told, the next run tells it."""
    central.db.execute("INSERT OR IGNORE INTO fireballs_due VALUES (?)", (event,))


def _origin(central: Central, event: str) -> Row:
    (inputs,) = central.db.execute("SELECT inputs FROM events WHERE id = ?", (event,)).fetchone()
    settings = settings_json(central.settings.fireballs)
    return {"id": event, "inputs": inputs, "software": SOFTWARE, "settings": settings}


def _json(record: object) -> str:
    return msgspec.json.encode(record).decode()
