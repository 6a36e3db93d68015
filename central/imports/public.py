"""Which imported orbits are public. They are copied as they are, since they were published so."""

import json
import sqlite3
from collections.abc import Sequence

PUBLIC_IMPORTS = "imported NOT NULL AND id NOT IN (SELECT imported FROM twins)"
"""A condition on central's `trajectories`."""

_COUNT = (
    """SELECT (SELECT total(orbits) FROM imports) - (SELECT count(DISTINCT imported) FROM twins)"""
)
_AMONG = f"""SELECT * FROM trajectories
    WHERE id IN (SELECT value FROM json_each(?)) AND {PUBLIC_IMPORTS}"""


def count_imported(db: sqlite3.Connection) -> int:
    return int(db.execute(_COUNT).fetchone()[0])


def copy_imported(
    db: sqlite3.Connection, public: sqlite3.Connection, ids: Sequence[str]
) -> set[str]:
    """Copies those of the ids that are public imported orbits, and names them."""
    cursor = db.cursor()
    cursor.row_factory = None
    if rows := cursor.execute(_AMONG, (json.dumps(ids),)).fetchall():
        public.executemany(
            f"INSERT INTO trajectories VALUES ({', '.join('?' * len(rows[0]))})", rows
        )
    return {row[0] for row in rows}
