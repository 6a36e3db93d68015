"""Cameras stand at people's homes, so the public is given a place nearby."""

import math
import secrets
import sqlite3
from functools import cache, partial

from schemas.database import insert
from sky.geodesy import Site
from sky.vectors import angles_deg, east_and_north, separation_deg, unit_vector, wrap_deg

_KM_PER_DEG = 111.7
# Cameras this close share one displacement. With one each, their mean would give the home away.
_SAME_HOME_KM = 0.2
_FARTHEST_KM = 2.0 - _SAME_HOME_KM
_NEAREST_KM = 2 * _SAME_HOME_KM
_ELEVATION_STEP_M = 100


class PublicSites:
    """Where the public is told that cameras stand. Each site is looked up once."""

    def __init__(self, db: sqlite3.Connection) -> None:
        self._displaced = cache(partial(displaced_site, db))

    def of(self, site: Site, shared: bool) -> Site:
        return site if shared else self._displaced(site)


def displaced_site(db: sqlite3.Connection, site: Site) -> Site:
    """The first call for a home draws its displacement, which then never changes."""
    elevation_m = round(site.elevation_m / _ELEVATION_STEP_M) * _ELEVATION_STEP_M
    here = unit_vector(site.longitude_deg, site.latitude_deg)
    sql = """SELECT * FROM displacements WHERE latitude_deg BETWEEN :at - :near AND :at + :near
        ORDER BY +rowid"""
    band = {"at": site.latitude_deg, "near": _SAME_HOME_KM / _KM_PER_DEG}
    for row in db.execute(sql, band).fetchall():
        home = unit_vector(row["longitude_deg"], row["latitude_deg"])
        if separation_deg(here, home) * _KM_PER_DEG < _SAME_HOME_KM:
            return Site(row["public_latitude_deg"], row["public_longitude_deg"], elevation_m)

    chance = secrets.SystemRandom()
    distance_km = math.sqrt(chance.uniform(_NEAREST_KM**2, _FARTHEST_KM**2))
    bearing_rad, (east, north) = chance.uniform(0, math.tau), east_and_north(here)
    heading = north * math.cos(bearing_rad) + east * math.sin(bearing_rad)
    longitude_deg, latitude_deg = angles_deg(
        here + heading * math.radians(distance_km / _KM_PER_DEG)
    )
    public = Site(
        round(float(latitude_deg), 4), round(float(wrap_deg(longitude_deg)), 4), elevation_m
    )
    row = {
        "latitude_deg": site.latitude_deg,
        "longitude_deg": site.longitude_deg,
        "public_latitude_deg": public.latitude_deg,
        "public_longitude_deg": public.longitude_deg,
    }
    insert(db, "displacements", row)
    return public
