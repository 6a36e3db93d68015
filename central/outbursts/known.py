"""Which known shower a clump of radiants is, or is nearest to."""

import math
from functools import cache

import numpy as np

from central.outbursts.clumps import HALO_SPEED_RATIO, Clump
from sky.ephemeris import solar_longitude_deg
from sky.showers import Shower, ShowerTable, built_in_showers
from sky.vectors import Array, separation_deg, unit_vector, wrap_deg

_HALO_DEG = 4.0
_BEYOND_MARGIN_DEG = 5.0


class KnownShowers:
    def __init__(self, table: ShowerTable) -> None:
        self.names = {each.code: each.name for each in table.showers}
        self._activities = rows = table.activities
        self._middle_deg = np.array([each.begin_deg + each.span_deg / 2 for each in rows])
        self._reach_deg = np.array([each.span_deg / 2 + each.margin_deg for each in rows])
        self._motion = np.array(
            [
                (a.reference_deg, a.lon_deg, a.lat_deg, a.v_geo_kms, a.lon_drift, a.lat_drift)
                for a in rows
            ]
        ).reshape(-1, 6)

    def claims(self, clump: Clump) -> tuple[str | None, str | None]:
        """The shower that most of its members are labelled with, and the one whose radiant it has.

        A halo has only the second: it is too early, late, slow or fast for the label.
        """
        members = clump.members
        codes, counts = np.unique(members.shower[members.shower != ""], return_counts=True)
        label = str(codes[counts.argmax()]) if 2 * counts.sum() >= len(members) else None
        middle_s, speed_kms = members.time_s[len(members) // 2], members.v_geo_kms.mean()
        found = self.nearest(float(middle_s), clump.radiant, float(speed_kms))
        return label, found[0].code if found and found[1] <= _HALO_DEG else None

    def nearest(
        self, time_s: float, radiant: Array, speed_kms: float
    ) -> tuple[Shower, float] | None:
        """Of those of about this season and speed, with the angle to its radiant in degrees."""
        sol_deg = solar_longitude_deg(time_s)
        due = abs(wrap_deg(sol_deg - self._middle_deg)) <= self._reach_deg + _BEYOND_MARGIN_DEG
        alike = abs(np.log(self._motion[:, 3] / speed_kms)) <= math.log(HALO_SPEED_RATIO)
        if not len(rows := np.flatnonzero(due & alike)):
            return None
        reference_deg, lon_deg, lat_deg, _, lon_drift, lat_drift = self._motion[rows].T
        since_deg = wrap_deg(sol_deg - reference_deg)
        radiants = unit_vector(lon_deg + lon_drift * since_deg, lat_deg + lat_drift * since_deg)
        apart_deg = separation_deg(radiants, radiant)
        return self._activities[rows[apart_deg.argmin()]].shower, float(apart_deg.min())


@cache
def strength(code: str) -> float:
    """How many times as many orbits it gives as the median shower; at least 1.

    The built-in table says so whichever is in use, for it has all the strong showers.
    """
    rows = (each for each in built_in_showers().activities if each.shower.code == code)
    return max((each.speed_factor**4 for each in rows), default=1.0)
