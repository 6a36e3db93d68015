"""The mean of many orbits, by the vector method of Jopek, Rudawska and Pretka-Ziomek 2006.

Means of the elements one by one describe no real orbit, and fail where the node flips. This takes
the means of the angular momentum, the eccentricity vector and the energy, and moves them by the
least amount that makes them those of one orbit.
"""

from dataclasses import dataclass

import numpy as np

from sky.similarity import Elements
from sky.vectors import Array, angles_deg, cross, length, normalise, unit_vector

_SUN_AU3_DAY2 = 0.01720209895**2
_STEPS = 12


@dataclass(frozen=True)
class MeanOrbit:
    """`a_au` is negative if the orbit is open."""

    q_au: float
    e: float
    i_deg: float
    peri_deg: float
    node_deg: float
    a_au: float


def mean_orbit(q_au: Array, e: Array, i_deg: Array, peri_deg: Array, node_deg: Array) -> MeanOrbit:
    """Of one or more orbits, none with an unknown element."""
    q_au, e, *angles = (np.asarray(each, float) for each in (q_au, e, i_deg, peri_deg, node_deg))
    orbits = Elements(q_au, e, *angles)
    momenta = orbits.pole * np.sqrt(_SUN_AU3_DAY2 * q_au * (1 + e))[:, None]
    energies = _SUN_AU3_DAY2 * (e - 1) / (2 * q_au)
    means = np.column_stack([momenta, orbits.to_perihelion * e[:, None], energies]).mean(axis=0)
    found = _nearest_orbit(means)
    return _as_elements(found[:3], found[3:6])


def _nearest_orbit(means: Array) -> Array:
    """Least squares under the two conditions, by Lagrange's multipliers."""
    found = means
    for _ in range(_STEPS):
        misses, slopes = _conditions(found)
        found = means - np.linalg.pinv(slopes) @ (misses + slopes @ (means - found))
    return found


def _conditions(orbit: Array) -> tuple[Array, Array]:
    """h . e = 0 and e^2 = 1 + 2 E h^2 / mu^2: how far each is missed, and its gradient."""
    h, e, energy, factor = orbit[:3], orbit[3:6], orbit[6], 2 / _SUN_AU3_DAY2**2
    misses = [h @ e, e @ e - 1 - factor * energy * (h @ h)]
    slopes = [[*e, *h, 0], [*(-2 * factor * energy * h), *(2 * e), -factor * (h @ h)]]
    return np.array(misses), np.array(slopes)


def _as_elements(momentum: Array, to_perihelion: Array) -> MeanOrbit:
    e, (pole_lon_deg, pole_lat_deg) = float(length(to_perihelion)), angles_deg(momentum)
    q_au = float(momentum @ momentum) / _SUN_AU3_DAY2 / (1 + e)
    node_deg = float(pole_lon_deg + 90) % 360
    to_node = unit_vector(node_deg, 0.0)
    ahead = cross(normalise(momentum), to_node)
    peri_deg = float(np.degrees(np.arctan2(to_perihelion @ ahead, to_perihelion @ to_node))) % 360
    a_au = q_au / (1 - e) if e != 1 else np.inf
    return MeanOrbit(q_au, e, 90 - float(pole_lat_deg), peri_deg, node_deg, a_au)
