"""What a window gave, and which of those are one stream."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from central.outbursts.apertures import Cell
from central.outbursts.orbits import HELIOCENTRIC
from central.outbursts.windows import Window
from sky.times import DAY_S
from sky.vectors import Array, unit_vector

GAP_S = 4 * DAY_S
"""A stream may be lost in cloud for so long, and still be the same."""
_SLACK_DEG = 1.5
_GEO_LOG_SPEED, _HELIO_LOG_SPEED = math.log(1.4), math.log(1.15)


@dataclass(frozen=True)
class Detection:
    """A row of `outburst_detections`, which describes the fields."""

    start_s: int
    hours: int
    frame: str
    radius_deg: float
    centre_lon_deg: float
    centre_lat_deg: float
    centre_kms: float
    speed_ratio: float
    first_s: float
    last_s: float
    found: int
    expected: float
    log10_false_alarms: float
    shower: str | None
    compared_with: str
    sun_lon_geo_deg: float
    lat_geo_deg: float
    v_geo_kms: float
    sun_lon_helio_deg: float
    lat_helio_deg: float
    v_helio_kms: float

    @property
    def window(self) -> Window:
        return Window(self.start_s, self.hours)

    @property
    def cell(self) -> Cell:
        centre = unit_vector(self.centre_lon_deg, self.centre_lat_deg)
        return Cell(self.frame, self.radius_deg, centre, self.centre_kms, self.speed_ratio)

    @property
    def rank(self) -> tuple[float, ...]:
        """The most significant sorts first."""
        return self.log10_false_alarms, self.hours, self.start_s, self.centre_lon_deg


DETECTION_COLUMNS = ", ".join(each.name for each in fields(Detection))


class Likeness:
    """Detections are alike if they are near in time, and their circles touch at like speeds.

    Heliocentric radiants are compared if either was found in them.
    """

    def __init__(self, detections: Sequence[Detection]) -> None:
        def column(name: str) -> Array:
            return np.array([getattr(each, name) for each in detections])

        self._first_s, self._last_s = column("first_s"), column("last_s")
        self._radius_deg, self._slow = column("radius_deg"), column("frame") == HELIOCENTRIC
        self._geo = unit_vector(column("sun_lon_geo_deg"), column("lat_geo_deg"))
        self._helio = unit_vector(column("sun_lon_helio_deg"), column("lat_helio_deg"))
        self._log_geo, self._log_helio = np.log([column("v_geo_kms"), column("v_helio_kms")])

    def like(self, one: int, among: Array) -> Array:
        """Those of the indices `among` that are like this one."""
        late, early = (
            self._first_s[among] - self._last_s[one],
            self._first_s[one] - self._last_s[among],
        )
        near = among[np.maximum(late, early) <= GAP_S]
        touching = np.cos(np.radians(self._radius_deg[near] + self._radius_deg[one] + _SLACK_DEG))
        geo = self._geo[near] @ self._geo[one] >= touching
        geo &= abs(self._log_geo[near] - self._log_geo[one]) <= _GEO_LOG_SPEED
        helio = self._helio[near] @ self._helio[one] >= touching
        helio &= abs(self._log_helio[near] - self._log_helio[one]) <= _HELIO_LOG_SPEED
        return np.asarray(near[geo | (helio & (self._slow[near] | self._slow[one]))])


def streams(detections: Sequence[Detection]) -> list[list[Detection]]:
    """Chains of like detections. The most significant comes first, in each and of all."""
    ranked = sorted(detections, key=lambda each: each.rank)
    likeness, free, found = Likeness(ranked), np.ones(len(ranked), bool), []
    for first in range(len(ranked)):
        if free[first]:
            chain, free[first] = [first], False
            for one in chain:
                joining = likeness.like(one, np.flatnonzero(free))
                free[joining] = False
                chain += joining.tolist()
            found.append([ranked[at] for at in sorted(chain)])
    return found


def span_s(stream: Sequence[Detection]) -> tuple[float, float]:
    """When it was active. A long window that adds only background to the best does not count."""
    best = stream[0]
    telling = [
        each
        for each in stream
        if each is best
        or each.first_s > best.last_s
        or each.last_s < best.first_s
        or each.hours <= best.hours
        or each.found - each.expected > 2 * (best.found - best.expected)
    ]
    return min(each.first_s for each in telling), max(each.last_s for each in telling)
