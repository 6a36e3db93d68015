"""All that the public database has on one meteor."""

import json
import re
import sqlite3
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from archive.web.site import NotFoundError
from central.explorer import colours
from central.meteors.trajectory import FittedPoints
from schemas.measurements import Row
from sky.times import to_iso

_SAME_METEOR_S = 30
_CAMERAS = """SELECT contributions.*, latitude_deg, longitude_deg, displaced, code
    FROM contributions LEFT JOIN cameras ON code = camera
    WHERE trajectory = ? ORDER BY rejection NOT NULL, camera"""
_NEAR_IN_TIME = """SELECT id FROM trajectories WHERE begin_utc BETWEEN ? AND ?
    ORDER BY abs(julianday(begin_utc) - julianday(?)) LIMIT 3"""
_DROPPED_COLOUR = "#7d8ba0"


@dataclass(frozen=True)
class View:
    """One camera's row of `contributions` with its place, and its colour all through the page."""

    row: sqlite3.Row
    points: FittedPoints
    colour: str

    @property
    def camera(self) -> str:
        return str(self.row["camera"])

    @property
    def used(self) -> bool:
        return self.row["rejection"] is None


def trajectory(db: sqlite3.Connection, meteor: str) -> Row:
    if row := db.execute("SELECT * FROM trajectories WHERE id = ?", (meteor,)).fetchone():
        return dict(row)
    raise NotFoundError(f"there is no meteor {meteor[:40]}. {_what_now(db, meteor)}")


def views(db: sqlite3.Connection, meteor: str) -> list[View]:
    """Those that were used come first."""
    return [
        View(
            row,
            FittedPoints.from_json(row["points"]),
            _DROPPED_COLOUR if row["rejection"] else colours.CAMERAS[index % len(colours.CAMERAS)],
        )
        for index, row in enumerate(db.execute(_CAMERAS, (meteor,)))
    ]


def recipe(db: sqlite3.Connection, row: Row) -> dict[str, Any] | None:
    """With its settings unpacked. An imported orbit has none."""
    found = db.execute("SELECT * FROM recipes WHERE id = ?", (row["recipe"],)).fetchone()
    return dict(found) | {"settings": json.loads(found["settings"])} if found else None


def neighbours(db: sqlite3.Connection, row: Row) -> list[str | None]:
    """The ids of the meteors just before and just after."""
    sql = """SELECT (SELECT id FROM trajectories WHERE begin_utc < :at ORDER BY begin_utc DESC),
        (SELECT id FROM trajectories WHERE begin_utc > :at ORDER BY begin_utc)"""
    return list(db.execute(sql, {"at": row["begin_utc"]}).fetchone())


def _what_now(db: sqlite3.Connection, meteor: str) -> str:
    """An id begins with its time, so a mistyped one can still be found."""
    try:
        moment = datetime.strptime(re.sub(r"\D", "", meteor)[:14], "%Y%m%d%H%M%S")  # noqa: DTZ007
        unix_s = moment.replace(tzinfo=UTC).timestamp()
        times = [to_iso(unix_s + shift_s) for shift_s in (-_SAME_METEOR_S, _SAME_METEOR_S, 0.5)]
    except (ValueError, OverflowError):
        return "An id is a UTC time and five letters, such as 20230218210048_3kTx9"
    if near := [f"/meteor/{each}" for (each,) in db.execute(_NEAR_IN_TIME, times)]:
        return f"It may be mistyped. Nearest in time: {', '.join(near)}"
    return f"It may have been withdrawn: none began within {_SAME_METEOR_S} s of {moment} UTC"
