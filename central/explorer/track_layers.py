"""Many meteors on a map of the ground."""

import sqlite3
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from archive.web import wording
from archive.web.plots import Trace, label
from central.explorer import colours
from central.explorer.ground import Region, places, tracks
from sky.vectors import Array

_ENDS = "begin_lat_deg", "begin_lon_deg", "end_lat_deg", "end_lon_deg"
TRACK_COLUMNS = "id", "begin_utc", "shower", "peak_abs_mag", *_ENDS
_CROWD = 400

TrackRow: TypeAlias = sqlite3.Row | Mapping[str, Any]


def ends_deg(meteors: Sequence[TrackRow]) -> Array:
    """For each meteor, the places of its beginning and its end."""
    return np.reshape([[row[name] for name in _ENDS] for row in meteors], (-1, 2, 2))


def track_layers(region: Region, meteors: Sequence[TrackRow]) -> list[Trace]:
    """The tracks, and at the end of each a dot that leads to its page."""
    begins, ends = ends_deg(meteors).swapaxes(0, 1)
    crowded = len(meteors) > _CROWD
    style = {"legendgroup": "meteors", "opacity": 0.6 if crowded else 0.85}
    line = {"color": colours.YELLOW, "width": 0.8 if crowded else 1.2}
    dots = {
        "marker": {"color": colours.YELLOW, "size": 2.5 if crowded else 4},
        "text": [_caption(row) for row in meteors],
        "customdata": [f"/meteor/{row['id']}" for row in meteors],
        "hoverinfo": "text",
    }
    return [
        tracks(region, begins, ends, "Meteors", line=line, **style),
        places(region, ends, "", **dots, **style),
    ]


def _caption(row: TrackRow) -> str:
    shower, magnitude = label(row["shower"] or "Sporadic"), wording.magnitude(row["peak_abs_mag"])
    return f"{wording.moment(row['begin_utc'])} UTC<br>{shower}, magnitude {magnitude}"
