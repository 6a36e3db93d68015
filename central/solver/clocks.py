"""Clock offsets: all cameras must time the same place on the path alike."""

import math

import numpy as np

from sky.compiled import compiled, solve_in_place
from sky.vectors import Array

# Differences beyond about half a frame count as outliers.
_SOFT_SCALE_S = 0.02
# Cameras whose stretches do not overlap are tied by extrapolation, which counts for little.
_EXTRAPOLATED_WEIGHT = 1e-3


@compiled
def clock_offsets_s(
    time_s: Array, length_m: Array, weights: Array, bounds: Array, speed_m_s: float
) -> Array:
    """How far each camera's clock is ahead of the first one's."""
    count = len(bounds) - 1
    normal, offsets_s = np.zeros((count, count)), np.zeros(count)
    differences_s = np.empty(len(time_s))
    for a in range(count):
        for b in range(count):
            if a == b:
                continue
            shared = _differences(time_s, length_m, bounds, a, b, differences_s)
            if shared:
                ahead_s, weight = _robust_mean_s(differences_s, shared), float(shared)
            else:
                i, j = (bounds[a] + bounds[a + 1]) // 2, (bounds[b] + bounds[b + 1]) // 2
                ahead_s = time_s[j] - time_s[i] - (length_m[j] - length_m[i]) / speed_m_s
                weight = _EXTRAPOLATED_WEIGHT
            weight *= weights[bounds[a]] * weights[bounds[b]]
            normal[a, a] += weight
            normal[b, b] += weight
            normal[a, b] -= weight
            normal[b, a] -= weight
            offsets_s[a] -= weight * ahead_s
            offsets_s[b] += weight * ahead_s
    normal[0, 0] *= 2  # Holds the first clock at zero: only differences are measured.
    solve_in_place(normal, offsets_s)
    return offsets_s


@compiled
def _differences(
    time_s: Array, length_m: Array, bounds: Array, a: int, b: int, differences_s: Array
) -> int:
    """Fill in b's time less a's at each point of b on a's stretch, and count those points."""
    shared, i = 0, bounds[a]
    for j in range(bounds[b], bounds[b + 1]):
        while i + 2 < bounds[a + 1] and length_m[i + 1] < length_m[j]:
            i += 1
        if length_m[i] <= length_m[j] < length_m[i + 1]:
            share = (length_m[j] - length_m[i]) / (length_m[i + 1] - length_m[i])
            differences_s[shared] = time_s[j] - time_s[i] - share * (time_s[i + 1] - time_s[i])
            shared += 1
    return shared


@compiled
def _robust_mean_s(values_s: Array, count: int) -> float:
    """The soft-L1 mean of the first `count` values."""
    mean_s: float = values_s[count // 2]
    for _ in range(3):
        total = weight_total = 0.0
        for n in range(count):
            weight = 1 / math.sqrt(_SOFT_SCALE_S**2 + (values_s[n] - mean_s) ** 2)
            total += weight * values_s[n]
            weight_total += weight
        mean_s = total / weight_total
    return mean_s


def from_median_clock(offsets_s: Array, point_counts: Array) -> Array:
    """The offsets from the middle clock, or from the better observed of the middle two."""
    order = np.argsort(offsets_s, kind="stable")
    middle = order[(len(order) - 1) // 2 : len(order) // 2 + 1]
    return np.asarray(offsets_s - offsets_s[middle[point_counts[middle].argmax()]])
