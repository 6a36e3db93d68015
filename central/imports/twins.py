"""Two trajectories of one meteor, which must not count twice.

Many stations send to two networks, and the GMN gives a meteor a new id whenever it solves it again.
"""

import json
import sqlite3
from collections.abc import Iterator, Sequence

import numpy as np

from schemas.database import transaction
from schemas.formats.gmn_layout import Table
from sky.geodesy import earth_fixed_m
from sky.vectors import Array, cross, length, normalise, separation_deg

_WITHIN = np.timedelta64(3, "s")
_WITHIN_M, _WITHIN_DEG, _SPEED_SHARE = 5000.0, 10.0, 0.2
_ALONG_M = 200_000.0
_ENDS = [f"{end}_{of}" for end in ("begin", "end") for of in ("lat_deg", "lon_deg", "height_km")]
_SHAPE = (*_ENDS, "v_avg_kms")
_COLUMNS = ", ".join(f"trajectories.{name}" for name in ("id", "begin_utc", "imported", *_SHAPE))
_PUBLISHED = "EXISTS (SELECT 1 FROM events WHERE id = trajectories.id AND rejection IS NULL)"
_NEAR_IN_TIME = f"""SELECT spans.key AS place, {_COLUMNS} FROM json_each(:spans) AS spans
    CROSS JOIN trajectories ON begin_utc BETWEEN substr(value, 1, 26) AND substr(value, 27)
    WHERE imported IS NOT :source AND (imported NOT NULL OR {_PUBLISHED})"""
_CHANGED = f"""SELECT {_COLUMNS} FROM trajectories
    WHERE id IN (SELECT event FROM unpublished) AND imported IS NULL AND {_PUBLISHED}"""
_AT_ONCE = 5000


def twins_of(
    db: sqlite3.Connection, rows: Table, source: str | None
) -> Iterator[tuple[str, sqlite3.Row]]:
    """Each row's id with each stored twin from another `source`. The network's own is None.

    Within one source two ids are two meteors: a cluster can be as close as twins.
    """
    times = rows["begin_utc"].astype("<M8[us]")
    spans = np.char.add((times - _WITHIN).astype(str), (times + _WITHIN).astype(str))
    asked = {"spans": json.dumps(spans.tolist()), "source": source}
    if stored := db.execute(_NEAR_IN_TIME, asked).fetchall():
        others = _table(stored)
        given = {name: rows[name][others["place"]] for name in ("id", *_SHAPE)}
        for at in np.flatnonzero(_alike(_shapes(given), _shapes(others))):
            yield str(given["id"][at]), stored[at]


def update_twins(db: sqlite3.Connection) -> None:
    """For the network's meteors that have changed since the last publishing."""
    if not db.execute("SELECT 1 FROM imports WHERE orbits").fetchone():
        return
    with transaction(db):
        db.execute("DELETE FROM twins WHERE event IN (SELECT event FROM unpublished)")
        changed, pairs = db.execute(_CHANGED), []
        while rows := changed.fetchmany(_AT_ONCE):
            pairs += [(twin["id"], own) for own, twin in twins_of(db, _table(rows), None)]
        db.executemany("INSERT INTO twins VALUES (?, ?)", pairs)


def _table(rows: Sequence[sqlite3.Row]) -> Table:
    return dict(zip(rows[0].keys(), map(np.array, zip(*rows, strict=True)), strict=True))


def _shapes(rows: Table) -> tuple[Array, Array, Array]:
    """The middle of each path, its direction, and the speed."""
    values = np.array([rows[name] for name in _SHAPE], float)
    begin_m, end_m = (
        earth_fixed_m(lat, lon, 1000 * km) for lat, lon, km in values[:6].reshape(2, 3, -1)
    )
    return (begin_m + end_m) / 2, normalise(end_m - begin_m), values[6]


def _alike(a: tuple[Array, Array, Array], b: tuple[Array, Array, Array]) -> Array:
    """Other cameras see another part of the path, so it is the lines that must agree."""
    (a_m, a_towards, a_kms), (b_m, b_towards, b_kms) = a, b
    return np.asarray(
        (length(cross(b_m - a_m, normalise(a_towards + b_towards))) <= _WITHIN_M)
        & (length(b_m - a_m) <= _ALONG_M)
        & (separation_deg(a_towards, b_towards) <= _WITHIN_DEG)
        & (abs(a_kms - b_kms) <= _SPEED_SHARE * np.maximum(a_kms, b_kms))
    )
