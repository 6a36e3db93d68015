"""The sporadic background as earlier weeks showed it. Its features turn with the Sun, and stay."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from central.outbursts.apertures import Cell
from central.outbursts.orbits import Orbits, Source
from central.outbursts.windows import HISTORY_DAYS, HISTORY_LAG_DAYS, HISTORY_ORBITS, Window
from sky.times import DAY_S
from sky.vectors import Array

_CLEAR_DEG = 10
_MOST_WITNESSES = 4000
_APEX, _APEX_GAIN = np.array([0, -1, 0], np.float32), 0.6


class History:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._before: Callable[[int], Orbits] = lru_cache(8)(self._read)

    def expected(self, window: Window, orbits: Orbits, cell: Cell, radiant: Array) -> float:
        """In the cell, among the window's `orbits`; 0 if there is no history.

        `radiant` is geocentric, whatever the cell's frame.
        """
        earlier = self._before(int(window.start_s // DAY_S) - HISTORY_LAG_DAYS)
        if not (usual := np.count_nonzero(cell.holds(earlier))):
            return 0.0
        then = _exposure(earlier, radiant)
        return usual * _exposure(orbits, radiant) / then if then else 0.0

    def _read(self, end_day: int) -> Orbits:
        days, count = [], 0
        for day in range(end_day, end_day - HISTORY_DAYS, -1):
            days.append(self._source((day - 1) * DAY_S, day * DAY_S))
            if (count := count + len(days[-1])) >= HISTORY_ORBITS:
                break
        return Orbits.joined(days[::-1])


def _exposure(orbits: Orbits, radiant: Array) -> float:
    """Each sporadic from elsewhere shows when and where the sky was watched."""
    step = len(orbits) // _MOST_WITNESSES + 1
    some = orbits[::step]
    elsewhere = (some.shower == "") & (some.geo @ radiant < math.cos(math.radians(_CLEAR_DEG)))
    return step * float(exposures(some.zenith[elsewhere], radiant).sum())


def exposures(zeniths: Array, radiant: Array) -> Array:
    """How much watching of `radiant` each sporadic stands for, given the zenith of its place.

    It grows with the sine of the radiant's elevation, which gravity raises a little. Sporadics are
    about three times rarer at dusk than at dawn, when the apex is high, so they then count more.
    """
    height = np.maximum(zeniths @ radiant + 0.1, 0.02)
    return np.asarray(height / (1 + _APEX_GAIN * (zeniths @ _APEX)))
