"""A few minutes of a dense shower, written straight into central folders."""

import sqlite3
from contextlib import closing
from dataclasses import replace
from functools import cache

import meteornet
from central.folder import Central
from meteornet.simulator.detections import Errors, detect
from meteornet.simulator.networks import scattered_cameras
from meteornet.simulator.streams import GEMINIDS, meteors_over
from schemas.database import transaction
from schemas.measurements import Stamp, block_rows, write_block, write_camera
from sky.geodesy import Site
from tests.scenes import NIGHT_S

_TABLES = (
    *("events", "outcomes", "trajectories", "contributions", "pending", "totals"),
    *("flux_exposures", "flux_sightings"),
)


@cache
def shower():
    """Each camera's blocks, from two regions."""
    nights = []
    for name, centre in ("AA", Site(48.0, 10.0, 0.0)), ("BB", Site(40.0, -8.0, 0.0)):
        cameras = scattered_cameras(14, centre, 120, seed=ord(name[0]))
        cameras = [replace(each, code=f"{name}{n:04d}") for n, each in enumerate(cameras)]
        stream = replace(GEMINIDS, flux_km2_h=2 * GEMINIDS.flux_km2_h)
        meteors = meteors_over(centre, 350, NIGHT_S, 240, [stream], seed=1)
        nights += detect(meteors, cameras, NIGHT_S, 240, errors=Errors(false_share=0.1), seed=1)
    return {night.camera.record: night.blocks for night in nights if night.blocks}


def deliver(folder, blocks_by_camera):
    if not folder.exists():
        meteornet.init_central(folder)
    stamp = Stamp(1, "0" * 16)
    with Central(folder) as central, transaction(central.db):
        for camera, blocks in blocks_by_camera.items():
            write_camera(central.db, camera, stamp)
            for block in blocks:
                write_block(central.db, block_rows(block, camera), stamp)
    meteornet.admit_cameras(folder)
    return folder


def query(folder, sql, database="central"):
    with closing(sqlite3.connect(folder / f"{database}.db")) as db:
        db.row_factory = sqlite3.Row
        return [dict(row) for row in db.execute(sql)]


def results(folder):
    """Every stored value but the time of solving, in the order of the tables."""
    found = {name: query(folder, f"SELECT * FROM {name}") for name in _TABLES}
    found["events"] = [row | {"solved_utc": None} for row in found["events"]]
    # In public, the convergence follows each central's secret displacements.
    public = query(folder, "SELECT * FROM trajectories", "public")
    return found | {"public": [row | {"convergence_deg": None} for row in public]}


def groups(folder):
    """What became of each detection, without the ids, which depend on who reported first."""
    sql = """SELECT detection, reason, members, inputs, v_init_kms FROM outcomes
        LEFT JOIN events ON events.id = event LEFT JOIN trajectories ON trajectories.id = event
        ORDER BY detection"""
    return query(folder, sql), query(folder, "SELECT count(*) FROM events")
