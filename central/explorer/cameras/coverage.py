"""The cameras and their footprints, for a map."""

import json
import sqlite3
from collections.abc import Sequence

import numpy as np

from archive.web.plots import Trace
from central.explorer.ground import Region, outlines
from sky.vectors import Array

MOST_FOOTPRINTS = 150
CAMERAS = "SELECT * FROM cameras LEFT JOIN camera_summaries USING (code)"


def sites_deg(cameras: Sequence[sqlite3.Row]) -> Array:
    return np.reshape([(row["latitude_deg"], row["longitude_deg"]) for row in cameras], (-1, 2))


def footprints_deg(cameras: Sequence[sqlite3.Row]) -> list[Array]:
    """None at all for so many cameras that they would hide the map."""
    if len(cameras) > MOST_FOOTPRINTS:
        return []
    return [np.array(json.loads(row["footprint"])) for row in cameras if row["footprint"]]


def footprint_layer(region: Region, outlines_deg: Sequence[Array]) -> Trace:
    strong = len(outlines_deg) == 1
    return outlines(
        region,
        [_round_the_pole(outline) for outline in outlines_deg],
        "View at 100 km",
        line={"color": f"rgba(108, 184, 255, {0.8 if strong else 0.14})", "width": 1},
        fill="toself",
        fillcolor=f"rgba(108, 184, 255, {0.1 if strong else 0.06})",
    )


def _round_the_pole(outline_deg: Array) -> Array:
    """An outline that circles a pole does not close on this map, so it is led back by the pole."""
    east_deg = np.unwrap(outline_deg[:, 1], period=360)
    if abs(east_deg[-1] - east_deg[0]) < 180:
        return outline_deg
    pole = np.column_stack([np.full(len(east_deg), 90 * np.sign(outline_deg[0, 0])), east_deg])
    return np.vstack([outline_deg, pole[::-1], outline_deg[:1]])
