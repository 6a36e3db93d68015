"""Keeping central's sums up to date: each camera's, and then the network's."""

import json
import sqlite3
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from central.flux.nights import read_watches
from central.flux.records import EXPOSURES, STEP_S, Sighting
from central.flux.tally import histogram, tally
from central.flux.watch import Watch, measure_watch
from central.workers.sharing import Workers, in_order, in_parcels
from schemas.database import insert, transaction
from schemas.settings.flux import FluxSettings
from sky.showers import Activity, ShowerTable
from sky.times import DAY_S, from_iso

_NIGHTS_AT_ONCE, _STEPS_AT_ONCE = 300, 2000
# Roughly what a core spends, to make parcels of a size that is worth sending.
_PER_WATCH_S, _PER_TRACK_S = 0.012, 0.0005
_YEAR_S = 365.25636 * DAY_S
_NEW_YEAR_S, _NEW_YEAR_DEG = from_iso("2000-01-01"), 280.0
_EXPOSURE_COLUMNS = "shower", "step", "clear_h", *EXPOSURES
_SUMMED = f"""SELECT count(*) AS cameras,
        {", ".join(f"sum({name}) AS {name}" for name in _EXPOSURE_COLUMNS[2:])}
    FROM flux_exposures WHERE shower = ? AND step = ?"""
_SEEN = """SELECT peak_s, weight, excess_mag, x_km, y_km, z_km FROM flux_sightings
    WHERE shower = ? AND step = ? ORDER BY peak_s, station"""
# The active showers are cached by table, so a worker must use one table for all its parcels.
_same_table = lru_cache(maxsize=1)(ShowerTable)


class _Night(NamedTuple):
    """`key` is the station and the date."""

    key: tuple[str, str]
    watches: list[Watch]


_Rows = list[tuple[Any, ...]]


def refresh_nights(
    db: sqlite3.Connection, table: ShowerTable, settings: FluxSettings, workers: Workers | None
) -> None:
    sql = "SELECT station, night FROM flux_stale_nights ORDER BY night, station LIMIT ?"
    measure = partial(_measure_nights, table.activities, settings)
    while keys := list(map(tuple, db.execute(sql, (_NIGHTS_AT_ONCE,)))):
        with transaction(db):
            parcels = in_parcels((_read_night(db, key, settings) for key in keys), _cost_s)
            for nights, results in in_order(measure, parcels, workers):
                for (key, _), (exposures, sightings) in zip(nights, results, strict=True):
                    _replace(db, "flux_exposures", _EXPOSURE_COLUMNS, key, exposures)
                    _replace(db, "flux_sightings", Sighting._fields, key, sightings)
                    db.execute("DELETE FROM flux_stale_nights WHERE station = ? AND night = ?", key)


@np.errstate(all="ignore")
def _read_night(db: sqlite3.Connection, key: tuple[str, str], settings: FluxSettings) -> _Night:
    return _Night(key, list(read_watches(db, *key, settings)))


def _cost_s(night: _Night) -> float:
    return sum(_PER_WATCH_S + _PER_TRACK_S * len(watch.tracks) for watch in night.watches)


def _measure_nights(
    activities: tuple[Activity, ...], settings: FluxSettings, nights: list[_Night]
) -> list[tuple[_Rows, _Rows]]:
    table = _same_table(activities)
    return [_measure_night(night.watches, table, settings) for night in nights]


@np.errstate(all="ignore")
def _measure_night(
    watches: list[Watch], table: ShowerTable, settings: FluxSettings
) -> tuple[_Rows, _Rows]:
    """Its exposures and sightings. A plate may be nonsense, so what is not finite is left out."""
    sums: dict[tuple[str, int], Any] = defaultdict(float)
    sightings: dict[tuple[Any, ...], Sighting] = {}
    for watch in watches:
        exposures, seen = measure_watch(watch, table, settings)
        sightings |= {each[:3]: each for each in seen if np.isfinite(each[2:]).all()}
        for each in exposures:
            sums[each.shower, each.step] += np.array([each.clear_h, *each.km2_h])
    return [(*where, *values.tolist()) for where, values in sums.items()], [*sightings.values()]


def _replace(
    db: sqlite3.Connection,
    table: str,
    columns: tuple[str, ...],
    key: tuple[str, str],
    rows: Iterable[tuple[Any, ...]],
) -> None:
    """Only the steps whose rows have changed are written, and summed again."""
    names, own = ", ".join(columns), f"FROM {table} WHERE station = ? AND night = ?"
    old, new = set(map(tuple, db.execute(f"SELECT {names} {own}", key))), set(map(tuple, rows))
    stale = {row[:2] for row in old ^ new}
    db.executemany(f"DELETE {own} AND shower = ? AND step = ?", [key + each for each in stale])
    sql = f"INSERT INTO {table} (station, night, {names}) VALUES (?, ?{', ?' * len(columns)})"
    db.executemany(sql, [key + row for row in sorted(new) if row[:2] in stale])
    db.executemany("INSERT OR IGNORE INTO flux_stale_steps VALUES (?, ?)", stale)


def refresh_steps(db: sqlite3.Connection, table: ShowerTable) -> None:
    middles_deg = {each.shower.code: each.reference_deg for each in table.activities}
    sql = "SELECT shower, step FROM flux_stale_steps LIMIT ?"
    while steps := db.execute(sql, (_STEPS_AT_ONCE,)).fetchall():
        with transaction(db):
            for shower, step in steps:
                _refresh_step(db, shower, step, _year(step, middles_deg.get(shower, 0)))


def _refresh_step(db: sqlite3.Connection, shower: str, step: int, year: int) -> None:
    key = shower, step
    for table in "flux_steps", "flux_stale_steps":
        db.execute(f"DELETE FROM {table} WHERE shower = ? AND step = ?", key)
    watched = dict(db.execute(_SUMMED, key).fetchone())
    if watched["cameras"]:
        seen = np.array(list(map(tuple, db.execute(_SEEN, key))), float).reshape(-1, 6)
        sums = tally(seen[:, 0], seen[:, 1], seen[:, 2], seen[:, 3:])
        magnitudes = json.dumps(histogram(seen[:, 1], seen[:, 2]))
        row = {"shower": shower, "step": step, "year": year, "magnitudes": magnitudes}
        insert(db, "flux_steps", row | watched | sums._asdict())


def _year(step: int, middle_deg: float) -> int:
    """That of the nearest middle of the shower, so that a return is not cut at the new year."""
    middle_s = _NEW_YEAR_S + (middle_deg - _NEW_YEAR_DEG) % 360 / 360 * _YEAR_S
    return 2000 + round((step * STEP_S - middle_s) / _YEAR_S)
