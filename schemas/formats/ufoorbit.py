"""The CSV files that SonotaCo's UFOOrbit reads (version R91): the two ends of each meteor."""

from collections.abc import Iterable
from itertools import chain
from pathlib import Path

import numpy as np

from schemas.formats.ftpdetectinfo import UNKNOWN_MAG
from schemas.observation import Observation
from schemas.output import write_output
from schemas.records import check_code
from sky.frames import azimuth_altitude_deg, precession
from sky.times import julian_date, to_datetime
from sky.vectors import angles_deg, great_circle_pole, normalise, rotate

_HEADER = "Ver,Y,M,D,h,m,s,Mag,Dur,Az1,Alt1,Az2,Alt2, Ra1, Dec1, Ra2, Dec2,ID,Long,Lat,Alt,Tz\n"


def write_ufoorbit(path: Path, meteors: Iterable[Observation]) -> None:
    write_output(path, chain([_HEADER], map(_row, meteors)))


def _row(meteor: Observation) -> str:
    known_mag = meteor.mag[np.isfinite(meteor.mag)]
    cells = [
        "R91",
        _date_and_time(float(meteor.unix_s[0])),
        f"{known_mag.min(initial=UNKNOWN_MAG):.2f}",
        f"{meteor.unix_s[-1] - meteor.unix_s[0]:.3f}",
        *(f"{angle_deg:.7f}" for angle_deg in _ends_deg(meteor)),
        # A code has no comma or quote, and no spreadsheet takes it for a formula.
        check_code(meteor.camera),
        f"{(meteor.site.longitude_deg + 180) % 360 - 180:.6f}",
        f"{meteor.site.latitude_deg:.6f}",
        f"{meteor.site.elevation_m:.1f}",
        "0.0",
    ]
    return ",".join(cells) + ",\n"


def _date_and_time(unix_s: float) -> str:
    # Rounded first, so that 59.996 s carries into the minute.
    moment = to_datetime(round(unix_s, 2))
    whole = ",".join(f"{part:2d}" for part in moment.timetuple()[:5])
    return f"{whole},{moment.second + moment.microsecond / 1e6:4.2f}"


def _ends_deg(meteor: Observation) -> list[float]:
    """The ends on the fitted great circle: azimuth from south and altitude; RA and Dec of date."""
    pole = great_circle_pole(meteor.directions)
    ends, unix_s = meteor.directions[[0, -1]], meteor.unix_s[[0, -1]]
    ends = normalise(ends - np.outer(ends @ pole, pole))
    azimuth_deg, altitude_deg = azimuth_altitude_deg(ends, meteor.site, unix_s)
    horizontal = np.column_stack([(azimuth_deg - 180) % 360, altitude_deg])
    equatorial = np.column_stack(angles_deg(rotate(precession(julian_date(unix_s)), ends)))
    return [*horizontal.flat, *equatorial.flat]
