"""Where the planets are, and the curves that they and meteoroids follow. Ecliptic J2000, in au."""

import erfa
import numpy as np

from sky.ephemeris import AU_M, SUN_GM_M3_S2, earth_state
from sky.frames import J2000_TO_ECLIPTIC
from sky.similarity import Elements
from sky.times import DAY_S, UNIX_EPOCH_JD, terrestrial_days
from sky.vectors import Array, cross, dot, length, normalise

PLANETS = "Mercury", "Venus", "Earth", "Mars", "Jupiter", "Saturn", "Uranus", "Neptune"
_GM_AU3_DAY2 = SUN_GM_M3_S2 * DAY_S**2 / AU_M**3


def planet_state(name: str, unix_s: float) -> tuple[Array, Array]:
    """Position in au and velocity in au a day, good to a few arcminutes from 1000 to 3000."""
    if name == "Earth":  # The theory of the planets has only its barycentre with the Moon.
        position_m, velocity_m_s = earth_state(unix_s)
        position, velocity = position_m / AU_M, velocity_m_s * DAY_S / AU_M
    else:
        number = PLANETS.index(name) + 1
        state, _ = erfa.ufunc.plan94(UNIX_EPOCH_JD, terrestrial_days(unix_s), number)
        position, velocity = state["p"], state["v"]
    return J2000_TO_ECLIPTIC @ position, J2000_TO_ECLIPTIC @ velocity


def planet_path_au(name: str, unix_s: float, count: int) -> Array:
    """Once round the ellipse that it is on at this moment, from where it is."""
    position, velocity = planet_state(name, unix_s)
    momentum, outwards = cross(position, velocity), normalise(position)
    eccentricity = cross(velocity, momentum) / _GM_AU3_DAY2 - outwards
    directions = _turned(outwards, normalise(momentum), np.linspace(0, 2 * np.pi, count))
    distance_au = length(momentum) ** 2 / _GM_AU3_DAY2 / (1 + dot(directions, eccentricity))
    return np.asarray(directions * distance_au[:, None])


def orbit_path_au(orbit: Elements, farthest_au: float, count: int) -> Array:
    """In the order of travel, through perihelion. Any conic, as far out as `farthest_au`."""
    e, semilatus_au = float(orbit.e), float(orbit.q_au * (1 + orbit.e))
    limit_rad = np.arccos(np.clip((semilatus_au / farthest_au - 1) / max(e, 1e-12), -1, 1))
    # Closer together at the ends, where a small angle is a long way.
    anomaly_rad = limit_rad * np.sin(np.linspace(-np.pi / 2, np.pi / 2, count))
    distance_au = semilatus_au / (1 + e * np.cos(anomaly_rad))
    return np.asarray(_turned(orbit.to_perihelion, orbit.pole, anomaly_rad) * distance_au[:, None])


def _turned(start: Array, pole: Array, angle_rad: Array) -> Array:
    ahead = cross(pole, start)
    return np.asarray(np.outer(np.cos(angle_rad), start) + np.outer(np.sin(angle_rad), ahead))
