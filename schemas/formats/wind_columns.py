"""What the heading of a table of winds means: each column's quantity, and its unit."""

import re
from collections.abc import Sequence
from typing import NamedTuple

_NAMES = {
    "height": "height hght hgt altitude alt z h gph geopotential gpheight heightmsl altmsl",
    "speed": "speed spd sped sknt wspd ws ff horizontal wind velocity",
    "direction": "direction dir drct wdir wd dd from directionfrom",
    "east": "u east eastward zonal ucomponent",
    "north": "v north northward meridional vcomponent",
    "pressure": "pressure pres press p",
    "temperature": "temperature temp t",
    "density": "density dens rho",
    "time": "time datetime date utc",
    "latitude": "latitude lat",
    "longitude": "longitude lon long",
}
_QUANTITIES = {name: quantity for quantity, names in _NAMES.items() for name in names.split()}
_SPEEDS = {
    **dict.fromkeys(["m/s", "ms", "ms-1", "mps", "m/sec"], 1.0),
    **dict.fromkeys(["kt", "kts", "kn", "knot", "knots"], 1852 / 3600),
    **dict.fromkeys(["km/h", "kmh", "kph", "km/hr", "kmh-1"], 1 / 3.6),
    "mph": 0.44704,
}
_DEGREES = dict.fromkeys(["deg", "degree", "degrees"], 1.0)
UNITS = {
    "height": {
        **dict.fromkeys(["m", "gpm", "metres", "meters"], 1.0),
        **{"km": 1000.0, "ft": 0.3048, "feet": 0.3048},
    },
    "speed": _SPEEDS,
    "east": _SPEEDS,
    "north": _SPEEDS,
    "direction": _DEGREES,
    "pressure": {"pa": 1.0, "hpa": 100.0, "mb": 100.0, "mbar": 100.0, "kpa": 1000.0},
    "temperature": dict.fromkeys(["k", "c", "f", "degc", "degf", "celsius", "kelvin"], 1.0),
    "density": {"kg/m3": 1.0, "kgm3": 1.0, "kgm-3": 1.0, "g/m3": 1e-3, "g/cm3": 1000.0},
    "time": {"utc": 1.0},
    "latitude": _DEGREES,
    "longitude": _DEGREES,
}
"""The factor that leads from each to SI."""

_MOST_WORDS = 5
_IDLE_WORDS = {"in", "of", "air", "asl", "msl", "amsl", "true", "geometric"}
_GEOPOTENTIAL = re.compile("geopot|gp[hm]|hght", re.IGNORECASE)


class Column(NamedTuple):
    """`unit` is as the file has it, and may be empty or unknown."""

    place: int
    unit: str
    geopotential: bool


def wind_columns(names: Sequence[str], units: Sequence[str] = ()) -> dict[str, Column]:
    """By quantity. Of two columns for one, the first counts."""
    found: dict[str, Column] = {}
    for place, name in enumerate(names):
        if meaning := _meaning(name):
            quantity, unit = meaning
            unit = "".join(_words(units[place])) if place < len(units) and not unit else unit
            found.setdefault(quantity, Column(place, unit, bool(_GEOPOTENTIAL.search(name))))
    return found


def has_winds(columns: dict[str, Column]) -> bool:
    return {"height", "speed", "direction"} <= set(columns) or (
        {"height", "east", "north"} <= set(columns)
    )


def is_row_of_units(cells: Sequence[str], columns: dict[str, Column]) -> bool:
    place = columns["height"].place
    return place < len(cells) and "".join(_words(cells[place])) in UNITS["height"]


def _words(text: str) -> list[str]:
    text = text.lower().replace("³", "3").replace("^", "").replace("⁻¹", "-1")
    return [each for each in re.findall(r"[a-z0-9/]+(?:-\d)?", text) if each not in _IDLE_WORDS]


def _meaning(name: str) -> tuple[str, str] | None:
    """The longest beginning that names a quantity; the rest is its unit."""
    words = _words(name)
    for count in range(min(len(words), _MOST_WORDS), 0, -1):
        key = "".join(words[:count]).replace("geopotentialheight", "height")
        if quantity := _QUANTITIES.get(key) or _QUANTITIES.get(key.replace("wind", "")):
            unit = "kt" if key == "sknt" else "".join(words[count:])
            # A bare "wind" begins the names of other things too, such as "wind up".
            return None if key == "wind" and unit and unit not in _SPEEDS else (quantity, unit)
    return None
