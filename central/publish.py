"""Bringing the public database up to date, in place, while it is being served."""

import sqlite3
from contextlib import closing
from dataclasses import asdict

from central.folder import Central
from central.privacy import displaced_site
from schemas.database import PUBLIC, create_database, insert, open_database, transaction
from schemas.layout import PUBLIC_NAME
from sky.geodesy import Site

_EVENTS_PER_TRANSACTION = 2000


def publish(central: Central) -> int:
    """Copy what has changed and passes the cuts, remove what no longer does, and count it all."""
    db, path = central.db, central.folder / PUBLIC_NAME
    if not path.exists():
        db.execute("INSERT INTO unpublished (event) SELECT id FROM events")
        for leftover in "-wal", "-shm":
            path.with_name(path.name + leftover).unlink(missing_ok=True)
        create_database(path, PUBLIC)
    with closing(open_database(path, PUBLIC)) as public:
        # A position that its owner has stopped sharing must not linger in the file's free space.
        public.execute("PRAGMA secure_delete = ON")
        _publish_cameras(db, public)
        sql = "SELECT id, event FROM unpublished ORDER BY id LIMIT ?"
        while changes := db.execute(sql, (_EVENTS_PER_TRANSACTION,)).fetchall():
            with transaction(public):
                for recipe in db.execute("SELECT * FROM recipes"):
                    insert(public, "recipes", dict(recipe), key="id")
                for event in dict.fromkeys(change["event"] for change in changes):
                    _publish_event(db, public, event)
            db.execute("DELETE FROM unpublished WHERE id <= ?", (changes[-1]["id"],))
        return int(public.execute("SELECT count(*) FROM trajectories").fetchone()[0])


def _publish_cameras(db: sqlite3.Connection, public: sqlite3.Connection) -> None:
    rows = []
    with transaction(db):
        for camera in db.execute("SELECT * FROM cameras JOIN admissions USING (code)").fetchall():
            site = Site(camera["latitude_deg"], camera["longitude_deg"], camera["elevation_m"])
            displaced = not camera["share_position"]
            site = displaced_site(db, site) if displaced else site
            rows.append({"code": camera["code"], **asdict(site), "displaced": displaced})
    with transaction(public):
        public.execute("DELETE FROM cameras")
        for row in rows:
            insert(public, "cameras", row)


def _publish_event(db: sqlite3.Connection, public: sqlite3.Connection, event: str) -> None:
    public.execute("DELETE FROM trajectories WHERE id = ?", (event,))
    if db.execute("SELECT 1 FROM events WHERE id = ? AND rejection IS NULL", (event,)).fetchone():
        for table, key in ("trajectories", "id"), ("contributions", "trajectory"):
            for row in db.execute(f"SELECT * FROM {table} WHERE {key} = ?", (event,)):
                insert(public, table, dict(row))
