"""The pictures that the public may see.

A meteor's pictures go whenever its trajectory does. They are made anew when it is published, when
one arrives, and when a camera begins or ceases to share its position.
"""

import sqlite3
from collections.abc import Iterator

from central.folder import Central
from schemas.clock import now_utc
from schemas.database import insert, transaction
from schemas.limits import MEGABYTE
from schemas.measurements import Row
from schemas.records import Points

ROOM_BYTES = 1000 * MEGABYTE
"""For all the public pictures. Those of the oldest meteors go first."""

_METEORS_PER_TRANSACTION = 500
_WANT = "INSERT OR IGNORE INTO unpictured VALUES (?)"
_ARRIVED = """SELECT event, received_utc FROM cameras
    CROSS JOIN images ON station = code AND kind = 'thumbnail' AND received_utc > ?
    LEFT JOIN outcomes USING (detection)"""
_IN_THE_WRONG_FORM = """SELECT thumbnails.rowid, trajectory FROM cameras
    CROSS JOIN thumbnails ON camera = code AND straightened = (NOT displaced)"""
_USED = """SELECT camera, displaced FROM contributions JOIN cameras ON code = camera
    WHERE trajectory = ? AND rejection IS NULL"""
_STORED = """SELECT path, points, plate ->> '$.width_px', plate ->> '$.height_px' FROM outcomes
    CROSS JOIN detections ON id = outcomes.detection
    CROSS JOIN images ON images.block = detections.block AND images.detection = id
    CROSS JOIN calibrations ON calibrations.block = detections.block
    WHERE event = ? AND detections.station = ? ORDER BY begin_utc"""


def publish_thumbnails(central: Central, public: sqlite3.Connection) -> None:
    """Called once the orbits are published."""
    with transaction(public):
        _want_arrivals(central.db, public)
        for rowid, meteor in public.execute(_IN_THE_WRONG_FORM).fetchall():
            public.execute("DELETE FROM thumbnails WHERE rowid = ?", (rowid,))
            public.execute(_WANT, (meteor,))
        if not central.db.execute("SELECT 1 FROM images").fetchone():
            public.execute("DELETE FROM unpictured WHERE trajectory > ''")
    sql = "SELECT trajectory FROM unpictured ORDER BY trajectory LIMIT ?"
    while wanted := public.execute(sql, (_METEORS_PER_TRANSACTION,)).fetchall():
        with transaction(public):
            for (meteor,) in wanted:
                public.execute("DELETE FROM thumbnails WHERE trajectory = ?", (meteor,))
                for row in _pictures(central, public, meteor):
                    insert(public, "thumbnails", row)
                public.execute("DELETE FROM unpictured WHERE trajectory = ?", (meteor,))
            _keep_to_room(public)


def _want_arrivals(db: sqlite3.Connection, public: sqlite3.Connection) -> None:
    (seen_utc,) = public.execute("SELECT received_utc FROM thumbnail_totals").fetchone()
    # After the clock has been set back, the time of arrival does not tell what is new.
    newest_utc = since_utc = seen_utc if seen_utc <= now_utc() else ""
    for event, received_utc in db.execute(_ARRIVED, (since_utc,)):
        newest_utc = max(newest_utc, received_utc)
        if event:
            public.execute(_WANT, (event,))
    if newest_utc != seen_utc:
        sql = "UPDATE thumbnail_totals SET received_utc = ?"
        public.execute(sql, (min(newest_utc, now_utc()),))


def _pictures(central: Central, public: sqlite3.Connection, meteor: str) -> Iterator[Row]:
    for camera, displaced in public.execute(_USED, (meteor,)).fetchall():
        stored = central.db.execute(_STORED, (meteor, camera)).fetchall()
        for part, (path, points, width_px, height_px) in enumerate(stored, 1):
            try:
                jpeg: bytes | None = (central.folder / path).read_bytes()
            except OSError:  # A lost picture is no reason to hold back the others.
                continue
            if jpeg and displaced:
                from central.public.streaks import straightened  # Most runs do without OpenCV.

                jpeg = straightened(jpeg, Points.from_json(points), (width_px, height_px))
            if jpeg:
                names = {"trajectory": meteor, "camera": camera, "part": part}
                yield names | {"straightened": displaced, "jpeg": jpeg}


def _keep_to_room(public: sqlite3.Connection) -> None:
    """Ids begin with the meteor's time."""
    oldest = "DELETE FROM thumbnails WHERE trajectory = (SELECT min(trajectory) FROM thumbnails)"
    while public.execute("SELECT size_bytes FROM thumbnail_totals").fetchone()[0] > ROOM_BYTES:
        public.execute(oldest)
