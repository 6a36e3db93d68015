"""Whether a known shower is doing more than it ordinarily does.

Sporadics show when and where the sky was watched. Each stands for as much exposure to the shower
as the radiant's height above that place, and the hour there, allow.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from central.outbursts.clumps import Clump
from central.outbursts.history import exposures
from central.outbursts.known import strength
from central.outbursts.odds import log_binomial_tail
from central.outbursts.orbits import Orbits, Source
from central.outbursts.windows import FLANK_S, HOUR_S, YEAR_S, Window, years_compared
from schemas.settings.outbursts import OutburstSettings
from sky.times import DAY_S
from sky.vectors import Array

HOURS_AROUND, EARLIER_YEARS, TABLE = "hours around", "earlier years", "table"
# At its peak, a shower of the median strength gives about so many meteors for each sporadic.
# That is rough, so only a shower that is very far above it is judged by it.
_PEAK_RATIO, _FAR_ABOVE = 0.5, 3.0
_COMPARISONS, _SHOWERS_AT_ONCE = 2, 10


@dataclass(frozen=True)
class Excess:
    compared_with: str
    expected: float
    log_false_alarms: float


class Ordinary:
    """Judges the clumps of one window, whose `orbits` these are."""

    def __init__(
        self, window: Window, orbits: Orbits, source: Source, settings: OutburstSettings
    ) -> None:
        self._window, self._orbits, self._source, self._settings = window, orbits, source, settings
        self._years = years_compared(window.hours)

    def excess(self, clump: Clump, shower: str) -> Excess | None:
        """The clearer of two comparisons, if it shows an outburst."""
        during = self._orbits.between(*clump.span_s)
        zeniths, found = during.zenith[during.shower == ""], len(clump.members)
        tests = (
            self._against_itself(clump, zeniths, strength(shower)),
            self._against_table(found, len(zeniths), strength(shower)),
        )
        if not (passed := [each for each in tests if each]):
            return None
        log_chance, compared_with, expected = min(passed)
        log_rate = max(log_chance + self._log_trials(found, shower), clump.log_false_alarms)
        rare = log_rate <= math.log(self._settings.false_alarms_per_year)
        return Excess(compared_with, max(expected, clump.expected), log_rate) if rare else None

    def _log_trials(self, found: int, shower: str) -> float:
        """A year of days like this, whose showers have members for so many such clumps."""
        labels = self._source(self._window.start_s - FLANK_S, self._window.end_s + FLANK_S).shower
        members = min(np.sum(labels != ""), _SHOWERS_AT_ONCE * np.sum(labels == shower))
        return math.log(_COMPARISONS * max(members / found, 1) * YEAR_S / DAY_S)

    def _against_table(
        self, found: int, sporadics: int, strength: float
    ) -> tuple[float, str, float] | None:
        ratio = _PEAK_RATIO * strength
        # A strong shower's peak has many chances to meet a lull of sporadics.
        most = (math.sqrt(sporadics) + 2 * (strength**0.25 - 1)) ** 2
        if found < _FAR_ABOVE * self._settings.outburst_factor * ratio * most:
            return None
        log_chance = log_binomial_tail(found, sporadics, ratio / (1 + ratio))
        return float(log_chance), TABLE, ratio * max(sporadics, 1)

    def _against_itself(
        self, clump: Clump, zeniths: Array, strength: float
    ) -> tuple[float, str, float] | None:
        """`zeniths` are those of the sporadics that came while it lasted."""
        others, weights = self._a_year_before(clump) if any(self._years) else self._around
        own = slice(*others.time_s.searchsorted(clump.span_s))
        held, found, sporadics = clump.cell.holds(others), len(clump.members), len(zeniths)
        usual = int(np.count_nonzero(held) - np.count_nonzero(held[own]))
        least = self._settings.outburst_factor * usual * max(sporadics, 1) / found
        if (exposure := weights.sum() - weights[own].sum()) <= least:
            return None
        now = exposures(zeniths if sporadics else clump.members.zenith, clump.radiant).mean()
        weighted = weights * exposures(others.zenith, clump.radiant) / now
        if (exposure := min(exposure, weighted.sum() - weighted[own].sum())) <= least:
            return None
        # A few sporadics may understate the exposure, which matters more for a strong shower.
        most = (math.sqrt(sporadics) + strength**0.25) ** 2
        # The first member is no evidence, for it is what starts the count.
        log_chance = log_binomial_tail(found - 1, usual, most / (most + exposure))
        name = EARLIER_YEARS if any(self._years) else HOURS_AROUND
        return float(log_chance), name, max(usual, 1) * max(sporadics, 1) / exposure

    @cached_property
    def _around(self) -> tuple[Orbits, Array]:
        return self._reference(self._window.start_s, self._window.end_s)

    def _a_year_before(self, clump: Clump) -> tuple[Orbits, Array]:
        """Only when most members came: a year that was cloudy at the peak says little of it."""
        first_s, last_s = np.percentile(clump.members.time_s, (25, 75))
        return self._reference(first_s, last_s)

    def _reference(self, first_s: float, last_s: float) -> tuple[Orbits, Array]:
        """The orbits to compare a span with, and the exposure that each stands for.

        It falls with the time from the span, as fast as the sharpest ordinary peak does.
        """
        parts, weights = [], []
        for years in reversed(self._years):
            start_s, end_s = first_s - years * YEAR_S, last_s - years * YEAR_S
            parts.append(part := self._source(start_s - FLANK_S, end_s + FLANK_S))
            away_h = np.maximum(start_s - part.time_s, part.time_s - end_s).clip(0) / HOUR_S
            weights.append(np.exp(-away_h / self._settings.steepest_h) * (part.shower == ""))
        return Orbits.joined(parts), np.concatenate(weights)
