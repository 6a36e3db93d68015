"""The coordinator's checks on a network of 1,600 cameras with two years of nights."""

import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import meteornet
from benchmarks.measure import Figure, cpu_seconds
from central.folder import Central
from schemas.database import transaction
from schemas.measurements import Stamp, plate_to_json, write_camera
from schemas.records import Camera
from sky.distortion import Distortion
from sky.geodesy import Site
from sky.plate import Plate
from sky.pointing import Pointing
from sky.times import DAY_S, to_iso

_CAMERAS, _NIGHTS, _CALIBRATED_NIGHTS = 1600, 730, 10
_BLOCKS = """INSERT INTO blocks (id, station, night, start_utc, fps, frames, first_frame,
        star_count, flags, software, revision, archive)
    SELECT code || start_utc, code, substr(start_utc, 1, 10), start_utc, 25, 256, 0,
        60, '', '', 1, ''
    FROM cameras CROSS JOIN starts ORDER BY code, start_utc"""
_CALIBRATIONS = """INSERT INTO calibrations
    SELECT id, NULL, 50, 0.2, 10, 0.2, ?, '[]' FROM blocks WHERE start_utc > ?"""
_BATCHES = """INSERT INTO batches (station, name, size_bytes, block_count, detection_count,
    ingested_utc) SELECT station, id, 1, 1, 0, start_utc FROM blocks"""


def figures() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        meteornet.init_central(folder)
        with Central(folder) as central, transaction(central.db):
            fill(central)
        meteornet.admit_cameras(folder)
        yield Figure("the status", cpu_seconds(lambda: meteornet.central_status(folder)), "s", 1)
        yield Figure("the cameras", cpu_seconds(lambda: meteornet.list_cameras(folder)), "s", 3)
        yield Figure("an idle run", cpu_seconds(lambda: meteornet.run_central(folder)), "s", 3)


def fill(central: Central) -> None:
    """One block and one batch a night: the checks read the nights' sums, and not their blocks."""
    db, now_s, site = central.db, time.time(), Site(45.0, 15.0, 100.0)
    for number in range(_CAMERAS):
        place = replace(site, latitude_deg=number / 30)
        write_camera(db, Camera(f"XX{number:04}", place, 1280, 720, 25.0), Stamp(1, ""))
        (central.inbox / f"XX{number:04}").mkdir()
    db.execute("CREATE TEMP TABLE starts (start_utc TEXT)")
    starts = [(to_iso(now_s - night * DAY_S),) for night in range(_NIGHTS)]
    db.executemany("INSERT INTO starts VALUES (?)", starts)
    db.execute(_BLOCKS)
    plate = Plate(site, 1280, 720, 15.6, Pointing(2451545.0, 0.0, 0.0, 0.0, 0.0), Distortion())
    db.execute(_CALIBRATIONS, (plate_to_json(plate), to_iso(now_s - _CALIBRATED_NIGHTS * DAY_S)))
    db.execute(_BATCHES)
