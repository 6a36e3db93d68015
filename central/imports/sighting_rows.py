"""A sighting in the tables that the stations' measurements are in: a block with no plate."""

import math
import sqlite3
import zlib
from dataclasses import asdict, dataclass

import numpy as np

from central.imports.sightings import FARTHEST_S, Sighting
from schemas.database import insert
from schemas.measurements import BlockRows, Row, Stamp, block_rows, select_blocks, write_block
from schemas.observation import Observation
from schemas.records import Block, Camera, Detection, Points
from sky.geodesy import Site
from sky.times import from_iso, to_iso
from sky.vectors import angles_deg, unit_vector

_STAMP = Stamp(0, "ecsv")
_FPS_RANGE = 1.0, 1000.0
_NEAR_IN_TIME = """SELECT detections.block, points, start_utc, fps, ecsv_files.* FROM detections
    JOIN blocks ON blocks.id = detections.block JOIN ecsv_files USING (block)
    WHERE detections.station = ? AND begin_utc BETWEEN ? AND ? ORDER BY begin_utc"""
_LATEST = """SELECT ecsv_files.*, fps FROM blocks JOIN ecsv_files ON block = id
    WHERE station = ? ORDER BY start_utc DESC, id LIMIT 1"""
_CAMERA_COLUMNS = "latitude_deg", "longitude_deg", "elevation_m", "width_px", "height_px", "fps"


@dataclass(frozen=True)
class SightingRows:
    measured: BlockRows
    source: Row


def sighting_rows(sighting: Sighting, code: str, block_id: str) -> SightingRows:
    """Frames are fractional, so uneven times are kept to the microsecond or so."""
    seen, start_s = sighting.seen, from_iso(to_iso(sighting.begin_s))
    fps = round(float(np.clip(1 / np.median(np.diff(seen.unix_s)), *_FPS_RANGE)), 2)
    frame, zeros = (seen.unix_s - seen.unix_s[0]) * fps, np.zeros(len(seen))
    ra_deg, dec_deg = angles_deg(seen.directions)
    points = Points.of(
        frame=frame, x_px=zeros, y_px=zeros, ra_deg=ra_deg, dec_deg=dec_deg, mag=seen.mag
    )
    # These records take only a station's code, so the rows get the real one afterwards.
    block = Block(
        *("ecsv", start_s, fps, math.ceil(frame[-1]) + 1),
        software="ECSV",
        flags=("imported",),
        detections=(Detection(1, points, "manual"),),
    )
    rows = block_rows(block, Camera("ecsv", seen.site, 0, 0, fps))
    names = {"id": f"{block_id}_m1", "block": block_id, "station": code}
    measured = BlockRows(
        rows.block | {"id": block_id, "station": code}, None, [rows.detections[0] | names]
    )
    width_px, height_px = sighting.size or (0, 0)
    source = {
        "block": block_id,
        "file": sighting.file,
        "origin": sighting.origin,
        **asdict(seen.site),
        "width_px": width_px,
        "height_px": height_px,
        "begin_in_view": seen.begin_in_view,
        "end_in_view": seen.end_in_view,
    }
    return SightingRows(measured, source)


def is_stored(db: sqlite3.Connection, rows: SightingRows) -> bool:
    """Whether just this is there already, from a file of any name."""
    key = [rows.source["block"]]
    source = db.execute("SELECT * FROM ecsv_files WHERE block = ?", key).fetchone()
    return (
        source is not None
        and dict(source) | {"file": rows.source["file"]} == rows.source
        and [measured for measured, _ in select_blocks(db, "id = ?", key)] == [rows.measured]
    )


def write_sighting(db: sqlite3.Connection, rows: SightingRows) -> None:
    code = rows.measured.block["station"]
    _write_camera(db, code, rows.source | rows.measured.block)
    write_block(db, rows.measured, _STAMP)
    insert(db, "ecsv_files", rows.source, key="block")
    sql = "INSERT OR IGNORE INTO places VALUES (?, round(?), round(?))"
    db.execute(sql, (code, rows.source["latitude_deg"], rows.source["longitude_deg"]))
    refresh_camera(db, code)


def refresh_camera(db: sqlite3.Connection, code: str) -> None:
    """A camera is as its latest sighting has it, and goes with its last one."""
    if latest := db.execute(_LATEST, (code,)).fetchone():
        _write_camera(db, code, dict(latest))
    else:
        for table in "cameras", "admissions":
            db.execute(f"DELETE FROM {table} WHERE code = ?", (code,))


def _write_camera(db: sqlite3.Connection, code: str, facts: Row) -> None:
    """The revision follows the content, so that the camera's public summary is made again."""
    sql = "SELECT count(*) FROM blocks WHERE station = ?"
    content = f"{db.execute(sql, (code,)).fetchone()[0]} {facts['origin']}"
    stamp = _STAMP._replace(revision=zlib.crc32(content.encode()))
    row = {name: facts[name] for name in _CAMERA_COLUMNS} | stamp._asdict()
    insert(db, "cameras", {"code": code, "share_position": False} | row, key="code")


def stored_sightings(db: sqlite3.Connection, code: str, near_s: float) -> dict[str, Sighting]:
    """Those that a sighting of this time might correct, by their blocks' ids."""
    span = to_iso(near_s - FARTHEST_S), to_iso(near_s + FARTHEST_S)
    return {row["block"]: _sighting(code, row) for row in db.execute(_NEAR_IN_TIME, (code, *span))}


def _sighting(code: str, row: sqlite3.Row) -> Sighting:
    points = Points.from_json(row["points"])
    site = Site(row["latitude_deg"], row["longitude_deg"], row["elevation_m"])
    unix_s = from_iso(row["start_utc"]) + points.frame / row["fps"]
    seen = Observation(code, site, unix_s, unit_vector(points.ra_deg, points.dec_deg), points.mag)
    return Sighting(seen, row["file"], row["origin"])
