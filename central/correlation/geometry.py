"""Each track reduced to a few Earth-fixed vectors, for compiled code to compare."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from central.correlation.tracks import Track
from schemas.settings.correlation import CorrelationSettings
from sky.compiled import Triple, compiled, cross3, dot3, length3, step3, unit3
from sky.distortion import Distortion
from sky.frames import j2000_to_earth
from sky.geodesy import EARTH_ROTATION_RAD_S, Site, site_position_m
from sky.plate import Plate, field_radius_deg
from sky.pointing import Pointing
from sky.vectors import Array, cross, dot, normalise, rotate, turn_about_z, unit_vector

_EQUATOR_M, _POLE_M = 6_378_137.0, 6_356_752.3


class View(NamedTuple):
    """A track. `first` and `last` are its ends, on its great circle; `mag` is its brightest.

    `axis` is the camera's pointing, and `field_cosine` that of the angle from it to a corner.
    """

    site_m: Triple
    first: Triple
    last: Triple
    axis: Triple
    field_cosine: float
    middle_s: float
    duration_s: float
    mag: float


class Views(NamedTuple):
    """Row n of the `table` is the `View` of track n, and `camera` numbers its camera."""

    table: Array
    camera: Array
    manual: Array
    fireball: Array

    @property
    def site_m(self) -> Array:
        return self.table[:, :3]

    def poles(self, tracks: list[int]) -> Array:
        return normalise(cross(self.table[tracks, 3:6], self.table[tracks, 6:9]))

    @property
    def middle_s(self) -> Array:
        return self.table[:, 13]


@compiled
def view(table: Array, n: int) -> View:
    return View(
        (table[n, 0], table[n, 1], table[n, 2]),
        (table[n, 3], table[n, 4], table[n, 5]),
        (table[n, 6], table[n, 7], table[n, 8]),
        (table[n, 9], table[n, 10], table[n, 11]),
        *(table[n, 12], table[n, 13], table[n, 14], table[n, 15]),
    )


def views_of(tracks: Sequence[Track], settings: CorrelationSettings) -> Views:
    begin_s, end_s = np.array([(track.begin_s, track.end_s) for track in tracks]).T
    first, last, mag = _ends_and_peaks(tracks)
    to_earth = j2000_to_earth(begin_s)
    first = rotate(to_earth, first)
    last = turn_about_z(rotate(to_earth, last), EARTH_ROTATION_RAD_S * (begin_s - end_s))
    plates = [track.plate for track in tracks]
    # A plate's own angles give its pointing on the ground to half a degree, in any era.
    pointings = [plate.pointing for plate in plates]
    axis = unit_vector(*np.array([(p.ra_deg - p.sidereal_deg, p.dec_deg) for p in pointings]).T)
    field_deg = [_corner_px(plate.distortion, plate.size) / plate.scale_px_deg for plate in plates]
    field_cosine = np.cos(np.radians(np.minimum(field_deg, 180)))
    site_m = np.array([site_position_m(plate.site) for plate in plates])
    columns = site_m, first, last, axis, field_cosine, (begin_s + end_s) / 2, end_s - begin_s, mag
    camera = np.unique([track.camera for track in tracks], return_inverse=True)[1]
    manual = np.array([track.manual for track in tracks])
    fireball = _like_fireballs(tracks, mag, end_s - begin_s, settings)
    return Views(np.ascontiguousarray(np.column_stack(columns)), camera, manual, fireball)


def has_fireball(tracks: Sequence[Track], settings: CorrelationSettings) -> bool:
    return bool(views_of(tracks, settings).fireball.any())


def _like_fireballs(
    tracks: Sequence[Track], mag: Array, duration_s: Array, settings: CorrelationSettings
) -> Array:
    flagged = np.array([track.flagged for track in tracks])
    bright, long = mag <= settings.fireball_mag, duration_s >= settings.fireball_duration_s
    return np.asarray(flagged | bright | long)


def _ends_and_peaks(tracks: Sequence[Track]) -> tuple[Array, Array, Array]:
    """For all tracks at once: a NumPy call on one track costs more than its arithmetic."""
    ra_deg, dec_deg, mag = (
        np.concatenate([getattr(track.points, name) for track in tracks])
        for name in ("ra_deg", "dec_deg", "mag")
    )
    edges = np.cumsum([0, *(len(track.points.frame) for track in tracks)])
    directions, starts = unit_vector(ra_deg, dec_deg), edges[:-1]
    moments = [np.add.reduceat(directions * each[:, None], starts) for each in directions.T]
    pole = np.linalg.eigh(np.stack(moments, axis=1))[1][:, :, 0]
    ends = directions[[starts, edges[1:] - 1]]
    first, last = normalise(ends - dot(ends, pole)[..., None] * pole)
    return first, last, np.fmin.reduceat(mag, starts)


@lru_cache(maxsize=4096)
def _corner_px(distortion: Distortion, size: tuple[int, int]) -> float:
    """The field's radius times the plate's scale. Unlike that scale, it is alike in all blocks."""
    scale_px_deg, anywhere = float(max(size)), Pointing(0.0, 0.0, 0.0, 0.0, 0.0)
    plate = Plate(Site(0.0, 0.0, 0.0), *size, scale_px_deg, anywhere, distortion)
    return field_radius_deg(plate) * scale_px_deg


@compiled
def pole_of(seen: View) -> Triple:
    return unit3(cross3(seen.first, seen.last))


@compiled
def height_m(position_m: Triple) -> float:
    """The height above the ellipsoid, to a few metres."""
    radius_m = length3(position_m)
    return radius_m - _EQUATOR_M + (_EQUATOR_M - _POLE_M) * (position_m[2] / radius_m) ** 2


@compiled
def point_at_height_m(site_m: Triple, direction: Triple, wanted_m: float) -> Triple:
    """Where a sight line reaches a height."""
    radius_m, along_m = length3(site_m), dot3(site_m, direction)
    sphere_m = radius_m - height_m(site_m) + wanted_m
    return step3(site_m, math.sqrt(along_m**2 + sphere_m**2 - radius_m**2) - along_m, direction)
