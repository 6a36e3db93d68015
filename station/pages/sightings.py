"""Detections as the pages list them: with their shower, and with what central made of them."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from archive.store import Archive
from schemas.records import Points
from sky.association import Association, associate
from sky.showers import built_in_showers, shower_name
from sky.times import from_iso
from sky.vectors import unit_vector
from station.pages.memo import Memo

SPORADIC, UNCALIBRATED = "sporadic", "uncalibrated"
REASON = """coalesce(detections.rejection, (
    SELECT 'replaced: a manual reduction of the same moment takes its place'
    FROM detections AS manual
    WHERE detections.kind = 'automatic' AND manual.kind = 'manual' AND manual.rejection IS NULL
    AND manual.begin_utc BETWEEN strftime('%Y-%m-%dT%H:%M:%f', detections.begin_utc, '-60 seconds')
        AND strftime('%Y-%m-%dT%H:%M:%f', detections.begin_utc, detections.duration_s || ' seconds')
    AND (julianday(detections.begin_utc) - julianday(manual.begin_utc)) * 86400
        <= manual.duration_s + 0.001))"""
"""Why a detection does not count as a meteor, or NULL."""
_SIGHTINGS = f"""SELECT detections.id, detections.block, revision, start_utc, fps, begin_utc,
        duration_s, peak_mag, fireball, kind, {REASON} AS reason, orbit, shower,
        (SELECT max(path) FROM files WHERE block = blocks.id AND files.kind = 'FF') AS ff_path,
        blocks.id IN (SELECT block FROM pruned_images) AS pruned,
        blocks.id IN (SELECT block FROM pins) AS pinned
    FROM blocks JOIN detections ON detections.block = blocks.id
    LEFT JOIN outcomes ON detection = detections.id"""
_CORNERS = 4


@dataclass(frozen=True, slots=True)
class Track:
    """`corners_px` are a few of its points, from the first to the last."""

    corners_px: tuple[tuple[int, int], ...]
    on_sky: bool
    association: Association | None

    @property
    def drawn(self) -> str:
        """For an SVG polyline."""
        return " ".join(f"{x},{y}" for x, y in self.corners_px)

    @property
    def close_up(self) -> str:
        """An SVG view box about it. It is no smaller than 200 pixels, so that short stays short."""
        low, high = np.min(self.corners_px, axis=0), np.max(self.corners_px, axis=0)
        size = np.maximum(1.4 * (high - low), (200, 112))
        return " ".join(f"{each:.0f}" for each in (*(low + high - size) / 2, *size))


@dataclass(frozen=True, slots=True)
class Sighting:
    """`shower` is central's where there is an `orbit`, and otherwise this camera's guess."""

    id: str
    block: str
    revision: int
    begin_utc: str
    duration_s: float
    peak_mag: float | None
    fireball: bool
    kind: str
    reason: str | None
    orbit: str | None
    ff_path: str | None
    pruned: bool
    pinned: bool
    shower: str
    track: Track

    @property
    def verdict(self) -> str | None:
        """The reason's first words, such as "aircraft"."""
        return self.reason and self.reason.partition(":")[0]


_TRACKS: Memo[Track] = Memo(10_000)
_COPIED = [name for name in Sighting.__dataclass_fields__ if name not in ("shower", "track")]


@contextmanager
def reading(folder: Path) -> Iterator[Archive]:
    """One state of the archive for a whole page, while the station goes on writing and pruning."""
    with Archive(folder) as archive:
        archive.db.execute("BEGIN")
        yield archive


def sightings(
    archive: Archive, where: str, *values: object, limit: int = -1, offset: int = 0
) -> list[Sighting]:
    """Those that meet an SQL condition, in time order."""
    sql = f"{_SIGHTINGS} WHERE {where} ORDER BY begin_utc, detections.id LIMIT ? OFFSET ?"
    rows = archive.db.execute(sql, (*values, limit, offset))
    return [_sighting(archive, row) for row in rows]


def meteors_of(archive: Archive, night: str) -> list[Sighting]:
    return sightings(archive, f"night = ? AND {REASON} IS NULL", night)


def brightest_first(meteors: list[Sighting]) -> list[Sighting]:
    return sorted(meteors, key=lambda each: np.inf if each.peak_mag is None else each.peak_mag)


def shower_label(code: str) -> str:
    return {SPORADIC: "Sporadic", UNCALIBRATED: "Not calibrated"}.get(code) or shower_name(code)


def _sighting(archive: Archive, row: sqlite3.Row) -> Sighting:
    key = archive.id, archive.camera.site, row["id"], row["revision"]
    track = _TRACKS.get(key, lambda: _track(archive, row))
    if row["orbit"]:
        shower = row["shower"] or SPORADIC
    elif track.association:
        shower = track.association.shower.code
    else:
        shower = SPORADIC if track.on_sky else UNCALIBRATED
    return Sighting(**{name: row[name] for name in _COPIED}, shower=shower, track=track)


def _track(archive: Archive, row: sqlite3.Row) -> Track:
    sql = "SELECT points FROM detections WHERE id = ?"
    points = Points.from_json(archive.db.execute(sql, (row["id"],)).fetchone()[0])
    order, x_px, y_px = points.frame.argsort(), points.x_px.tolist(), points.y_px.tolist()
    chosen = (order[round(n * (len(order) - 1) / (_CORNERS - 1))] for n in range(_CORNERS))
    corners = tuple((round(x_px[each]), round(y_px[each])) for each in chosen)
    placed = order[np.isfinite(points.ra_deg + points.dec_deg)[order]]
    if len(placed) < 2:
        return Track(corners, False, None)
    directions = unit_vector(points.ra_deg[placed], points.dec_deg[placed])
    times_s = from_iso(row["start_utc"]) + points.frame[placed] / row["fps"]
    found = associate(directions, times_s, archive.camera.site, built_in_showers())
    return Track(corners, True, found)
