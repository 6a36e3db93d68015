"""A row of somebody's summary as a row of our `trajectories` table."""

import re
from typing import Any

from central.sweep.identity import meteor_id
from schemas.formats.gmn_columns import KEYS
from schemas.measurements import Row
from sky.times import from_iso

COLUMNS = (
    *(key for key in KEYS if key not in ("begin_jd", "sidereal_deg")),
    *("imported", "imported_shower"),
)

_ID = re.compile(r"\d{14}_\w{5}", re.ASCII)
_NOT_OF_A_CODE = re.compile(r"[^\w.,-]")
_LONGEST_CODE, _MOST_CAMERAS = 40, 1000
_LONGITUDE, _LATITUDE, _SPEED, _HEIGHT = (-180, 360), (-90, 90), (0, 1000), (-1, 1000)
# What no trajectory is without, and what it may be.
_NEEDED = {
    "solar_longitude_deg": (0, 360),
    **dict.fromkeys(("ra_apparent_deg", "azimuth_deg", "begin_lon_deg", "end_lon_deg"), _LONGITUDE),
    **dict.fromkeys(("dec_apparent_deg", "elevation_deg"), _LATITUDE),
    **dict.fromkeys(("begin_lat_deg", "end_lat_deg"), _LATITUDE),
    **dict.fromkeys(("v_init_kms", "v_avg_kms"), _SPEED),
    **dict.fromkeys(("begin_height_km", "end_height_km"), _HEIGHT),
    "duration_s": (0, 1000),
    "convergence_deg": (0, 180),
    "fit_error_arcsec": (0, 1e6),
}
_WHERE_KNOWN = {
    **dict.fromkeys(("ra_geo_deg", "lon_geo_deg", "lon_helio_deg"), _LONGITUDE),
    **dict.fromkeys(("dec_geo_deg", "lat_geo_deg", "lat_helio_deg"), _LATITUDE),
    **dict.fromkeys(("v_geo_kms", "v_helio_kms"), _SPEED),
    "q_au": (1e-9, 2),
    "e": (0, 1e4),
    "i_deg": (0, 180),
    "peak_abs_mag": (-99, 99),
}
_LIMITS = [(key, float(low), float(high)) for key, (low, high) in (_NEEDED | _WHERE_KNOWN).items()]


def as_trajectory(row: dict[str, Any], source: str) -> Row:
    """Changes `row`, and leaves it with no shower. Raises a ValueError if it cannot be a meteor."""
    for key, least, most in _LIMITS:
        if (value := row[key]) is None:
            if key in _NEEDED:
                raise ValueError(f"it has no {key}")
        elif not least <= value <= most:
            raise ValueError(f"{key} is {value:g}, which is not between {least:g} and {most:g}")
    cameras = _cameras(row["cameras"] or "")
    if not _ID.fullmatch(row["id"] or ""):  # Summaries from before 2022 have none.
        row["id"] = meteor_id(from_iso(row["begin_utc"]), [row["begin_utc"], *cameras])
    row["cameras"], row["camera_count"] = ",".join(cameras), len(cameras)
    row["imported"], row["imported_shower"] = source, row["shower"]
    row["shower"] = row["shower_number"] = None
    return row


def _cameras(listed: str) -> list[str]:
    codes = _NOT_OF_A_CODE.sub("_", listed.replace(" ", "")).split(",")
    if not 0 < len(cameras := [code[:_LONGEST_CODE] for code in codes if code]) <= _MOST_CAMERAS:
        raise ValueError(f"it names {len(cameras)} stations")
    return cameras
