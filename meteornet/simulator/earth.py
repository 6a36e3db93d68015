"""The simulator's frames. Its world is Earth-fixed, and turns by ERFA's IAU 2006 model."""

import zlib
from functools import lru_cache

import erfa
import numpy as np

from sky.geodesy import EARTH_ROTATION_RAD_S, Site, geodetic, horizon_axes, site_position_m
from sky.times import DAY_S, UNIX_EPOCH_JD, terrestrial_days
from sky.vectors import Array, Numbers, turn_about_z, unit_vector

EARTH_RADIUS_M = 6_371_000.0
_HOUR_S = 3600.0


def generator(*keys: str | float) -> np.random.Generator:
    """Random numbers that depend on these keys alone, and not on what was drawn before."""
    words = (key if isinstance(key, str) else repr(float(key)) for key in keys)
    return np.random.default_rng([zlib.crc32(word.encode()) for word in words])


@lru_cache(maxsize=1024)
def _on_the_hour(hour: int) -> tuple[Array, Array]:
    unix_s = hour * _HOUR_S
    days = terrestrial_days(unix_s)
    matrix = erfa.c2t06a(UNIX_EPOCH_JD, days, UNIX_EPOCH_JD, unix_s / DAY_S, 0.0, 0.0)
    return matrix, erfa.epv00(UNIX_EPOCH_JD, days)[1]["v"] / erfa.DC


def _nearest_hour(unix_s: Numbers) -> tuple[Array, Array, Array]:
    """The rotation and the Earth's velocity on the hour, and the angle turned since then."""
    hours = np.rint(np.asarray(unix_s) / _HOUR_S)
    known, index = np.unique(hours, return_inverse=True)
    states = [_on_the_hour(int(hour)) for hour in known]
    matrices = np.reshape([matrix for matrix, _ in states], (-1, 3, 3))
    velocities = np.reshape([velocity for _, velocity in states], (-1, 3))
    turned_rad = (unix_s - hours * _HOUR_S) * EARTH_ROTATION_RAD_S
    return matrices[index], velocities[index], turned_rad


def to_earth(vectors: Array, unix_s: Numbers) -> Array:
    """J2000 vectors in the Earth-fixed frame."""
    matrix, _, turned_rad = _nearest_hour(unix_s)
    return turn_about_z(np.einsum("...ij,...j->...i", matrix, vectors), -turned_rad)


def to_j2000(vectors: Array, unix_s: Numbers) -> Array:
    matrix, _, turned_rad = _nearest_hour(unix_s)
    return np.asarray(np.einsum("...ji,...j->...i", matrix, turn_about_z(vectors, turned_rad)))


def aberration(unix_s: Numbers) -> Array:
    """What the Earth's motion adds to the J2000 direction of a star."""
    return _nearest_hour(unix_s)[1]


def local_axes(site: Site) -> Array:
    """Rows north, east and up."""
    return horizon_axes(site.latitude_deg, site.longitude_deg)


def towards(site: Site, azimuth_deg: Numbers, altitude_deg: Numbers) -> Array:
    return np.asarray(unit_vector(azimuth_deg, altitude_deg) @ local_axes(site))


def site_near(centre: Site, azimuth_deg: float, distance_km: float, elevation_m: float) -> Site:
    offset_m = EARTH_RADIUS_M * np.tan(1000 * distance_km / EARTH_RADIUS_M)
    latitude, longitude, _ = geodetic(
        site_position_m(centre) + offset_m * towards(centre, azimuth_deg, 0.0)
    )
    return Site(round(float(latitude), 6), round(float(longitude), 6), elevation_m)


def range_to_height_m(start_m: Array, directions: Array, rise_m: Numbers) -> Array:
    """How far rays go until they are `rise_m` farther from the Earth's centre."""
    radius_m, along_m = np.linalg.norm(start_m, axis=-1), np.vecdot(start_m, directions)
    return np.asarray(np.sqrt(along_m**2 + rise_m * (2 * radius_m + rise_m)) - along_m)
