"""Where an imported camera's files came from."""

import sqlite3

_LATEST = """SELECT origin FROM blocks JOIN ecsv_files ON block = id
    WHERE station = ? ORDER BY start_utc DESC, id LIMIT 1"""


def camera_origin(db: sqlite3.Connection, code: str) -> str | None:
    """The network or software that its latest file names."""
    return next((origin for (origin,) in db.execute(_LATEST, (code,))), None)
