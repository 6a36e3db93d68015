"""Orbits as the search sees them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from sky.frames import J2000_TO_ECLIPTIC
from sky.times import julian_date, mean_sidereal_deg
from sky.vectors import Array, turn_about_z, unit_vector

GEOCENTRIC, HELIOCENTRIC = "geocentric", "heliocentric"
_MOTION = (
    *("solar_longitude_deg", "lon_geo_deg", "lat_geo_deg", "v_geo_kms"),
    *("lon_helio_deg", "lat_helio_deg", "v_helio_kms"),
)
COLUMNS = (*_MOTION, "begin_lat_deg", "begin_lon_deg")


@dataclass(frozen=True)
class Orbits:
    """In order of time. Directions are ecliptic and Sun-centred; `zenith` is the meteor's own.

    A sporadic's `shower` is empty.
    """

    time_s: Array
    shower: Array
    geo: Array
    v_geo_kms: Array
    helio: Array
    v_helio_kms: Array
    zenith: Array

    @classmethod
    def of(cls, time_s: Array, shower: Array, columns: Mapping[str, Array]) -> "Orbits":
        """From `COLUMNS` of the trajectories table, for meteors that are usable."""
        sol, lon, lat, v_geo, lon_helio, lat_helio, v_helio = (columns[name] for name in _MOTION)
        sidereal_deg = mean_sidereal_deg(julian_date(time_s)) + columns["begin_lon_deg"]
        zenith = unit_vector(sidereal_deg, columns["begin_lat_deg"]) @ J2000_TO_ECLIPTIC.T
        numbers = (
            *(unit_vector(lon - sol, lat), v_geo),
            *(unit_vector(lon_helio - sol, lat_helio), v_helio),
            np.nan_to_num(turn_about_z(zenith, -np.radians(sol))),
        )
        return cls(time_s, shower, *(each.astype(np.float32) for each in numbers))

    @classmethod
    def joined(cls, parts: Sequence["Orbits"]) -> "Orbits":
        columns = zip(*(vars(part).values() for part in parts), strict=True)
        return parts[0] if len(parts) == 1 else cls(*map(np.concatenate, columns))

    def __len__(self) -> int:
        return len(self.time_s)

    def __getitem__(self, which: Any) -> "Orbits":
        return Orbits(*(each[which] for each in vars(self).values()))

    def between(self, start_s: float, end_s: float) -> "Orbits":
        return self[slice(*self.time_s.searchsorted((start_s, end_s)))]

    def motion(self, frame: str) -> tuple[Array, Array]:
        """Radiants and speeds."""
        return (self.geo, self.v_geo_kms) if frame == GEOCENTRIC else (self.helio, self.v_helio_kms)


def is_usable(columns: Mapping[str, Array]) -> Array:
    """Whether each meteor has both radiants and both speeds."""
    known = np.isfinite(sum(columns[name] for name in _MOTION))
    return np.asarray(known & (columns["v_geo_kms"] > 0) & (columns["v_helio_kms"] > 0))


Source: TypeAlias = Callable[[float, float], Orbits]
"""Gives the orbits from one time to before another."""
