"""What the public is told of the cameras."""

import sqlite3
from dataclasses import asdict

from central.privacy import displaced_site
from schemas.database import insert, transaction
from sky.geodesy import Site

_PUBLIC_CAMERAS = """SELECT * FROM cameras JOIN admissions USING (code)
    WHERE code NOT IN (SELECT code FROM suspensions WHERE since_utc = '' AND until_utc IS NULL)
    ORDER BY code"""


def publish_cameras(db: sqlite3.Connection, public: sqlite3.Connection) -> None:
    rows = []
    with transaction(db):
        for camera in db.execute(_PUBLIC_CAMERAS).fetchall():
            site = Site(camera["latitude_deg"], camera["longitude_deg"], camera["elevation_m"])
            displaced = not camera["share_position"]
            site = displaced_site(db, site) if displaced else site
            rows.append({"code": camera["code"], **asdict(site), "displaced": displaced})
    if rows == [dict(row) for row in public.execute("SELECT * FROM cameras ORDER BY code")]:
        return
    with transaction(public):
        public.execute("DELETE FROM cameras")
        for row in rows:
            insert(public, "cameras", row)
