"""Which shower a meteor may belong to, as far as one camera can tell.

A track fixes only a great circle. A member flies away from the shower's radiant along that circle,
and at the shower's speed it must be about as high as meteors are to move as fast as it does.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from sky.ephemeris import solar_longitude_deg
from sky.frames import J2000_TO_ECLIPTIC
from sky.geodesy import EARTH_GM_M3_S2, Site
from sky.plate import zenith
from sky.showers import Shower, ShowerTable
from sky.vectors import (
    Array,
    Numbers,
    cross,
    dot,
    great_circle_pole,
    separation_deg,
    tilt_towards,
    turn_about_z,
    unrotate,
    wrap_deg,
)

_EARTH_RADIUS_KM = 6371.0
_ESCAPE_KMS = float(np.sqrt(2 * EARTH_GM_M3_S2 / 1e9 / (_EARTH_RADIUS_KM + 100)))
_LEAST_RADIUS_DEG, _MOST_SLACK_DEG = 3.0, 3.0
_LEAST_SCATTER_RAD = np.radians(0.5 / 60)
# The middle of a track is near 88 km at 20 km/s, and near 108 km at 70 km/s.
_HEIGHT_KM, _HEIGHT_KM_PER_KMS, _HEIGHT_SLACK_KM = 80.0, 0.4, 20.0
_STEP_S = 600
_BAND = 1.5, 3.5
NEAR_MISS_WEIGHT = 1 / (_BAND[1] - _BAND[0])
"""How many sporadics pass for members, for each that is a near miss."""


@dataclass(frozen=True)
class Association:
    """The track's circle passes `miss_deg` from the radiant; a member would be at `height_km`."""

    shower: Shower
    miss_deg: float
    height_km: float


@dataclass(frozen=True, eq=False)
class _Active:
    """Geocentric J2000 radiants. `lateness` is 0 within a shower's window and 1 at its margin.

    `strength` is in proportion to a shower's number of members.
    """

    showers: list[Shower]
    radiants: Array
    v_geo_kms: Array
    radius_deg: Array
    lateness: Array
    strength: Array


@dataclass(frozen=True, eq=False)
class _Fit:
    """A track against each active shower. `misses` are rows of aim, height and date, as fractions
    of their limits, and infinite for a radiant that the track cannot have come from.
    """

    active: _Active
    miss_deg: Array
    height_km: Array
    misses: Array


def speed_in_air_kms(v_geo_kms: Numbers) -> Array:
    return np.asarray(np.hypot(v_geo_kms, _ESCAPE_KMS))


def usual_height_km(v_kms: Numbers) -> Array:
    """That of the middle of a track, by the speed in the atmosphere."""
    return np.asarray(_HEIGHT_KM + _HEIGHT_KM_PER_KMS * v_kms)


def apparent_radiants(
    table: ShowerTable, site: Site, unix_s: float
) -> dict[Shower, tuple[Array, float]]:
    """For each shower that can have members now: its J2000 radiant and speed in the atmosphere."""
    active = _active(table, round(unix_s / _STEP_S))
    radiants, v_kms = _attracted(active, zenith(site, unix_s))
    # Of a shower's several rows, the one nearest its window comes last, and so it holds.
    rows = np.argsort(-active.lateness, kind="stable")
    return {active.showers[row]: (radiants[row], float(v_kms[row])) for row in rows}


def associate(
    directions: Array, times_s: Array, site: Site, table: ShowerTable
) -> Association | None:
    """For J2000 directions in time order. None is a sporadic, or a track that does not move.

    Of several that fit, the likeliest wins, with each limit taken as two standard deviations.
    """
    fit = _fit(directions, times_s, site, table)
    return _likeliest(fit) if fit else None


def shower_weights(
    directions: Array, times_s: Array, site: Site, table: ShowerTable
) -> dict[Shower, float]:
    """What a track adds to the count of each shower, so that sporadics add nothing on average.

    A member adds 1. A near miss takes away `NEAR_MISS_WEIGHT`: its aim is in a band beside that
    of members, and it would be a member if that band were laid over theirs.
    """
    fit = _fit(directions, times_s, site, table)
    if fit is None:
        return {}
    aim, *others = fit.misses
    folded = np.where(aim > _BAND[0], (aim - _BAND[0]) * NEAR_MISS_WEIGHT, np.inf)
    to_beat = _log_odds(fit.active, fit.misses).max()
    (rows,) = np.nonzero(_log_odds(fit.active, np.array([folded, *others])) > to_beat)
    weights = {fit.active.showers[row]: -NEAR_MISS_WEIGHT for row in rows}
    member = _likeliest(fit)
    return weights | {member.shower: 1.0} if member else weights


def _likeliest(fit: _Fit) -> Association | None:
    log_odds = _log_odds(fit.active, fit.misses)
    if log_odds[best := int(log_odds.argmax())] == -np.inf:
        return None
    shower = fit.active.showers[best]
    return Association(shower, float(fit.miss_deg[best]), float(fit.height_km[best]))


def _log_odds(active: _Active, misses: Array) -> Array:
    log_odds = np.log(active.strength / active.radius_deg) - 2 * (misses**2).sum(axis=0)
    return np.where(misses.max(axis=0) <= 1, log_odds, -np.inf)


def _fit(directions: Array, times_s: Array, site: Site, table: ShowerTable) -> _Fit | None:
    active = _active(table, round(times_s[0] / _STEP_S))
    if not active.showers or separation_deg(directions[0], directions[-1]) < 1e-3:
        return None
    up, pole = zenith(site, float(times_s[0])), great_circle_pole(directions)
    radiants, v_kms = _attracted(active, up)
    middle = directions[len(directions) // 2]
    ahead = cross(pole, middle)
    along_rad = np.arctan2(directions @ ahead, directions @ middle)
    behind_rad = -np.arctan2(radiants @ ahead, radiants @ middle)
    begin_rad, end_rad = behind_rad + along_rad[0], behind_rad + along_rad[-1]

    miss_deg = np.degrees(np.arcsin(np.minimum(abs(radiants @ pole), 1)))
    slack_deg = 2 * _swing_deg(directions @ pole, along_rad) * abs(np.sin(behind_rad))
    flown_km = v_kms * (times_s[-1] - times_s[0])
    # The law of sines, in the triangle of the camera and the two ends.
    per_sine_km = flown_km / max(np.sin(along_rad[-1] - along_rad[0]), 1e-9)
    height_km = site.elevation_m / 1000 + 0.5 * (
        _rise_km(per_sine_km * np.sin(end_rad), directions[0] @ up)
        + _rise_km(per_sine_km * np.sin(begin_rad), directions[-1] @ up)
    )
    misses = np.array(
        [
            miss_deg / (active.radius_deg + np.minimum(slack_deg, _MOST_SLACK_DEG)),
            abs(height_km - usual_height_km(v_kms)) / _HEIGHT_SLACK_KM,
            active.lateness,
        ]
    )
    possible = (radiants @ up > 0) & (begin_rad > 0) & (end_rad < np.pi)
    return _Fit(active, miss_deg, height_km, np.where(possible, misses, np.inf))


@lru_cache(maxsize=512)
def _active(table: ShowerTable, step: int) -> _Active:
    sun_deg = float(solar_longitude_deg(step * _STEP_S))
    showers, rows = [], []
    for each in table.activities:
        half_deg = each.span_deg / 2
        outside_deg = abs(float(wrap_deg(sun_deg - each.begin_deg - half_deg))) - half_deg
        if outside_deg <= each.margin_deg:
            radiant, v_kms = each.at(sun_deg)
            # The table's radius takes in the outermost members; a circle passes nearer than that.
            radius_deg = max(each.radius_deg / 2, _LEAST_RADIUS_DEG)
            showers.append(each.shower)
            lateness = max(outside_deg, 0) / each.margin_deg
            # The table's speed factor is the fourth root of a shower's strength.
            rows.append([*radiant, v_kms, radius_deg, lateness, each.speed_factor**4])
    columns = np.array(rows).reshape(-1, 7)
    radiants = unrotate(J2000_TO_ECLIPTIC, turn_about_z(columns[:, :3], np.radians(sun_deg)))
    return _Active(showers, radiants, *columns[:, 3:].T)


def _attracted(active: _Active, up: Array) -> tuple[Array, Array]:
    """Radiants and speeds in the atmosphere, by Schiaparelli's formula for zenith attraction."""
    v_kms = speed_in_air_kms(active.v_geo_kms)
    share = (v_kms - active.v_geo_kms) / (v_kms + active.v_geo_kms)
    geocentric_rad = np.arccos(np.clip(dot(active.radiants, up), -1, 1))
    lift_rad = np.zeros_like(share)
    for _ in range(4):
        lift_rad = 2 * np.arctan(share * np.tan(np.clip(geocentric_rad - lift_rad, 0, 2) / 2))
    return tilt_towards(active.radiants, up, np.degrees(lift_rad)), v_kms


def _swing_deg(across_rad: Array, along_rad: Array) -> float:
    """The standard error of the track's direction."""
    scatter_rad = max(float(across_rad.std()), _LEAST_SCATTER_RAD)
    return float(np.degrees(scatter_rad / (along_rad.std() * np.sqrt(len(along_rad)))))


def _rise_km(range_km: Array, sin_altitude: float) -> Array:
    squared = _EARTH_RADIUS_KM**2 + range_km * (range_km + 2 * _EARTH_RADIUS_KM * sin_altitude)
    return np.asarray(np.sqrt(squared) - _EARTH_RADIUS_KM)
