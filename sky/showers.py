"""Meteor showers, and which of them a geocentric radiant belongs to.

Radiants are J2000 and Sun-centred: the ecliptic longitude minus the solar longitude. Drifts are
per degree of solar longitude.
"""

import csv
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from functools import cache
from pathlib import Path

import numpy as np

from sky.vectors import Array, Numbers, dot, unit_vector, wrap_deg

SHOWERS_FILE = Path(__file__).parent / "data" / "showers.csv"


@dataclass(frozen=True)
class Shower:
    """Its IAU number, code and name."""

    number: int
    code: str
    name: str


@dataclass(frozen=True)
class Activity:
    """A shower between two solar longitudes, over which its radiant and speed drift evenly.

    The radiant and speed are those at `reference_deg`. A curved path takes several of these.
    Members lie within `radius_deg` of the radiant, `margin_deg` of the window, and
    `speed_factor` times the caller's tolerance of the speed.
    """

    shower: Shower
    begin_deg: float
    end_deg: float
    reference_deg: float
    lon_deg: float
    lat_deg: float
    v_geo_kms: float
    radius_deg: float
    margin_deg: float = 1.0
    speed_factor: float = 1.0
    lon_drift: float = 0.0
    lat_drift: float = 0.0
    v_drift_kms: float = 0.0

    def __post_init__(self) -> None:
        if not (0 <= self.begin_deg <= 360 and 0 <= self.end_deg <= 360):
            raise ValueError("solar longitudes must be between 0 and 360 degrees")
        if not abs(self.lat_deg) <= 90:
            raise ValueError(f"the latitude {self.lat_deg} is not between -90 and 90")
        if not min(self.v_geo_kms, self.radius_deg, self.margin_deg, self.speed_factor) > 0:
            raise ValueError("the speed, radius, margin and speed factor must be above zero")

    @classmethod
    def from_row(cls, row: Mapping[str, str]) -> "Activity":
        """From a row of a table with the columns `TABLE_COLUMNS`."""
        shower = Shower(int(row["number"]), row["code"], row["name"])
        return cls(shower, *(float(row[name]) for name in NUMBER_COLUMNS))

    @property
    def span_deg(self) -> float:
        return self.end_deg - self.begin_deg + 360 * (self.end_deg < self.begin_deg)

    def at(self, solar_longitude_deg: Numbers) -> tuple[Array, Array]:
        """The Sun-centred radiant as a unit vector, and the speed."""
        return _drifted(_motion(self), solar_longitude_deg)


NUMBER_COLUMNS = tuple(each.name for each in fields(Activity)[1:])
TABLE_COLUMNS = ("number", "code", "name", *NUMBER_COLUMNS)


def _motion(each: Activity) -> Array:
    start = (each.reference_deg, each.lon_deg, each.lat_deg, each.v_geo_kms)
    return np.array([*start, each.lon_drift, each.lat_drift, each.v_drift_kms])


def _drifted(motion: Array, solar_longitude_deg: Numbers) -> tuple[Array, Array]:
    reference_deg, lon_deg, lat_deg, v_kms, lon_drift, lat_drift, v_drift_kms = motion.T
    since_deg = wrap_deg(solar_longitude_deg - reference_deg)
    radiant = unit_vector(lon_deg + lon_drift * since_deg, lat_deg + lat_drift * since_deg)
    return radiant, v_kms + v_drift_kms * since_deg


class ShowerTable:
    def __init__(self, activities: Iterable[Activity]) -> None:
        self.activities = tuple(activities)
        self._motion = np.array([_motion(each) for each in self.activities]).reshape(-1, 7)
        self._radius_deg = np.array([each.radius_deg for each in self.activities])
        self._margin_deg = np.array([each.margin_deg for each in self.activities])
        self._speed_factor = np.array([each.speed_factor for each in self.activities])
        self._half_span_deg = np.array([each.span_deg / 2 for each in self.activities])
        self._middle_deg = self._half_span_deg + [each.begin_deg for each in self.activities]
        self._active: dict[int, Array] = {}

    @property
    def showers(self) -> list[Shower]:
        return list(dict.fromkeys(each.shower for each in self.activities))

    def active(self, solar_longitude_deg: float) -> list[Shower]:
        (rows,) = np.nonzero(self._outside_deg(slice(None), solar_longitude_deg) == 0)
        return list(dict.fromkeys(self.activities[row].shower for row in rows))

    def match(
        self,
        solar_longitude_deg: float,
        lon_geo_deg: float,
        lat_geo_deg: float,
        v_geo_kms: float,
        speed_tolerance: float = 0.1,
    ) -> Shower | None:
        """The shower of a meteor, or None. `lon_geo_deg` is not Sun-centred.

        The distances in time, radiant and speed must each be within their limit. As fractions
        of those limits, the smallest sum wins: the rule of the GMN's look-up table.
        """
        radiant = solar_longitude_deg, lon_geo_deg, lat_geo_deg, v_geo_kms
        return self.match_many(np.array([radiant]), speed_tolerance)[0]

    def match_many(self, radiants: Array, speed_tolerance: float = 0.1) -> list[Shower | None]:
        """For rows of the four values that `match` takes."""
        best = np.full(len(radiants), -1)
        degrees = np.where(np.isfinite(radiants).all(axis=1), radiants[:, 0].round(), np.nan)
        for degree in set(degrees[np.isfinite(degrees)].tolist()):
            if len(rows := self._active_near(degree)):
                some = degrees == degree
                misses = self._misses(rows, radiants[some], speed_tolerance)
                sums = np.where(misses.max(axis=0) <= 1, misses.sum(axis=0), np.inf)
                best[some] = np.where(np.isfinite(sums.min(axis=1)), rows[sums.argmin(axis=1)], -1)
        return [self.activities[row].shower if row >= 0 else None for row in best.tolist()]

    def _misses(self, rows: Array, radiants: Array, speed_tolerance: float) -> Array:
        """In time, radiant and speed, of each meteor from each row, as fractions of the limits."""
        sol_deg, lon_deg, lat_deg, v_kms = radiants.T[..., None]
        centres, speeds_kms = _drifted(self._motion[rows], sol_deg)
        cosines = dot(centres, unit_vector(lon_deg - sol_deg, lat_deg))
        allowed_kms = speed_tolerance * self._speed_factor[rows] * speeds_kms
        return np.array(
            [
                self._outside_deg(rows, sol_deg) / self._margin_deg[rows],
                np.degrees(np.arccos(cosines.clip(-1, 1))) / self._radius_deg[rows],
                abs(v_kms - speeds_kms) / np.maximum(allowed_kms, 1e-9),
            ]
        )

    def _active_near(self, solar_longitude_deg: float) -> Array:
        """The rows that can match in this whole degree. A look-up table has tens of thousands."""
        degree = round(solar_longitude_deg) % 360
        if degree not in self._active:
            near = self._outside_deg(slice(None), degree) <= self._margin_deg + 0.5
            self._active[degree] = np.flatnonzero(near)
        return self._active[degree]

    def _outside_deg(self, rows: slice | Array, solar_longitude_deg: Numbers) -> Array:
        from_middle_deg = abs(wrap_deg(solar_longitude_deg - self._middle_deg[rows]))
        return np.asarray(np.maximum(from_middle_deg - self._half_span_deg[rows], 0))


@cache
def built_in_showers() -> ShowerTable:
    lines = SHOWERS_FILE.read_text(encoding="utf-8").splitlines()
    rows = csv.DictReader(line for line in lines if not line.startswith("#"))
    return ShowerTable(map(Activity.from_row, rows))


def shower_name(code: str) -> str:
    """A network's own table may have showers that are known here only by their code."""
    return _built_in_names().get(code, code)


@cache
def _built_in_names() -> dict[str, str]:
    return {each.code: each.name for each in built_in_showers().showers}
