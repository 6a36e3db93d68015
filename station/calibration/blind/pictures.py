"""The stars of each picture that are worth matching."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from schemas.records import Stars
from sky.frames import j2000_to_earth
from sky.geodesy import Site
from sky.plate import zenith
from sky.vectors import Array
from station.view import View

_MOST_STARS = 1000
_STILL_PX, _LEAST_TURN_S, _SIDEREAL_DAY_S = 0.5, 300.0, 86164.1


@dataclass(frozen=True, eq=False)
class Picture:
    """`stars` are those of the `found` ones that are worth matching, brightest first."""

    found: Stars
    stars: Stars
    unix_s: float
    site: Site

    @cached_property
    def to_earth(self) -> Array:
        return j2000_to_earth(self.unix_s)

    @cached_property
    def up(self) -> Array:
        return np.asarray(self.to_earth @ zenith(self.site, self.unix_s))

    @cached_property
    def raw_mag(self) -> Array:
        return np.asarray(-2.5 * np.log10(self.stars.intensity))


def pictures_of(by_time: Mapping[float, Stars], view: View) -> list[Picture]:
    """The latest first."""
    found = {unix_s: _measured(stars, view) for unix_s, stars in by_time.items()}
    pictures = []
    for unix_s in sorted(found, reverse=True):
        stars = _moving(found, unix_s)
        stars = stars[np.argsort(-stars.intensity, kind="stable")[:_MOST_STARS]]
        pictures.append(Picture(found[unix_s], stars, unix_s, view.camera.site))
    return pictures


def _measured(stars: Stars, view: View) -> Stars:
    """Those with a brightness and a place on an unmasked pixel, each once."""
    height_px, width_px = view.usable.shape
    inside = (stars.x_px >= 0) & (stars.x_px < width_px) & (stars.y_px >= 0)
    inside &= (stars.y_px < height_px) & (stars.intensity > 0) & np.isfinite(stars.intensity)
    stars = stars[inside]
    pixels = stars.y_px.astype(int) * width_px + stars.x_px.astype(int)
    first = np.sort(np.unique(pixels, return_index=True)[1])
    return stars[first[view.usable.take(pixels[first])]]


def _moving(found: Mapping[float, Stars], unix_s: float) -> Stars:
    """Without the lamps and hot pixels, which stay in place when the sky has turned."""
    turns_s = {other: abs(math.remainder(other - unix_s, _SIDEREAL_DAY_S)) for other in found}
    stars, farthest_s = found[unix_s], max(turns_s, key=turns_s.__getitem__)
    if turns_s[farthest_s] < _LEAST_TURN_S:
        return stars
    tree = KDTree(np.column_stack([found[farthest_s].x_px, found[farthest_s].y_px]))
    return stars[tree.query(np.column_stack([stars.x_px, stars.y_px]))[0] > _STILL_PX]
