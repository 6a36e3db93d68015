"""What the public is told of one meteor."""

import sqlite3
from collections.abc import Iterator
from typing import Any


def public_rows(db: sqlite3.Connection, event: str) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each row, with the name of its table."""
    for table, key in ("trajectories", "id"), ("contributions", "trajectory"):
        for row in db.execute(f"SELECT * FROM {table} WHERE {key} = ?", (event,)):
            yield table, dict(zip(row.keys(), row, strict=True))
