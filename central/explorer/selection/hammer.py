"""Hammer's equal-area map of the sky, in an ellipse of half-axes 2 and 1.

Longitude grows to the left, as it does on the sky.
"""

import math
from collections.abc import Iterable

import numpy as np

from sky.vectors import Array

_SKY_DEG2 = 4 * math.pi * math.degrees(1) ** 2
_HALF_RAD_PER_DEG = math.pi / 360


def from_centre_deg(longitude_deg: Array, centre_deg: float) -> Array:
    """From -180 to 180. On millions of values, a remainder takes ten times as long."""
    apart_deg = longitude_deg - centre_deg
    return np.asarray(apart_deg - 360 * np.rint(apart_deg / 360))


def project(east_deg: Array, latitude_deg: Array) -> tuple[Array, Array]:
    """`east_deg` is the longitude from the centre. Single precision stays single, and fast."""
    half, latitude = east_deg * _HALF_RAD_PER_DEG, latitude_deg * (2 * _HALF_RAD_PER_DEG)
    parallel = np.cos(latitude)
    scale = 1 / np.sqrt(1 + parallel * np.cos(half))
    return -2 * parallel * np.sin(half) * scale, np.sin(latitude) * scale


def density_per_deg2(points: Iterable[tuple[Array, Array]], rows: int) -> Array:
    """Projected points in square cells, from the lower left. There are twice as many columns."""
    counts = np.zeros(2 * rows * rows)
    for x, y in points:
        column = np.clip(np.floor((x + 2) * (rows / 2)), 0, 2 * rows - 1)
        cells = np.clip(np.floor((y + 1) * (rows / 2)), 0, rows - 1) * (2 * rows) + column
        counts += np.bincount(cells[np.isfinite(cells)].astype(np.intp), minlength=len(counts))
    cell_deg2 = _SKY_DEG2 * (2 / rows) ** 2 / (2 * math.pi)
    return counts.reshape(rows, 2 * rows) / cell_deg2
