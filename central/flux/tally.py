"""The sums over all cameras' sightings in one step, from which rates and intervals follow."""

from typing import NamedTuple

import numpy as np

from central.flux.records import BRIGHT_MAG, HISTOGRAM_MAG
from sky.vectors import Array, length

# Clocks may be seconds off, and cameras put a peak at different points of the path.
_SAME_METEOR_S, _SAME_METEOR_KM = 3.0, 50.0


class Tally(NamedTuple):
    """`faint` are the meteors whose excess is known, and `excess_mag` sums all excesses up to
    `BRIGHT_MAG`; both are less sporadics.

    The others sum a product over all pairs of sightings of one meteor, each also with itself. As
    meteors are independent, and sightings are not, these are the variances.
    """

    meteors: int
    sporadics: float
    faint: float
    excess_mag: float
    meteor_pairs: float
    sporadic_pairs: float
    faint_pairs: float
    faint_excess_pairs: float
    excess_pairs: float


def tally(peak_s: Array, weight: Array, excess_mag: Array, place_km: Array) -> Tally:
    """Of sightings in time order."""
    counts = excess_mag >= 0
    weight, excess_mag = weight[counts], excess_mag[counts]
    first, second = _pairs(peak_s[counts], place_km[counts])
    member, sporadic = np.maximum(weight, 0), np.maximum(-weight, 0)
    faint, excess = weight * (excess_mag < BRIGHT_MAG), weight * np.minimum(excess_mag, BRIGHT_MAG)
    products = (member, member), (sporadic, sporadic), (faint, faint), (faint, excess)
    return Tally(
        int(member.sum()),
        *(float(each.sum()) for each in (sporadic, faint, excess)),
        *(float((a[first] * b[second]).sum()) for a, b in (*products, (excess, excess))),
    )


def histogram(weight: Array, excess_mag: Array) -> list[float]:
    return list(np.histogram(excess_mag, [*HISTOGRAM_MAG, np.inf], weights=weight)[0].tolist())


def _pairs(peak_s: Array, place_km: Array) -> tuple[Array, Array]:
    begin = peak_s.searchsorted(peak_s - _SAME_METEOR_S)
    counts = peak_s.searchsorted(peak_s + _SAME_METEOR_S, "right") - begin
    first = np.repeat(np.arange(len(peak_s)), counts)
    second = np.arange(len(first)) + np.repeat(begin + counts - counts.cumsum(), counts)
    near = length(place_km[first] - place_km[second]) <= _SAME_METEOR_KM
    return first[near], second[near]
