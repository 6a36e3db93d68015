"""The only way from the coordinator's pages to the data."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from archive.web.queries import connect
from central.upkeep.status import CentralStatus, central_status
from schemas.errors import MeteornetError
from schemas.layout import CENTRAL_DATABASE_NAME


@contextmanager
def reading(folder: Path) -> Iterator[sqlite3.Connection]:
    """The central database, read-only, as it is at one moment. It never waits for a run."""
    with closing(connect(folder / CENTRAL_DATABASE_NAME)) as db:
        db.row_factory = sqlite3.Row
        db.execute("BEGIN")
        yield db


def readable_status(folder: Path) -> CentralStatus:
    """A folder that cannot be read is an error here, and not a finding."""
    status = central_status(folder)
    if status.free_bytes is None:
        raise MeteornetError(status.findings[0].text)
    return status
