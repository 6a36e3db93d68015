"""The published orbits that are most like a meteor's."""

import sqlite3
from pathlib import Path

from central.explorer.meteor.solar_system import elements
from central.explorer.selection.catalogue import select
from schemas.measurements import Row
from sky.similarity import Elements, most_alike

LIMIT = 0.2
"""The D_SH within which Southworth and Hawkins took two orbits to be related."""
_MOST = 10
_ELEMENTS = tuple(Elements.__dataclass_fields__)


def similar_orbits(folder: Path, row: Row) -> list[tuple[sqlite3.Row, float]]:
    """Each with its D_SH, the nearest first."""
    if not (orbit := elements(row)):
        return []
    everything = select(folder)
    indices, d = most_alike(orbit, Elements(*map(everything.column, _ELEMENTS)), _MOST + 1, LIMIT)
    nearest = everything.take(indices)
    distances = dict(zip(nearest.ids(), d.tolist(), strict=True))
    others = nearest.rows(("id", "begin_utc", "shower", "v_geo_kms", *_ELEMENTS))
    return [(other, distances[other["id"]]) for other in others if other["id"] != row["id"]][:_MOST]
