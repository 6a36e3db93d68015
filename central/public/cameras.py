"""Which cameras are public, and where they are said to stand."""

import sqlite3
from dataclasses import asdict

from central.public.privacy import PublicSites
from schemas.database import insert, transaction
from sky.geodesy import Site

_PUBLIC_CAMERAS = """SELECT * FROM cameras JOIN admissions USING (code)
    WHERE code NOT IN (SELECT code FROM suspensions WHERE since_utc = '' AND until_utc IS NULL)
    ORDER BY code"""
_REPUBLISH = "INSERT INTO unpublished (event) SELECT trajectory FROM contributions WHERE camera = ?"


def publish_cameras(db: sqlite3.Connection, public: sqlite3.Connection) -> None:
    """The meteors of a camera that begins or ceases to share its position are published anew."""
    before = {row["code"]: dict(row) for row in public.execute("SELECT * FROM cameras")}
    sites, changed = PublicSites(db), []
    with transaction(db):
        for camera in db.execute(_PUBLIC_CAMERAS).fetchall():
            code, shared = camera["code"], camera["share_position"]
            site = Site(camera["latitude_deg"], camera["longitude_deg"], camera["elevation_m"])
            row = {"code": code, **asdict(sites.of(site, shared)), "displaced": not shared}
            if row != (old := before.pop(code, None)):
                changed.append(row)
            if old and old["displaced"] != row["displaced"]:
                db.execute(_REPUBLISH, (code,))
    if changed or before:
        with transaction(public):
            stale = [*before, *(row["code"] for row in changed)]
            public.executemany("DELETE FROM cameras WHERE code = ?", zip(stale))
            for row in changed:
                insert(public, "cameras", row)
