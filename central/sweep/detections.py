"""The stored detections of a span of time, as tracks for the correlator."""

import json
import sqlite3
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from central.biases.corrections import Corrections, load_corrections
from central.correlation.tracks import Track, whole_sky
from central.sweep.pieces import LONGEST_METEOR_S, Piece
from schemas.measurements import plate_from_json
from schemas.records import CLOCK_FLAG, FRAGMENT, Points
from sky.geodesy import Site
from sky.times import from_iso, to_iso

_DETECTIONS = """
SELECT detections.id, detections.station, kind, detections.begin_utc, duration_s,
    detections.rejection, points, start_utc, blocks.fps, frames, flags, plate, failure,
    admitted_utc,
    (SELECT reason FROM suspensions WHERE code = detections.station
        AND detections.begin_utc >= since_utc AND detections.begin_utc < coalesce(until_utc, '~')),
    outcomes.reason, members, inputs, detections.fireball,
    CASE WHEN plate IS NULL THEN (
        SELECT json_array(latitude_deg, longitude_deg, elevation_m, begin_in_view, end_in_view)
        FROM ecsv_files WHERE ecsv_files.block = detections.block) END
FROM detections
JOIN blocks ON blocks.id = detections.block
LEFT JOIN calibrations USING (block)
LEFT JOIN admissions ON admissions.code = detections.station
LEFT JOIN outcomes ON outcomes.detection = detections.id
LEFT JOIN events ON events.id = outcomes.event
WHERE detections.begin_utc >= ? AND detections.begin_utc < ?
"""
_COUNT = "SELECT count(*) FROM detections WHERE begin_utc >= ? AND begin_utc < ? "
_REACHING_INTO_REGION = """AND region(detections.station) = ?
    AND (julianday(detections.begin_utc) - julianday(?)) * 86400 + duration_s >= 0"""


class Stored(NamedTuple):
    """A detection as the database has it, with its `reason` or the digests of its event.

    One that was `imported` has no plate, but JSON of its site and whether its ends were in view.
    """

    id: str
    station: str
    kind: str
    begin_utc: str
    duration_s: float
    rejection: str | None
    points: str
    start_utc: str
    fps: float
    frames: int
    flags: str
    plate: str | None
    failure: str | None
    admitted_utc: str | None
    suspension: str | None
    reason: str | None
    members: str | None
    inputs: str | None
    fireball: int
    imported: str | None


@dataclass
class Detections:
    """The usable ones as `tracks`, and `reasons` for the others."""

    tracks: list[Track] = field(default_factory=list)
    reasons: dict[str, str] = field(default_factory=dict)


def load_detections(db: sqlite3.Connection, from_s: float, to_s: float) -> Detections:
    """Those of every region."""
    rows = db.execute(_DETECTIONS, (to_iso(from_s), to_iso(to_s)))
    return as_tracks(map(Stored._make, rows), load_corrections(db))


def read_piece(db: sqlite3.Connection, piece: Piece) -> list[Stored]:
    """Those that last into the piece or its margins."""
    return list(map(Stored._make, db.execute(_DETECTIONS + _REACHING_INTO_REGION, _bounds(piece))))


def count_piece(db: sqlite3.Connection, piece: Piece) -> int:
    """How many `read_piece` would give. It reads only an index."""
    return int(db.execute(_COUNT + _REACHING_INTO_REGION, _bounds(piece)).fetchone()[0])


def _bounds(piece: Piece) -> tuple[str, str, int, str]:
    from_s, to_s = piece.with_margins_s
    return to_iso(from_s - LONGEST_METEOR_S), to_iso(to_s), piece.region, to_iso(from_s)


def as_tracks(rows: Iterable[Stored], corrections: Corrections) -> Detections:
    found = Detections()
    for row in rows:
        if reason := _why_unusable(row):
            found.reasons[row.id] = reason
        elif len(points := _calibrated_points(row.points)):
            found.tracks.append(corrections.applied(_track(row, points)))
        else:
            found.reasons[row.id] = "uncalibrated: it has no positions on the sky"
    return found


def _track(row: Stored, points: Points) -> Track:
    if row.plate:
        plate, in_view = plate_from_json(row.plate), None
    else:
        *site, begin, end = json.loads(str(row.imported))
        plate = whole_sky(Site(*site))
        in_view = (None, None) if begin is None else (bool(begin), bool(end))
    timing = from_iso(row.start_utc), row.fps, row.frames
    kind = row.kind == "manual", row.rejection == FRAGMENT, bool(row.fireball)
    return Track((row.id,), row.station, plate, *timing, points, *kind, in_view)


def _why_unusable(row: Stored) -> str | None:
    if row.suspension is not None:
        return f"suspended: {row.suspension}"
    if row.admitted_utc is None:
        return "not admitted: the camera waits for the coordinator"
    if row.rejection and row.rejection != FRAGMENT:
        return f"no meteor: {row.rejection}"
    if CLOCK_FLAG in row.flags.split():
        return "clock: the station's clock was unset, or was stepped in this block"
    if not (row.plate or row.imported):
        return "uncalibrated: its block has no plate"
    # Whoever reduces a meteor by hand has checked the plate, often under a fireball's glare.
    if row.failure and row.kind != "manual":
        return f"recalibration failed: {row.failure}"
    return None


def _calibrated_points(stored: str) -> Points:
    points = Points.from_json(stored)
    known = np.isfinite(points.ra_deg + points.dec_deg)
    if known.all() and (points.frame[1:] > points.frame[:-1]).all():
        return points
    points = points[known]
    return points[np.unique(points.frame, return_index=True)[1]]
