"""Imported orbits get their showers from the network's own table, so that all are alike."""

import json
import sqlite3

import numpy as np

from central.folder import Central
from central.meteors.meteor import shower_table
from central.sweep.identity import Recipe
from schemas.database import transaction
from schemas.formats.gmn_layout import Table

_RADIANT = "solar_longitude_deg", "lon_geo_deg", "lat_geo_deg", "v_geo_kms"
_NEXT = f"""SELECT rowid, {", ".join(_RADIANT)} FROM trajectories
    WHERE rowid > ? AND imported NOT NULL ORDER BY rowid LIMIT 20000"""
_CHANGE = """UPDATE trajectories SET shower = ?2, shower_number = ?3
    WHERE rowid = ?1 AND (shower, shower_number) IS NOT (?2, ?3)"""


class Labeller:
    def __init__(self, central: Central) -> None:
        self._table = shower_table(central.settings, central.folder)
        self._tolerance = central.settings.showers.speed_difference

    def labels(self, rows: Table) -> tuple[list[str | None], list[int | None]]:
        """The code and the number of each row's shower, which a sporadic lacks."""
        radiants = np.column_stack([rows[name] for name in _RADIANT])
        showers = self._table.match_many(radiants, self._tolerance)
        codes = [each.code if each else None for each in showers]
        return codes, [each.number if each else None for each in showers]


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
    while rows := db.execute(_NEXT, (last,)).fetchall():
        rowids, *radiants = zip(*rows, strict=True)
        labels = labeller.labels(dict(zip(_RADIANT, np.array(radiants, float), strict=True)))
        db.executemany(_CHANGE, zip(rowids, *labels, strict=True))
        last = rowids[-1]
