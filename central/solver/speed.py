"""The average speed and the paper's initial speed, from lengths along the path against time."""

import math

import numpy as np

from sky.compiled import compiled
from sky.vectors import Array

_LONGEST_FRACTION = 0.75
_FRACTION_STEP = 0.05
_MOST_SKIPPED = 3
_FEWEST_POINTS = 8
_SPEEDING_UP_M_S = 100.0


def average_speed_m_s(time_s: Array, length_m: Array, bounds: Array) -> Array:
    """The mean over the cameras of length by duration, for each row of lengths."""
    first, last = bounds[:-1], bounds[1:] - 1
    speeds_m_s = (length_m[..., last] - length_m[..., first]) / (time_s[last] - time_s[first])
    return np.asarray(speeds_m_s.mean(axis=-1))


@compiled
def early_speed_m_s(
    time_s: Array, length_m: Array, weights: Array, order: Array, least_fraction: float
) -> float:
    """The speed on the straightest early part of the graph of length against time.

    `order` sorts the points by time. A meteor does not speed up, so a part that is slower than
    the whole is passed over; if all are, the whole gives the speed.
    """
    count = len(order)
    sums = np.zeros((count + 1, 6))
    for n in range(count):
        t, x = time_s[order[n]], length_m[order[n]]
        for column, term in enumerate((1.0, t, x, t * t, t * x, x * x)):
            sums[n + 1, column] = sums[n, column] + weights[order[n]] * term
    whole_m_s, _ = _straight_fit(sums, 0, count)
    speed_m_s, least_scatter = whole_m_s, math.inf
    for widening in range(max(int((_LONGEST_FRACTION - least_fraction) / _FRACTION_STEP + 1.5), 1)):
        size = int(count * (least_fraction + widening * _FRACTION_STEP))
        for skipped in range(_MOST_SKIPPED + 1):
            if size >= _FEWEST_POINTS and skipped + size <= count:
                slope, scatter = _straight_fit(sums, skipped, skipped + size)
                if scatter < least_scatter and slope > whole_m_s - _SPEEDING_UP_M_S:
                    speed_m_s, least_scatter = slope, scatter
    return speed_m_s


@compiled
def _straight_fit(sums: Array, start: int, stop: int) -> tuple[float, float]:
    """The slope and the residual variance of the points from `start` to before `stop`."""
    weight = sums[stop, 0] - sums[start, 0]
    t = (sums[stop, 1] - sums[start, 1]) / weight
    x = (sums[stop, 2] - sums[start, 2]) / weight
    tt = sums[stop, 3] - sums[start, 3] - weight * t * t
    tx = sums[stop, 4] - sums[start, 4] - weight * t * x
    xx = sums[stop, 5] - sums[start, 5] - weight * x * x
    return tx / tt, (xx - tx * tx / tt) / (stop - start - 2)
