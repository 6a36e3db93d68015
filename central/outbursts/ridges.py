"""Ridges of the sporadic background.

At one speed, a sporadic source can be a few degrees wide, and far denser than a ring round it. But
it goes on, through other speeds and radiants, on both sides. A stream does not.
"""

import math

import numpy as np

from central.outbursts.apertures import Cell
from central.outbursts.orbits import Orbits
from sky.vectors import Array, east_and_north


def _round(distance: float, count: int, faster: float) -> Array:
    angles = np.arange(count) * 2 * np.pi / count
    return np.column_stack([distance * np.cos(angles), distance * np.sin(angles), [faster] * count])


# Cells that do not overlap the middle one, in its radii and in half its range of speeds.
_STEPS = np.concatenate(
    [_round(2, 12, 0)[:6], _round(2, 12, 1), _round(2, 12, 2), _round(1, 6, 2), _round(0, 1, 2)]
).astype(np.float32)


def ridge_level(cell: Cell, orbits: Orbits) -> float:
    """The most that two opposite neighbours of the cell both hold, less the luck of the choice."""
    radiants, speeds_kms = orbits.motion(cell.frame)
    radius = math.radians(cell.radius_deg)
    near = np.flatnonzero(radiants @ cell.centre >= math.cos(3 * radius))
    x, y = (
        (radiants[near] @ axis / radius).astype(np.float32) for axis in east_and_north(cell.centre)
    )
    faster = np.log(speeds_kms[near] / cell.speed_kms) / math.log(cell.speed_ratio)
    sides = [
        np.count_nonzero(((x - dx) ** 2 + (y - dy) ** 2 <= 1) & (abs(faster - dv) <= 1), axis=1)
        for dx, dy, dv in (_STEPS.T[..., None], -_STEPS.T[..., None])
    ]
    fullest = int(np.minimum(*sides).max())
    return max(fullest - 1.5 * math.sqrt(fullest), 0)
