"""Places on the Earth: the WGS84 ellipsoid, and the EGM96 geoid that elevations count from."""

from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

import erfa
import numpy as np

from sky.vectors import Array, Numbers, east_and_north, unit_vector

EARTH_GM_M3_S2 = 3.986004418e14
EARTH_ROTATION_RAD_S = 7.292115e-5
GEOID_FILE = Path(__file__).parent / "data" / "egm96.npz"
_GEOID_STEP_DEG = 0.5


@dataclass(frozen=True)
class Site:
    """Geodetic latitude (+N), longitude (+E), and elevation above mean sea level."""

    latitude_deg: float
    longitude_deg: float
    elevation_m: float

    def __post_init__(self) -> None:
        for name, value, low, high in (
            ("latitude", self.latitude_deg, -90, 90),
            ("longitude", self.longitude_deg, -180, 360),
            ("elevation", self.elevation_m, -500, 50_000),
        ):
            if not low <= value <= high:
                raise ValueError(f"the {name} {value} is not between {low} and {high}")


@cache
def _geoid_grid_m() -> Array:
    """Rows from the south pole, columns from longitude -180 to 180 inclusive."""
    with np.load(GEOID_FILE) as grids:
        return np.asarray(grids["height_dm"] / 10)


def geoid_height_m(latitude_deg: Numbers, longitude_deg: Numbers) -> Array:
    """The height of mean sea level above the ellipsoid."""
    grid = _geoid_grid_m()
    y = (np.asarray(latitude_deg) + 90) / _GEOID_STEP_DEG
    x = (np.asarray(longitude_deg) + 180) % 360 / _GEOID_STEP_DEG
    row = np.fmin(y, grid.shape[0] - 2).astype(int)
    column = np.fmin(x, grid.shape[1] - 2).astype(int)
    up, right = y - row, x - column
    south = grid[row, column] * (1 - right) + grid[row, column + 1] * right
    north = grid[row + 1, column] * (1 - right) + grid[row + 1, column + 1] * right
    return np.asarray(south * (1 - up) + north * up)


def earth_fixed_m(latitude_deg: Numbers, longitude_deg: Numbers, elevation_m: Numbers) -> Array:
    """Earth-centred, Earth-fixed positions of points at a height above mean sea level."""
    height_m = elevation_m + geoid_height_m(latitude_deg, longitude_deg)
    longitude, latitude = np.radians(longitude_deg), np.radians(latitude_deg)
    return np.asarray(erfa.gd2gc(erfa.WGS84, longitude, latitude, height_m))


def geodetic(position_m: Array) -> tuple[Array, Array, Array]:
    """Latitude and longitude (-180 to 180) in degrees, and metres above mean sea level."""
    longitude, latitude, height_m = erfa.gc2gd(erfa.WGS84, position_m)
    latitude_deg, longitude_deg = np.degrees(latitude), np.degrees(longitude)
    return latitude_deg, longitude_deg, height_m - geoid_height_m(latitude_deg, longitude_deg)


@lru_cache(maxsize=4096)
def site_position_m(site: Site) -> Array:
    position_m = earth_fixed_m(site.latitude_deg, site.longitude_deg, site.elevation_m)
    position_m.flags.writeable = False
    return position_m


def horizon_axes(latitude_deg: Numbers, longitude_deg: Numbers) -> Array:
    """Rows north, east and up. In these axes a direction's longitude is its azimuth."""
    up = unit_vector(longitude_deg, latitude_deg)
    east, north = east_and_north(up)
    return np.stack([north, east, up], axis=-2)
