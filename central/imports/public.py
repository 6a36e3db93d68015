"""Which imported orbits are public. They are copied as they are, since they were published so."""

import json
import sqlite3
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

PUBLIC_IMPORTS = "imported NOT NULL AND id NOT IN (SELECT imported FROM twins)"
"""A condition on central's `trajectories`."""

_COUNT = (
    """SELECT (SELECT total(orbits) FROM imports) - (SELECT count(DISTINCT imported) FROM twins)"""
)
_COPY = """INSERT INTO main.trajectories SELECT * FROM central.trajectories
    WHERE id IN (SELECT value FROM json_each(?))
    AND imported NOT NULL AND id NOT IN (SELECT imported FROM central.twins) RETURNING id"""


def count_imported(db: sqlite3.Connection) -> int:
    return int(db.execute(_COUNT).fetchone()[0])


@contextmanager
def copying_imported(
    db: sqlite3.Connection, public: sqlite3.Connection
) -> Iterator[Callable[[Sequence[str]], set[str]]]:
    """Gives a function that copies those of some ids that are public imports, and names them.

    The rows go from file to file within SQLite, which is four times as fast as through Python.
    """
    path = Path(db.execute("PRAGMA database_list").fetchone()[2])
    public.execute("ATTACH ? AS central", (f"{path.as_uri()}?mode=ro",))
    try:
        yield lambda ids: {row[0] for row in public.execute(_COPY, (json.dumps(ids),))}
    finally:
        public.execute("DETACH central")
