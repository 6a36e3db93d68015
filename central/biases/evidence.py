"""The published meteors that three or more cameras saw, from their measurements as they came."""

import sqlite3
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from central.biases.corrections import SAME_AIM_COSINE, earth_fixed_axis
from central.biases.misses import Misses, Sighting, misses_of
from central.imports.codes import is_imported
from schemas.measurements import plate_from_json
from schemas.progress import Progress, tracked
from schemas.records import Points
from sky.ephemeris import aberrate
from sky.frames import j2000_to_earth
from sky.geodesy import earth_fixed_m, site_position_m
from sky.times import DAY_S, from_iso, to_iso
from sky.vectors import Array, rotate, unit_vector

_DAYS = 90
_MOST_METEORS_A_CAMERA, _MOST_CAMERAS_A_METEOR = 150, 8
_FEWEST_CAMERAS, _FEWEST_POINTS = 3, 5
_METEORS = """SELECT id FROM events WHERE begin_utc >= ? AND cameras LIKE '%,%,%'
    AND rejection IS NULL AND failed_cuts IS NULL ORDER BY begin_utc DESC, id"""
# The cameras that a trajectory left out count too: a bias is why, and they show it best.
_PARTS = """SELECT camera, coalesce(clock_offset_s, 0), detections FROM contributions
    WHERE trajectory = ? ORDER BY camera"""
_DETECTION = """SELECT points, start_utc, fps, plate FROM detections
    JOIN blocks ON blocks.id = detections.block JOIN calibrations USING (block)
    WHERE detections.id = ?"""


@dataclass
class Evidence:
    """`axes` is where each camera last pointed, and `counts` how many of the meteors it is in."""

    meteors: list[Misses] = field(default_factory=list)
    axes: dict[str, Array] = field(default_factory=dict)
    counts: Counter[str] = field(default_factory=Counter)


def gather_evidence(db: sqlite3.Connection, progress: Progress) -> Evidence:
    """From the last 90 days that have orbits, the latest first, until each camera has enough."""
    evidence, last_utc = Evidence(), db.execute("SELECT max(begin_utc) FROM events").fetchone()[0]
    since_utc = to_iso(from_iso(last_utc) - _DAYS * DAY_S) if last_utc else ""
    for (meteor,) in tracked(db.execute(_METEORS, (since_utc,)).fetchall(), "Reading", progress):
        parts = [p for p in db.execute(_PARTS, (meteor,)) if not is_imported(p["camera"])]
        parts.sort(key=lambda part: evidence.counts[part["camera"]])
        if not parts or evidence.counts[parts[0]["camera"]] >= _MOST_METEORS_A_CAMERA:
            continue
        sightings = list(_sightings(db, parts[:_MOST_CAMERAS_A_METEOR], evidence.axes))
        if len(sightings) >= _FEWEST_CAMERAS:
            evidence.meteors.append(misses_of(sightings, *_ends_m(db, meteor)))
            evidence.counts.update(each.camera for each in sightings)
    return evidence


def _ends_m(db: sqlite3.Connection, meteor: str) -> Iterator[Array]:
    row = db.execute("SELECT * FROM trajectories WHERE id = ?", (meteor,)).fetchone()
    for end in "begin", "end":
        height_m = 1000 * row[f"{end}_height_km"]
        yield earth_fixed_m(row[f"{end}_lat_deg"], row[f"{end}_lon_deg"], height_m)


def _sightings(
    db: sqlite3.Connection, parts: list[sqlite3.Row], axes: dict[str, Array]
) -> Iterator[Sighting]:
    """Those from before a camera was moved are left out."""
    for camera, clock_offset_s, detections in parts:
        if not (row := db.execute(_DETECTION, (detections.partition(",")[0],)).fetchone()):
            continue
        points, plate = Points.from_json(row["points"])[1:-1], plate_from_json(row["plate"])
        points, start_s = points[np.isfinite(points.ra_deg)], from_iso(row["start_utc"])
        axis = earth_fixed_axis(plate, start_s)
        if len(points) >= _FEWEST_POINTS and axes.setdefault(camera, axis) @ axis > SAME_AIM_COSINE:
            times_s = start_s + points.frame / row["fps"] - clock_offset_s
            seen = aberrate(unit_vector(points.ra_deg, points.dec_deg), start_s)
            yield Sighting(
                camera, site_position_m(plate.site), rotate(j2000_to_earth(times_s), seen)
            )
