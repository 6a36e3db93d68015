"""A meteor's orbit among the planets, as static/meteor.js draws it."""

from typing import Any

import numpy as np

from archive.web.plots import rounded
from schemas.measurements import Row
from sky.planets import PLANETS, orbit_path_au, planet_path_au
from sky.similarity import Elements
from sky.times import from_iso

_FARTHEST_AU = 100.0
_NEAREST_VIEW_AU, _WIDEST_VIEW_AU = 1.7, 6.0


def elements(row: Row) -> Elements | None:
    values = [row[name] for name in Elements.__dataclass_fields__]
    return None if None in values else Elements(*values)


def scene(row: Row) -> dict[str, Any] | None:
    """Each planet's path begins where it was. The first view reaches `radius` au from the Sun."""
    if not (orbit := elements(row)):
        return None
    unix_s, path_au = from_iso(row["begin_utc"]), orbit_path_au(orbit, _FARTHEST_AU, 301)
    reach_au = float(np.linalg.norm(path_au, axis=1).max())
    return {
        "meteoroid": rounded(path_au),
        "planets": {name: rounded(planet_path_au(name, unix_s, 97)) for name in PLANETS},
        "radius": min(max(reach_au, _NEAREST_VIEW_AU), _WIDEST_VIEW_AU),
    }
