"""Time scales. A moment is `unix_s`: UTC seconds since 1970, not counting leap seconds.

UT1 is taken to equal UTC, which turns the Earth by at most 14 arcsec and needs no download.
"""

from datetime import UTC, datetime, timedelta
from typing import TypeVar

import erfa
import numpy as np

from sky.vectors import Array, Numbers

DAY_S = 86400.0
J2000_JD = 2451545.0
UNIX_EPOCH_JD = 2440587.5
_UNIX_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_TT_MINUS_TAI_S = 32.184

_Moments = TypeVar("_Moments", bound=Numbers)


def julian_date(unix_s: _Moments) -> _Moments:
    return unix_s / DAY_S + UNIX_EPOCH_JD  # type: ignore[return-value]


def unix_from_julian(jd: _Moments) -> _Moments:
    return (jd - UNIX_EPOCH_JD) * DAY_S  # type: ignore[return-value]


def terrestrial_days(unix_s: Numbers) -> Array:
    """Terrestrial Time in days after UNIX_EPOCH_JD. The last known leap second holds for ever."""
    days = np.asarray(unix_s) / DAY_S
    # The bare ufuncs return a status where the wrappers warn of a "dubious year".
    year, month, day, fraction, _ = erfa.ufunc.jd2cal(UNIX_EPOCH_JD, days)
    leap_s, _ = erfa.ufunc.dat(year, month, day, fraction)
    return np.asarray(days + (leap_s + _TT_MINUS_TAI_S) / DAY_S)


def mean_sidereal_deg(jd: Numbers) -> Array:
    """Greenwich mean sidereal time (IAU 1982), as plates and RMS's azimuths use it."""
    days = np.asarray(jd) - J2000_JD
    centuries = days / 36525
    slow_deg = 0.000387933 * centuries**2 - centuries**3 / 38710000
    return np.asarray((280.46061837 + 360.98564736629 * days + slow_deg) % 360)


def apparent_sidereal_deg(unix_s: float) -> float:
    """Greenwich apparent sidereal time."""
    return float(np.degrees(erfa.gst00b(UNIX_EPOCH_JD, unix_s / DAY_S)))


def to_datetime(unix_s: float) -> datetime:
    return _UNIX_EPOCH + timedelta(microseconds=round(unix_s * 1e6))


def to_iso(unix_s: float) -> str:
    """`2023-02-18T21:00:48.203078`: of fixed width, so that text order is time order."""
    return to_datetime(unix_s).replace(tzinfo=None).isoformat(timespec="microseconds")


def from_iso(text: str) -> float:
    """The moment in ISO 8601 text, which is UTC unless it names an offset."""
    moment = datetime.fromisoformat(text)
    return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()


def night_of(unix_s: float, longitude_deg: float) -> str:
    """The date of the evening on which this night began, by local mean solar time."""
    east_deg = longitude_deg - 360 if longitude_deg > 180 else longitude_deg
    return to_iso(unix_s + (east_deg / 360 - 0.5) * DAY_S)[:10]
