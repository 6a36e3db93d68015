"""The stored detections of a span of time, as tracks for the correlator."""

import sqlite3
from dataclasses import dataclass, field

import numpy as np

from central.correlation.tracks import Track
from schemas.measurements import plate_from_json
from schemas.records import CLOCK_FLAG, FRAGMENT, Points
from sky.times import from_iso, to_iso

_DETECTIONS = """
SELECT detections.id, detections.station, kind, begin_utc, rejection, points,
    start_utc, blocks.fps, frames, flags, plate, failure, admitted_utc,
    (SELECT reason FROM suspensions WHERE code = detections.station
        AND begin_utc >= since_utc AND begin_utc < coalesce(until_utc, '~')) AS suspension
FROM detections
JOIN blocks ON blocks.id = detections.block
LEFT JOIN calibrations USING (block)
LEFT JOIN admissions ON admissions.code = detections.station
WHERE begin_utc >= ? AND begin_utc < ?
"""


@dataclass
class Detections:
    """The usable ones as `tracks`, `reasons` for the others, and the time of each."""

    tracks: list[Track] = field(default_factory=list)
    reasons: dict[str, str] = field(default_factory=dict)
    begin_utc: dict[str, str] = field(default_factory=dict)


def load_detections(db: sqlite3.Connection, from_s: float, to_s: float) -> Detections:
    found = Detections()
    for row in db.execute(_DETECTIONS, (to_iso(from_s), to_iso(to_s))):
        found.begin_utc[row["id"]] = row["begin_utc"]
        if reason := _why_unusable(row):
            found.reasons[row["id"]] = reason
        elif len(points := _calibrated_points(row["points"])):
            timing = from_iso(row["start_utc"]), row["fps"], row["frames"]
            plate, manual = plate_from_json(row["plate"]), row["kind"] == "manual"
            kind = manual, row["rejection"] == FRAGMENT
            found.tracks.append(Track((row["id"],), row["station"], plate, *timing, points, *kind))
        else:
            found.reasons[row["id"]] = "uncalibrated: it has no positions on the sky"
    return found


def _why_unusable(row: sqlite3.Row) -> str | None:
    if row["suspension"] is not None:
        return f"suspended: {row['suspension']}"
    if row["admitted_utc"] is None:
        return "not admitted: the camera waits for the coordinator"
    if row["rejection"] and row["rejection"] != FRAGMENT:
        return f"no meteor: {row['rejection']}"
    if CLOCK_FLAG in row["flags"].split():
        return "clock: the station's clock was unset, or was stepped in this block"
    if row["plate"] is None:
        return "uncalibrated: its block has no plate"
    # Whoever reduces a meteor by hand has checked the plate, often under a fireball's glare.
    if row["failure"] and row["kind"] != "manual":
        return f"recalibration failed: {row['failure']}"
    return None


def _calibrated_points(stored: str) -> Points:
    points = Points.from_json(stored)
    points = points[np.isfinite(points.ra_deg + points.dec_deg)]
    return points[np.unique(points.frame, return_index=True)[1]]
