"""The initial and the average speed, from lengths along the path against time."""

import math
from itertools import pairwise

import numpy as np

from sky.compiled import compiled
from sky.vectors import Array

_LONGEST_FRACTION = 0.75
_FRACTION_STEP = 0.05
_MOST_SKIPPED = 3
_FEWEST_POINTS = 4
_SPEEDING_UP_M_S = 100.0


def early_parts(time_s: Array, bounds: Array, least_fraction: float) -> Array:
    """The parts of the flight that may give the initial speed, after the whole of it.

    Each is a first and a stop index for every camera. They hold `least_fraction` of the points
    or more, and begin at one of the first few.
    """
    count, moments_s = len(time_s), np.append(np.sort(time_s), np.inf)
    longest = max(_LONGEST_FRACTION, least_fraction) + _FRACTION_STEP / 2
    sizes = (count * np.arange(least_fraction, longest, _FRACTION_STEP)).astype(int)
    spans = [(0, count)] + [
        (skipped, skipped + size)
        for size in sizes[sizes >= _FEWEST_POINTS * min(len(bounds) - 1, 2)]
        for skipped in range(min(_MOST_SKIPPED, count - size) + 1)
    ]
    edges_s = moments_s[np.array(spans)]
    return np.stack(
        [a + np.searchsorted(time_s[a:b], edges_s) for a, b in pairwise(bounds)], axis=1
    )


@compiled
def average_speed_m_s(time_s: Array, length_m: Array, bounds: Array) -> float:
    """The mean over the cameras of length by duration."""
    total = 0.0
    for camera in range(len(bounds) - 1):
        first, last = bounds[camera], bounds[camera + 1] - 1
        total += (length_m[last] - length_m[first]) / (time_s[last] - time_s[first])
    return total / (len(bounds) - 1)


@compiled
def initial_speed_m_s(time_s: Array, length_m: Array, weights: Array, parts: Array) -> float:
    """The speed on the straightest of the `early_parts` of the graph of length against time.

    A meteor does not speed up, so a part that is slower than the whole is passed over; if all
    are, the whole gives the speed. `weights` has a value for each camera.
    """
    sums = np.zeros((len(time_s) + 1, 5))
    for n in range(len(time_s)):
        t, x = time_s[n], length_m[n]
        for column, term in enumerate((t, x, t * t, t * x, x * x)):
            sums[n + 1, column] = sums[n, column] + term
    whole_m_s, _ = _common_slope(sums, weights, parts[0])
    speed_m_s, least_scatter = whole_m_s, math.inf
    for part in range(1, len(parts)):
        slope, scatter = _common_slope(sums, weights, parts[part])
        if scatter < least_scatter and slope > whole_m_s - _SPEEDING_UP_M_S:
            speed_m_s, least_scatter = slope, scatter
    return speed_m_s


@compiled
def _common_slope(sums: Array, weights: Array, part: Array) -> tuple[float, float]:
    """The slope and the residual variance of parallel lines, one for each camera.

    With its own line, what is left of a camera's clock error cannot tilt the slope.
    """
    tt = tx = xx = 0.0
    freedom = -1
    for camera in range(len(weights)):
        start, stop = part[camera, 0], part[camera, 1]
        if stop - start > 1:
            t, x = sums[stop, 0] - sums[start, 0], sums[stop, 1] - sums[start, 1]
            tt += weights[camera] * (sums[stop, 2] - sums[start, 2] - t * t / (stop - start))
            tx += weights[camera] * (sums[stop, 3] - sums[start, 3] - t * x / (stop - start))
            xx += weights[camera] * (sums[stop, 4] - sums[start, 4] - x * x / (stop - start))
            freedom += stop - start - 1
    return tx / tt, (xx - tx * tx / tt) / freedom if freedom > 1 else math.inf
