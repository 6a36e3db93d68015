"""Cameras and blocks as rows of the tables that archives, batches and central share."""

import math
import sqlite3
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import msgspec

from schemas.coarse_mask import mask_id
from schemas.database import insert
from schemas.records import Block, Calibration, Camera, Detection, MatchedStars, Points
from sky.geodesy import Site
from sky.plate import Plate
from sky.times import from_iso, night_of, to_iso

Row = dict[str, Any]
_PLATE = msgspec.json.Decoder(Plate)
_PLAIN_FIELDS = (
    *("station", "fps", "frames", "first_frame", "star_count"),
    *("limiting_mag", "dropped_frames", "software", "recipe", "file_station"),
)


class Stamp(NamedTuple):
    """Which change of which archive a row is. The greater stamp holds."""

    revision: int
    archive: str


def plate_to_json(plate: Plate) -> str:
    return msgspec.json.encode(plate, enc_hook=lambda number: number.item()).decode()


def plate_from_json(text: str) -> Plate:
    return _PLATE.decode(text)


def write_camera(db: sqlite3.Connection, camera: Camera, stamp: Stamp) -> None:
    row = asdict(camera)
    insert(db, "cameras", row.pop("site") | row | stamp._asdict(), key="code")


def read_camera(db: sqlite3.Connection, code: str) -> tuple[Camera, Stamp] | None:
    row = db.execute("SELECT * FROM cameras WHERE code = ?", (code,)).fetchone()
    if row is None:
        return None
    site = Site(row["latitude_deg"], row["longitude_deg"], row["elevation_m"])
    size = row["width_px"], row["height_px"]
    return Camera(code, site, *size, row["fps"], bool(row["share_position"])), _stamp(row)


@dataclass(frozen=True)
class BlockRows:
    """A block as it is stored, without its stamp. Equal rows mean that nothing has changed."""

    block: Row
    calibration: Row | None
    detections: list[Row]
    mask: str | None = None


def block_rows(block: Block, camera: Camera) -> BlockRows:
    row = {name: getattr(block, name) for name in ("id", *_PLAIN_FIELDS)} | {
        "night": night_of(block.start_s, (camera.site.longitude_deg + 180) % 360 - 180),
        "start_utc": to_iso(block.start_s),
        "flags": " ".join(block.flags),
        "mask": None if block.mask is None else mask_id(block.mask),
    }
    detections = sorted(block.detections, key=lambda each: (each.kind, each.number))
    return BlockRows(
        row,
        _calibration_row(block.id, block.calibration) if block.calibration else None,
        [_detection_row(block, row, detection) for detection in detections],
        block.mask,
    )


def _calibration_row(block_id: str, calibration: Calibration) -> Row:
    # From the rounded stars, so that a stored block gives these same rows again.
    stars = MatchedStars.from_rows(calibration.stars.stored_rows())
    residual_px = Calibration(calibration.plate, stars).residual_px
    return {
        "block": block_id,
        "failure": calibration.failure,
        "matched_count": len(calibration.stars),
        "residual_px": None if residual_px is None else round(residual_px, 3),
        **plate_columns(calibration.plate),
        "stars": stars.to_json(),
    }


def plate_columns(plate: Plate) -> Row:
    return {
        "zero_point_mag": round(float(plate.photometry.zero_point_mag), 3),
        "scatter_mag": round(float(plate.photometry.scatter_mag), 3),
        "plate": plate_to_json(plate),
    }


def _detection_row(block: Block, block_row: Row, detection: Detection) -> Row:
    points = detection.points
    # Plain lists: on so few points, each call of NumPy costs more than the work.
    frames = points.frame.tolist()
    if not all(map(math.isfinite, frames + points.x_px.tolist() + points.y_px.tolist())):
        raise ValueError(f"a point of {block.detection_id(detection)} has no frame or no pixel")
    first, last = round(min(frames) * 1e4) / 1e4, round(max(frames) * 1e4) / 1e4
    known_mag = list(filter(math.isfinite, points.mag.tolist()))
    return {
        "id": block.detection_id(detection),
        "block": block_row["id"],
        "station": block.station,
        "kind": detection.kind,
        "number": detection.number,
        "begin_utc": to_iso(from_iso(block_row["start_utc"]) + first / block.fps),
        "duration_s": round((last - first) / block.fps, 4),
        "point_count": len(points),
        "peak_mag": round(min(known_mag) * 100) / 100 if known_mag else None,
        "fireball": int(detection.fireball),
        "rejection": detection.rejection,
        "points": points.to_json(),
    }


def write_block(db: sqlite3.Connection, rows: BlockRows, stamp: Stamp) -> None:
    """Add a block, or replace it with all it holds. Call it inside a transaction."""
    if rows.mask:
        db.execute("INSERT OR IGNORE INTO masks VALUES (?, ?)", (rows.block["mask"], rows.mask))
    insert(db, "blocks", rows.block | stamp._asdict(), key="id")
    db.execute("DELETE FROM calibrations WHERE block = ?", (rows.block["id"],))
    db.execute("DELETE FROM detections WHERE block = ?", (rows.block["id"],))
    if rows.calibration:
        insert(db, "calibrations", rows.calibration)
    for detection in rows.detections:
        insert(db, "detections", detection)


def select_blocks(
    db: sqlite3.Connection, where: str = "1", parameters: Sequence[Any] = ()
) -> Iterator[tuple[BlockRows, Stamp]]:
    """The stored blocks that meet an SQL condition, in time order."""
    for row in db.execute(f"SELECT * FROM blocks WHERE {where} ORDER BY start_utc, id", parameters):
        key = (row["id"],)
        calibration = db.execute("SELECT * FROM calibrations WHERE block = ?", key).fetchone()
        detections = db.execute(
            "SELECT * FROM detections WHERE block = ? ORDER BY kind, number", key
        )
        block = _as_dict(row)
        stamp = Stamp(block.pop("revision"), block.pop("archive"))
        found = [_as_dict(detection) for detection in detections]
        mask = block["mask"] and read_coarse_mask(db, block["mask"])
        yield BlockRows(block, calibration and _as_dict(calibration), found, mask), stamp


def read_coarse_mask(db: sqlite3.Connection, mask: str | None) -> str | None:
    row = db.execute("SELECT cells FROM masks WHERE id = ?", (mask,)).fetchone()
    return row[0] if row else None


def _as_dict(row: sqlite3.Row) -> Row:
    """`dict(row)` would search the row for each name."""
    return dict(zip(row.keys(), row, strict=True))


def block_from_rows(rows: BlockRows) -> Block:
    """Raises ValueError if the rows are not those of a block."""
    found = rows.calibration
    calibration = None
    if found:
        stars = MatchedStars.from_json(found["stars"])
        calibration = Calibration(plate_from_json(found["plate"]), stars, found["failure"])
    return Block(
        **{name: rows.block[name] for name in _PLAIN_FIELDS},
        start_s=from_iso(rows.block["start_utc"]),
        flags=tuple(rows.block["flags"].split()),
        calibration=calibration,
        detections=tuple(_detection_from_row(row) for row in rows.detections),
        mask=rows.mask,
    )


def _detection_from_row(row: Row) -> Detection:
    points = Points.from_json(row["points"])
    return Detection(row["number"], points, row["kind"], row["rejection"], bool(row["fireball"]))


def _stamp(row: sqlite3.Row) -> Stamp:
    return Stamp(row["revision"], row["archive"])
