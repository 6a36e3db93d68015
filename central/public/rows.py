"""What the public is told of one meteor."""

import sqlite3
from collections.abc import Iterator
from typing import Any

from central.public.blurring import blurred, blurred_contribution
from central.public.privacy import PublicSites
from central.review.public import reviewed_rows
from sky.geodesy import Site

# The solver goes by the plate's site, and the camera may have moved since.
_SITE = """SELECT share_position,
        coalesce(plate ->> '$.site.latitude_deg', latitude_deg),
        coalesce(plate ->> '$.site.longitude_deg', longitude_deg),
        coalesce(plate ->> '$.site.elevation_m', elevation_m)
    FROM cameras LEFT JOIN detections ON id = ? LEFT JOIN calibrations USING (block)
    WHERE code = ?"""


def public_rows(
    db: sqlite3.Connection, event: str, sites: PublicSites
) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each row, with the name of its table. They are exact if all its cameras share positions."""
    [trajectory] = _rows(db, "SELECT * FROM trajectories WHERE id = ?", event)
    parts = _rows(db, "SELECT * FROM contributions WHERE trajectory = ?", event)
    cameras = [
        db.execute(_SITE, (part["detections"].partition(",")[0], part["camera"])).fetchone()
        for part in parts
    ]
    if not all(shared for shared, *_ in cameras):
        # A digest of the raw measurements, which the public does not have.
        (inputs,) = db.execute("SELECT inputs FROM events WHERE id = ?", (event,)).fetchone()
        places = [
            sites.of(Site(*place), shared)
            for part, (shared, *place) in zip(parts, cameras, strict=True)
            if part["rejection"] is None
        ]
        trajectory = blurred(trajectory, places, int.from_bytes(inputs.encode()))
        parts = [blurred_contribution(part) for part in parts]
    yield "trajectories", trajectory
    for part in parts:
        yield "contributions", part
    yield from reviewed_rows(db, event)


def _rows(db: sqlite3.Connection, sql: str, event: str) -> list[dict[str, Any]]:
    return [dict(zip(row.keys(), row, strict=True)) for row in db.execute(sql, (event,))]
