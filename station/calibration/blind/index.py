"""The sky's triangles, filed by shape and size.

Each star makes triangles with the nearest stars that are about as bright or brighter. Bright
stars thus give large triangles and faint ones small, and one index serves every lens.
"""

import math
from dataclasses import dataclass
from functools import cache
from itertools import combinations

import numpy as np
from scipy.spatial import KDTree

from sky.catalogue import stars_near
from sky.times import from_iso
from sky.vectors import Array, east_and_north

SHAPE_CELL, SHAPE_CELLS = 1 / 64, 129
SIZE_CELL, SIZE_CELLS, SMALLEST_RAD = 0.14, 44, 0.003
CORNERS, NEIGHBOURS = 12, 24
_FAINTEST_MAG, _ANCHORS = 8.0, 36_000
# A camera's magnitudes are not Gaia's, so neighbours may be this much further down the list.
_DEPTH = 2.0
_BAND, _LARGEST_BAND = 1.2, 2000
_EPOCH_S = from_iso("2025-01-01T00:00")


@dataclass(frozen=True, eq=False)
class Neighbourhoods:
    """For each anchor star: the row numbers of its neighbours, nearest first, and their `offsets`
    from it in radians, as complex numbers.
    """

    stars: Array
    offsets: Array


@dataclass(frozen=True, eq=False)
class Index:
    """`triangles` holds (anchor * CORNERS + nearer corner) * CORNERS + farther corner, sorted by
    cell. A cell's triangles begin at its entry in `starts`.
    """

    directions: Array
    around: Neighbourhoods
    triangles: Array
    starts: Array


def neighbourhoods(directions: Array, anchors: int, count: int, depth: float) -> Neighbourhoods:
    """For the first of these stars, which are brightest first and more than `count`."""
    stars, offsets = np.empty((anchors, count), np.int32), np.empty((anchors, count), np.complex64)
    first = 0
    while first < anchors:
        end = min(int(first * _BAND) + 4, first + _LARGEST_BAND, anchors)
        tree = KDTree(directions[: max(int(depth * end), count + 1)], balanced_tree=False)
        stars[first:end] = tree.query(directions[first:end], count + 1)[1][:, 1:]
        offsets[first:end] = _offsets(directions[first:end], directions[stars[first:end]])
        first = end
    return Neighbourhoods(stars, offsets)


def _offsets(anchors: Array, others: Array) -> Array:
    """In the stereographic projection about each anchor."""
    east, north = east_and_north(anchors)
    x, y, z = np.moveaxis(others @ np.stack([east, north, anchors], axis=-1), -1, 0)
    return np.asarray(2 * (x + 1j * y) / (1 + z + 1e-9) + 1e-9)


@cache
def sky_index() -> Index:
    """Of the whole sky, for a wrong clock must not hide the stars. It takes 25 MB."""
    stars = stars_near(np.array([0, 0, 1.0]), 180, _FAINTEST_MAG, _EPOCH_S)
    around = neighbourhoods(stars.directions, _ANCHORS, NEIGHBOURS, _DEPTH)
    filed = np.empty(math.comb(CORNERS, 2) * _ANCHORS, np.int64)
    rows = filed.reshape(-1, _ANCHORS)
    for row, (near, far) in zip(rows, combinations(range(CORNERS), 2), strict=True):
        cells = _cells(around.offsets[:, near], around.offsets[:, far])
        row[:] = cells << 32 | (np.arange(_ANCHORS) * CORNERS + near) * CORNERS + far
    filed.sort()
    starts = np.searchsorted(filed, np.arange(SHAPE_CELLS**2 * SIZE_CELLS + 1) << 32)
    return Index(stars.directions, around, filed.astype(np.int32), starts.astype(np.int32))


def _cells(near: Array, far: Array) -> Array:
    """A triangle's shape is the ratio of its two offsets, which no turn or zoom changes."""
    shape = near / far
    row, column = (
        np.clip((part + 1) / SHAPE_CELL, 0, SHAPE_CELLS - 1).astype(np.int64)
        for part in (shape.real, shape.imag)
    )
    size = np.clip(np.log(abs(far) / SMALLEST_RAD) / SIZE_CELL, 0, SIZE_CELLS - 1).astype(np.int64)
    return np.asarray((row * SHAPE_CELLS + column) * SIZE_CELLS + size)
