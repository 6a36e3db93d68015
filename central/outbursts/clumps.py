"""Radiants of one window that stand out from the sporadic background around them.

Circle and ring are watched at the same times by the same cameras, so weather, daylight and the
size of the network cancel, and so does any even slope of the background.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from central.outbursts.apertures import APERTURES, Aperture, Cell
from central.outbursts.counting import neighbours, promising
from central.outbursts.odds import log_binomial_tail
from central.outbursts.orbits import GEOCENTRIC, HELIOCENTRIC, Orbits
from schemas.settings.outbursts import OutburstSettings
from sky.vectors import Array, Numbers, length, normalise

HALO_SPEED_RATIO = 1.4
"""Badly measured members of a shower keep its radiant, but may be this far from its speed."""
_RING_KMS = 8
_SAME_METEOR_S, _SAME_METEOR_RAD = 2.0, math.radians(1)


@dataclass(frozen=True)
class Clump:
    """`ring` counts the background, and `log_trials` how many such clumps a year could hold."""

    aperture: Aperture
    cell: Cell
    members: Orbits
    ring: float
    log_trials: float

    @property
    def expected(self) -> float:
        """An empty ring does not show that there is no background."""
        return max(self.ring, 1) * self.aperture.area_ratio

    @property
    def span_s(self) -> tuple[float, float]:
        return self.members.time_s[0], self.members.time_s[-1] + _SAME_METEOR_S

    @cached_property
    def radiant(self) -> Array:
        """Geocentric, whatever the frame."""
        return normalise(self.members.geo.mean(axis=0))

    @cached_property
    def log_false_alarms(self) -> float:
        return float(_log_chance(self.aperture, len(self.members), self.ring)) + self.log_trials

    def stands_out(self, settings: OutburstSettings) -> bool:
        enough = _enough(self.aperture, len(self.members), self.ring, settings)
        return bool(enough) and self.log_false_alarms <= math.log(settings.false_alarms_per_year)

    def against(self, expected: float) -> "Clump":
        """With this estimate of the background, if it is the higher."""
        return replace(self, ring=max(self.ring, expected / self.aperture.area_ratio))


def find_clumps(orbits: Orbits, windows_per_year: float, settings: OutburstSettings) -> list[Clump]:
    """One stream may give a clump in each aperture. Every orbit is a trial in each."""
    slow_count = int(np.count_nonzero(orbits.v_geo_kms < settings.slow_kms))
    trials = len(orbits) * len(APERTURES[GEOCENTRIC]) + slow_count * len(APERTURES[HELIOCENTRIC])
    log_trials = math.log(max(trials, 1) * windows_per_year)
    found = list(_in_frame(orbits, GEOCENTRIC, math.inf, log_trials, settings))
    if slow_count >= settings.fewest_meteors:
        # The rings of slow centres must be whole.
        slow = orbits[np.flatnonzero(orbits.v_geo_kms < settings.slow_kms + _RING_KMS)]
        found += _in_frame(slow, HELIOCENTRIC, settings.slow_kms, log_trials, settings)
    return [each for each in found if each.stands_out(settings)]


def _in_frame(
    orbits: Orbits, frame: str, fastest_kms: float, log_trials: float, settings: OutburstSettings
) -> Iterator[Clump]:
    apertures, (radiants, speeds_kms) = APERTURES[frame], orbits.motion(frame)
    if _too_sparse(radiants, apertures[-1], settings.fewest_meteors):
        return
    order = np.argsort(speeds_kms, kind="stable")
    radiants, speeds_kms = radiants.take(order, axis=0), speeds_kms[order]
    seeds = promising(radiants, speeds_kms, {each.radius_deg for each in apertures})
    seeds = seeds[orbits.v_geo_kms[order[seeds]] < fastest_kms]
    counts = neighbours(radiants, speeds_kms, seeds, apertures)
    for aperture, (found, rings) in zip(apertures, counts, strict=True):
        if not len(passing := np.flatnonzero(_enough(aperture, found, rings, settings))):
            continue
        log_rates = _log_chance(aperture, found[passing], rings[passing]) + log_trials
        rare = np.count_nonzero(log_rates <= math.log(settings.false_alarms_per_year))
        ranked = passing[np.argsort(log_rates, kind="stable")[:rare]]
        for at in ranked[_apart(aperture, radiants[seeds[ranked]], speeds_kms[seeds[ranked]])]:
            centre, speed_kms = radiants[seeds[at]], float(speeds_kms[seeds[at]])
            cell = Cell(frame, aperture.radius_deg, centre, speed_kms, aperture.speed_ratio)
            members = _distinct(orbits[np.flatnonzero(cell.holds(orbits))])
            yield Clump(aperture, cell, members, float(rings[at]), log_trials)


def _too_sparse(radiants: Array, widest: Aperture, fewest: int) -> bool:
    """Most windows of a small network end here."""
    if len(radiants) > 200:
        return False
    return bool((radiants @ radiants.T >= widest.cosines[0]).sum(axis=1).max(initial=0) < fewest)


def _enough(aperture: Aperture, found: Numbers, ring: Numbers, settings: OutburstSettings) -> Array:
    least = np.maximum(settings.fewest_meteors, settings.contrast * ring * aperture.area_ratio)
    return np.asarray(found >= least)


def _log_chance(aperture: Aperture, found: Numbers, ring: Numbers) -> Array:
    """The meteor at the centre is there by choice, and is no evidence."""
    return log_binomial_tail(found - 1, ring, aperture.share)


def _apart(aperture: Aperture, radiants: Array, speeds_kms: Array) -> list[int]:
    """The first centre, then the first that is clear of it, and so on."""
    touching = math.cos(math.radians(2 * aperture.radius_deg + 1))
    left, chosen = np.arange(len(radiants)), []
    while len(left):
        chosen.append(first := left[0])
        unlike = abs(np.log(speeds_kms[left] / speeds_kms[first])) > math.log(HALO_SPEED_RATIO)
        left = left[unlike | (radiants[left] @ radiants[first] < touching)]
    return chosen


def _distinct(members: Orbits) -> Orbits:
    """Several solutions of one meteor, or its fragments, count once."""
    again = np.diff(members.time_s) < _SAME_METEOR_S
    again &= length(np.diff(members.zenith, axis=0)) < _SAME_METEOR_RAD
    return members[np.flatnonzero(np.append(True, ~again)[: len(members)])]
