"""A station's folder: its settings, its database and its images."""

import time
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Self

from schemas.clock import now_utc
from schemas.database import STATION, create_database, insert, open_database, transaction
from schemas.errors import FileError
from schemas.layout import CENTRAL_SETTINGS_NAME, STATION_SETTINGS_NAME
from schemas.measurements import (
    Stamp,
    block_from_rows,
    block_rows,
    read_camera,
    select_blocks,
    write_block,
    write_camera,
)
from schemas.records import Block, Stars
from schemas.settings.station import StationSettings
from schemas.settings.toml import read_settings, write_settings

SETTINGS_NAME = STATION_SETTINGS_NAME
DATABASE_NAME = "station.db"


def read_station_settings(folder: Path) -> StationSettings:
    if not (folder / SETTINGS_NAME).exists():
        cure = "make one with `meteornet station init`"
        raise FileError(folder, f"this is not a station folder (no {SETTINGS_NAME}); {cure}")
    return read_settings(folder / SETTINGS_NAME, StationSettings)


class Archive:
    """An open station folder. Use it in a `with` block, from one thread."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.settings = read_station_settings(folder)
        self.camera = self.settings.camera.record()
        if not (folder / DATABASE_NAME).exists():
            create_database(folder / DATABASE_NAME, STATION)
        self.db = open_database(folder / DATABASE_NAME, STATION)
        try:
            self.id = self._own_id()
            self._record_camera()
        except BaseException:
            self.db.close()
            raise

    @classmethod
    def create(cls, folder: Path, settings: StationSettings) -> Self:
        if (folder / SETTINGS_NAME).exists():
            raise FileError(folder, f"there is a station here already; edit its {SETTINGS_NAME}")
        if (folder / CENTRAL_SETTINGS_NAME).exists():
            raise FileError(folder, "this is central's folder; give the station one of its own")
        # The camera's address will hold its password.
        write_settings(folder / SETTINGS_NAME, settings, mode=0o600)
        return cls(folder)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.db.close()

    @property
    def revision(self) -> int:
        """The revision of the latest change."""
        return int(self.db.execute("SELECT revision FROM archive").fetchone()[0])

    def store(self, blocks: Iterable[Block]) -> int:
        """Add or replace blocks, all or none, and count those that were new or different."""
        changed = 0
        with transaction(self.db):
            for block in blocks:
                if block.station != self.camera.code:
                    raise ValueError(f"{block.id} is not from the station {self.camera.code}")
                rows = block_rows(block, self.camera)
                if rows not in (held for held, _ in select_blocks(self.db, "id = ?", [block.id])):
                    write_block(self.db, rows, self._next_stamp())
                    changed += 1
        return changed

    def block(self, block_id: str) -> Block | None:
        found = list(select_blocks(self.db, "id = ?", [block_id]))
        return block_from_rows(found[0][0]) if found else None

    def blocks(self, night: str | None = None) -> Iterator[Block]:
        """In time order: all of them, or those of the night that began on a date (2023-02-18)."""
        found = select_blocks(self.db, "night = ?", [night]) if night else select_blocks(self.db)
        return (block_from_rows(rows) for rows, _ in found)

    def store_stars(self, block_id: str, stars: Stars) -> None:
        insert(self.db, "block_stars", {"block": block_id, "stars": stars.to_json()}, key="block")

    def stars(self, block_id: str) -> Stars | None:
        row = self.db.execute(
            "SELECT stars FROM block_stars WHERE block = ?", (block_id,)
        ).fetchone()
        return Stars.from_json(row[0]) if row else None

    def note_problem(self, problem: FileError) -> None:
        cause = problem.cause if problem.line is None else f"line {problem.line}: {problem.cause}"
        values = (problem.path.encode(errors="replace").decode(), cause, now_utc())
        self.db.execute("INSERT OR IGNORE INTO problems VALUES (?, ?, ?)", values)

    def _own_id(self) -> str:
        """A new database is a copy of an empty one, so it is given its random id here."""
        sql = "SELECT id FROM archive"
        if not self.db.execute(sql).fetchone()[0]:
            with transaction(self.db):
                self.db.execute("UPDATE archive SET id = lower(hex(randomblob(8))) WHERE id = ''")
        return str(self.db.execute(sql).fetchone()[0])

    def _next_stamp(self) -> Stamp:
        # Revisions follow the clock, in ms, so that a re-imaged card outranks the one it replaces.
        sql = "UPDATE archive SET revision = max(revision + 1, ?) RETURNING revision"
        [(revision,)] = self.db.execute(sql, (time.time_ns() // 1_000_000,)).fetchall()
        return Stamp(revision, self.id)

    def _record_camera(self) -> None:
        """Carry an edit of the settings into the database, from where it is synced."""
        stored = read_camera(self.db, self.camera.code)
        if stored and stored[0] == self.camera:
            return
        with transaction(self.db):
            other = self.db.execute("SELECT station FROM blocks LIMIT 1").fetchone()
            if other and other[0] != self.camera.code:
                cause = f"the code is {self.camera.code}, but this folder holds data of {other[0]}"
                raise FileError(self.folder / SETTINGS_NAME, f"{cause}; give each code a folder")
            self.db.execute("DELETE FROM cameras WHERE code != ?", (self.camera.code,))
            write_camera(self.db, self.camera, self._next_stamp())
