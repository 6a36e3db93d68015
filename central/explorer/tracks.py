"""The map of ground tracks."""

import json
import sqlite3
from collections.abc import Sequence

import numpy as np

from archive.web.plots import Figure
from archive.web.site import Page, Request, Route
from central.explorer import ground
from central.explorer.cameras.coverage import (
    CAMERAS,
    MOST_FOOTPRINTS,
    footprint_layer,
    footprints_deg,
    sites_deg,
)
from central.explorer.reading import reading
from central.explorer.selection.catalogue import select
from central.explorer.selection.filters import Filters
from central.explorer.track_layers import TRACK_COLUMNS, TrackRow, ends_deg, track_layers

MOST_TRACKS = 2000
_NAMED = f"{CAMERAS} WHERE code IN (SELECT value FROM json_each(?)) ORDER BY code"


def tracks(request: Request) -> Page:
    filters = Filters.from_query(request.query)
    chosen = select(request.folder, filters)
    sample = chosen.sample(MOST_TRACKS)
    meteors = sample.records(TRACK_COLUMNS)
    with reading(request.folder) as db:
        cameras = db.execute(_NAMED, (json.dumps([*sample.cameras()]),)).fetchall()
    outlined = [row for row in cameras if filters.camera in (None, row["code"])]
    values = {
        "filters": filters,
        "count": chosen.count,
        "shown": len(meteors),
        "most_footprints": MOST_FOOTPRINTS if len(outlined) > MOST_FOOTPRINTS else None,
        "map": _map(meteors, cameras, outlined) if meteors else None,
    }
    return Page("tracks.html", values)


def _map(
    meteors: Sequence[TrackRow], cameras: list[sqlite3.Row], outlined: list[sqlite3.Row]
) -> Figure:
    region = ground.Region.around(*np.vstack([*ends_deg(meteors), sites_deg(cameras)]).T)
    layers = [
        footprint_layer(region, footprints_deg(outlined)),
        *track_layers(region, meteors),
        ground.cameras(region, cameras, "Cameras"),
    ]
    return ground.ground_map(region, layers)


ROUTES = [Route("/tracks", tracks)]
