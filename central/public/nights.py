"""Each public camera's nights and totals. Only the nights that have changed are counted again."""

import hashlib
import sqlite3
from itertools import islice
from statistics import median

from central.public.summaries import camera_sight, camera_summary
from schemas.database import insert, transaction
from sky.times import DAY_S, from_iso, night_of, to_iso

_CAMERAS_PER_TRANSACTION = 200
_STATES = """SELECT code, longitude_deg, archive, revision,
    (SELECT max(ingested_utc) FROM batches WHERE station = code) AS batch_utc FROM cameras"""
_MARKED = """SELECT cameras.*, mark, EXISTS (
        SELECT 1 FROM camera_hours_due AS due WHERE due.code = cameras.code) AS due
    FROM cameras LEFT JOIN camera_marks AS marks ON marks.code = cameras.code AND night = ''"""
_BLOCKS = """SELECT night, printf('%d %d %d %d', frames, good_fits, matched_stars, residual_millipx)
    FROM camera_nights WHERE station = ?"""
_MARKS = "SELECT night, mark FROM camera_marks WHERE code = ?"
_DETECTIONS = """SELECT count(*) FROM detections
    WHERE station = ? AND begin_utc >= ? AND begin_utc < ? AND rejection IS NULL"""
_PARTS = """SELECT rejection, rms_arcsec FROM contributions
    WHERE camera = ? AND trajectory >= ? AND trajectory < ?"""
_CLOCKS = "SELECT * FROM clocks WHERE code = ? AND day BETWEEN ? AND ?"
_DIGITS = str.maketrans("", "", "-T:")


def publish_nights(db: sqlite3.Connection, public: sqlite3.Connection) -> None:
    """Called once the cameras and the orbits are published."""
    states = {row["code"]: row for row in db.execute(_STATES)}
    cameras = [(row, states[row["code"]]) for row in public.execute(_MARKED)]
    changed = (pair for pair in cameras if pair[0]["due"] or pair[0]["mark"] != _batches(pair[1]))
    while some := list(islice(changed, _CAMERAS_PER_TRANSACTION)):
        with transaction(public):
            for camera, state in some:
                _publish_camera(db, public, camera, state)
    if public.execute("SELECT 1 FROM camera_hours_due").fetchone():
        public.execute("DELETE FROM camera_hours_due WHERE code NOT IN (SELECT code FROM cameras)")


def _publish_camera(
    db: sqlite3.Connection, public: sqlite3.Connection, camera: sqlite3.Row, state: sqlite3.Row
) -> None:
    code = camera["code"]
    # The time zone, so that the hour at which nights are parted tells nothing finer.
    zone_deg = 15 * round(state["longitude_deg"] / 15 - 24 * (state["longitude_deg"] > 180))
    marks = {night: _mark(state, sums) for night, sums in db.execute(_BLOCKS, (code,))}
    known = dict(public.execute(_MARKS, (code,)))
    nights = {night for night, _ in marks.items() ^ known.items()} - {""}
    for (hour,) in public.execute("SELECT hour FROM camera_hours_due WHERE code = ?", (code,)):
        middle = f"{hour[:4]}-{hour[4:6]}-{hour[6:8]}T{hour[8:]}:30:00"
        nights.add(night_of(from_iso(middle), zone_deg))
    for night in sorted(nights):
        for table in "camera_nights", "camera_marks":
            public.execute(f"DELETE FROM {table} WHERE code = ? AND night = ?", (code, night))
        if night in marks:
            insert(public, "camera_marks", {"code": code, "night": night, "mark": marks[night]})
        if span := _span_utc(night, zone_deg):
            _publish_night(db, public, code, night, span, watched=night in marks)
    summary = camera_summary(db, public, camera, state)
    # A late camera changes the orbits of hundreds of others, but none of their plates.
    if marks | {"": _batches(state)} != known:
        summary |= camera_sight(db, camera)
    insert(public, "camera_summaries", summary, key="code")
    mark = {"code": code, "night": "", "mark": _batches(state)}
    insert(public, "camera_marks", mark, key="code, night")
    public.execute("DELETE FROM camera_hours_due WHERE code = ?", (code,))


def _publish_night(
    db: sqlite3.Connection,
    public: sqlite3.Connection,
    code: str,
    night: str,
    span: list[str],
    watched: bool,
) -> None:
    parts = public.execute(_PARTS, (code, *(utc.translate(_DIGITS)[:14] for utc in span)))
    rms_arcsec = [None if rejection else rms for rejection, rms in parts]
    used = [rms for rms in rms_arcsec if rms is not None]
    if watched or rms_arcsec:
        counts = {
            "detections": db.execute(_DETECTIONS, (code, *span)).fetchone()[0],
            "orbits": len(used),
            "dropped": len(rms_arcsec) - len(used),
            "rms_arcsec": round(median(used), 1) if used else None,
        }
        insert(public, "camera_nights", {"code": code, "night": night} | counts)
    days = code, span[0][:10], span[1][:10]
    public.execute("DELETE FROM camera_clocks WHERE code = ? AND day BETWEEN ? AND ?", days)
    for clock in db.execute(_CLOCKS, days):
        insert(public, "camera_clocks", dict(clock))


def _span_utc(night: str, zone_deg: float) -> list[str] | None:
    """From noon to noon. A night's name is its sender's, and may be no date."""
    try:
        noon_s = from_iso(night) + (0.5 - zone_deg / 360) * DAY_S
        return [to_iso(round(noon_s + days * DAY_S)) for days in (0, 1)]
    except (ValueError, OverflowError):
        return None


def _batches(state: sqlite3.Row) -> int:
    return _mark(state, f"{state['batch_utc']} {state['revision']}")


def _mark(state: sqlite3.Row, text: str) -> int:
    """Salted with the archive's private id: the exact length of a night would give the latitude."""
    digest = hashlib.blake2b(f"{state['archive']} {text}".encode(), digest_size=6)
    return int.from_bytes(digest.digest())
