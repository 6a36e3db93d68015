"""A shower's radiant and speed, their drift, and the members' scatter about them."""

from dataclasses import dataclass

import numpy as np

from sky.frames import J2000_TO_ECLIPTIC
from sky.vectors import Array, Numbers, angles_deg, separation_deg, unit_vector, wrap_deg

_FEWEST_FOR_DRIFT = 10
_LEAST_SPREAD_DEG = 0.25
"""Of the middle half of the members, in solar longitude. One night shows no drift."""
_MOST_DRIFT_SIGMA = 0.25
_SIGMAS_PER_MEDIAN, _BISQUARE_SIGMAS, _ROUNDS = 1.4826, 4.685, 10


@dataclass(frozen=True)
class Trend:
    """A median at the shower's own solar longitude, and its change per degree if that is known."""

    value: float
    drift: float | None = None
    drift_sigma: float | None = None

    def at(self, since_deg: Numbers) -> Array:
        return np.asarray(self.value + (self.drift or 0.0) * since_deg)


@dataclass(frozen=True)
class Radiant:
    """`lon` is Sun-centred. The dispersions are median distances from the drifting values."""

    sol_lon_deg: float
    lon: Trend
    lat: Trend
    speed: Trend
    dispersion_deg: float
    v_dispersion_kms: float
    first_sol_lon_deg: float
    last_sol_lon_deg: float

    def equatorial_deg(self, since_deg: float = 0.0) -> tuple[float, float]:
        lon_deg = self.lon.at(since_deg) + self.sol_lon_deg + since_deg
        ra_deg, dec_deg = angles_deg(
            unit_vector(lon_deg, self.lat.at(since_deg)) @ J2000_TO_ECLIPTIC
        )
        return float(ra_deg), float(dec_deg)

    def equatorial_drift(self) -> tuple[float, float] | tuple[None, None]:
        if self.lon.drift is None:
            return None, None
        ra_drift, dec_drift = wrap_deg(
            np.subtract(self.equatorial_deg(0.5), self.equatorial_deg(-0.5))
        )
        return float(ra_drift), float(dec_drift)


def median_radiant(sol_deg: Array, lon_geo_deg: Array, lat_deg: Array, v_kms: Array) -> Radiant:
    """The drift is taken out before the medians, so the radiant is one that the shower had."""
    sol_deg, lon_deg = _unwrapped(sol_deg), _unwrapped(lon_geo_deg - sol_deg)
    middle_deg = float(np.median(sol_deg))
    since_deg = sol_deg - middle_deg
    lon, lat, speed = _trends(since_deg, lon_deg, lat_deg, v_kms)
    centres = unit_vector(lon.at(since_deg), lat.at(since_deg))
    return Radiant(
        middle_deg % 360,
        Trend(lon.value % 360, lon.drift, lon.drift_sigma),
        lat,
        speed,
        float(np.median(separation_deg(unit_vector(lon_deg, lat_deg), centres))),
        float(np.median(abs(v_kms - speed.at(since_deg)))),
        float(sol_deg.min()) % 360,
        float(sol_deg.max()) % 360,
    )


def _unwrapped(angles_deg: Array) -> Array:
    """About their mean direction, so that a shower may lie across 360."""
    mean_deg = np.degrees(np.angle(np.exp(1j * np.radians(angles_deg)).sum()))
    return np.asarray(mean_deg + wrap_deg(angles_deg - mean_deg))


def _trends(since_deg: Array, lon_deg: Array, lat_deg: Array, v_kms: Array) -> list[Trend]:
    spread_deg = np.ptp(np.percentile(since_deg, [25, 75]))
    if len(since_deg) >= _FEWEST_FOR_DRIFT and spread_deg >= _LEAST_SPREAD_DEG:
        found = [_line(since_deg, values) for values in (lon_deg, lat_deg, v_kms)]
        # An uncertain slope would do the medians more harm than none.
        if found[1].drift_sigma is not None and found[1].drift_sigma <= _MOST_DRIFT_SIGMA:
            return found
    return [Trend(float(np.median(values))) for values in (lon_deg, lat_deg, v_kms)]


def _line(x: Array, y: Array) -> Trend:
    """With Tukey's weights, for sporadics lie thinly all over the area that a shower claims."""
    slope, misses = 0.0, y - np.median(y)
    for _ in range(_ROUNDS):
        sigma = _SIGMAS_PER_MEDIAN * np.median(abs(misses)) + 1e-9
        weights = np.maximum(1 - (misses / (_BISQUARE_SIGMAS * sigma)) ** 2, 0) ** 2
        centred = x - np.average(x, weights=weights)
        leverage = weights @ centred**2 + 1e-12
        slope = float((weights * centred) @ y / leverage)
        level = float(np.median(y - slope * x))
        misses = y - level - slope * x
    return Trend(level, slope, float(sigma / np.sqrt(leverage)))
