"""The central folder: its settings, its database and the stations' inboxes."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Self

from schemas.database import CENTRAL, create_database, open_database
from schemas.errors import FileError
from schemas.layout import (
    CENTRAL_DATABASE_NAME,
    CENTRAL_SETTINGS_NAME,
    INBOX_NAME,
    STATION_SETTINGS_NAME,
)
from schemas.settings.central import CentralSettings
from schemas.settings.toml import read_settings, write_settings

# Room for a whole batch, so that no page of it is written twice.
_CACHE_KIB = 32_000


class Central:
    """An open central folder. Use it in a `with` block, from one thread."""

    def __init__(self, folder: Path) -> None:
        if not (folder / CENTRAL_SETTINGS_NAME).exists():
            cure = "make one with `meteornet central init`"
            raise FileError(
                folder, f"this is not a central folder (no {CENTRAL_SETTINGS_NAME}); {cure}"
            )
        self.folder = folder
        self.inbox = folder / INBOX_NAME
        self.settings = read_settings(folder / CENTRAL_SETTINGS_NAME, CentralSettings)
        if not (folder / CENTRAL_DATABASE_NAME).exists():
            create_database(folder / CENTRAL_DATABASE_NAME, CENTRAL)
        self.db = open_database(folder / CENTRAL_DATABASE_NAME, CENTRAL)
        self.db.execute(f"PRAGMA cache_size = -{_CACHE_KIB}")

    @classmethod
    def create(cls, folder: Path, settings: CentralSettings) -> Self:
        if (folder / CENTRAL_SETTINGS_NAME).exists():
            raise FileError(
                folder, f"this is a central folder already; edit its {CENTRAL_SETTINGS_NAME}"
            )
        if (folder / STATION_SETTINGS_NAME).exists():
            raise FileError(folder, "this is a station's folder; give central one of its own")
        write_settings(folder / CENTRAL_SETTINGS_NAME, settings)
        (folder / INBOX_NAME).mkdir(exist_ok=True)
        return cls(folder)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.db.close()


@contextmanager
def writing_much(db: sqlite3.Connection) -> Iterator[None]:
    """Keep in memory the journal that SQLite starts for each statement that has a trigger.

    It is for many small statements. A large sort or copy would be held in memory too.
    """
    db.execute("PRAGMA temp_store = MEMORY")
    try:
        yield
    finally:
        db.execute("PRAGMA temp_store = DEFAULT")
