"""The rows of somebody's summary as rows of our `trajectories` table."""

import re
from collections.abc import Iterator

import numpy as np

from central.sweep.identity import meteor_id
from schemas.formats.gmn_columns import KEYS
from schemas.formats.gmn_layout import Table
from schemas.formats.gmn_summary import Part
from sky.times import from_iso

_COPIED = tuple(key for key in KEYS if key not in ("begin_jd", "sidereal_deg"))
COLUMNS = (*_COPIED, "imported", "imported_shower")
_NAMING = "id", "begin_utc", "cameras", "camera_count"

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


def as_trajectories(part: Part, source: str) -> tuple[Table, dict[int, str]]:
    """The usable rows, with COLUMNS and no shower yet, and each other's fault by its line."""
    table, faults = part.layout.table(part.lines)
    for index, fault in _impossible(table):
        faults.setdefault(index, fault)
    count = len(part.line_numbers)
    rows = {key: table[key] for key in _COPIED}
    rows["imported"], rows["imported_shower"] = np.full(count, source, object), table["shower"]
    rows["shower"], rows["shower_number"] = np.full((2, count), None)
    ids, times, listed, counts = (rows[key] for key in _NAMING)
    for index in range(count):
        cameras = _cameras(listed[index] or "")
        if not 0 < len(cameras) <= _MOST_CAMERAS:
            faults.setdefault(index, f"it names {len(cameras)} stations")
        # Summaries from before 2022 have no ids.
        if index not in faults and not _ID.fullmatch(ids[index] or ""):
            ids[index] = meteor_id(from_iso(times[index]), [times[index], *cameras])
        listed[index], counts[index] = ",".join(cameras), len(cameras)
    by_line = {part.line_numbers[index]: faults[index] for index in sorted(faults)}
    return {key: np.delete(values, [*faults]) for key, values in rows.items()}, by_line


def _impossible(table: Table) -> Iterator[tuple[int, str]]:
    for key, (least, most) in (_NEEDED | _WHERE_KNOWN).items():
        values = table[key]
        if key in _NEEDED:
            for index in np.flatnonzero(np.isnan(values)).tolist():
                yield index, f"it has no {key}"
        for index in np.flatnonzero((values < least) | (values > most)).tolist():
            yield index, f"{key} is {values[index]:g}, which is not between {least:g} and {most:g}"


def _cameras(listed: str) -> list[str]:
    codes = _NOT_OF_A_CODE.sub("_", listed.replace(" ", "")).split(",")
    return [code[:_LONGEST_CODE] for code in codes if code]
