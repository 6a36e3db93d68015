"""Rotations between the J2000, ecliptic, of-date, Earth-fixed and horizon frames."""

import erfa
import numpy as np

from sky.geodesy import Site, horizon_axes
from sky.times import DAY_S, UNIX_EPOCH_JD, julian_date, mean_sidereal_deg
from sky.vectors import Array, Numbers, angles_deg, rotate, unit_vector, unrotate

_OBLIQUITY_RAD = np.radians(23.4392911111)
J2000_TO_ECLIPTIC: Array = erfa.rx(_OBLIQUITY_RAD, np.eye(3))


def precession(jd: Numbers) -> Array:
    """Matrices from J2000 to the mean equator and equinox of date (IAU 1976)."""
    return np.asarray(erfa.ufunc.pmat76(jd, 0.0))


def j2000_to_earth(unix_s: Numbers) -> Array:
    """Matrices from J2000 to the Earth-fixed frame, with nutation and no polar motion."""
    days = np.asarray(unix_s) / DAY_S
    return np.asarray(erfa.ufunc.c2t00b(UNIX_EPOCH_JD, days, UNIX_EPOCH_JD, days, 0.0, 0.0))


def j2000_to_horizon(site: Site, unix_s: Numbers) -> Array:
    """Matrices from J2000 to north, east and up, by mean precession and mean sidereal time.

    This is the convention of plates and of azimuths in RMS's files; it is good to 20 arcsec.
    """
    jd = julian_date(unix_s)
    axes = horizon_axes(site.latitude_deg, mean_sidereal_deg(jd) + site.longitude_deg)
    return np.asarray(axes @ precession(jd))


def azimuth_altitude_deg(directions: Array, site: Site, unix_s: Numbers) -> tuple[Array, Array]:
    """Azimuth (from north through east) and altitude of J2000 directions, without refraction."""
    return angles_deg(rotate(j2000_to_horizon(site, unix_s), directions))


def from_azimuth_altitude(
    azimuth_deg: Numbers, altitude_deg: Numbers, site: Site, unix_s: Numbers
) -> Array:
    """The inverse of `azimuth_altitude_deg`."""
    return unrotate(j2000_to_horizon(site, unix_s), unit_vector(azimuth_deg, altitude_deg))
