"""Imported orbits get their showers from the network's own table, so that all are alike."""

import json
import sqlite3
from collections.abc import Sequence

import numpy as np

from central.folder import Central
from central.meteors.meteor import shower_table
from central.sweep.identity import Recipe
from schemas.database import transaction
from schemas.measurements import Row

_RADIANT = "solar_longitude_deg", "lon_geo_deg", "lat_geo_deg", "v_geo_kms"
_NEXT = f"""SELECT rowid, shower, shower_number, {", ".join(_RADIANT)} FROM trajectories
    WHERE rowid > ? AND imported NOT NULL ORDER BY rowid LIMIT 20000"""
_CHANGE = """UPDATE trajectories SET shower = :shower, shower_number = :shower_number
    WHERE rowid = :rowid AND (shower, shower_number) IS NOT (:shower, :shower_number)"""


class Labeller:
    def __init__(self, central: Central) -> None:
        self._table = shower_table(central.settings, central.folder)
        self._tolerance = central.settings.showers.speed_difference

    def label(self, rows: Sequence[Row]) -> None:
        radiants = np.array([[row[name] for name in _RADIANT] for row in rows], float)
        showers = self._table.match_many(radiants, self._tolerance)
        for row, shower in zip(rows, showers, strict=True):
            row["shower"], row["shower_number"] = shower and shower.code, shower and shower.number


def update_labels(central: Central) -> None:
    """After a change of the shower table or its settings."""
    db = central.db
    settings = json.dumps(
        json.loads(Recipe.of(central.settings, central.folder).settings)["showers"]
    )
    if db.execute("SELECT settings FROM labelled_with").fetchone()[0] == settings:
        return
    with transaction(db):
        if db.execute("SELECT 1 FROM imports WHERE orbits").fetchone():
            _label_all(db, Labeller(central))
        db.execute("UPDATE labelled_with SET settings = ?", (settings,))


def _label_all(db: sqlite3.Connection, labeller: Labeller) -> None:
    last = 0
    while rows := [dict(row) for row in db.execute(_NEXT, (last,))]:
        labeller.label(rows)
        db.executemany(_CHANGE, rows)
        last = rows[-1]["rowid"]
