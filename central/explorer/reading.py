"""The only way from a page to the data."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from schemas.layout import PUBLIC_NAME


@contextmanager
def reading(folder: Path) -> Iterator[sqlite3.Connection]:
    """The public database, read-only, as it is at one moment however much is published."""
    uri = f"{(folder / PUBLIC_NAME).absolute().as_uri()}?mode=ro"
    with closing(sqlite3.connect(uri, uri=True, isolation_level=None)) as db:
        db.row_factory = sqlite3.Row
        db.execute("BEGIN")
        yield db
