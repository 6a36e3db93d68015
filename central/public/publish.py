"""Bringing the public database up to date, in place, while it is being served."""

import json
import logging
import sqlite3
from contextlib import closing
from pathlib import Path

from central.folder import Central
from central.imports.public import PUBLIC_IMPORTS, copying_imported, count_imported
from central.imports.twins import update_twins
from central.intake.set_aside import SET_ASIDE_NAME
from central.public.cameras import publish_cameras
from central.public.index import refresh_index
from central.public.nights import publish_nights
from central.public.privacy import PublicSites
from central.public.rows import public_rows
from central.public.thumbnails import publish_thumbnails
from central.sweep.events import store_recipe
from schemas.clock import now_utc
from schemas.database import PUBLIC, create_database, explaining, insert, open_database, transaction
from schemas.errors import FileError
from schemas.files import replacing
from schemas.layout import PUBLIC_NAME

_EVENTS_PER_TRANSACTION = 2000
_QUEUE_ALL = """INSERT INTO unpublished (event) SELECT id FROM events
    UNION ALL SELECT id FROM merges UNION ALL SELECT id FROM trajectories WHERE imported NOT NULL"""
_PUBLISHABLE = "SELECT 1 FROM events WHERE id = ? AND rejection IS NULL"
_PUBLIC_IMPORT = f"SELECT 1 FROM trajectories WHERE id = ? AND {PUBLIC_IMPORTS}"
_WITHDRAW = "DELETE FROM trajectories WHERE id IN (SELECT value FROM json_each(?))"


def publish(central: Central) -> int:
    """Copy what has changed and passes the cuts, remove what no longer does, and count it all."""
    db, path = central.db, central.folder / PUBLIC_NAME
    if not path.exists():
        db.execute(_QUEUE_ALL)
        for leftover in "-wal", "-shm":
            path.with_name(path.name + leftover).unlink(missing_ok=True)
        create_database(path, PUBLIC)
    with closing(open_public(path)) as public, explaining(path):
        # A position that its owner has stopped sharing must not linger in the file's free space.
        public.execute("PRAGMA secure_delete = ON")
        publish_cameras(db, public)
        _publish_changes(db, public)
        if _orbits(public) != _orbits(db) + count_imported(db):
            _reconcile(central, public)
        publish_nights(db, public)
        publish_thumbnails(central, public)
        return _orbits(public)


def open_public(path: Path) -> sqlite3.Connection:
    try:
        return open_database(path, PUBLIC)
    except FileError as error:
        if getattr(error.__cause__, "sqlite_errorname", "") in ("SQLITE_NOTADB", "SQLITE_CORRUPT"):
            raise FileError(path, f"{error.cause}; delete it, and it is made again") from error
        raise


def _orbits(db: sqlite3.Connection) -> int:
    return int(db.execute("SELECT orbits FROM totals").fetchone()[0])


def _publish_changes(db: sqlite3.Connection, public: sqlite3.Connection) -> None:
    update_twins(db)
    sql, sites = "SELECT id, event FROM unpublished ORDER BY id LIMIT ?", PublicSites(db)
    while changes := db.execute(sql, (_EVENTS_PER_TRANSACTION,)).fetchall():
        with copying_imported(db, public) as copy_imported, transaction(public):
            for recipe in db.execute("SELECT * FROM recipes"):
                store_recipe(public, dict(recipe))
            events = list(dict.fromkeys(change["event"] for change in changes))
            public.execute(_WITHDRAW, (json.dumps(events),))
            copied = copy_imported(events)
            for event in events:
                if event not in copied:
                    _publish_event(db, public, event, sites)
            refresh_index(public)
        db.execute("DELETE FROM unpublished WHERE id <= ?", (changes[-1]["id"],))


def _reconcile(central: Central, public: sqlite3.Connection) -> None:
    """One of the databases is new or from a backup, so the list of changes is not complete.

    An orbit that central does not know would be published twice once it is solved again.
    """
    db = central.db
    published = public.execute("SELECT id FROM trajectories")
    strays = [
        key
        for key in map(tuple, published)
        if not any(db.execute(sql, key).fetchone() for sql in (_PUBLISHABLE, _PUBLIC_IMPORT))
    ]
    if strays:
        _keep_copy(central.folder, public, len(strays))
    with transaction(db):
        db.executemany("INSERT INTO unpublished (event) VALUES (?)", strays)
        db.execute(_QUEUE_ALL)
    _publish_changes(db, public)


def _keep_copy(folder: Path, public: sqlite3.Connection, stray_count: int) -> None:
    """The stations may have pruned what those orbits were solved from."""
    path = folder / SET_ASIDE_NAME / f"{now_utc().replace(':', '')}_{PUBLIC_NAME}"
    with replacing(path) as partial:
        public.execute("VACUUM INTO ?", (str(partial.resolve()),))
    message = "Orbits that the central database lacks (%d) are no longer public; a copy is in %s."
    logging.getLogger("meteornet").warning(message, stray_count, path)


def _publish_event(
    db: sqlite3.Connection, public: sqlite3.Connection, event: str, sites: PublicSites
) -> None:
    if db.execute(_PUBLISHABLE, (event,)).fetchone():
        for table, row in public_rows(db, event, sites):
            insert(public, table, row)
    elif merge := db.execute("SELECT * FROM merges WHERE id = ?", (event,)).fetchone():
        insert(public, "merges", dict(merge), key="id")
