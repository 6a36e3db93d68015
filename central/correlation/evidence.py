"""How unlike two views of one meteor two tracks are, as a cost: about minus the log likelihood.

Any two planes meet in a line, and those of two meteors of a shower meet in one with the right
radiant. Only the stretches, speeds, magnitudes, height and times can tell against such a pair.
The tails are long, so that no one of these refuses a camera.
"""

import math
from typing import NamedTuple

import numpy as np

from central.correlation.geometry import View
from central.solver.line import length_along_m
from sky.compiled import Triple, compiled, cross3, dot3, length3, minus3, step3, unit3
from sky.vectors import Array

# About twice the median difference between real views of one meteor.
_USUAL_SPEED_SHARE, _USUAL_MAG, _USUAL_CLOCK_S, _USUAL_MISS_DEG = 0.06, 0.7, 0.15, 0.1
_MOST_MAG_COST = 3.0
# A meteor this soon before or after bears witness to the clocks. If its tracks agreed perfectly,
# it would count so many times as much as the belief that clocks are right.
_SOON_S, _WITNESS_WEIGHT = 20.0, 30.0
# This share of an offset's cost stays, so that of two that have witnesses the smaller wins.
_UNFORGIVEN = 0.2


class Stretch(NamedTuple):
    """The part of a line that a track shows, and the angle by which its ends miss that line."""

    from_m: float
    to_m: float
    speed_m_s: float
    passing_s: float
    abs_mag: float
    miss_deg: float


@compiled
def stretch_on(seen: View, point_m: Triple, direction: Triple) -> Stretch:
    """Lengths count from the point, and `passing_s` is the time of the stretch's middle."""
    pole = unit3(cross3(minus3(point_m, seen.site_m), direction))
    miss_deg = math.degrees(max(abs(dot3(seen.first, pole)), abs(dot3(seen.last, pole))))
    outwards = cross3(direction, pole)
    if not (dot3(seen.first, outwards) > 0 and dot3(seen.last, outwards) > 0):
        miss_deg = math.inf
    from_m = length_along_m(seen.site_m, seen.first, point_m, direction)
    to_m = length_along_m(seen.site_m, seen.last, point_m, direction)
    range_m = length3(minus3(step3(point_m, (from_m + to_m) / 2, direction), seen.site_m))
    abs_mag = seen.mag - 5 * math.log10(range_m / 1e5)
    speed_m_s = (to_m - from_m) / seen.duration_s
    return Stretch(from_m, to_m, speed_m_s, seen.middle_s, abs_mag, miss_deg)


@compiled
def speed_mismatch(a: Stretch, b: Stretch) -> float:
    return abs(a.speed_m_s - b.speed_m_s) / max(abs(a.speed_m_s), abs(b.speed_m_s))


@compiled
def flight_s(a: Stretch, b: Stretch) -> float:
    """How long the meteor takes from the middle of the first to that of the second."""
    return (b.from_m + b.to_m - a.from_m - a.to_m) / (a.speed_m_s + b.speed_m_s)


@compiled
def clock_offset_s(a: Stretch, b: Stretch) -> float:
    """How far the second's clock is ahead, if both saw one meteor."""
    return b.passing_s - a.passing_s - flight_s(a, b)


@compiled
def _surprise(difference: float, usual: float) -> float:
    return math.log1p((difference / usual) ** 2)


@compiled
def shape_cost(a: Stretch, b: Stretch) -> float:
    """All the evidence that needs no clock."""
    a_m, b_m = a.to_m - a.from_m, b.to_m - b.from_m
    apart_m = (b.from_m + b.to_m - a.from_m - a.to_m) / 2
    unshared = 1 - (min(a.to_m, b.to_m) - max(a.from_m, b.from_m)) / min(a_m, b_m)
    brightness = _surprise(a.abs_mag - b.abs_mag, _USUAL_MAG)
    return (
        2 * _surprise(max(a.miss_deg, b.miss_deg), _USUAL_MISS_DEG)
        + 1.5 * _surprise(speed_mismatch(a, b), _USUAL_SPEED_SHARE)
        + _surprise(apart_m, 1000 + 0.05 * (a_m + b_m))
        + _surprise(unshared, 0.25)
        + (0.0 if math.isnan(brightness) else min(brightness, _MOST_MAG_COST))
    )


@compiled
def height_cost(height_m: float, speed_m_s: float) -> float:
    """Faster meteors shine higher."""
    return _surprise(height_m - 70_000 - 0.47 * speed_m_s, 7000.0)


def clock_costs(offsets_s: Array) -> Array:
    return np.asarray(np.log1p((offsets_s / _USUAL_CLOCK_S) ** 2))


def with_clock_costs(
    cost: Array, offsets_s: Array, clocks: Array, unix_s: Array, matches: Array
) -> Array:
    """Add the cost of each offset, given what other meteors show between the same `clocks`.

    Without them, a camera that is 2 s fast would be matched with the meteor of 2 s later.
    Each row of `matches` numbers the two things that were compared.
    """
    order = np.lexsort((*matches.T, unix_s, clocks))
    weights = _WITNESS_WEIGHT * np.exp(-cost)
    support, total = np.empty((2, len(order)))
    columns = weights, offsets_s, clocks, unix_s, matches
    support[order], total[order] = _witnesses(*(each[order] for each in columns))
    alone = clock_costs(offsets_s)
    witnessed = np.log((1 + total) / (np.exp(-alone) + support))
    return np.asarray(cost + _UNFORGIVEN * alone + (1 - _UNFORGIVEN) * witnessed)


@compiled
def _witnesses(
    weights: Array, offsets_s: Array, clocks: Array, unix_s: Array, matches: Array
) -> tuple[Array, Array]:
    """For each match, the weight of the others that agree with its offset, and of them all."""
    support, total = np.zeros(len(clocks)), np.zeros(len(clocks))
    for n in range(len(clocks)):
        for m in range(n + 1, len(clocks)):
            if clocks[m] != clocks[n] or unix_s[m] - unix_s[n] > _SOON_S:
                break
            if matches[n, 0] != matches[m, 0] and matches[n, 1] != matches[m, 1]:
                agreement = 1 / (1 + ((offsets_s[n] - offsets_s[m]) / _USUAL_CLOCK_S) ** 2)
                for own, other in ((n, m), (m, n)):
                    support[own] += weights[other] * agreement
                    total[own] += weights[other]
    return support, total
