"""A stone that the air slows to a few km/s, and files of it as other networks would write them."""

from dataclasses import dataclass

import erfa
import numpy as np
from scipy.integrate import solve_ivp

from central.folder import Central
from central.imports.observations import import_observations
from schemas.formats.ecsv import EcsvFile, write_ecsv
from schemas.formats.ecsv_points import EcsvPoints
from sky.vectors import cross
from tests.scenes import Truth, to_earth, unit

_GROUND_M = 6_367_300.0  # From the Earth's centre, at the latitude of the scenes.


@dataclass(frozen=True)
class Fall(Truth):
    """By default it goes from 80 km down to 17, and from 14 km/s to 5."""

    height_km: float = 80.0
    speed_kms: float = 14.0
    elevation_deg: float = 60.0
    duration_s: float = 5.8
    abs_mag: float = -9.0
    area_m2_kg: float = 0.001

    def positions_m(self, flown_s):
        spin_rad_s = 7.292115e-5 * to_earth(self.begin_s)[2]

        def rates(_, state):
            radius_m, velocity = np.linalg.norm(state[:3]), state[3:]
            air = 1.3 * np.exp((_GROUND_M - radius_m) / 7000)
            through = velocity - cross(spin_rad_s, state[:3])
            drag = self.area_m2_kg * air * (through @ through) * unit(through)
            return np.concatenate([velocity, -3.986004418e14 * state[:3] / radius_m**3 - drag])

        span = 0, self.duration_s
        return solve_ivp(rates, span, self.state, t_eval=flown_s, rtol=1e-9, atol=1e-3).y[:3].T


def ecsv_file(path, seen, origin="Elsewhere"):
    ra_deg, dec_deg = np.degrees(erfa.c2s(seen.directions))
    points = EcsvPoints.of(unix_s=seen.unix_s, ra_deg=ra_deg % 360, dec_deg=dec_deg, mag=seen.mag)
    write_ecsv(path, EcsvFile(seen.camera, seen.site, points, details={"origin": origin}))
    return path


def bring(folder, *paths):
    with Central(folder) as central:
        return import_observations(central, paths)
