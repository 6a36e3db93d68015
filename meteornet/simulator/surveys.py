"""The orbits that a network would publish, drawn directly, with no cameras and no solver.

Sporadics come from populations of orbits, so their sources, ridges and edges follow from the
dynamics. A meteor is kept only at night, under clear sky, and as its radiant's height allows.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from central.meteors.orbit import elements
from sky.ephemeris import earth_state
from sky.frames import J2000_TO_ECLIPTIC
from sky.times import DAY_S, julian_date, mean_sidereal_deg
from sky.vectors import (
    Array,
    angles_deg,
    dot,
    length,
    normalise,
    stack,
    turn_about_z,
    unit_vector,
)

Columns: TypeAlias = dict[str, Array]
"""Those of the trajectories table, with `begin_s` for the time."""

EUROPE = ((52.0, -2.0), (45.0, 15.0))
WORLD = (*EUROPE, (50.0, 8.0), (35.0, -107.0), (44.0, -80.0), (-32.0, 117.0), (-43.0, 172.0))

_EARTH_KMS = 29.78
# The share; the range of 1/a; the range of q, in AU; the mean and spread of the inclination.
# Small perihelia are rarer, and have a wider spread.
_POPULATIONS = np.array(
    [
        (0.34, 0.25, 0.7, 0.03, 0.85, 0, 8),  # Jupiter-family comets: helion and antihelion
        (0.12, 0.35, 0.8, 0.8, 1.0, 0, 6),  # asteroids
        (0.30, 0.0, 0.45, 0.2, 1.0, 150, 18),  # retrograde comets: the apex
        (0.12, 0.1, 0.9, 0.6, 1.0, 70, 12),  # toroidal
        (0.12, 0.0, 0.4, 0.05, 1.0, 60, 50),  # the rest
    ]
)
_SPELL_S = 3 * 3600


@dataclass(frozen=True)
class Stream:
    """Its radiant is Sun-centred and ecliptic, and with its speed `heliocentric` or geocentric.

    At its peak it gives `ratio` meteors for each sporadic. It falls by a factor e in `decay_s`,
    and ends `reach_s` from the peak. `daily_drift` is of its longitude, latitude and speed.
    """

    lon_deg: float
    lat_deg: float
    speed_kms: float
    peak_s: float
    decay_s: float
    ratio: float
    spread_deg: float = 0.5
    speed_spread: float = 0.01
    heliocentric: bool = False
    daily_drift: tuple[float, float, float] = 0.0, 0.0, 0.0
    reach_s: float = np.inf


class Survey:
    """A network with cameras round `sites` (latitude, longitude), and its weather."""

    def __init__(
        self,
        start_s: float,
        days: float,
        per_day: float,
        sites: Sequence[tuple[float, float]] = EUROPE,
        seed: int = 0,
        cloudy: float = 0.5,
    ) -> None:
        self._rng = rng = np.random.default_rng(seed)
        self._start_s, self._span_s, self._sites = start_s, days * DAY_S, np.array(sites)
        self._knots_s = start_s + np.arange(-1, 4 * days + 2) * DAY_S / 4
        self._earth = [each @ J2000_TO_ECLIPTIC.T for each in earth_state(self._knots_s)]
        spells = int(self._span_s / _SPELL_S) + 2
        fronts = rng.random((len(sites), spells // 8 + 1)).repeat(8, axis=1)[:, :spells]
        self._clear = (fronts + rng.random(fronts.shape)) / 2 - cloudy
        trial = self._sporadics(20_000)
        self._tried_per_s = per_day / DAY_S * 20_000 / len(trial["begin_s"])

    def sporadics(self) -> Columns:
        count = self._rng.poisson(self._tried_per_s * self._span_s)
        pieces = np.diff(np.linspace(0, count, count // 500_000 + 2).astype(int))
        return together(*map(self._sporadics, pieces))

    def shower(self, stream: Stream) -> Columns:
        count = self._rng.poisson(2 * stream.decay_s * stream.ratio * self._tried_per_s)
        times_s = self._rng.laplace(stream.peak_s, stream.decay_s, count)
        times_s = times_s[abs(times_s - stream.peak_s) <= stream.reach_s]
        times_s = times_s[(times_s >= self._start_s) & (times_s < self._start_s + self._span_s)]
        return self._seen(times_s, self._members(stream, times_s))

    def burst(self, stream: Stream, count: int) -> Columns:
        """Exactly so many over the first site, within `decay_s` of the peak, in any weather."""
        times_s = stream.peak_s + self._rng.uniform(-1, 1, count) * stream.decay_s
        places_deg = self._sites[0] + self._rng.normal(0, 1.5, (count, 2))
        return self._columns(times_s, self._members(stream, times_s), places_deg)

    def _sporadics(self, count: int) -> Columns:
        rng = self._rng
        _, *ranges, i_deg, i_spread_deg = rng.choice(_POPULATIONS, count, p=_POPULATIONS[:, 0]).T
        inverse_a = rng.uniform(*ranges[:2])
        q_au = ranges[2] + (ranges[3] - ranges[2]) * np.sqrt(rng.random(count))
        across = np.sqrt(q_au * (2 - q_au * inverse_a))
        outward = np.sqrt((2 - inverse_a - across**2).clip(0)) * rng.choice([-1, 1], count)
        tilt = np.radians(rng.normal(i_deg, i_spread_deg / np.sqrt(q_au))) * rng.choice(
            [-1, 1], count
        )
        coming = stack(outward, across * np.cos(tilt) - 1, across * np.sin(tilt))
        return self._seen(self._start_s + rng.random(count) * self._span_s, _EARTH_KMS * coming)

    def _members(self, stream: Stream, times_s: Array) -> Array:
        """Vectors towards their geocentric radiants, as long as their speeds."""
        count, drifts = (
            len(times_s),
            np.outer((times_s - stream.peak_s) / DAY_S, stream.daily_drift),
        )
        lon_deg, lat_deg, v_kms = (
            drifts + np.array([stream.lon_deg, stream.lat_deg, stream.speed_kms])
        ).T
        scatter = self._rng.normal(0, np.radians(stream.spread_deg), (count, 3))
        radiants = normalise(unit_vector(lon_deg, lat_deg) + scatter)
        speeds_kms = v_kms[:, None] * self._rng.normal(1, stream.speed_spread, (count, 1))
        return np.asarray(radiants * speeds_kms - [0, _EARTH_KMS * stream.heliocentric, 0])

    def _seen(self, times_s: Array, coming_kms: Array) -> Columns:
        rng, count = self._rng, len(times_s)
        sites = rng.integers(len(self._sites), size=count)
        places_deg = self._sites[sites] + rng.normal(0, 1.5, (count, 2))
        sidereal_deg = mean_sidereal_deg(julian_date(times_s)) + places_deg[:, 1]
        zenith = unit_vector(sidereal_deg, places_deg[:, 0]) @ J2000_TO_ECLIPTIC.T
        zenith = turn_about_z(zenith, -np.radians(angles_deg(-self._earth_at(times_s)[0])[0]))
        clear = self._clear[sites, ((times_s - self._start_s) / _SPELL_S).astype(int)]
        chance = (
            dot(zenith, normalise(coming_kms)) * (8 * clear).clip(0, 1) * (zenith[:, 0] < -0.15)
        )
        kept = rng.random(count) < chance
        return self._columns(times_s[kept], self._measured(coming_kms[kept]), places_deg[kept])

    def _measured(self, coming_kms: Array) -> Array:
        """Errors have long tails, which give a strong shower its halo."""
        rng, count = self._rng, len(coming_kms)
        quality = rng.lognormal(0, 0.9, (count, 1))
        scatter = quality * rng.normal(0, np.radians(0.3), (count, 3))
        speeds_kms = length(coming_kms)[:, None] * np.exp(
            quality * rng.normal(0, 0.015, (count, 1))
        )
        return np.asarray(normalise(normalise(coming_kms) + scatter) * speeds_kms)

    def _earth_at(self, times_s: Array) -> list[Array]:
        return [stack(*(np.interp(times_s, self._knots_s, x) for x in v.T)) for v in self._earth]

    def _columns(self, times_s: Array, coming_kms: Array, places_deg: Array) -> Columns:
        earth_m, earth_m_s = self._earth_at(times_s)
        sol_deg = angles_deg(-earth_m)[0]
        coming_kms = turn_about_z(coming_kms, np.radians(sol_deg))
        helio_m_s = earth_m_s - 1000 * coming_kms
        found = {"begin_s": times_s, "solar_longitude_deg": sol_deg}
        found["begin_lat_deg"], found["begin_lon_deg"] = places_deg.T
        found["lon_geo_deg"], found["lat_geo_deg"] = angles_deg(coming_kms)
        found["ra_geo_deg"], found["dec_geo_deg"] = angles_deg(coming_kms @ J2000_TO_ECLIPTIC)
        found["lon_helio_deg"], found["lat_helio_deg"] = angles_deg(-helio_m_s)
        found |= {"v_geo_kms": length(coming_kms), "v_helio_kms": length(helio_m_s) / 1000}
        with np.errstate(invalid="ignore"):
            return found | elements(earth_m, helio_m_s)


def together(*parts: Columns) -> Columns:
    """In order of time."""
    order = np.argsort(np.concatenate([part["begin_s"] for part in parts]), kind="stable")
    return {name: np.concatenate([part[name] for part in parts])[order] for name in parts[0]}
