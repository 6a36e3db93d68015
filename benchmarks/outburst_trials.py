"""Searching simulated orbits in memory, and storing them as a summary that central can import."""

from pathlib import Path
from typing import Any

import numpy as np

from central.export import gmn_lines
from central.outbursts.detections import Detection, streams
from central.outbursts.known import KnownShowers
from central.outbursts.orbits import Orbits
from central.outbursts.scan import Scanner
from central.outbursts.windows import HOUR_S, windows_touched
from central.sweep.identity import meteor_id
from meteornet.simulator.surveys import Columns, Stream
from schemas.formats.gmn_columns import KEYS
from schemas.settings.outbursts import OutburstSettings
from sky.showers import ShowerTable, built_in_showers
from sky.times import DAY_S, from_iso, to_iso
from sky.vectors import Array

NO_SHOWERS = ShowerTable([])
# The radiants and speeds are those of Vida et al. 2021, but for the slow stream, which is like its
# 29 Piscids with a wider spread.
MONOCEROTIDS = Stream(239.63, -20.09, 61.18, from_iso("2019-11-22T04:49"), 900, 0, 0.35, 0.02)
GEMINIDS = Stream(208.1, 10.5, 33.8, from_iso("2019-12-14T14:00"), 20 * HOUR_S, 16, 0.7, 0.02)
QUADRANTIDS = Stream(277.0, 63.5, 40.4, from_iso("2020-01-04T08:00"), 6 * HOUR_S, 8, 1.2, 0.02)
SLOW = Stream(98, -3, 37, from_iso("2020-03-15"), 2 * DAY_S, 0, 0.6, 0.02, heliocentric=True)
_FLIGHT = {
    **dict.fromkeys(("ra_apparent_deg", "dec_apparent_deg", "azimuth_deg", "elevation_deg"), 45),
    **{"begin_height_km": 105, "end_height_km": 90, "duration_s": 0.4, "peak_abs_mag": 0.5},
    **{"convergence_deg": 40, "fit_error_arcsec": 30, "cameras": "XX0001,XX0002"},
}
_MATCHED = "solar_longitude_deg", "lon_geo_deg", "lat_geo_deg", "v_geo_kms"


def write_summary(path: Path, columns: Columns) -> Path:
    """Every meteor has the same flight."""
    rows = (dict(zip(columns, each, strict=True)) for each in zip(*columns.values(), strict=True))
    path.write_text("".join(gmn_lines(map(_summary_row, rows))))
    return path


def _summary_row(row: dict[str, float]) -> dict[str, Any]:
    times = {"id": meteor_id(row["begin_s"], [repr(row)]), "begin_utc": to_iso(row["begin_s"])}
    flight = {"v_init_kms": np.hypot(row["v_geo_kms"], 11.1), "v_avg_kms": row["v_geo_kms"]}
    flight |= {"end_lat_deg": row["begin_lat_deg"], "end_lon_deg": row["begin_lon_deg"]}
    return dict.fromkeys(KEYS) | _FLIGHT | flight | row | times


def without(*codes: str) -> ShowerTable:
    return ShowerTable(a for a in built_in_showers().activities if a.shower.code not in codes)


def labels(columns: Columns, table: ShowerTable) -> Array:
    showers = table.match_many(np.column_stack([columns[name] for name in _MATCHED]))
    return np.array([each.code if each else "" for each in showers])


def searched(columns: Columns, table: ShowerTable, **settings: Any) -> list[Detection]:
    """The best detection of each stream."""
    return [stream[0] for stream in streams(detections(columns, table, **settings))]


def detections(columns: Columns, table: ShowerTable, **settings: Any) -> list[Detection]:
    """With the orbits labelled by this table."""
    times_s = columns["begin_s"]
    orbits = Orbits.of(times_s, labels(columns, table), columns)
    hours_s, counts = np.unique(times_s // HOUR_S * HOUR_S, return_counts=True)
    scanner = Scanner(orbits.between, KnownShowers(table), OutburstSettings(**settings))
    return scanner.scan(windows_touched(hours_s, hours_s, counts))
