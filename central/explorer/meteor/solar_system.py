"""A meteor's orbit among the planets, as static/meteor_orbit.js draws it."""

from typing import Any

from archive.web.plots import rounded
from schemas.measurements import Row
from sky.planets import PLANETS, orbit_path_au, planet_path_au
from sky.similarity import Elements
from sky.times import from_iso

_FARTHEST_AU = 100.0


def elements(row: Row) -> Elements | None:
    values = [row[name] for name in Elements.__dataclass_fields__]
    return None if None in values else Elements(*values)


def scene(row: Row) -> dict[str, Any] | None:
    """Each planet's path begins where it was."""
    if not (orbit := elements(row)):
        return None
    unix_s, path_au = from_iso(row["begin_utc"]), orbit_path_au(orbit, _FARTHEST_AU, 301)
    return {
        "meteoroid": rounded(path_au),
        "planets": {name: rounded(planet_path_au(name, unix_s, 97)) for name in PLANETS},
        "pole": rounded(orbit.pole),
    }
