"""The public's one row about a camera."""

import json
import sqlite3
from statistics import median

from central.biases.clocks import recent_clock
from central.imports.codes import is_imported
from central.imports.origins import camera_origin
from central.public.footprints import coarse_view, footprint
from schemas.measurements import Row, plate_from_json
from sky.geodesy import Site
from sky.times import from_iso

_TOTALS = """SELECT count(*) AS nights, coalesce(sum(detections), 0) AS detections,
        coalesce(sum(orbits), 0) AS orbits, coalesce(sum(dropped), 0) AS dropped,
        max(night) AS last_night
    FROM camera_nights WHERE code = ?"""
_RECENT_RMS = """SELECT rms_arcsec FROM camera_nights WHERE code = ? AND rms_arcsec NOT NULL
    ORDER BY night DESC LIMIT 7"""
_LATEST_PLATE = """SELECT plate, start_utc FROM blocks JOIN calibrations ON block = id
    WHERE station = ? ORDER BY start_utc DESC LIMIT 1"""
_VIEW_COLUMNS = "azimuth_deg", "altitude_deg", "width_deg", "height_deg"


def camera_summary(
    db: sqlite3.Connection, public: sqlite3.Connection, camera: sqlite3.Row, state: sqlite3.Row
) -> Row:
    """`camera` is its public row. The last contact is given to the hour."""
    code, batch_utc = camera["code"], state["batch_utc"]
    clock = recent_clock(db, code)
    recent = [rms for (rms,) in public.execute(_RECENT_RMS, (code,))]
    return {
        "code": code,
        **dict(public.execute(_TOTALS, (code,)).fetchone()),
        "last_contact_utc": batch_utc and f"{batch_utc[:13]}:00",
        "rms_arcsec": round(median(recent), 1) if recent else None,
        "clock_offset_s": clock and clock.offset_s,
        "origin": camera_origin(db, code) if is_imported(code) else None,
    }


def camera_sight(db: sqlite3.Connection, camera: sqlite3.Row) -> Row:
    """The rest of that row: where it looks, by its latest plate."""
    latest = db.execute(_LATEST_PLATE, (camera["code"],)).fetchone()
    try:
        view = latest and coarse_view(plate_from_json(latest[0]), from_iso(latest[1]))
    except (ValueError, ArithmeticError):  # A sender's absurd plate must not stop the publishing.
        view = None
    if not view:
        return dict.fromkeys([*_VIEW_COLUMNS, "footprint"])
    site = Site(camera["latitude_deg"], camera["longitude_deg"], camera["elevation_m"])
    outline = json.dumps(footprint(view, site).tolist(), separators=(",", ":"))
    return {name: getattr(view, name) for name in _VIEW_COLUMNS} | {"footprint": outline}
