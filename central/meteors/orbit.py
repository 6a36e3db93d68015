"""From a meteoroid's state at the top of the atmosphere to its orbit about the Sun.

Each function takes rows of states and gives a column of values for each field of `Orbit`.
"""

import numpy as np

from sky.ephemeris import AU_M, SUN_GM_M3_S2, earth_state
from sky.frames import J2000_TO_ECLIPTIC
from sky.geodesy import EARTH_GM_M3_S2
from sky.times import DAY_S
from sky.vectors import Array, angles_deg, cross, dot, length, normalise, stack, tilt_towards

_JUPITER_AU = 5.204267
_SIDEREAL_YEAR_DAYS = 365.256363


def orbits(unix_s: float, position_m: Array, velocity_m_s: Array) -> dict[str, Array]:
    """The orbits of geocentric J2000 states; NaN for a state below the Earth's escape speed."""
    radiant, speed_m_s = geocentric_radiant(position_m, velocity_m_s)
    earth_m, earth_m_s = earth_state(unix_s)
    helio_m = (earth_m + position_m) @ J2000_TO_ECLIPTIC.T
    helio_m_s = (earth_m_s - radiant * speed_m_s[..., None]) @ J2000_TO_ECLIPTIC.T
    values = {"v_geo_kms": speed_m_s / 1000, "v_helio_kms": length(helio_m_s) / 1000}
    with np.errstate(invalid="ignore", divide="ignore"):
        values["ra_geo_deg"], values["dec_geo_deg"] = angles_deg(radiant)
        values["lon_geo_deg"], values["lat_geo_deg"] = angles_deg(radiant @ J2000_TO_ECLIPTIC.T)
        values["lon_helio_deg"], values["lat_helio_deg"] = angles_deg(-helio_m_s)
        return values | elements(helio_m, helio_m_s)


def geocentric_radiant(position_m: Array, velocity_m_s: Array) -> tuple[Array, Array]:
    """The radiant and speed before the Earth's gravity bent and quickened the path."""
    speed, radiant, up = length(velocity_m_s), normalise(-velocity_m_s), normalise(position_m)
    excess = speed**2 - 2 * EARTH_GM_M3_S2 / length(position_m)
    geocentric_speed = np.sqrt(np.where(excess > 0, excess, np.nan))
    zenith_rad = np.arctan2(length(cross(radiant, up)), dot(radiant, up))
    # Schiaparelli's zenith attraction.
    ratio = (speed - geocentric_speed) / (speed + geocentric_speed)
    attraction_deg = np.degrees(2 * np.arctan(ratio * np.tan(zenith_rad / 2)))
    return tilt_towards(radiant, up, -attraction_deg), geocentric_speed


def elements(position_m: Array, velocity_m_s: Array) -> dict[str, Array]:
    """The two-body elements of heliocentric ecliptic states."""
    momentum = cross(position_m, velocity_m_s)
    pole = normalise(momentum)
    to_perihelion = cross(velocity_m_s, momentum) / SUN_GM_M3_S2 - normalise(position_m)
    node_rad = np.arctan2(pole[..., 0], -pole[..., 1])
    to_node = stack(np.cos(node_rad), np.sin(node_rad), 0.0)

    e = length(to_perihelion)
    semilatus_au = dot(momentum, momentum) / SUN_GM_M3_S2 / AU_M
    a_au = 1 / (2 / length(position_m) - dot(velocity_m_s, velocity_m_s) / SUN_GM_M3_S2) / AU_M
    peri_deg = _angle_about_deg(pole, to_node, to_perihelion)
    true_anomaly_deg = _angle_about_deg(pole, to_perihelion, position_m)
    motion_deg_day = np.degrees(np.sqrt(SUN_GM_M3_S2 / abs(a_au * AU_M) ** 3)) * DAY_S
    return {
        "a_au": a_au,
        "e": e,
        "i_deg": 90 - angles_deg(pole)[1],
        "peri_deg": peri_deg,
        "node_deg": np.degrees(node_rad) % 360,
        "lon_peri_deg": (np.degrees(node_rad) + peri_deg) % 360,
        "lat_peri_deg": angles_deg(to_perihelion)[1],
        "q_au": semilatus_au / (1 + e),
        "true_anomaly_deg": true_anomaly_deg,
        "mean_anomaly_deg": _mean_anomaly_deg(e, true_anomaly_deg),
        "aphelion_au": a_au * (1 + e),
        "mean_motion_deg_day": motion_deg_day,
        "period_years": np.where(e < 1, 360 / motion_deg_day / _SIDEREAL_YEAR_DAYS, np.nan),
        "tisserand": _JUPITER_AU / a_au + 2 * np.sqrt(semilatus_au / _JUPITER_AU) * pole[..., 2],
    }


def _angle_about_deg(pole: Array, start: Array, end: Array) -> Array:
    return np.asarray(np.degrees(np.arctan2(dot(pole, cross(start, end)), dot(start, end))) % 360)


def _mean_anomaly_deg(e: Array, true_anomaly_deg: Array) -> Array:
    anomaly = np.radians(true_anomaly_deg)
    flattening = np.sqrt(np.where(e < 1, 1 - e**2, np.nan))
    eccentric = np.arctan2(flattening * np.sin(anomaly), e + np.cos(anomaly))
    return np.asarray(np.degrees(eccentric - e * np.sin(eccentric)) % 360)
