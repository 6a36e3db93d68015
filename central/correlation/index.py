"""Tracks by time and by the place of their cameras, so that a search costs only what is near."""

from typing import NamedTuple

import numpy as np

from central.correlation.geometry import Views
from sky.compiled import Triple, compiled, length3, minus3, row
from sky.vectors import Array

# Cubes in Earth-fixed axes have no seam at the date line or the poles.
_CUBE_M, _CUBES = 500_000.0, 28


class Index(NamedTuple):
    """Tracks in the order of their cubes, and within each by time. A cube begins at its `start`."""

    start: Array
    track: Array
    middle_s: Array
    site_m: Array


def index_of(views: Views) -> Index:
    x, y, z = np.clip(views.site_m // _CUBE_M + _CUBES // 2, 0, _CUBES - 1).astype(int).T
    cube = (x * _CUBES + y) * _CUBES + z
    order = np.lexsort((views.middle_s, cube))
    start = np.searchsorted(cube[order], np.arange(_CUBES**3 + 1))
    return Index(start, order, views.middle_s[order], views.site_m[order])


@compiled
def around(index: Index, place_m: Triple, reach_m: float, from_s: float, to_s: float) -> Array:
    """The tracks of a span of time whose cameras are within reach of a place."""
    start, track, middle_s, site_m = index
    found, count = np.empty(len(track), np.int64), 0
    for x in range(*_cubes(place_m[0], reach_m)):
        for y in range(*_cubes(place_m[1], reach_m)):
            for z in range(*_cubes(place_m[2], reach_m)):
                cube = (x * _CUBES + y) * _CUBES + z
                n, end = start[cube], start[cube + 1]
                if n < end:
                    n += np.searchsorted(middle_s[n:end], from_s)
                while n < end and middle_s[n] <= to_s:
                    if length3(minus3(row(site_m, n), place_m)) <= reach_m:
                        found[count] = track[n]
                        count += 1
                    n += 1
    return found[:count].copy()


@compiled
def _cubes(centre_m: float, reach_m: float) -> tuple[int, int]:
    low, high = (centre_m - reach_m) // _CUBE_M, (centre_m + reach_m) // _CUBE_M
    return int(max(low + _CUBES // 2, 0)), int(min(high + _CUBES // 2 + 1, _CUBES))
