"""Keeping the public database's index of orbits in step with its trajectories."""

import sqlite3
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

_COPIED = (
    *("solar_longitude_deg", "peak_abs_mag", "mass_kg", "duration_s", "v_init_kms"),
    *("ra_geo_deg", "dec_geo_deg", "lon_geo_deg", "lat_geo_deg", "v_geo_kms", "v_geo_kms_sigma"),
    *("lon_helio_deg", "lat_helio_deg", "v_helio_kms"),
    *("a_au", "e", "q_au", "i_deg", "peri_deg", "node_deg", "tisserand"),
    *("begin_lat_deg", "begin_lon_deg", "begin_height_km"),
    *("end_lat_deg", "end_lon_deg", "end_height_km"),
    *("convergence_deg", "fit_error_arcsec"),
)
RECORD = np.dtype(
    [
        ("begin_utc", "<M8[us]"),
        ("shower", "<u2"),
        ("camera_count", "<i2"),
        ("imported", "?"),
        ("reviewed", "?"),
        ("radiant_sigma_deg", "<f4"),
        *((name, "<f4") for name in _COPIED),
    ]
)
"""The layout of `index_hours.records`. To change it is to change the database's format."""
CAMERA_NUMBER = np.dtype("<u4")
SPAN_CHARACTERS = 9

_HOUR = f"""SELECT id, begin_utc, coalesce(shower, ''), cameras, imported NOT NULL,
    id IN (SELECT trajectory FROM reviewed), ra_geo_deg_sigma, dec_geo_deg_sigma,
    {", ".join(_COPIED)} FROM trajectories
    WHERE begin_utc >= :hour AND begin_utc < :hour || '~' ORDER BY begin_utc, id"""


def refresh_index(public: sqlite3.Connection) -> None:
    """Called at the end of each transaction that changes the trajectories."""
    hours = [row[0] for row in public.execute("SELECT hour FROM index_stale")]
    showers, cameras = _Names(public, "shower"), _Names(public, "camera")
    for hour in hours:
        public.execute("DELETE FROM index_hours WHERE hour = ?", (hour,))
        if rows := public.execute(_HOUR, {"hour": hour}).fetchall():
            packed = (array.tobytes() for array in _packed(rows, showers, cameras))
            sql = "INSERT INTO index_hours VALUES (?, ?, ?, ?, ?)"
            public.execute(sql, (hour, len(rows), *packed))
    spans = {hour[:SPAN_CHARACTERS] for hour in hours}
    public.executemany("REPLACE INTO index_spans VALUES (?, random())", zip(spans))
    public.execute("DELETE FROM index_stale")


def index_names(public: sqlite3.Connection, kind: str) -> dict[str, int]:
    """The number of each shower or camera, in order of number."""
    sql = "SELECT name, number FROM index_names WHERE kind = ? ORDER BY number"
    return {row[0]: row[1] for row in public.execute(sql, (kind,))}


class _Names:
    def __init__(self, public: sqlite3.Connection, kind: str) -> None:
        self._public, self._kind, self._known = public, kind, index_names(public, kind)

    def numbers(self, names: Iterable[str]) -> list[int]:
        return [self._known[name] if name in self._known else self._add(name) for name in names]

    def _add(self, name: str) -> int:
        number = self._known[name] = len(self._known)
        self._public.execute("INSERT INTO index_names VALUES (?, ?, ?)", (self._kind, name, number))
        return number


def _packed(rows: Sequence[Any], showers: _Names, cameras: _Names) -> tuple[NDArray[Any], ...]:
    ids, times, codes, camera_lists, *numbers = zip(*rows, strict=True)
    imported, reviewed, ra_sigma_deg, dec_sigma_deg, *copied = np.array(numbers, float)
    records = np.empty(len(rows), RECORD)
    for name, values in zip(_COPIED, copied, strict=True):
        records[name] = values
    records["begin_utc"], records["imported"], records["reviewed"] = times, imported, reviewed
    records["shower"] = showers.numbers(codes)
    records["camera_count"] = [each.count(",") + 1 for each in camera_lists]
    across_deg = ra_sigma_deg * np.cos(np.radians(records["dec_geo_deg"]))
    records["radiant_sigma_deg"] = np.hypot(across_deg, dec_sigma_deg)
    used = np.array(cameras.numbers(",".join(camera_lists).split(",")), CAMERA_NUMBER)
    return np.array([each.encode() for each in ids]), used, records
