"""The rows of the shower table, from the public database's index."""

import json
import math
import sqlite3
from collections.abc import Iterable, Iterator
from dataclasses import asdict

import numpy as np

from central.public.index import RECORD, index_names
from central.showers.mean_orbit import mean_orbit
from central.showers.radiant import median_radiant
from schemas.measurements import Row
from sky.vectors import Array

FEWEST_ORBITS = 3
"""A shower with fewer has no row."""
RADIANT = "solar_longitude_deg", "lon_geo_deg", "lat_geo_deg", "v_geo_kms"
ELEMENTS = "q_au", "e", "i_deg", "peri_deg", "node_deg"

_HOURS = """SELECT records FROM index_hours WHERE hour IN (
        SELECT hour FROM shower_hours WHERE shower IN (SELECT value FROM json_each(?))
    ) AND hour BETWEEN substr(?, 1, 13) AND ? ORDER BY hour"""
_NUMBER = """SELECT shower_number FROM trajectories WHERE shower = :code
    AND begin_utc >= (SELECT max(hour) FROM shower_hours WHERE shower = :code) ORDER BY begin_utc"""


def usable(records: Array) -> tuple[Array, Array]:
    """Of those that have an orbit and passed the cuts: the showers, and RADIANT and ELEMENTS."""
    values = np.array([records[name] for name in (*RADIANT, *ELEMENTS)]).T
    kept = np.isfinite(values).all(axis=1) & ~records["reviewed"]
    return records["shower"][kept], values[kept]


def shower_rows(
    public: sqlite3.Connection, codes: Iterable[str], since_utc: str = "", until_utc: str = "~"
) -> Iterator[Row]:
    """Of those that have enough members from `since_utc` to before `until_utc`."""
    known = index_names(public, "shower")
    numbers = {code: known[code] for code in codes}
    showers, values = _members(public, numbers, since_utc, until_utc)
    for code, number in numbers.items():
        if len(own := values[showers == number]) >= FEWEST_ORBITS:
            (iau_no,) = public.execute(_NUMBER, {"code": code}).fetchone()
            yield {"code": code, "iau_no": iau_no, "orbits": len(own), **_measured(own)}


def _members(
    public: sqlite3.Connection, numbers: dict[str, int], since_utc: str, until_utc: str
) -> list[Array]:
    hours = public.execute(_HOURS, (json.dumps([*numbers]), since_utc, until_utc))
    parts = [usable(np.empty(0, RECORD))]
    while some := hours.fetchmany(100):
        records = np.frombuffer(b"".join(hour[0] for hour in some), RECORD)
        wanted = np.isin(records["shower"], [*numbers.values()])
        if since_utc:
            wanted &= records["begin_utc"] >= np.datetime64(since_utc)
        if until_utc != "~":
            wanted &= records["begin_utc"] < np.datetime64(until_utc)
        parts.append(usable(records[wanted]))
    return [np.concatenate(each) for each in zip(*parts, strict=True)]


def _measured(members: Array) -> Row:
    columns = members.T.astype(float)
    radiant, orbit = median_radiant(*columns[: len(RADIANT)]), mean_orbit(*columns[len(RADIANT) :])
    row = asdict(radiant) | asdict(orbit)
    for trend, value, drift in (
        ("lon", "sce_lon_deg", "sce_lon_drift"),
        ("lat", "sce_lat_deg", "sce_lat_drift"),
        ("speed", "v_geo_kms", "v_drift_kms"),
    ):
        row[value], row[drift], row[f"{drift}_sigma"] = row.pop(trend).values()
    row["ra_geo_deg"], row["dec_geo_deg"] = radiant.equatorial_deg()
    row["ra_drift"], row["dec_drift"] = radiant.equatorial_drift()
    return row | {"a_au": orbit.a_au if math.isfinite(orbit.a_au) else None}
