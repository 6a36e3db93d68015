"""Showers and sporadics: many meteors, with a known flux and population index."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from meteornet.simulator import earth
from meteornet.simulator.meteors import AIM_HEIGHT_M, Arrivals, Meteor, fly
from sky.ephemeris import solar_longitude_deg
from sky.frames import J2000_TO_ECLIPTIC
from sky.geodesy import Site, earth_fixed_m
from sky.showers import built_in_showers
from sky.vectors import Array, angles_deg, normalise, turn_about_z, unit_vector, wrap_deg

FLUX_MAG = 6.5
_BRIGHTEST_MAG = -10.0
_LOWEST_RADIANT_DEG = 10.0
_EARTH_KMS, _ESCAPE_FROM_SUN_KMS = 29.8, 41.5
# Share, Sun-centred longitude and latitude, width in degrees, speed and its deviation in km/s.
_SPORADIC_SOURCES = np.array(
    [
        (0.22, 198, 0, 12, 29, 6),  # antihelion
        (0.10, 342, 0, 12, 29, 6),  # helion
        (0.17, 270, 18, 15, 61, 5),  # north apex
        (0.17, 270, -18, 15, 61, 5),  # south apex
        (0.07, 270, 58, 12, 38, 6),  # north toroidal
        (0.07, 270, -58, 12, 38, 6),  # south toroidal
        (0.20, 150, 0, 60, 15, 4),  # slow ones, from anywhere
    ]
)


@dataclass(frozen=True)
class Stream:
    """A built-in shower by its code, or sporadics for None.

    The flux counts meteors that peak brighter than absolute magnitude +6.5, through an area at
    right angles to their flight. The spreads are a shower's deviations about its mean.
    """

    shower: str | None
    flux_km2_h: float
    population_index: float
    spread_deg: float = 0.5
    spread_kms: float = 0.4

    @property
    def mass_index(self) -> float:
        return 1 + 2.5 * math.log10(self.population_index)

    def radiants(self, unix_s: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        """J2000 geocentric radiants and speeds in km/s, one for each time."""
        knots_s = np.arange(unix_s.min(), unix_s.max() + 3600, 3600)
        sun_deg = np.interp(unix_s, knots_s, np.unwrap(solar_longitude_deg(knots_s), period=360))
        if self.shower is None:
            sun_centred, speed_kms = _sporadic(len(unix_s), rng)
        else:
            sun_centred, speed_kms = _shower_mean(self.shower, sun_deg)
            sun_centred = _scattered(sun_centred, self.spread_deg, rng)
            speed_kms = rng.normal(speed_kms, self.spread_kms)
        return turn_about_z(sun_centred, np.radians(sun_deg)) @ J2000_TO_ECLIPTIC, speed_kms


GEMINIDS = Stream("GEM", 0.035, 2.4)
SPORADICS = Stream(None, 0.1, 3.0)


def _shower_mean(code: str, sun_deg: Array) -> tuple[Array, Array]:
    parts = [each for each in built_in_showers().activities if each.shower.code == code]
    if not parts:
        raise ValueError(f"{code!r} is not the code of a built-in shower")
    return min(parts, key=lambda each: abs(wrap_deg(each.reference_deg - sun_deg[0]))).at(sun_deg)


def _sporadic(count: int, rng: np.random.Generator) -> tuple[Array, Array]:
    sources = rng.choice(_SPORADIC_SOURCES, count, p=_SPORADIC_SOURCES[:, 0])
    _, lon_deg, lat_deg, width_deg, mean_kms, spread_kms = sources.T
    radiants = _scattered(unit_vector(lon_deg, lat_deg), width_deg[:, None], rng)
    ahead_kms = _EARTH_KMS * (radiants @ unit_vector(270.0, 0.0))
    bound_kms = ahead_kms + np.sqrt(_ESCAPE_FROM_SUN_KMS**2 - _EARTH_KMS**2 + ahead_kms**2)
    return radiants, np.clip(rng.normal(mean_kms, spread_kms), 5, bound_kms)


def _scattered(directions: Array, width_deg: float | Array, rng: np.random.Generator) -> Array:
    return normalise(directions + np.radians(width_deg) * rng.normal(size=directions.shape))


def aim_points_m(centre: Site, radius_km: float, count: int, rng: np.random.Generator) -> Array:
    """Points 100 km up, spread evenly over a cap."""
    cos_edge = math.cos(1000 * radius_km / earth.EARTH_RADIUS_M)
    altitude_deg = np.degrees(np.arcsin(rng.uniform(cos_edge, 1, count)))
    verticals = earth.towards(centre, rng.uniform(0, 360, count), altitude_deg)
    longitude_deg, latitude_deg = angles_deg(verticals)
    return earth_fixed_m(latitude_deg, longitude_deg, AIM_HEIGHT_M)


def meteors_over(
    centre: Site,
    radius_km: float,
    start_s: float,
    duration_s: float,
    streams: Iterable[Stream] = (GEMINIDS, SPORADICS),
    *,
    faintest_mag: float = 4.0,
    seed: int = 0,
) -> list[Meteor]:
    """All that fall within `radius_km`, in time order, but for radiants under 10 degrees high."""
    cos_edge = math.cos(1000 * radius_km / earth.EARTH_RADIUS_M)
    area_km2 = 2 * math.pi * ((earth.EARTH_RADIUS_M + AIM_HEIGHT_M) / 1000) ** 2 * (1 - cos_edge)
    meteors: list[Meteor] = []
    for number, stream in enumerate(streams):
        rng = earth.generator("stream", number, start_s, seed)
        flux_km2_h = stream.flux_km2_h * stream.population_index ** (faintest_mag - FLUX_MAG)
        count = rng.poisson(flux_km2_h * area_km2 * duration_s / 3600)
        if not count:
            continue
        unix_s = start_s + rng.uniform(0, duration_s, count)
        mag = faintest_mag - rng.exponential(1 / math.log(stream.population_index), count)
        arrivals = Arrivals(
            unix_s,
            aim_points_m(centre, radius_km, count, rng),
            *stream.radiants(unix_s, rng),
            np.maximum(mag, _BRIGHTEST_MAG),
        )
        least = np.maximum(rng.random(count), math.sin(math.radians(_LOWEST_RADIANT_DEG)))
        if (falling := arrivals.sin_elevation() > least).any():
            meteors += fly(arrivals[falling], stream.shower, rng)
    return sorted(meteors, key=lambda meteor: meteor.begin_s)


def one_meteor(
    stream: Stream,
    centre: Site,
    radius_km: float,
    unix_s: float,
    peak_abs_mag: float,
    rng: np.random.Generator,
) -> Meteor:
    """A meteor to order, from a radiant over 25 degrees high."""
    tries = 200
    times_s, mag = np.full(tries, unix_s), np.full(tries, peak_abs_mag)
    aims_m = aim_points_m(centre, radius_km, tries, rng)
    arrivals = Arrivals(times_s, aims_m, *stream.radiants(times_s, rng), mag)
    high = np.flatnonzero(arrivals.sin_elevation() > math.sin(math.radians(25)))
    if not len(high):
        raise ValueError(f"the radiant of {stream.shower} is too low at that place and time")
    return fly(arrivals[high[:1]], stream.shower, rng)[0]
