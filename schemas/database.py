"""Opening our SQLite databases, and bringing older ones up to date."""

import os
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from schemas.errors import FileError
from schemas.files import replacing

_SQL_FOLDER = Path(__file__).parent / "sql"
_BUSY_TIMEOUT_S = 60


@dataclass(frozen=True)
class Schema:
    """A kind of database. Each of `steps` names the SQL files that lead to the next version.

    A released step is never edited: a change is a new step.
    """

    name: str
    application_id: int
    steps: tuple[tuple[str, ...], ...]

    @property
    def version(self) -> int:
        return len(self.steps)

    def script(self, version: int) -> str:
        """The SQL that leads to this version from the one before."""
        parts = [(_SQL_FOLDER / f"{name}.sql").read_text() for name in self.steps[version - 1]]
        marks = f"PRAGMA application_id = {self.application_id}; PRAGMA user_version = {version};"
        return "\n".join([*parts, marks])


STATION = Schema(
    "station archive",
    0x4D4E5354,
    (
        (
            "measurements_1",
            "station_1",
            "station_sync_1",
            "station_images_1",
            "station_storage_1",
            "station_measuring_1",
            "station_outcomes_1",
        ),
    ),
)
BATCH = Schema("batch", 0x4D4E4241, (("measurements_1",),))
CENTRAL = Schema(
    "central database",
    0x4D4E4345,
    (
        (
            "measurements_1",
            "trajectories_1",
            "central_1",
            "central_ingest_1",
            "central_images_1",
            "central_biases_1",
            "central_health_1",
            "central_news_1",
            "central_imports_1",
            "central_review_1",
            "central_outbursts_1",
            "central_flux_1",
            "central_fireballs_1",
        ),
    ),
)
PUBLIC = Schema(
    "public database",
    0x4D4E5055,
    (
        (
            "trajectories_1",
            "public_1",
            "public_index_1",
            "public_cameras_1",
            "public_thumbnails_1",
            "public_review_1",
            "public_showers_1",
            "public_outbursts_1",
            "public_flux_1",
            "public_fireballs_1",
        ),
    ),
)


def create_database(path: Path, schema: Schema) -> None:
    """The file appears complete or not at all."""
    with replacing(path) as partial, explaining(path):
        partial.write_bytes(_empty(schema))
        with closing(sqlite3.connect(partial)) as db:
            db.execute("PRAGMA synchronous = OFF")
            db.execute("PRAGMA journal_mode = WAL")


@cache
def _empty(schema: Schema) -> bytes:
    with closing(sqlite3.connect(":memory:")) as db:
        db.execute("PRAGMA auto_vacuum = INCREMENTAL")
        _migrate(db, schema)
        return db.serialize()


def open_database(path: Path, schema: Schema) -> sqlite3.Connection:
    """A connection that commits each statement, except inside `transaction`."""
    if not path.is_file():
        raise FileError(path, f"there is no {schema.name} here")
    with explaining(path):
        db = connect(path)
        try:
            if stored_version(db, schema, path) < schema.version:
                _migrate(db, schema)
            db.execute("PRAGMA foreign_keys = ON")
        except BaseException:
            db.close()
            raise
    db.row_factory = sqlite3.Row
    return db


def connect(path: Path) -> sqlite3.Connection:
    """Also on a read-only disk, where SQLite cannot make the log that it wants even for reading."""
    path = path.resolve()
    frozen = not (os.access(path.parent, os.W_OK) or Path(f"{path}-wal").exists())
    uri = path.as_uri() + ("?immutable=1" if frozen else "")
    return sqlite3.connect(uri, uri=True, timeout=_BUSY_TIMEOUT_S, isolation_level=None)


def stored_version(db: sqlite3.Connection, schema: Schema, path: Path) -> int:
    """Refuses another kind of database, and one from later software."""
    if db.execute("PRAGMA application_id").fetchone()[0] != schema.application_id:
        raise FileError(path, f"this is not a meteornet {schema.name}")
    version: int = db.execute("PRAGMA user_version").fetchone()[0]
    if version > schema.version:
        cause = f"it has format version {version}, and this meteornet reads up to {schema.version}"
        raise FileError(path, f"{cause}; upgrade meteornet")
    return version


def _migrate(db: sqlite3.Connection, schema: Schema) -> None:
    # Imported here, because it takes longer than most commands that need no migration.
    from sqlite_utils import Database, Migrations

    migrations = Migrations(schema.name)
    for version in range(1, schema.version + 1):
        script = schema.script(version)
        migrations(name=f"version {version}")(lambda to, sql=script: to.executescript(sql))
    migrations.apply(Database(db))


@contextmanager
def explaining(path: Path) -> Iterator[None]:
    """Turn a locked, full, read-only or damaged database into a `FileError`."""
    try:
        yield
    except (sqlite3.IntegrityError, sqlite3.ProgrammingError):
        raise
    except sqlite3.DatabaseError as error:
        raise FileError(path, str(error)) from error


@contextmanager
def transaction(db: sqlite3.Connection) -> Iterator[None]:
    """All of the block's writes, or none. An inner transaction is part of the outer one."""
    if db.in_transaction:
        yield
        return
    with explaining(Path(db.execute("PRAGMA database_list").fetchone()[2])):
        db.execute("BEGIN IMMEDIATE")
        try:
            yield
            db.commit()
        except BaseException:
            db.rollback()
            raise


def insert(db: sqlite3.Connection, table: str, row: Mapping[str, Any], key: str = "") -> None:
    """Add a row; given the name of its `key`, update the row that has it, if there is one."""
    db.execute(_insert_sql(table, tuple(row), key), tuple(row.values()))


@cache
def _insert_sql(table: str, columns: tuple[str, ...], key: str) -> str:
    names = [f'"{name}"' for name in columns]
    sql = f"INSERT INTO {table} ({', '.join(names)}) VALUES ({', '.join('?' * len(names))})"
    updates = ", ".join(f"{name} = excluded.{name}" for name in names)
    return f"{sql} ON CONFLICT ({key}) DO UPDATE SET {updates}" if key else sql
