"""The Earth's motion about the Sun."""

import erfa
import numpy as np

from sky.frames import J2000_TO_ECLIPTIC
from sky.times import DAY_S, UNIX_EPOCH_JD, terrestrial_days
from sky.vectors import Array, Numbers, angles_deg, normalise, rotate

AU_M: float = erfa.DAU
SUN_GM_M3_S2 = 1.32712440018e20


def earth_state(unix_s: Numbers) -> tuple[Array, Array]:
    """The Earth's heliocentric J2000 position in m and velocity in m/s."""
    heliocentric, _, _ = erfa.ufunc.epv00(UNIX_EPOCH_JD, terrestrial_days(unix_s))
    return heliocentric["p"] * AU_M, heliocentric["v"] * AU_M / DAY_S


def solar_longitude_deg(unix_s: Numbers) -> Array:
    """The Sun's geometric ecliptic longitude, J2000."""
    return angles_deg(rotate(J2000_TO_ECLIPTIC, -earth_state(unix_s)[0]))[0]


def aberrate(directions: Array, unix_s: float) -> Array:
    """Where stars at these catalogue positions appear from the moving Earth.

    A meteor travels with the Earth and has no annual aberration. So a meteor that a plate puts
    at a star's catalogue position truly lies in this direction, up to 21 arcsec away.
    """
    return normalise(directions + np.asarray(earth_state(unix_s)[1] / erfa.CMPS))
