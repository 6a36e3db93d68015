"""The spans of time that are searched, and which of them an orbit bears on."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sky.times import DAY_S
from sky.vectors import Array

HOUR_S = 3600
YEAR_S = 365.25636 * DAY_S  # Sidereal, so that the solar longitude repeats.
LENGTHS_H = 1, 6, 24, 96
FLANK_S = 12 * HOUR_S
# A window's history ends so many days before it, and goes back until it has enough orbits.
HISTORY_LAG_DAYS, HISTORY_DAYS, HISTORY_ORBITS = 10, 60, 20_000


class Window(NamedTuple):
    """Those of one length overlap by half, so whatever lasts half as long lies whole in one."""

    start_s: int
    hours: int

    @property
    def end_s(self) -> int:
        return self.start_s + self.hours * HOUR_S

    @property
    def per_year(self) -> float:
        """Each length has an equal part of the year's false alarms."""
        return len(LENGTHS_H) * 2 * YEAR_S / (self.hours * HOUR_S)


def years_compared(hours: int) -> tuple[int, ...]:
    """How many years back a known shower is compared with itself; 0 is the hours around."""
    return (0,) if hours < 24 else (1, 2)


def windows_touched(changed_s: Array, hours_s: Array, counts: Array) -> list[Window]:
    """Those whose result can depend on the hours that start at `changed_s`.

    The hours that start at `hours_s`, which ascend, now have these `counts` of orbits.
    """
    found = []
    for hours in LENGTHS_H:
        step_s = hours * HOUR_S // 2
        steps = _overlapping(changed_s, changed_s + HOUR_S, step_s)
        occupied = _overlapping(hours_s, hours_s + HOUR_S, step_s)
        for starts_s, ends_s in _bearing_on(changed_s, hours, hours_s, counts):
            steps |= _overlapping(starts_s, ends_s, step_s) & occupied
        found += [Window(step * step_s, hours) for step in steps]
    return sorted(found)


def _bearing_on(
    changed_s: Array, hours: int, hours_s: Array, counts: Array
) -> Iterator[tuple[Array, Array]]:
    for years in years_compared(hours):
        yield changed_s + years * YEAR_S - FLANK_S, changed_s + years * YEAR_S + FLANK_S + HOUR_S
    # A day drops out of history once later days have enough orbits, even if some are not usable.
    next_s = np.unique(changed_s // DAY_S + 1) * DAY_S
    totals = np.append(0, np.cumsum(counts))
    enough = totals.searchsorted(totals[hours_s.searchsorted(next_s)] + 1.25 * HISTORY_ORBITS)
    until_s = np.minimum(np.append(hours_s, np.inf)[enough - 1], next_s + HISTORY_DAYS * DAY_S)
    yield next_s + HISTORY_LAG_DAYS * DAY_S, (until_s // DAY_S + 1 + HISTORY_LAG_DAYS) * DAY_S


def _overlapping(starts_s: Array, ends_s: Array, step_s: int) -> set[int]:
    """The numbers of the windows that overlap any of these spans, whose starts ascend."""
    steps: set[int] = set()
    firsts, ends = (starts_s // step_s - 1).astype(int), np.ceil(ends_s / step_s).astype(int)
    done = np.maximum.accumulate(np.append(firsts[:1], ends))[:-1]
    for first, end in zip(np.maximum(firsts, done).tolist(), ends.tolist(), strict=True):
        steps.update(range(first, end))
    return steps
