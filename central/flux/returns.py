"""The stored steps of one return of a shower."""

import json
import sqlite3

import numpy as np

from central.flux.profile import Steps
from central.flux.records import EXPOSURES
from central.flux.tally import Tally
from sky.association import speed_in_air_kms
from sky.showers import ShowerTable

ALL_STEPS = -(2**62), 2**62
_STEPS = """SELECT * FROM flux_steps WHERE shower = ? AND year = ? AND step >= ? AND step < ?
    ORDER BY step"""


def read_return(
    db: sqlite3.Connection,
    table: ShowerTable,
    shower: str,
    year: int,
    span: tuple[int, int] = ALL_STEPS,
) -> Steps | None:
    rows = db.execute(_STEPS, (shower, year, *span)).fetchall()
    if not rows:
        return None
    v_geo_kms = np.mean([a.v_geo_kms for a in table.activities if a.shower.code == shower])
    return Steps(
        shower,
        year,
        float(speed_in_air_kms(float(v_geo_kms))),
        step=np.array([row["step"] for row in rows]),
        cameras=np.array([row["cameras"] for row in rows]),
        clear_h=np.array([row["clear_h"] for row in rows]),
        km2_h=np.array([[row[name] for name in EXPOSURES] for row in rows]),
        tallies=np.array([[row[name] for name in Tally._fields] for row in rows]),
        magnitudes=np.array([json.loads(row["magnitudes"]) for row in rows]),
    )
