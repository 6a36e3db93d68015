"""Years of plausible radiants and orbits: sporadic sources, and the table's showers in season."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from central.meteors.orbit import elements
from sky.ephemeris import earth_state, solar_longitude_deg
from sky.frames import J2000_TO_ECLIPTIC
from sky.showers import Activity, built_in_showers
from sky.times import DAY_S
from sky.vectors import Array, angles_deg, length, normalise, unit_vector, wrap_deg

# Sun-centred longitude and latitude, spread in degrees, speed in km/s, and share.
_SOURCES = np.array(
    [
        (198, 0, 13, 27, 0.27),  # antihelion
        (342, 0, 10, 27, 0.02),  # helion
        (270, 18, 14, 61, 0.22),  # north apex
        (270, -18, 14, 61, 0.16),  # south apex
        (270, 57, 14, 37, 0.11),  # north toroidal
        (270, -57, 14, 37, 0.04),  # south toroidal
        (170, 25, 40, 14, 0.18),  # slow ones from all over
    ]
)
# At the peak, as a multiple of the sporadic rate. They are only of the right order.
_STRENGTHS = {"GEM": 16.0, "PER": 5.0, "QUA": 4.0, "ORI": 1.2, "SDA": 1.0, "ETA": 0.8, "LYR": 0.8}
_MINOR_STRENGTH = 0.03


def made_up_days(count: int, end_s: float, days: int) -> Iterator[dict[str, Any]]:
    """Columns of the trajectories table, with `begin_s` for the time; `count` orbits in all."""
    rng, activities = np.random.default_rng(0), built_in_showers().activities
    starts_s = end_s - DAY_S * np.arange(days, 0, -1)
    sol_deg = solar_longitude_deg(starts_s + DAY_S / 2)
    rates = np.array([np.ones(days), *(_rate(each, sol_deg) for each in activities)]).T
    counts = rng.multinomial(count, rates.ravel() / rates.sum()).reshape(rates.shape)
    for start_s, (sporadic, *members) in zip(starts_s, counts, strict=True):
        active = [(each, n) for each, n in zip(activities, members, strict=True) if n]
        if sporadic or active:
            yield _day(rng, start_s, sporadic, active)


def _rate(activity: Activity, sol_deg: Array) -> Array:
    from_middle = abs(wrap_deg(sol_deg - activity.reference_deg)) / max(activity.span_deg / 2, 1)
    strength = _STRENGTHS.get(activity.shower.code, _MINOR_STRENGTH)
    return np.where(from_middle < 1, strength * np.exp(-4 * from_middle), 0)


def _day(
    rng: np.random.Generator, start_s: float, sporadic: int, active: list[tuple[Activity, int]]
) -> dict[str, Any]:
    sources = [rng.choice(_SOURCES, sporadic, p=_SOURCES[:, 4])[:, :4]]
    sources += [np.tile([a.lon_deg, a.lat_deg, 1.2, a.v_geo_kms], (n, 1)) for a, n in active]
    lon_deg, lat_deg, spread_deg, v_kms = np.concatenate(sources).T
    showers = [None] * sporadic + [each.shower for each, n in active for _ in range(n)]
    count = len(showers)
    scatter = rng.normal(size=(count, 3)) * np.radians(spread_deg)[:, None]
    lon_deg, lat_deg = angles_deg(normalise(unit_vector(lon_deg, lat_deg) + scatter))
    v_kms = v_kms * rng.lognormal(0, np.where(spread_deg > 2, 3 / v_kms, 0.02))
    begin_s = start_s + rng.uniform(0, DAY_S, count)
    return _orbits(begin_s, lon_deg, lat_deg, v_kms) | {
        "shower": np.array([each and each.code for each in showers]),
        "shower_number": np.array([each and each.number for each in showers]),
        "peak_abs_mag": 2.5 - rng.gamma(4, 0.65, count),
    }


def _orbits(begin_s: Array, from_sun_deg: Array, lat_deg: Array, v_kms: Array) -> dict[str, Array]:
    knots_s = np.linspace(begin_s.min(), begin_s.max(), 3)
    earth_m, earth_m_s = (
        np.stack([np.interp(begin_s, knots_s, axis) for axis in J2000_TO_ECLIPTIC @ each.T], -1)
        for each in earth_state(knots_s)
    )
    sol_deg = angles_deg(-earth_m)[0]
    radiant = unit_vector(lon_deg := (from_sun_deg + sol_deg) % 360, lat_deg)
    helio_m_s = earth_m_s - 1000 * v_kms[:, None] * radiant
    found = {"begin_s": begin_s, "solar_longitude_deg": sol_deg, "v_geo_kms": v_kms}
    found |= {"lon_geo_deg": lon_deg, "lat_geo_deg": lat_deg, "v_init_kms": np.hypot(v_kms, 11.1)}
    found["ra_geo_deg"], found["dec_geo_deg"] = angles_deg(radiant @ J2000_TO_ECLIPTIC)
    found["lon_helio_deg"], found["lat_helio_deg"] = angles_deg(-helio_m_s)
    with np.errstate(invalid="ignore"):
        return found | {"v_helio_kms": length(helio_m_s) / 1000} | elements(earth_m, helio_m_s)
